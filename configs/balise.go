package configs

import (
	"fmt"
	"slices"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/etcs/telegramfile"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/yamlfile"
	"github.com/leu/leu/telegrams/subset036"
)

const (
	maxGroups    = 4000
	maxBalises   = 8 // in a group: N_TOTAL has three bits
	maxTelegrams = 1024
)

// withTemplate adds the keys for what telegrams have in common.
func withTemplate(keys ...string) []string { return slices.Concat(keys, etcs.TemplateKeys) }

func readGroups(root yamlfile.Map, signals []site.Signal) []site.Group {
	common := etcs.Template{}.With(root)
	return readList(root.Get("balise_groups"), maxGroups, func(n yamlfile.Node) site.Group {
		m := n.Map(withTemplate("name", "switching", "balises")...)
		balises := needItems(m, "balises")
		g := groupReader{signals: signals, template: common.With(m), at: etcs.Position{Balises: len(balises.List())}}
		preSignal := m.Get("switching").OneOf("pre-signal", "post-signal") == "pre-signal"
		return site.Group{ID: readID(m), PreSignal: preSignal, Balises: readList(balises, maxBalises, g.readBalise)}
	})
}

// groupReader reads the balises of one group, in their order on the track.
type groupReader struct {
	signals  []site.Signal
	template etcs.Template
	at       etcs.Position
	leader   string // the signal of the first switched balise
	routes   routeCounters
}

func (g *groupReader) readBalise(n yamlfile.Node) site.Balise {
	m := n.Map(withTemplate("name", "signal", "read_back", "telegrams", "fallback", "default", "fixed")...)
	b := site.Balise{ID: readID(m)}
	r := telegramReader{template: g.template.With(m), at: g.at, routes: &g.routes}
	g.at.Index++
	if fixed := m.Get("fixed"); fixed.Present() {
		for _, key := range []string{"signal", "read_back", "telegrams", "fallback", "default"} {
			if other := m.Get(key); other.Present() {
				other.Fail("balise "+b.Name+" is fixed, and so has no "+key, "remove either fixed or "+key)
			}
		}
		b.Fixed = r.readLone(fixed, etcs.AlwaysMatches)
		return b
	}
	b.Signal, b.ReadBack = readRef(m.Need("signal")), readRef(m.Get("read_back"))
	if g.leader == "" {
		g.leader = b.Signal.Name
	}
	// Counters that followed two signals would disagree, and trains would reject the group.
	r.uncounted = b.Signal.Name != g.leader
	if i := site.Index(g.signals, b.Signal.Name); i >= 0 {
		r.aspects = g.signals[i].Aspects
	}
	b.Telegrams = readList(needItems(m, "telegrams"), maxTelegrams, r.readChoice)
	b.Fallback = r.readLone(m.Need("fallback"), site.FallbackCounter)
	b.Default = r.readLone(m.Get("default"), site.DefaultCounter)
	return b
}

// telegramReader reads the telegrams of one balise.
type telegramReader struct {
	template  etcs.Template
	at        etcs.Position
	aspects   []site.Aspect
	routes    *routeCounters
	uncounted bool
}

func (r *telegramReader) readChoice(n yamlfile.Node) site.Choice {
	m := etcs.Row(n, "aspect", "when", "name", "user_data", "shaped")
	c := site.Choice{ID: site.ID{Name: m.Get("name").Name(), Line: m.Line()}, Aspect: readRef(m.Need("aspect")), When: readConditions(m.Get("when"))}
	if c.Name == "" {
		c.Name = c.Aspect.Name
	}
	counter := r.routes.counter(r.aspects, c)
	if counter >= site.DefaultCounter && m.Get("packets").Present() && !m.Get("M_MCOUNT").Present() {
		m.Fail(fmt.Sprintf("only the first %d telegrams of a group get a message counter by themselves", site.DefaultCounter-1), "give this one M_MCOUNT")
		return c
	}
	c.Telegram = r.read(m, counter)
	return c
}

func (r *telegramReader) readLone(n yamlfile.Node, counter int) *site.Telegram {
	if !n.Present() {
		return nil
	}
	return r.read(etcs.Row(n, "user_data", "shaped"), counter)
}

// read returns nil only after recording a mistake.
func (r *telegramReader) read(m yamlfile.Map, counter int) *site.Telegram {
	if r.at.Counter = counter; r.uncounted {
		r.at.Counter = etcs.AlwaysMatches
	}
	var sources etcs.Sources
	entry, ok := telegramfile.ReadRow(m, r.template.Noting(&sources), r.at)
	if !ok {
		return nil
	}
	t := &site.Telegram{Line: m.Line(), Shaped: entry.Shaped, Sources: sources}
	var err error
	if t.UserData, err = entry.Content(); err == nil && t.Shaped.Len() == 0 {
		t.Shaped, err = subset036.Shape(t.UserData)
	}
	if err != nil {
		m.Fail(err.Error(), "copy the whole telegram again from its source")
		return nil
	}
	return t
}
