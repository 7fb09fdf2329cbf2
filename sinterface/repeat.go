package sinterface

import (
	"math"
	"time"
)

// This file finds a converter that repeats a buffer. Measured samples have noise, so
// no stretch of them comes twice. Computed ones may, which is why noise must be shown first.

const (
	// LongestRepeat is the length of the longest buffer whose repetition is found.
	LongestRepeat = 9 * time.Second

	marks       = int(LongestRepeat/Step) + 2 // one for each step
	markSamples = 8                           // that one is made of
	searchSteps = 4                           // in which every lag is tried

	// So many marks in a row must come again. Even on a quiet converter, chance does not make the longer run.
	suspectRun  = 3
	repeatedRun = 14

	slotBits, longestChain = 10, 8
)

// A repeatFinder keeps a mark of a circuit's samples at every stride, and looks for them among the newer samples.
//
//	marks    |    |    |    |    |    |    |
//	samples  ...[ the buffer  ][ and again ][ ...
//	              ^ <--- lag ---> ^  the lag is some strides, less an offset
type repeatFinder struct {
	channels [2]int // the same one twice, if the circuit has no other
	stride   int

	count   int // of marks taken
	marks   [marks]uint64
	earlier [marks]int         // the number of the mark before it in its slot
	slots   [1 << slotBits]int // the number of the latest mark in each

	back, offset int // the lag being followed
	run          int // how many marks have come again at it
}

// follow takes the marks that are due.
func (f *repeatFinder) follow(v *view) {
	if f.count == 0 {
		f.count = int(v.newest)/f.stride - 1
	}
	for int64(f.count+1)*int64(f.stride) <= v.newest {
		f.count++
		end := v.end - int(v.newest-int64(f.count)*int64(f.stride))
		a, b := v.history[f.channels[0]][:end], v.history[f.channels[1]][:end]
		if f.channels[0] == f.channels[1] {
			b = b[:end-markSamples/2]
		}
		f.step(a, b)
	}
}

func (f *repeatFinder) step(a, b []float64) {
	if f.run > 0 && f.marks[(f.count-f.back)%marks] == mark(a, b, f.offset) {
		f.run++
	} else if f.run = 0; len(b) >= 2*f.stride+markSamples {
		f.search(a, b)
	}
	m := mark(a, b, 0)
	f.marks[f.count%marks], f.earlier[f.count%marks], f.slots[slot(m)] = m, f.slots[slot(m)], f.count
}

// search tries this step's share of the offsets. It wants two marks in a row, since one comes by chance.
func (f *repeatFinder) search(a, b []float64) {
	oldest := max(1, f.count-marks+2)
	for offset := f.count % searchSteps; offset < f.stride; offset += searchSteps {
		m := mark(a, b, offset)
		for n, tried := f.slots[slot(m)], 0; n >= oldest && tried < longestChain; n, tried = f.earlier[n%marks], tried+1 {
			if f.marks[n%marks] == m && f.marks[(n-1)%marks] == mark(a, b, offset+f.stride) {
				f.back, f.offset, f.run = f.count-n, offset, 2
				return
			}
		}
	}
}

// mark digests the samples that end an offset before the ends of a and b.
func mark(a, b []float64, offset int) uint64 {
	x, y := (*[4]float64)(a[len(a)-offset-4:]), (*[4]float64)(b[len(b)-offset-4:])
	return math.Float64bits(x[0] + math.Sqrt2*x[1] + math.E*x[2] + math.Pi*x[3] + math.SqrtE*y[0] + math.SqrtPi*y[1] + math.Ln10*y[2] + math.Phi*y[3])
}

func slot(mark uint64) uint64 { return mark * 0x9E3779B97F4A7C15 >> (64 - slotBits) }

// A noiseFinder tells whether a channel that carries no wave jitters, as only a measured one does.
type noiseFinder struct {
	seen, turns       int
	last, slope       float64
	smallest, largest float64 // of the steps from sample to sample
	batches           int     // in a row that jittered
}

const (
	noiseBatch   = 150 // samples
	noisyBatches = 2
)

func (n *noiseFinder) found() bool { return n.batches >= noisyBatches }

func (n *noiseFinder) scan(samples []float64) {
	for _, x := range samples {
		if step := x - n.last; step != 0 && n.seen > 0 {
			if step*n.slope < 0 {
				n.turns++
			}
			n.slope, n.smallest, n.largest = step, min(n.smallest, math.Abs(step)), max(n.largest, math.Abs(step))
		}
		if n.last = x; n.seen == 0 {
			n.smallest = math.Inf(1)
		}
		if n.seen++; n.seen == noiseBatch {
			n.endBatch()
		}
	}
}

// endBatch knows that noise of one step of the converter turns round at half of its samples, and stronger noise at two thirds.
// A wave turns at fewer, a simulator's ringing at all, and a value on the edge between two codes takes steps of one size.
func (n *noiseFinder) endBatch() {
	jitters := n.turns >= noiseBatch*2/5 && n.turns <= noiseBatch*17/20 && n.largest > 1.5*n.smallest
	if batches := n.batches; jitters || n.found() {
		*n = noiseFinder{batches: batches + 1}
	} else {
		*n = noiseFinder{}
	}
}

// liveness is what a lamp's sensor knows of whether its samples are new.
type liveness struct {
	repeats repeatFinder
	noise   [2]noiseFinder
	noisy   bool
	held    bool // the present run of repeats counts
}

// watch reports whether the circuit's samples can be told from repeated ones at this step.
func (l *liveness) watch(r *Reading, v *view, measured bool) bool {
	alternates := r.Frequency > 0
	if !l.noisy && !alternates && v.looksForNoise() {
		for i, channel := range l.repeats.channels {
			l.noise[i].scan(v.last(channel, v.fresh))
			l.noisy = l.noisy || l.noise[i].found()
		}
	}
	l.repeats.follow(v)
	// A quiet channel may well stand still, unless it carries the supply's wave.
	judged := l.noisy || measured && alternates
	if l.held = l.repeats.run > 0 && (l.held || judged); l.held {
		if r.Suspect = l.repeats.run >= suspectRun; l.repeats.run >= repeatedRun {
			r.fail(samplesRepeat)
		}
	}
	return judged || l.held
}

// looksForNoise is true at first, and then for half a second in every five, which spares a source that has none.
func (v *view) looksForNoise() bool {
	return v.now < 5*time.Second || v.now%(5*time.Second) < 500*time.Millisecond
}

// SetMeasured says that the samples come from a converter, so that they must not repeat even if no noise has been seen in them.
func (s *Interface) SetMeasured() { s.noisy = true }

// watchLiveness comes after the readings are made. Contacts stand still by nature, so they share the fate of the lamps.
func (s *Interface) watchLiveness(v *view) {
	judged, suspect, repeated := 0, 0, 0
	for i := range s.sensors {
		l, r := s.sensors[i].liveness, &s.readings[i]
		if l == nil || !l.watch(r, v, s.noisy) {
			continue
		}
		judged, s.noisy = judged+1, s.noisy || l.noisy
		if r.Suspect {
			suspect++
		}
		if r.defect == samplesRepeat {
			repeated++
		}
	}
	for i := 0; i < len(s.sensors) && suspect > 0 && suspect == judged; i++ {
		if r := &s.readings[i]; s.sensors[i].liveness == nil {
			if r.Suspect = true; repeated == judged {
				r.fail(samplesRepeat)
			}
		}
	}
}
