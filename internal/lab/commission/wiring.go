package commission

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/leu/leu/internal/site"
)

// An inquiry compares what each channel did in the steps that were found with what it should have.
type inquiry struct {
	*Session
	roles        []*role
	spans        []span
	seen, wanted []picture // by role: its state in each of those steps
	found        []Step
	carries      []int          // by role: whose part it plays; -1 for nobody's
	faults       map[int]string // by role: what is wrong with one that plays its own part
	findings     []site.Finding
}

func (q *inquiry) report(severity site.Severity, rule string, line int, remedy, format string, args ...any) {
	q.findings = append(q.findings, site.Finding{Severity: severity, Rule: rule, Line: line, Message: fmt.Sprintf(format, args...), Remedy: remedy})
}

func isActive(p picture) bool { return slices.ContainsFunc(p, func(s state) bool { return s != idle }) }

// plays reports whether role i did what role j should. A foreign flash rate is told by the wrong signal's limits, so any will do.
func (q *inquiry) plays(i, j int) bool {
	return slices.EqualFunc(q.seen[i], q.wanted[j], func(a, b state) bool { return a == b || i != j && a >= flashing && b >= flashing })
}

// looksLike reports whether role i has the level of j's sensor, where their kinds differ.
func (q *inquiry) looksLike(i, j int) bool {
	r, level := q.roles[i], q.spans[i].high
	return r.kind != q.roles[j].kind && !(level > 0.75*r.active.Min && level < 1.33*r.active.Max) && (r.resembles(level, q.roles[j]) || math.IsInf(level, 0))
}

// trace finds whose part each channel plays. Exchanges come first, as the simplest explanation.
func (q *inquiry) trace() {
	q.carries = make([]int, len(q.roles))
	var astray []int
	for i := range q.roles {
		if q.carries[i] = i; !q.plays(i, i) {
			q.carries[i], astray = -1, append(astray, i)
		}
	}
	// A voltage and a current that do the same are told apart by their levels alone.
	for i := range q.roles {
		for j := range i {
			if q.carries[i] == i && q.carries[j] == j && q.plays(i, j) && q.looksLike(i, j) && q.looksLike(j, i) {
				q.carries[i], q.carries[j] = j, i
			}
		}
	}
	alike := func(i, j int) bool {
		return q.roles[i].kind == q.roles[j].kind && !slices.ContainsFunc(astray, func(k int) bool { return q.plays(i, k) && q.looksLike(i, k) })
	}
	for _, fits := range []func(i, j int) bool{
		func(i, j int) bool {
			return q.plays(j, i) && q.carries[j] < 0 && (q.looksLike(i, j) || q.looksLike(j, i))
		},
		func(i, j int) bool { return q.plays(j, i) && q.carries[j] < 0 && alike(i, j) },
		func(i, j int) bool { return isActive(q.seen[i]) && (alike(i, j) || q.looksLike(i, j)) },
		func(i, _ int) bool { return isActive(q.seen[i]) },
	} {
		for _, i := range astray {
			for _, j := range astray {
				if i != j && q.carries[i] < 0 && !slices.Contains(q.carries, j) && q.plays(i, j) && fits(i, j) {
					if q.carries[i] = j; q.carries[j] < 0 && q.plays(j, i) && !slices.Contains(q.carries, i) {
						q.carries[j] = i
					}
				}
			}
		}
	}
	q.traceLost(astray)
}

// traceLost closes a ring in which one channel seems dead, since a current's few tenths are nothing to a voltage's input.
func (q *inquiry) traceLost(astray []int) {
	for _, i := range astray {
		if j := q.carries[i]; j >= 0 && q.carries[j] < 0 && !isActive(q.seen[j]) && q.roles[i].kind != q.roles[j].kind && !slices.Contains(q.carries, i) {
			q.carries[j] = i
		}
	}
}

// circuit returns the roles of a chamber or an input.
func (q *inquiry) circuit(of int) (roles []int) {
	for i, r := range q.roles {
		if r.sameCircuit(q.roles[of]) {
			roles = append(roles, i)
		}
	}
	return roles
}

func (q *inquiry) names(roles []int) string {
	var names []string
	for _, i := range roles {
		names = append(names, q.roles[i].Name)
	}
	return list(names)
}

