package derive_test

import (
	"fmt"
	"strings"
)

// A sketch writes a plan along a line, by metres from its start. The line is two tracks, whose kilometres may jump and turn where they join.
type sketch struct {
	join, length float64
	origin, sign [2]float64
	lists        map[string][]string
	groups       int
}

func newSketch(join, length float64, origin, sign [2]float64) *sketch {
	s := &sketch{join: join, length: length, origin: origin, sign: sign, lists: map[string][]string{}}
	s.add("tracks", "name: t0, km: [%s, %s], speed_kmh: 120", s.km(0, 0), s.km(0, join))
	s.add("tracks", "name: t1, km: [%s, %s], speed_kmh: 100", s.km(1, join), s.km(1, length))
	s.add("joins", "track: t0, km: %s, to: t1, to_km: %s", s.km(0, join), s.km(1, join))
	return s
}

func (s *sketch) add(list, format string, args ...any) {
	s.lists[list] = append(s.lists[list], "{"+fmt.Sprintf(format, args...)+"}")
}

func (s *sketch) part(at float64) int {
	if at < s.join {
		return 0
	}
	return 1
}

func (s *sketch) km(part int, at float64) string {
	return fmt.Sprintf("%.5f", s.origin[part]+s.sign[part]*at/1000)
}

// place is on the line, or on a loop beside it; forward is away from the line's start.
func (s *sketch) place(loop string, at float64, forward bool) string {
	part, direction := s.part(at), "falling"
	if forward == (s.sign[part] > 0) {
		direction = "rising"
	}
	if loop == "" {
		loop = fmt.Sprint("t", part)
	}
	return fmt.Sprintf("track: %s, km: %s, direction: %s", loop, s.km(part, at), direction)
}

func (s *sketch) group(name, place, more string) {
	s.groups++
	s.add("groups", "name: %s, nid_bg: %d, %s%s", name, 200+s.groups, place, more)
}

func (s *sketch) input(name, positions string) {
	s.add("channels", "name: %s_a, unit: digital", name)
	s.add("channels", "name: %s_b, unit: digital", name)
	s.add("inputs", "name: %s, positions: [%s], contact: {wiring: antivalent, reference: %[1]s_a, validation: %[1]s_b}", name, positions)
}

// loop adds one between two places on one track, with an input for its facing point.
func (s *sketch) loop(name string, from, to float64, perMille float64) {
	part := s.part(from)
	s.add("tracks", "name: %s, km: [%s, %s], speed_kmh: 40", name, s.km(part, from), s.km(part, to))
	s.add("points", "name: W%s, track: t%d, km: %s, branch: %[1]s", name, part, s.km(part, from))
	s.add("points", "name: X%s, track: t%d, km: %s, branch: %[1]s", name, part, s.km(part, to))
	s.add("gradients", "track: %s, km: -1, per_mille: %.1f", name, perMille)
	s.input("W"+name, "diverging, straight")
}

func (s *sketch) signal(name, book, aspects string) {
	s.add("own", "name: %s, rule_book: %s, lamps: led, aspects: [%s]", name, book, aspects)
}

func (s *sketch) String() string {
	var text strings.Builder
	list := func(indent, key, name string) {
		fmt.Fprintf(&text, "%s%s:\n", indent, key)
		for _, item := range s.lists[name] {
			fmt.Fprintf(&text, "%s  - %s\n", indent, item)
		}
	}
	text.WriteString("format: 1\nlamp_types: [{name: led, voltage_v: {dark: [0, 15], lit: [110, 135]}, current_ma: {dark: [0, 1], lit: [80, 90]}}]\n")
	list("", "channels", "channels")
	list("", "inputs", "inputs")
	list("", "signals", "own")
	text.WriteString("plan:\n  nid_c: 9\n")
	for _, key := range []string{"tracks", "joins", "points", "speeds", "gradients", "signals", "ends", "groups", "routes"} {
		list("  ", key, key)
	}
	return text.String()
}
