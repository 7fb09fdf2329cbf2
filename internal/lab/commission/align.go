package commission

import (
	"math"
	"slices"
)

// What each way of explaining a recording costs. A picture with the right number of steady and flashing
// channels costs little, since crossed wires leave those numbers as they are.
const (
	costOfCount    = 1.0  // for each channel too many or too few in a state
	costOfIdle     = 0.1  // for each channel that is idle and should not be
	costOfActive   = 0.2  // for each in any other wrong state
	costOfSharing  = 0.8  // for each channel that a step should change, if it changes none, as when its lamp is dead
	costOfMissing  = 3.0  // a step is not in the recording
	costOfGoingOn  = 0.7  // nor is the next one: a recording ends early, or a route is left out
	costOfExtra    = 0.5  // for each second of a stretch that is no step, up to extraSeconds; a third of it before the first and after the last
	costOfLateness = 1e-9 // of two like steps, the earlier one has the stretch
	extraSeconds   = 4
)

func distance(seen, wanted picture) (cost float64) {
	var counts [flashing + 1]int
	for i, s := range seen {
		if s != wanted[i] {
			counts[min(s, flashing)]++
			counts[min(wanted[i], flashing)]--
			if cost += costOfActive; s == idle {
				cost += costOfIdle - costOfActive
			}
		}
	}
	return cost + costOfCount*(math.Abs(float64(counts[steady]))+math.Abs(float64(counts[flashing])))/2
}

func differing(a, b picture) (channels int) {
	for i := range a {
		if a[i] != b[i] {
			channels++
		}
	}
	return channels
}

// align returns for each wanted picture the index of its stretch, or -1, in the order that costs least.
func align(stretches []stretch, wanted []picture) []int {
	// What became of a node's last step.
	const (
		passed = iota // nothing that bears on the next
		taken         // it has the last stretch
		inGap         // it is missing, as are all since one that was taken, or since the start
		fates
	)
	// A node has placed so many steps, and passed so many stretches.
	type node struct{ steps, stretches, last int }
	type way struct {
		cost float64
		from node
	}
	ways := make([][][fates]way, len(wanted)+1)
	for i := range ways {
		none := way{cost: math.Inf(1)}
		ways[i] = slices.Repeat([][fates]way{{none, none, none}}, len(stretches)+1)
	}
	at := func(n node) *way { return &ways[n.steps][n.stretches][n.last] }
	try := func(from, to node, cost float64) {
		if cost += at(from).cost; cost < at(to).cost {
			*at(to) = way{cost, from}
		}
	}
	at(node{}).cost = 0
	for i := range ways {
		for j := range ways[i] {
			for last := range fates {
				here := node{i, j, last}
				if math.IsInf(at(here).cost, 1) {
					continue
				}
				if j < len(stretches) && last != inGap { // or else a dead lamp's steps would pass for a gap
					try(here, node{i, j + 1, passed}, extraCost(stretches[j], i == 0 || i == len(wanted)))
				}
				if i == len(wanted) {
					continue
				}
				if j < len(stretches) {
					try(here, node{i + 1, j + 1, taken}, distance(stretches[j].picture, wanted[i])+costOfLateness*float64(i))
				}
				if last == taken {
					try(here, node{i + 1, j, taken}, costOfSharing*float64(differing(wanted[i], wanted[i-1])))
				}
				try(here, node{i + 1, j, passed}, costOfMissing)
				if last == inGap {
					try(here, node{i + 1, j, inGap}, costOfGoingOn)
				} else if len(stretches) < len(wanted) && (last == taken || here == node{}) {
					try(here, node{i + 1, j, inGap}, costOfMissing)
				}
			}
		}
	}
	found, end := slices.Repeat([]int{-1}, len(wanted)), node{len(wanted), len(stretches), passed}
	for last := range fates {
		if other := (node{end.steps, end.stretches, last}); at(other).cost < at(end).cost {
			end = other
		}
	}
	for n := end; n.steps > 0; n = at(n).from {
		if at(n).from.steps < n.steps && n.last == taken {
			found[n.steps-1] = n.stretches - 1
		}
	}
	return found
}

func extraCost(s stretch, outside bool) float64 {
	cost := costOfExtra * min(float64(s.to-s.from)*frameSeconds, extraSeconds)
	if outside {
		return cost / 3
	}
	return cost
}
