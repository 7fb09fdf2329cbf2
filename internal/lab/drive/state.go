package drive

import (
	"maps"
	"slices"
	"strings"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/etcs/onboard"
	"github.com/leu/leu/internal/site"
)

// A state has, for some signals and inputs, the aspects or positions that they may be in. It is never changed in place.
type state map[string][]string

func (s state) allows(name, value string) bool {
	values, known := s[name]
	return !known || slices.Contains(values, value)
}

func (s state) with(name string, values ...string) state {
	next := make(state, len(s)+1)
	maps.Copy(next, s)
	next[name] = values
	return next
}

// given returns the state in which some conditions hold too, if they can.
func (s state) given(conditions []site.Condition) (state, bool) {
	for _, c := range conditions {
		values := slices.DeleteFunc(site.Names(c.Is), func(v string) bool { return !s.allows(c.Of.Name, v) })
		if len(values) == 0 {
			return nil, false
		}
		s = s.with(c.Of.Name, values...)
	}
	return s, true
}

// settled reports whether some conditions surely hold.
func (s state) settled(conditions []site.Condition) bool {
	return !slices.ContainsFunc(conditions, func(c site.Condition) bool {
		return len(s[c.Of.Name]) != 1 || site.Index(c.Is, s[c.Of.Name][0]) < 0
	})
}

func (s state) words(names []string) string {
	var words []string
	for _, name := range names {
		words = append(words, name+" "+strings.Join(s[name], " or "))
	}
	return strings.Join(words, ", ")
}

// A group is one of the site's, as a train meets it.
type group struct {
	*site.Group
	id      onboard.Identity
	signal  *site.Signal // that switches it, if any
	role    site.Role    // that of its signal, but an in-fill group's is always that of a distant
	facing  etcs.Direction
	decoded map[*site.Telegram]*onboard.Telegram
}

// A message is what a group sends.
type message struct {
	name      string
	line      int
	telegrams []*onboard.Telegram // by balise
}

func newGroup(g *site.Group) *group {
	fitted := &group{Group: g, facing: etcs.Nominal, decoded: map[*site.Telegram]*onboard.Telegram{}}
	for _, b := range g.Balises {
		for _, t := range b.All() {
			if fitted.decoded[t] = onboard.Decode(t.Shaped); fitted.decoded[t] != nil {
				fitted.id = fitted.decoded[t].Identity
			}
		}
	}
	return fitted
}

// switched returns the first balise that the encoder drives, or nil.
func (g *group) switched() *site.Balise {
	if i := slices.IndexFunc(g.Balises, func(b site.Balise) bool { return b.Switched() }); i >= 0 {
		return &g.Balises[i]
	}
	return nil
}

// message returns the one in which each switched balise sends what pick gives it, if that is something for each.
func (g *group) message(pick func(*site.Balise) (string, *site.Telegram)) (message, bool) {
	m := message{line: g.Line}
	for i := range g.Balises {
		b, t := &g.Balises[i], g.Balises[i].Fixed
		if b.Switched() {
			var name string
			if name, t = pick(b); t == nil {
				return message{}, false
			} else if m.name == "" {
				m.name, m.line = name, t.Line
			}
		}
		m.telegrams = append(m.telegrams, g.decoded[t])
	}
	return m, true
}

// sends returns the message of a state, unless the group falls back in it.
func (g *group) sends(s state) (message, bool) {
	return g.message(func(b *site.Balise) (string, *site.Telegram) {
		for _, c := range b.Telegrams {
			if slices.Equal(s[b.Signal.Name], []string{c.Aspect.Name}) && s.settled(c.When) {
				return c.Name, c.Telegram
			}
		}
		return "", nil
	})
}

// faults returns the fallback, and the default if the configuration gives it.
func (g *group) faults() (messages []message) {
	if g.signal == nil {
		return nil
	}
	for _, pick := range []func(*site.Balise) (string, *site.Telegram){
		func(b *site.Balise) (string, *site.Telegram) { return "fallback", b.Fallback },
		func(b *site.Balise) (string, *site.Telegram) { return "default", b.Default },
	} {
		if m, ok := g.message(pick); ok {
			messages = append(messages, m)
		}
	}
	return messages
}

// dependsOn returns the signals and inputs that choose the group's message in a state.
func (g *group) dependsOn(s state) (names []string) {
	for _, b := range g.Balises {
		if b.Switched() {
			names = append(names, b.Signal.Name)
		}
		for _, c := range b.Telegrams {
			for _, condition := range c.When {
				if s.allows(b.Signal.Name, c.Aspect.Name) {
					names = append(names, condition.Of.Name)
				}
			}
		}
	}
	return names
}

// A case of a group is a state that gives one of its telegrams.
type groupCase struct {
	*site.Choice
	state state
	message
}

// cases returns one for each telegram of the group that can be sent in a state.
func (l *line) cases(g *group, in state) (cases []groupCase) {
	b := g.switched()
	if b == nil {
		return nil
	}
	for i := range b.Telegrams {
		c := &b.Telegrams[i]
		s, possible := in.given(append([]site.Condition{{Of: b.Signal, Is: []site.Ref{c.Aspect}}}, c.When...))
		if !possible {
			continue
		}
		states, _ := l.settle(s, g.dependsOn(s))
		for _, settled := range states {
			if m, ok := g.sends(settled); ok {
				cases = append(cases, groupCase{c, s, m})
				break
			}
		}
	}
	return cases
}

// maxStates is the most combinations of aspects and positions that are tried for one course.
const maxStates = 64

// settle returns the states in which each name has one value, and the names that it varied.
// Beyond maxStates the later names keep their first value: they are varied on the courses that start nearer to them.
func (l *line) settle(s state, names []string) (states []state, varied []string) {
	states = []state{s}
	for _, name := range names {
		values, known := states[0][name]
		if !known {
			values = l.values[name]
		} else if len(values) == 1 {
			continue
		}
		if len(states)*len(values) > maxStates {
			values = values[:1]
		}
		var more []state
		for _, s := range states {
			for _, value := range values {
				more = append(more, s.with(name, value))
			}
		}
		states, varied = more, append(varied, name)
	}
	return states, varied
}
