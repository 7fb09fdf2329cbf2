package configs

import (
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/yamlfile"
	"github.com/leu/leu/telegrams/subset036"
)

const (
	maxGroups    = 4000
	maxBalises   = 8 // in a group: N_TOTAL has three bits
	maxTelegrams = 1024
)

func readGroups(n yamlfile.Node) []site.Group {
	return readList(n, maxGroups, func(n yamlfile.Node) site.Group {
		m := n.Map("name", "balises")
		return site.Group{ID: readID(m), Balises: readList(needItems(m, "balises"), maxBalises, readBalise)}
	})
}

func readBalise(n yamlfile.Node) site.Balise {
	m := n.Map("name", "signal", "telegrams", "fallback", "default", "fixed")
	b := site.Balise{ID: readID(m)}
	if fixed := m.Get("fixed"); fixed.Present() {
		for _, key := range []string{"signal", "telegrams", "fallback", "default"} {
			if other := m.Get(key); other.Present() {
				other.Fail("balise "+b.Name+" is fixed, and so has no "+key, "remove either fixed or "+key)
			}
		}
		b.Fixed = readLoneTelegram(fixed)
		return b
	}
	b.Signal = readRef(m.Need("signal"))
	b.Telegrams = readList(needItems(m, "telegrams"), maxTelegrams, readChoice)
	b.Fallback = readLoneTelegram(m.Need("fallback"))
	b.Default = readLoneTelegram(m.Get("default"))
	return b
}

func readChoice(n yamlfile.Node) site.Choice {
	m := n.Map("aspect", "name", "user_data", "shaped")
	c := site.Choice{ID: site.ID{Name: m.Get("name").Name(), Line: m.Line()}, Aspect: readRef(m.Need("aspect")), Telegram: readTelegram(m)}
	if c.Name == "" {
		c.Name = c.Aspect.Name
	}
	return c
}

func readLoneTelegram(n yamlfile.Node) *site.Telegram {
	if !n.Present() {
		return nil
	}
	return readTelegram(n.Map("user_data", "shaped"))
}

// readTelegram returns nil only after recording a mistake.
func readTelegram(m yamlfile.Map) *site.Telegram {
	t := &site.Telegram{Line: m.Line()}
	var err error
	switch userData, shaped := m.Get("user_data"), m.Get("shaped"); {
	case userData.Present() == shaped.Present():
		m.Fail("a telegram needs either user_data or shaped", "give exactly one of them")
		return nil
	case userData.Present():
		if t.UserData, err = subset036.ParseUserData(userData.Text()); err == nil {
			t.Shaped, err = subset036.Shape(t.UserData)
		}
	default:
		if t.Shaped, err = subset036.ParseTelegram(shaped.Text()); err == nil {
			t.UserData, err = subset036.Unshape(t.Shaped)
		}
	}
	if err != nil {
		m.Fail(err.Error(), "copy the whole telegram again from its source")
		return nil
	}
	return t
}
