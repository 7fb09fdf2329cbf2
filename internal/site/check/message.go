package check

import (
	"cmp"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/etcs/lint"
	"github.com/leu/leu/internal/site"
)

// A train acts on all the telegrams of a group together, so the rules on what is permitted look at messages.

// A message is a telegram from each balise of a group that one signal switches, and from the fixed ones.
type message struct {
	name    string
	line    int
	choice  site.Choice // with the conditions of all its telegrams
	permits etcs.Permits
	partial bool // a telegram of it is missing or unreadable
	parts   []*site.Telegram
}

// lineOf is [etcs.Sources.Line] for the message, whose own line serves where that knows none.
func (m *message) lineOf(packet int, variable string, values ...int) int {
	for _, t := range m.parts {
		if line := t.Sources.Line(packet, variable, values...); line > 0 {
			return line
		}
	}
	return m.line
}

// A switching is all that one signal makes one group say.
type switching struct {
	group             *site.Group
	signal            *site.Signal
	balises           []*site.Balise
	aspects           map[string][]*message // an aspect may have one for each route
	fallback, standby *message              // the latter is of the default telegrams, and may be nil
}

// A reading is one group, decoded. It keeps no decoded telegram, since they are large.
type reading struct {
	group      *site.Group
	header     *etcs.Telegram // the first that could be read, without its packets; may be nil
	switchings []*switching
	fixed      *message // of a group that nothing switches
	counters   map[*site.Telegram]int
	malformed  []remark
	lint       []remark
}

// messages yields all that the group can say.
func (r *reading) messages(yield func(*message) bool) {
	if r.fixed != nil {
		yield(r.fixed)
	}
	for _, w := range r.switchings {
		for _, m := range w.messages {
			if !yield(m) {
				return
			}
		}
		for _, m := range w.safeguards() {
			if !yield(m) {
				return
			}
		}
	}
}

type remark struct {
	line  int
	about string
	lint.Finding
}

// readings decodes the groups once, and side by side: with hundreds of them it is most of the checker's work.
func (p *pass) readings() []reading {
	if p.read == nil {
		p.read = make([]reading, len(p.Groups))
		var workers errgroup.Group
		workers.SetLimit(runtime.GOMAXPROCS(0))
		for i := range p.Groups {
			workers.Go(func() error {
				p.read[i] = readGroup(&p.Groups[i], p.signal)
				return nil
			})
		}
		_ = workers.Wait() // none fails
	}
	return p.read
}

func eachSwitching(run func(*pass, *switching)) func(*pass) {
	return func(p *pass) {
		for _, r := range p.readings() {
			for _, w := range r.switchings {
				run(p, w)
			}
		}
	}
}

func (p *pass) switchingsOf(s *site.Signal) []*switching {
	if p.switchings == nil {
		p.switchings = map[*site.Signal][]*switching{}
		eachSwitching(func(p *pass, w *switching) { p.switchings[w.signal] = append(p.switchings[w.signal], w) })(p)
	}
	return p.switchings[s]
}

// tellingSwitchings leaves out the blank ones, which cannot show that one aspect permits more than another.
func (p *pass) tellingSwitchings(s *site.Signal) []*switching {
	return slices.DeleteFunc(slices.Clone(p.switchingsOf(s)), (*switching).blank)
}

type groupReader struct {
	reading
	*site.Group
	decoded map[*site.Telegram]*etcs.Telegram // nil for a malformed one
	said    map[remark]bool
}

// A part is one balise's telegram in a message. It may be nil.
type part struct {
	*site.Telegram
	balise *site.Balise
	name   string
}

func readGroup(g *site.Group, signal func(name string) *site.Signal) reading {
	r := groupReader{reading{group: g, counters: map[*site.Telegram]int{}}, g, map[*site.Telegram]*etcs.Telegram{}, map[remark]bool{}}
	for i := range g.Balises {
		b := &g.Balises[i]
		s := signal(b.Signal.Name)
		if s == nil {
			continue
		}
		at := slices.IndexFunc(r.switchings, func(w *switching) bool { return w.signal == s })
		if at < 0 {
			at, r.switchings = len(r.switchings), append(r.switchings, &switching{group: g, signal: s, aspects: map[string][]*message{}})
		}
		r.switchings[at].balises = append(r.switchings[at].balises, b)
	}
	for _, w := range r.switchings {
		r.readSwitching(w)
	}
	if r.switchings == nil {
		r.fixed = r.message(&switching{}, nil)
		r.fixed.name, r.fixed.line = "fixed", g.Line
	}
	return r.reading
}

func (r *groupReader) readSwitching(w *switching) {
	read := map[*site.Telegram]bool{}
	for _, lead := range w.balises {
		for _, choice := range lead.Telegrams {
			if read[choice.Telegram] || choice.Telegram == nil {
				continue
			}
			whole := choice
			m := r.message(w, func(b *site.Balise) part {
				c := choice
				if b != lead {
					c = counterpart(b, whole)
					whole.When = slices.Concat(whole.When, c.When)
				}
				read[c.Telegram] = true
				return part{c.Telegram, b, c.Name}
			})
			m.name, m.line, m.choice = choice.Name, choice.Line, whole
			w.aspects[choice.Aspect.Name] = append(w.aspects[choice.Aspect.Name], m)
		}
	}
	w.fallback = r.message(w, func(b *site.Balise) part { return part{b.Fallback, b, "fallback"} })
	if slices.ContainsFunc(w.balises, func(b *site.Balise) bool { return b.Default != nil }) {
		w.standby = r.message(w, func(b *site.Balise) part { return part{b.Default, b, "default"} })
	}
}

