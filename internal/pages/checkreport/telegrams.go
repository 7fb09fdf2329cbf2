package checkreport

import (
	"fmt"
	"html/template"
	"slices"
	"strings"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/pages/artwork"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/telegrams"
)

type groupPage struct {
	*site.Group
	Profiles []profile
	Balises  []balisePage
}

// A profile is the drawing of the messages that have it in common.
type profile struct {
	Names   []string
	Says    string
	Drawing template.HTML
}

type balisePage struct {
	*site.Balise
	Rows []telegramRow
}

type telegramRow struct {
	Name, When, Says, Hash string
	Counter                int
	Parts                  []telegramPart
	Same                   string // the parts that an earlier row has spelt out
}

// A telegramPart is the header or a packet.
type telegramPart struct{ Name, Fields string }

func groupPages(s *site.Site) (pages []groupPage) {
	for k := range s.Groups {
		g := &s.Groups[k]
		page := groupPage{Group: g, Profiles: profilesOf(g)}
		for i := range g.Balises {
			b := &g.Balises[i]
			p, first := balisePage{Balise: b}, map[telegramPart]string{}
			add := func(name, when string, t *site.Telegram) {
				if t != nil {
					p.Rows = append(p.Rows, newTelegramRow(name, when, t, first))
				}
			}
			for _, c := range b.Telegrams {
				add(c.Name, when(c), c.Telegram)
			}
			add("fallback", "", b.Fallback)
			add("default", "", b.Default)
			add("fixed", "", b.Fixed)
			page.Balises = append(page.Balises, p)
		}
		pages = append(pages, page)
	}
	return pages
}

// profilesOf draws each of a group's messages that gives an authority, all to one scale.
func profilesOf(g *site.Group) (profiles []profile) {
	var names []string
	var authorities []etcs.Authority
	for _, b := range g.Balises {
		for _, name := range b.TelegramNames() {
			permit := g.Message(name).Permit()
			a, label := permit.Main, name
			if a.Order != etcs.Proceed {
				a, label = permit.Infill, name+" (in-fill, from the main group)"
			}
			if a.Order == etcs.Proceed && !slices.Contains(names, label) {
				names, authorities = append(names, label), append(authorities, a)
			}
		}
	}
	for i, drawing := range artwork.Profiles(authorities) {
		if k := slices.IndexFunc(profiles, func(p profile) bool { return p.Drawing == drawing }); k >= 0 {
			profiles[k].Names = append(profiles[k].Names, names[i])
		} else {
			profiles = append(profiles, profile{[]string{names[i]}, authorities[i].String(), drawing})
		}
	}
	return profiles
}

// when words what selects a telegram, unless that is just the aspect of its name.
func when(c site.Choice) string {
	if c.Name == c.Aspect.Name && c.When == nil {
		return ""
	}
	text := "at " + c.Aspect.Name
	for _, w := range c.When {
		text += fmt.Sprintf(", while %s is %s", w.Of.Name, strings.Join(site.Names(w.Is), " or "))
	}
	return text
}

// newTelegramRow notes in first which row spelt each part out.
func newTelegramRow(name, when string, t *site.Telegram, first map[telegramPart]string) telegramRow {
	row := telegramRow{Name: name, When: when}
	if sent, err := telegrams.New(name, t.Shaped); err == nil {
		row.Hash = sent.Hash()
	}
	decoded, err := etcs.Decode(t.UserData)
	if err != nil {
		row.Says = "malformed: " + err.Error()
		return row
	}
	row.Says, row.Counter = decoded.Permit().String(), decoded.Counter()
	var same []string
	for _, node := range decoded.Tree() {
		part := telegramPart{strings.TrimSpace(node.Name + " " + node.Title), fields(node.Children)}
		if earlier, spelt := first[part]; spelt {
			same = append(same, node.Name+" as in "+earlier)
		} else {
			first[part], row.Parts = name, append(row.Parts, part)
		}
	}
	row.Same = strings.Join(same, "; ")
	return row
}

// fields leaves out what the row shows elsewhere, and what only counts bits.
func fields(nodes []etcs.Node) string {
	var words []string
	for _, n := range nodes {
		switch {
		case n.Name == "NID_PACKET", n.Name == "L_PACKET", n.Name == "M_MCOUNT":
		case n.Children != nil:
			words = append(words, fmt.Sprintf("%s: (%s)", n.Name, fields(n.Children)))
		default:
			words = append(words, n.Name+" "+n.Meaning)
		}
	}
	return strings.Join(words, ", ")
}
