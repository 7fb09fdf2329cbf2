package site

import "github.com/leu/leu/internal/etcs"

// The kinds of telegram that a balise has. But for KindSwitched, each is also its telegram's name.
const (
	KindSwitched = "switched"
	KindFallback = "fallback"
	KindDefault  = "default"
	KindFixed    = "fixed"
)

// A Stored is one telegram of one balise, whether the encoder stores it or the balise itself.
type Stored struct {
	*Telegram
	Group      *Group
	Balise     *Balise
	Name, Kind string
}

// Stored returns every telegram that could be read, balise after balise.
func (s *Site) Stored() (all []Stored) {
	for g := range s.Groups {
		group := &s.Groups[g]
		for i := range group.Balises {
			b := &group.Balises[i]
			add := func(t *Telegram, name, kind string) {
				if t != nil {
					all = append(all, Stored{t, group, b, name, kind})
				}
			}
			for _, choice := range b.Telegrams {
				add(choice.Telegram, choice.Name, KindSwitched)
			}
			add(b.Fallback, KindFallback, KindFallback)
			add(b.Default, KindDefault, KindDefault)
			add(b.Fixed, KindFixed, KindFixed)
		}
	}
	return all
}

// Message returns what a train reads from a group while its switched balises send the telegrams of a name.
// A balise that has none of that name sends its fallback.
func (g *Group) Message(name string) *etcs.Telegram {
	var telegrams []*etcs.Telegram
	for _, b := range g.Balises {
		t := b.Fixed
		if choice := Find(b.Telegrams, name); choice != nil {
			t = choice.Telegram
		} else if name == KindDefault && t == nil {
			t = b.Default
		} else if t == nil {
			t = b.Fallback
		}
		if t != nil {
			if decoded, err := etcs.Decode(t.UserData); err == nil {
				telegrams = append(telegrams, decoded)
			}
		}
	}
	if telegrams == nil {
		return &etcs.Telegram{}
	}
	return etcs.Message(telegrams...)
}
