package commission

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/leu/leu/adc"
)

// Times are counted in frames, of about a period of the mains.
const (
	frameSeconds    = 0.02
	shortestRun     = 6  // a shorter one is a disturbance
	sustainedFrames = 15 // for which a level must be reached to count
	shortestStretch = 40
	usualPhase      = 38 // the longest flash phase of a signal that has no flash limits
)

// A meter keeps each role's level in every frame.
type meter struct {
	roles  []*role
	rate   float64
	levels [][]float32

	samples int64 // so far
	inFrame int
	sums    []struct{ plain, squares float64 }
}

func newMeter(roles []*role, rate float64) *meter {
	return &meter{roles: roles, rate: rate, levels: make([][]float32, len(roles)), sums: make([]struct{ plain, squares float64 }, len(roles))}
}

func (m *meter) frames() int { return len(m.levels[0]) }

func (m *meter) feed(block adc.Block) {
	for from := 0; from < block.Len(); {
		end := int64(math.Ceil(float64(m.frames()+1)*frameSeconds*m.rate - 1e-6))
		n := int(min(int64(block.Len()-from), end-m.samples))
		for i, r := range m.roles {
			sum := &m.sums[i]
			for _, x := range block[r.index][from : from+n] {
				sum.plain, sum.squares = sum.plain+x, sum.squares+x*x
			}
		}
		if from, m.samples, m.inFrame = from+n, m.samples+int64(n), m.inFrame+n; m.samples == end {
			m.endFrame()
		}
	}
}

// endFrame leaves a sensor's offset out, where the supply alternates. A clipped frame is +Inf, and one that lacks samples NaN.
func (m *meter) endFrame() {
	for i, r := range m.roles {
		mean, square := m.sums[i].plain/float64(m.inFrame), m.sums[i].squares/float64(m.inFrame)
		if r.alternating && !math.IsInf(square, 0) {
			square = max(square-mean*mean, 0)
		}
		m.levels[i] = append(m.levels[i], float32(math.Sqrt(square)))
	}
	clear(m.sums)
	m.inFrame = 0
}

// A span is the levels that a channel keeps to, whatever its windows say.
type span struct {
	low, high float64 // high is NaN if it is never active
	threshold float64
}

// spanOf tells active from idle by the channel's own contrast, so that another's sensor on it is seen too.
func (m *meter) spanOf(i int) span {
	var levels []float64
	for _, x := range m.levels[i] {
		if !math.IsNaN(float64(x)) {
			levels = append(levels, float64(x))
		}
	}
	never := span{math.NaN(), math.NaN(), math.Inf(1)}
	if slices.Sort(levels); len(levels) <= 2*sustainedFrames {
		return never
	}
	r, top := m.roles[i], levels[len(levels)-sustainedFrames]
	if finite, _ := slices.BinarySearch(levels, math.Inf(1)); math.IsInf(top, 0) && finite > sustainedFrames && levels[finite-sustainedFrames] > r.quiet.Max {
		top = levels[finite-sustainedFrames] // only the inrush is clipped
	}
	// An inrush is up to six times the lit level.
	bright, _ := slices.BinarySearch(levels, max(top/6, min(top/2, 3*levels[sustainedFrames])))
	s := span{low: levels[sustainedFrames], high: stat.Quantile(0.5, stat.Empirical, levels[bright:], nil)}
	contrast := s.high > 3*s.low
	faint := slices.ContainsFunc(m.roles, func(other *role) bool { return other.kind != r.kind && r.resembles(s.high, other) })
	switch {
	case contrast && (s.high > r.quiet.Max || faint && s.high > 30*s.low):
		s.threshold = min(max(s.high/3, (s.low+s.high)/3), math.MaxFloat32)
	case s.high > max(r.quiet.Max, r.active.Min/2) && r.active.Max > 0:
		s.threshold = s.high / 2
	default:
		never.low = s.low
		return never
	}
	if top > r.dim { // the off phase of some lamps is brighter than half
		s.threshold = max(s.threshold, r.dim)
	}
	return s
}

