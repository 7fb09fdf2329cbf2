package etcs

import "slices"

// Sources say on which lines of a YAML file the values of a telegram's packets stand.
// A packet set may lie far from the telegrams that use it.
type Sources []notedValue

type notedValue struct {
	variable *Variable
	value    uint32
	line     int32
	packet   uint8
}

// Noting returns t so that [Template.Read] adds to some sources.
func (t Template) Noting(s *Sources) Template {
	t.noted = s
	return t
}

// Line returns where a packet first gives a variable one of some values, or with none any value; or 0.
func (s Sources) Line(packet int, variable string, values ...int) int {
	for _, at := range s {
		if int(at.packet) == packet && at.variable.Name == variable && (values == nil || slices.Contains(values, int(at.value))) {
			return int(at.line)
		}
	}
	return 0
}
