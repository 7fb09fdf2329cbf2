package meter

// Continue goes on from an old meter of the same rate, and reports whether it is one. For each circuit, from has its place in the old meter, or -1.
func (m *Meter) Continue(old *Meter, from []int) bool {
	if m.perStep != old.perStep {
		return false
	}
	m.all, m.samples, m.steps = old.all, old.samples, old.steps
	for i, was := range from {
		if was >= 0 {
			m.circuits[i].means, m.circuits[i].on = old.circuits[was].means, old.circuits[was].on
		}
	}
	return true
}