func list(items []string) string {
	const most = 40
	switch n := len(items); {
	case n > most:
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), n-most)
	case n > 1:
		return strings.Join(items[:n-1], ", ") + " and " + items[n-1]
	}
	return strings.Join(items, "")
}

// place names a role's chamber, with its signal where there are several, or its input.
func (q *inquiry) place(i int) string {
	switch r := q.roles[i]; {
	case r.signal == nil:
		return "input " + r.of
	case len(q.site.Signals) > 1:
		return fmt.Sprintf("%s of signal %s", r.circuit(), r.of)
	default:
		return r.circuit()
	}
}

const uncross = "exchange the wires, or correct the configuration's channels, and record the steps again"

// judgeWiring reports each channel that does not play its own part, once.
func (q *inquiry) judgeWiring() {
	told := map[int]bool{}
	for i, r := range q.roles {
		j, own := q.carries[i], q.circuit(i)
		whole := func(holds func(int) bool) bool {
			return !slices.ContainsFunc(own, func(k int) bool { return !holds(k) })
		}
		involved := []int{i}
		switch {
		case told[i] || j == i:
		case j < 0:
			involved = q.judgeStray(i, whole(func(k int) bool { return q.carries[k] < 0 && !isActive(q.seen[k]) }))
		case q.carries[j] != i:
			q.report(site.Error, "crossed", r.Line, uncross, "%s is crossed: it carries the %s of %s, which belongs on %s", r.Name, q.roles[j].kind, q.place(j), q.roles[j].Name)
		case len(own) > 1 && !r.sameCircuit(q.roles[j]) &&
			whole(func(k int) bool {
				return q.carries[k] >= 0 && q.carries[q.carries[k]] == k && q.roles[q.carries[k]].sameCircuit(q.roles[j])
			}):
			var pairs []string
			for _, k := range own {
				pairs, involved = append(pairs, q.roles[k].Name+" with "+q.roles[q.carries[k]].Name), append(involved, k, q.carries[k])
			}
			q.report(site.Error, "crossed", r.Line, uncross, "the chambers %s and %s are crossed: %s", q.place(i), q.place(j), list(pairs))
		default:
			what := fmt.Sprintf("the %s of %s and the %s of %s", r.kind, q.place(i), q.roles[j].kind, q.place(j))
			q.report(site.Error, "crossed", r.Line, uncross, "%s and %s are crossed: %s", r.Name, q.roles[j].Name, what)
			involved = append(involved, j)
		}
		for _, k := range involved {
			told[k] = true
		}
	}
}

// judgeStray reports a channel that plays nobody's part, and returns those that the finding is about.
func (q *inquiry) judgeStray(i int, circuitIsDead bool) []int {
	r := q.roles[i]
	var at []string
	for k, step := range q.found {
		if word := step.Word(r.of); q.seen[i][k] != q.wanted[i][k] && !slices.Contains(at, word) {
			at = append(at, word)
		}
	}
	twin := slices.IndexFunc(q.wanted, func(p picture) bool { return isActive(p) && slices.Equal(p, q.seen[i]) })
	switch own := q.circuit(i); {
	case circuitIsDead && len(own) > 1:
		q.report(site.Error, "dead", r.Line, "check its fuse and its relay, and that its sensors are plugged in",
			"%s is dead: %s show nothing at %s", q.place(i), q.names(own), list(at))
		return own
	case !isActive(q.seen[i]) && r.kind == current && len(own) > 1:
		q.report(site.Error, "dead", r.Line, "check the bulb, and the sensor and its wires", "%s is dead: %s draws no current at %s", r.Name, q.place(i), list(at))
	case !isActive(q.seen[i]):
		q.report(site.Error, "dead", r.Line, "check the sensor and its wires", "%s is dead: it shows nothing at %s", r.Name, list(at))
	case !slices.Contains(q.seen[i], idle):
		q.report(site.Error, "stuck", r.Line, "look for a welded relay, a foreign voltage or a sensor's offset", "%s is active all the time, also at %s", r.Name, list(at))
	case twin >= 0:
		q.report(site.Error, "crossed", r.Line, uncross, "%s is crossed: it follows %s, and not %s", r.Name, q.place(twin), q.place(i))
	default:
		q.report(site.Error, "wrong-state", r.Line, "check the truth table against the signal, the flasher, and the order of the steps", "%s of %s is not as configured at %s", r.Name, q.place(i), list(at))
	}
	return []int{i}
}
