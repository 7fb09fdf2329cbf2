package checkreport

import (
	"fmt"
	"strings"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/telegrams"
)

type balisePage struct {
	*site.Balise
	Group string
	Rows  []telegramRow
}

type telegramRow struct {
	Name, When, Says, Hash string
	Counter                int
	Parts                  []telegramPart
	Same                   string // the parts that an earlier row has spelt out
}

// A telegramPart is the header or a packet.
type telegramPart struct{ Name, Fields string }

func balisePages(s *site.Site) (pages []balisePage) {
	for _, g := range s.Groups {
		for i := range g.Balises {
			b := &g.Balises[i]
			p, first := balisePage{Balise: b, Group: g.Name}, map[telegramPart]string{}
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
			pages = append(pages, p)
		}
	}
	return pages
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