// A run is the frames from one edge of a channel to the next.
type run struct {
	from, to int
	active   bool
}

func (r run) length() int { return r.to - r.from }

// runsOf leaves disturbances out. A missing frame changes nothing.
func runsOf(levels []float32, threshold float64) []run {
	runs, deviating := []run{{}}, 0
	for k, x := range levels {
		last := &runs[len(runs)-1]
		if last.to, deviating = k+1, deviating+1; float64(x) > threshold == last.active || math.IsNaN(float64(x)) {
			deviating = 0
		} else if deviating == shortestRun {
			last.to, deviating = k+1-shortestRun, 0
			runs = append(runs, run{last.to, k + 1, !last.active})
		}
	}
	return slices.DeleteFunc(runs, func(r run) bool { return r.length() == 0 })
}

// statesOf returns a role's state in every frame. Three short runs in a row are a flashing.
func (m *meter) statesOf(i, from int, threshold float64) []state {
	runs, states := runsOf(m.levels[i][from:], threshold), make([]state, 0, m.frames()-from)
	short := func(k int) bool { return k >= 0 && k < len(runs) && runs[k].length() <= m.longestPhase() }
	for k, r := range runs {
		s := idle
		if short(k) && (short(k-2) && short(k-1) || short(k-1) && short(k+1) || short(k+1) && short(k+2)) {
			s = flashing + m.rateOf(m.roles[i], runs, k, short)
		} else if r.active {
			s = steady
		}
		for range r.length() {
			states = append(states, s)
		}
	}
	return states
}

// longestPhase allows for a flasher that is a little too slow, which the encoder will name.
func (m *meter) longestPhase() int {
	longest := usualPhase * frameSeconds
	for _, r := range m.roles {
		for i := 0; r.signal != nil && i < len(r.signal.Flashes); i++ {
			f := r.signal.Flashes[i]
			longest = max(longest, max(f.MaxFill, 1-f.MinFill)/f.MinHertz)
		}
	}
	return int(1.25 * longest / frameSeconds)
}

// rateOf returns the flash rate that is nearest to the period of run k and a neighbour.
func (m *meter) rateOf(r *role, runs []run, k int, short func(int) bool) (nearest state) {
	if r.signal == nil {
		return 0
	}
	neighbour := k - 1
	if short(k+1) && (k+2 < len(runs) || !short(k-1)) {
		neighbour = k + 1
	}
	hertz, least := 1/(float64(runs[k].length()+runs[neighbour].length())*frameSeconds), math.Inf(1)
	for i, f := range r.signal.Flashes {
		if off := math.Abs(math.Log(2 * hertz / (f.MinHertz + f.MaxHertz))); off < least {
			nearest, least = state(i), off
		}
	}
	return nearest
}

// A stretch is frames in which no channel changes its state.
type stretch struct {
	from, to int
	picture
}

// stretches returns those from a frame on. The short ones of a changeover are left out, and their like neighbours joined.
func (m *meter) stretches(from int, thresholds []float64) (all []stretch) {
	states := make([][]state, len(m.roles))
	for i := range states {
		states[i] = m.statesOf(i, from, thresholds[i])
	}
	now, present := make(picture, len(states)), stretch{from: from}
	for k := from; k <= m.frames(); k++ {
		for i := 0; i < len(states) && k < m.frames(); i++ {
			now[i] = states[i][k-from]
		}
		if k < m.frames() && slices.Equal(now, present.picture) {
			continue
		}
		switch present.to = k; {
		case present.to-present.from < shortestStretch:
		case all != nil && slices.Equal(all[len(all)-1].picture, present.picture):
			all[len(all)-1].to = k
		default:
			all = append(all, present)
		}
		present = stretch{from: k, picture: slices.Clone(now)}
	}
	return all
}