// counterpart returns what a balise sends while another one of its group sends a choice.
func counterpart(b *site.Balise, choice site.Choice) (found site.Choice) {
	for _, c := range b.Telegrams {
		if c.Aspect.Name == choice.Aspect.Name && !exclusive(&c, &choice) && (found.Telegram == nil || c.Name == choice.Name) {
			found = c
		}
	}
	return found
}

// message lints what a train reads while the balises of any other signal send their fallback.
func (r *groupReader) message(w *switching, pick func(*site.Balise) part) *message {
	m, whole := &message{}, true
	var parts []part
	var telegrams, joined []*etcs.Telegram
	for i := range r.Balises {
		b := &r.Balises[i]
		own, p := slices.Contains(w.balises, b), part{b.Fallback, b, "fallback"}
		if own {
			if p = pick(b); m.line == 0 && p.Telegram != nil {
				m.name, m.line = p.name, p.Line
			}
		} else if !b.Switched() {
			own, p = true, part{b.Fixed, b, "fixed"}
		}
		t := r.decode(p)
		if t == nil {
			whole, m.partial = false, m.partial || own
			continue
		}
		if parts, telegrams = append(parts, p), append(telegrams, t); own {
			joined, m.parts = append(joined, t), append(m.parts, p.Telegram)
		}
	}
	if joined != nil {
		m.permits = etcs.Message(joined...).Permits()
	}
	if whole {
		r.note(parts, lint.Group(telegrams))
		return m
	}
	for i, t := range telegrams {
		r.note(parts[i:], lint.Telegram(t))
	}
	return m
}

func (p part) String() string { return "balise " + p.balise.Name + ", telegram " + p.name }

func (r *groupReader) decode(p part) *etcs.Telegram {
	t, done := r.decoded[p.Telegram]
	if done || p.Telegram == nil {
		return t
	}
	t, err := etcs.Decode(p.UserData)
	if err != nil {
		t, r.malformed = nil, append(r.malformed, remark{p.Line, p.String(), lint.Finding{Message: err.Error()}})
	} else {
		r.counters[p.Telegram] = t.Counter()
		r.header = cmp.Or(r.header, &etcs.Telegram{Header: t.Header})
	}
	r.decoded[p.Telegram] = t
	return t
}

func (r *groupReader) note(parts []part, findings []lint.Finding) {
	for _, f := range findings {
		p := parts[f.Telegram]
		f.Telegram = 0
		// What the encoder's own telegrams must stop is for stop-telegram, which knows the kind of signal.
		if said := (remark{p.Line, p.String(), f}); !r.said[said] && (f.Rule != "default-no-stop" || !p.balise.Switched()) {
			r.said[said], r.lint = true, append(r.lint, said)
		}
	}
}

// compare lists the respects in which m permits more than limit.
func (m *message) compare(limit *message) etcs.Excesses {
	if m.partial || limit.partial {
		return nil
	}
	return m.permits.Compare(limit.permits)
}

// exceeds words the plain ways in which m permits more than limit, to which the rules of the first release keep.
func (m *message) exceeds(limit *message) []string { return m.compare(limit).Plain().Words() }

// String words what the message permits in the direction for which it has something to say.
func (m *message) String() string {
	if p := m.permits[0]; p.Stops() || p.GivesAuthority() || !m.permits[1].Stops() && !m.permits[1].GivesAuthority() {
		return p.String()
	}
	return "in reverse direction, " + m.permits[1].String()
}

// exceeds words the plain ways in which the group permits more at one aspect than at another.
func (w *switching) exceeds(aspect, limit string) []string {
	return w.compare(aspect, limit, func(m, other *message) etcs.Excesses { return m.compare(other).Plain() }).Words()
}

// compare returns the first excesses of an aspect's messages over another's.
// Where they have a message for each route, those of one route are compared.
func (w *switching) compare(aspect, limit string, compare func(m, limit *message) etcs.Excesses) etcs.Excesses {
	for _, m := range w.aspects[aspect] {
		for _, other := range w.aspects[limit] {
			if exclusive(&m.choice, &other.choice) {
				continue
			}
			if found := compare(m, other); len(found) > 0 {
				return found
			}
		}
	}
	return nil
}

// messages yields those of the aspects, in the signal's order.
func (w *switching) messages(yield func(*site.Aspect, *message) bool) {
	for i := range w.signal.Aspects {
		a := &w.signal.Aspects[i]
		for _, m := range w.aspects[a.Name] {
			if !yield(a, m) {
				return
			}
		}
	}
}

// blank reports whether the aspects all say the same, as in a table whose speeds are still to come.
func (w *switching) blank() bool {
	stop := w.signal.StopAspect()
	if stop == nil {
		return false
	}
	for a, m := range w.messages {
		if m.partial || m.permits[0].GivesAuthority() || m.permits[1].GivesAuthority() || w.exceeds(a.Name, stop.Name) != nil {
			return false
		}
	}
	return len(w.aspects) > 1
}
