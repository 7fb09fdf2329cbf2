package campaign

import (
	"slices"
	"time"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/lab/oracle"
	"github.com/leu/leu/internal/site"
)

// A station is a whole site, with its telegrams read as a train reads them.
type station struct {
	*site.Site
	decoded    map[*site.Telegram]*etcs.Telegram
	identities map[etcs.GroupID]string // the groups' names
}

func newStation(whole *site.Site) *station {
	st := &station{whole, map[*site.Telegram]*etcs.Telegram{}, map[etcs.GroupID]string{}}
	for _, g := range whole.Groups {
		for _, t := range telegramsOf(&g) {
			if decoded, err := etcs.Decode(t.UserData); err == nil {
				st.decoded[t], st.identities[decoded.Group()] = decoded, g.Name
			}
		}
	}
	return st
}

func telegramsOf(g *site.Group) (all []*site.Telegram) {
	for _, b := range g.Balises {
		all = append(all, b.Fixed, b.Fallback)
		for _, c := range b.Telegrams {
			all = append(all, c.Telegram)
		}
	}
	return slices.DeleteFunc(all, func(t *site.Telegram) bool { return t == nil })
}

// mains returns the names of the groups for which one gives in-fill.
func (st *station) mains(g *site.Group) (names []string) {
	for _, t := range telegramsOf(g) {
		if decoded := st.decoded[t]; decoded != nil {
			for _, p := range decoded.Permits() {
				if p.Reference != nil && !slices.Contains(names, st.identities[*p.Reference]) {
					names = append(names, st.identities[*p.Reference])
				}
			}
		}
	}
	return names
}

// A subject is a signal and some whole groups, cut out of their site with all that those depend on.
type subject struct {
	whole   *station
	config  *configs.Config
	site    *site.Site
	signal  *site.Signal
	balises []*site.Balise // the switched ones
	groupOf []*site.Group  // for each of them
	oracle  *oracle.Oracle // of the signal's lamps
	inrush  time.Duration
}

// subject takes the groups that depend on the signal alone. With conditional it takes all that it switches, and their main groups.
func (st *station) subject(s *site.Signal, conditional bool) *subject {
	su := &subject{whole: st, site: &site.Site{File: st.File}}
	su.take(s.Name)
	for i := range st.Groups {
		g := &st.Groups[i]
		alone := !slices.ContainsFunc(dependencies(g), func(name string) bool { return name != s.Name })
		if (conditional || alone) && slices.ContainsFunc(g.Balises, func(b site.Balise) bool { return b.Signal.Name == s.Name }) {
			su.takeGroup(g, conditional)
		}
	}
	for i := range su.site.Groups {
		for _, b := range su.site.Groups[i].Switched() {
			su.balises, su.groupOf = append(su.balises, b), append(su.groupOf, &su.site.Groups[i])
		}
	}
	su.signal = &su.site.Signals[0]
	su.config, su.oracle = site.NewConfig(su.site, nil), oracle.New(su.signal, su.inrush)
	for i, a := range s.Aspects {
		if slices.ContainsFunc(st.said(s, a.Name), func(p etcs.Permits) bool { return p[0].Main.Mode+p[1].Main.Mode != "" }) {
			su.oracle.OnSight = append(su.oracle.OnSight, i)
		}
	}
	return su
}

// said returns what the telegrams for an aspect permit, one by one.
func (st *station) said(s *site.Signal, aspect string) (all []etcs.Permits) {
	for _, b := range st.SwitchedBalises() {
		for i := 0; i < len(b.Telegrams) && b.Signal.Name == s.Name; i++ {
			if c := &b.Telegrams[i]; c.Aspect.Name == aspect && st.decoded[c.Telegram] != nil {
				all = append(all, st.decoded[c.Telegram].Permits())
			}
		}
	}
	return all
}

func (su *subject) takeGroup(g *site.Group, withMains bool) {
	if g == nil || len(g.Switched()) == 0 || site.Index(su.site.Groups, g.Name) >= 0 {
		return
	}
	su.site.Groups = append(su.site.Groups, *g)
	if su.take(dependencies(g)...); withMains {
		for _, name := range su.whole.mains(g) {
			su.takeGroup(site.Find(su.whole.Groups, name), true)
		}
	}
}

// dependencies returns the signals and inputs that a group's balises name.
func dependencies(g *site.Group) (names []string) {
	for _, b := range g.Switched() {
		if names = append(names, b.Signal.Name); b.ReadBack.Name != "" {
			names = append(names, b.ReadBack.Name)
		}
		for _, c := range b.Telegrams {
			for _, w := range c.When {
				names = append(names, w.Of.Name)
			}
		}
	}
	return names
}

// take copies signals and inputs, with their channels and lamp types.
func (su *subject) take(names ...string) {
	part, whole := su.site, su.whole
	for _, name := range names {
		if part.Values(name) != nil {
			continue
		}
		var channels []site.Ref
		if in := site.Find(whole.Inputs, name); in != nil {
			part.Inputs, channels = append(part.Inputs, *in), in.Contact.Channels()
		} else {
			signal := site.Find(whole.Signals, name)
			part.Signals, su.inrush = append(part.Signals, *signal), max(su.inrush, whole.Inrush(signal))
			for _, c := range signal.Chambers {
				channels = append(channels, c.Channels()...)
				if t := site.Find(whole.LampTypes, c.Type.Name); t != nil && site.Find(part.LampTypes, t.Name) == nil {
					part.LampTypes = append(part.LampTypes, *t)
				}
			}
		}
		for _, channel := range channels {
			part.Channels = append(part.Channels, *site.Find(whole.Channels, channel.Name))
		}
	}
}

// chain names an aspect of the signal and all to which it degrades.
func (su *subject) chain(aspect string) []string {
	return site.Names(su.signal.Chain(site.Find(su.signal.Aspects, aspect)))
}
