package logic

import "time"

// Degrade returns the least restrictive aspect to which two aspects both degrade. With [None] it is None.
func (s *Signal) Degrade(a, b int) int { return s.change.meet(a, b) }

// ProofTime returns the longest time from the last relay of a change until its aspect is proved.
func (s *Signal) ProofTime() time.Duration { return s.change.patience / 2 }

// Expect says which aspect the interlocking commands, or None. It matters only
// to an aspect marked OnCommand, which the lamps can show while it is expected.
func (s *Signal) Expect(aspect int) {
	c := &s.change
	s.atRest = false
	if c.command = aspect; aspect != None && c.Aspects[aspect].OnCommand && c.proved == None && c.settled {
		c.settled, c.possible = false, c.possible[:0]
	}
}
