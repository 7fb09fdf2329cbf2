package handover

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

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
	strange int // telegrams that were none of their candidates
}

// maxStrange bounds the work: each such telegram is compared with all of its balise's, field by field.
const maxStrange = 1000

// Exhausted reports whether so many telegrams have differed that it cannot be the read-back of this site.
func (v *Verifier) Exhausted() bool { return v.strange >= maxStrange+len(v.all) }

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
	var remark string
	if candidates == nil {
		if e.Balise != "" {
			remark = fmt.Sprintf("the configuration has no balise %.40q, so it is found by its header", e.Balise)
		}
		candidates = v.headed[id.balise()]
	}
	candidates = narrowed(candidates, func(t *Telegram) bool { return strings.EqualFold(t.Name, e.Name) })
	if candidates == nil {
		return Verdict{Remark: fmt.Sprintf("no balise has NID_C %d, NID_BG %d and N_PIG %d; to compare it with one, put that balise's name before it", id.Country, id.Group, id.Position)}
	}
	user, _ := e.Content() // it has been decoded
	isSame := func(t *Telegram) bool { return t.stored.UserData == user }
	if candidates = narrowed(candidates, isSame); !isSame(candidates[0]) {
		v.strange++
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
	verdict := Verdict{Balise: nearest.Balise, Telegram: nearest.Name, Matches: differences == nil, Remark: remark, Differences: differences}
	switch {
	case differences != nil:
		verdict.PermitsMore = read.Exceeds(nearest.decoded)
	case nearest.Kind == site.KindSwitched && e.Name == "":
		verdict.Remark = cmp.Or(remark, "only the encoder may send it; if the balise was read without one, its default telegram is wrong")
	case e.Shaped.Len() > 0 && e.Shaped != nearest.stored.Shaped:
		verdict.Remark = cmp.Or(remark, "the same user data, validly shaped in another way")
	}
	return verdict
}

// narrowed returns the telegrams that pass a test, or all if none does.
func narrowed(all []*Telegram, passes func(*Telegram) bool) []*Telegram {
	if some := slices.DeleteFunc(slices.Clone(all), func(t *Telegram) bool { return !passes(t) }); len(some) > 0 {
		return some
	}
	return all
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
