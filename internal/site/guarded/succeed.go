package guarded

import "github.com/leu/leu/internal/site"

// Succeed puts an unused channel in the place of an old one. Time goes on, and what was silenced stays so.
// A signal or an input that is configured as before keeps what it has justified; any other begins anew.
func (c *Channel) Succeed(old *Channel) {
	c.now, c.stalled = old.now, old.stalled
	c.Inherit(old)
	meant, meantBefore := site.Digests(c.config), site.Digests(old.config)
	same := func(name string) bool { return meant[name] == meantBefore[name] }
	before, circuits := old.firstCircuits(), []int(nil)
	follow := func(name string, count int) {
		for i := range count {
			if circuits = append(circuits, -1); same(name) {
				circuits[len(circuits)-1] = before[name] + i
			}
		}
	}
	for _, s := range c.signals {
		follow(s.Name, len(s.Chambers))
	}
	for _, in := range c.site.Inputs {
		follow(in.Name, 1)
	}
	unbroken := c.meter.Continue(old.meter, circuits)
	signals, inputs := site.Indexes(old.site.Signals), site.Indexes(old.site.Inputs)
	for i := range c.signals {
		if s := &c.signals[i]; same(s.Name) && (unbroken || len(s.Chambers) == 0) {
			s.goOn(&old.signals[signals[s.Name]])
		}
	}
	for i, in := range c.site.Inputs {
		if same(in.Name) && unbroken {
			*c.inputs[i] = *old.inputs[inputs[in.Name]]
		}
	}
}

// firstCircuits returns where in the meter each signal and input begins.
func (c *Channel) firstCircuits() map[string]int {
	first, next := map[string]int{}, 0
	for _, s := range c.signals {
		first[s.Name], next = next, next+len(s.Chambers)
	}
	for i, in := range c.site.Inputs {
		first[in.Name] = next + i
	}
	return first
}

// goOn fills the sources in place, since the balises point to them.
func (s *signal) goOn(old *signal) {
	s.state, s.commanded, s.atStop = old.state, old.commanded, old.atStop
	if s.lamps != nil {
		*s.lamps = *old.lamps
	}
	if s.command != nil {
		*s.command = *old.command
	}
}
