package site

import (
	"slices"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/telegrams"
)

// A train reads a group as one message. This file works out beforehand what the encoder must know
// of messages, so that it need not understand a telegram while it runs.

// A Table is a group that has switched balises.
type Table struct {
	*Group
	First, Count int // its balises, among the switched ones

	// Messages is nil unless the group gives in-fill, is the main group of one that does, or has a condition on a signal.
	Messages []Message
}

// A Message is a telegram from each switched balise of a group.
type Message struct {
	Choices []int                 // for each of them
	When    []telegrams.Condition // of all together
	Within  []int                 // the group's messages in whose place it is safe, itself among them
	Repeats []Repeat
}

// A Repeat ties in-fill to a main group.
type Repeat struct {
	Main   int   // its table
	Within []int // those of its messages that permit at least as much
}

// maxMessages bounds a group whose balises have unrelated conditions. A message beyond it is unknown, and so in doubt.
const maxMessages = 1024

// Tables returns those of a configuration without errors. They must not be changed.
func Tables(c *Config) []Table { return c.tables() }

type tableMaker struct {
	*Site
	states  map[string]int
	tables  []Table
	permits [][]etcs.Permits // for each table's messages, once they are read
}

func (s *Site) tables() []Table {
	m := tableMaker{Site: s, states: s.ConditionStates()}
	identities, first := map[etcs.GroupID]int{}, 0
	for i := range s.Groups {
		switched := s.Groups[i].Switched()
		if len(switched) == 0 {
			continue
		}
		if t, err := etcs.Decode(switched[0].Fallback.UserData); err == nil {
			identities[t.Group()] = len(m.tables)
		}
		m.tables, first = append(m.tables, Table{Group: &s.Groups[i], First: first, Count: len(switched)}), first+len(switched)
	}
	m.permits = make([][]etcs.Permits, len(m.tables))
	for i := range m.tables {
		if m.waitsOnSignals(m.tables[i].Group) {
			m.order(i)
		}
		if len(m.tables) > 1 && m.tables[i].givesInfill() {
			m.tie(i, identities)
		}
	}
	return m.tables
}

func (m *tableMaker) waitsOnSignals(g *Group) bool {
	onSignal := func(w Condition) bool { return m.states[w.Of.Name] >= m.KnownState(0) }
	return slices.ContainsFunc(g.Balises, func(b Balise) bool {
		return slices.ContainsFunc(b.Telegrams, func(c Choice) bool { return slices.ContainsFunc(c.When, onSignal) })
	})
}

func (g *Group) givesInfill() bool {
	infill := func(t *Telegram) bool { return t != nil && etcs.HasInfill(t.UserData) }
	return slices.ContainsFunc(g.Balises, func(b Balise) bool {
		return infill(b.Fixed) || slices.ContainsFunc(b.Telegrams, func(c Choice) bool { return infill(c.Telegram) })
	})
}

// order compares the messages that are for the same aspect.
func (m *tableMaker) order(table int) {
	permits, messages := m.read(table), m.tables[table].Messages
	for i := range messages {
		for k := range messages {
			if slices.Equal(messages[i].When[0].Values, messages[k].When[0].Values) && len(permits[i].Compare(permits[k])) == 0 {
				messages[i].Within = append(messages[i].Within, k)
			}
		}
	}
}

func (m *tableMaker) tie(table int, identities map[etcs.GroupID]int) {
	for i, both := range m.read(table) {
		for direction, permit := range both {
			if permit.Infill.Order != etcs.Proceed {
				continue
			}
			main, driven := identities[*permit.Reference]
			if !driven || main == table {
				continue
			}
			var infill etcs.Permits
			infill[direction] = permit
			repeat := Repeat{Main: main}
			for k, limit := range m.read(main) {
				if len(infill.CompareInfill(limit)) == 0 {
					repeat.Within = append(repeat.Within, k)
				}
			}
			message := &m.tables[table].Messages[i]
			message.Repeats = append(message.Repeats, repeat)
		}
	}
}

func (m *tableMaker) read(table int) []etcs.Permits {
	if t := &m.tables[table]; m.permits[table] == nil {
		t.Messages = m.Messages(t.Group, m.states)
		for _, message := range t.Messages {
			m.permits[table] = append(m.permits[table], t.Permits(message.Choices))
		}
	}
	return m.permits[table]
}

// Messages returns each way of taking one telegram from every switched balise whose conditions can hold together.
func (s *Site) Messages(g *Group, states map[string]int) []Message {
	messages := []Message{{}}
	for _, b := range g.Switched() {
		var longer []Message
		for i := range b.Telegrams {
			when := s.conditions(b, &b.Telegrams[i], g.PreSignal, states)
			for _, m := range messages {
				if both, possible := joined(m.When, when); possible && len(longer) < maxMessages {
					longer = append(longer, Message{Choices: append(slices.Clip(m.Choices), i), When: both})
				}
			}
		}
		messages = longer
	}
	return messages
}

func joined(a, b []telegrams.Condition) (both []telegrams.Condition, possible bool) {
	both = slices.Clone(a)
	for _, c := range b {
		i := slices.IndexFunc(both, func(d telegrams.Condition) bool { return d.State == c.State })
		if i < 0 {
			both = append(both, c)
			continue
		}
		both[i].Values = slices.DeleteFunc(slices.Clone(c.Values), func(v int) bool { return !slices.Contains(both[i].Values, v) })
		if len(both[i].Values) == 0 {
			return nil, false
		}
	}
	return both, true
}

// Permits returns what a message permits, with the fixed balises' telegrams. One that is not in the ETCS language adds nothing.
func (g *Group) Permits(choices []int) etcs.Permits {
	var decoded []*etcs.Telegram
	for _, b := range g.Balises {
		t := b.Fixed
		if b.Switched() {
			t, choices = b.Telegrams[choices[0]].Telegram, choices[1:]
		}
		if d, err := etcs.Decode(t.UserData); err == nil {
			decoded = append(decoded, d)
		}
	}
	if decoded == nil {
		return etcs.Permits{}
	}
	return etcs.Message(decoded...).Permits()
}

// Switched returns the balises that the encoder drives.
func (g *Group) Switched() (balises []*Balise) {
	for i := range g.Balises {
		if b := &g.Balises[i]; b.Switched() {
			balises = append(balises, b)
		}
	}
	return balises
}
