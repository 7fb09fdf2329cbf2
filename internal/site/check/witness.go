package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/yamlfile"
)

// A relay of the interlocking tells two aspects apart if it is picked up at one and not at the other. So n relays
// give each aspect one of 2ⁿ codes, and the aspects that a fault confuses must get different ones: a colouring of their graph.

func proposeRelays(p *pass, s *site.Signal) {
	if s.Drive != site.ByLamps {
		return
	}
	confused, faults := make([][]int, len(s.Aspects)), 0
	for _, f := range p.faults(s, false) {
		if f.Permits != nil {
			a, b := site.Index(s.Aspects, f.Aspect.Name), site.Index(s.Aspects, f.ReadsAs.Name)
			confused[a], confused[b], faults = append(confused[a], b), append(confused[b], a), faults+1
		}
	}
	if faults == 0 {
		return
	}
	codes, relays, fewest := fewestRelays(confused)
	var rows []string
	for bit := range relays {
		var picked []string
		for i, a := range s.Aspects {
			if codes[i]>>bit&1 == 1 {
				picked = append(picked, yamlfile.Quote(a.Name))
			}
		}
		rows = append(rows, fmt.Sprintf("{name: witness_%d, contact: {reference: CHANNEL}, picked_at: [%s]}", len(s.Chambers)-len(s.Lamps())+bit+1, strings.Join(picked, ", ")))
	}
	contacts, least := "one contact", "and none fewer"
	if relays > 1 {
		contacts = fmt.Sprintf("%d contacts", relays)
	}
	if !fewest {
		least = "the fewest that a short search found"
	}
	p.report(s.Line, "wire such contacts, or several in series or parallel for each, and add to the signal's relays: "+strings.Join(rows, ", "),
		"signal %s: %s of the interlocking's relays, %s, would catch every single fault that permits more (%d)", s.Name, contacts, least, faults)
}

// searchSteps bounds the search for each number of relays. The shipped rule books need under a hundred.
const searchSteps = 100_000

// fewestRelays returns a code for each aspect, and whether fewer relays are known not to do.
func fewestRelays(confused [][]int) (codes []int, relays int, fewest bool) {
	// Going breadth first, each aspect has a neighbour whose code is settled.
	var order []int
	for first := range confused {
		if !slices.Contains(order, first) {
			order = append(order, first)
		}
		for next := slices.Index(order, first); next < len(order); next++ {
			for _, other := range confused[order[next]] {
				if !slices.Contains(order, other) {
					order = append(order, other)
				}
			}
		}
	}
	for fewest, relays = true, 1; ; relays++ {
		codes = slices.Repeat([]int{-1}, len(confused))
		steps := 0
		var give func(next, used int) bool
		give = func(next, used int) bool {
			if steps++; next == len(order) || steps > searchSteps {
				return next == len(order)
			}
			aspect := order[next]
			for code := range min(used+1, 1<<relays) {
				taken := slices.ContainsFunc(confused[aspect], func(other int) bool { return codes[other] == code })
				if codes[aspect] = code; !taken && give(next+1, max(used, code+1)) {
					return true
				}
				if len(confused[aspect]) == 0 { // no other code would help
					break
				}
			}
			codes[aspect] = -1
			return false
		}
		if give(0, 0) {
			return codes, relays, fewest
		}
		fewest = fewest && (steps <= searchSteps || relays == 1) // with one relay nothing is guessed
	}
}
