package handover

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/etcs/telegramfile"
	"github.com/leu/leu/internal/site"
)

// A Verifier compares telegrams that were read back from balises with those of a list.
type Verifier struct {
	all     []*Telegram
	named   map[string][]*Telegram // by balise, and by balise/name
	headed  map[Identity][]*Telegram
	checked map[*Telegram]bool
}

// NewVerifier returns one that has seen nothing yet.
func NewVerifier(l List) *Verifier {
	v := &Verifier{named: map[string][]*Telegram{}, headed: map[Identity][]*Telegram{}, checked: map[*Telegram]bool{}}
	for i := range l.Telegrams {
		t := &l.Telegrams[i]
		v.all = append(v.all, t)
		for _, name := range []string{t.Balise, t.Entry().Label()} {
			v.named[name] = append(v.named[name], t)
		}
		v.headed[t.Identity.balise()] = append(v.headed[t.Identity.balise()], t)
	}
	return v
}

// A Verdict is what one telegram was found to be.
type Verdict struct {
	Balise      string            `json:"balise,omitempty"`
	Telegram    string            `json:"telegram,omitempty"` // the one that it is, or comes nearest to
	Matches     bool              `json:"matches"`
	Remark      string            `json:"remark,omitempty"`
	Differences []etcs.Difference `json:"differences,omitempty"` // from the configuration to what was read
	PermitsMore []string          `json:"permits_more,omitempty"`
}

// Check finds the balise by the entry's name, or else by the header, and compares with the telegram that is named or nearest.
func (v *Verifier) Check(e telegramfile.Entry, read *etcs.Telegram) Verdict {
	id := identityOf(read)
	candidates := v.named[e.Label()]
	if candidates == nil {
		candidates = v.named[e.Balise]
	}
	if candidates == nil {
		candidates = v.headed[id.balise()]
		if named := slices.DeleteFunc(slices.Clone(candidates), func(t *Telegram) bool { return t.Name != e.Name }); len(named) > 0 {
			candidates = named
		}
	}
	if candidates == nil {
		return Verdict{Remark: fmt.Sprintf("no balise has NID_C %d, NID_BG %d and N_PIG %d; to compare it with one, put that balise's name before it", id.Country, id.Group, id.Position)}
	}
	// Of two that are as near, a reader is likelier to have seen the one that the balise itself stores.
	var nearest *Telegram
	var differences []etcs.Difference
	for _, t := range candidates {
		d := etcs.Diff(t.decoded, read)
		if nearest == nil || cmp.Or(len(d)-len(differences), programmed(nearest)-programmed(t)) < 0 {
			nearest, differences = t, d
		}
	}
	v.checked[nearest] = true
	verdict := Verdict{Balise: nearest.Balise, Telegram: nearest.Name, Matches: differences == nil, Differences: differences}
	switch {
	case differences != nil:
		verdict.PermitsMore = read.Exceeds(nearest.decoded)
	case e.Shaped.Len() > 0 && e.Shaped != nearest.stored.Shaped:
		verdict.Remark = "the same user data, validly shaped in another way"
	}
	return verdict
}

// programmed is 1 for a telegram that the balise itself stores, and otherwise 0.
func programmed(t *Telegram) int {
	if t.Kind == site.KindFixed || t.Kind == site.KindDefault {
		return 1
	}
	return 0
}

// Unread returns the fixed and default telegrams with which nothing has been compared, as balise/name.
func (v *Verifier) Unread() (labels []string) {
	for _, t := range v.all {
		if programmed(t) == 1 && !v.checked[t] {
			labels = append(labels, t.Entry().Label())
		}
	}
	return labels
}
