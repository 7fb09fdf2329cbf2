package site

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
