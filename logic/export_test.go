package logic

// BelieveSteadyAtOnce breaks the signal in the way that matters most, to show that the tests notice.
func (s *Signal) BelieveSteadyAtOnce() {
	clear(s.change.stillFor)
	s.change.steadyProof, s.change.joinedProof = 0, 0
}
