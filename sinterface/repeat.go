package sinterface

import (
	"math"
	"math/bits"
	"time"
)

// This file finds a converter that repeats a buffer. Measured samples have noise, so
// no stretch of them comes twice. Computed ones may, which is why noise must be shown first.

const (
	// LongestRepeat is the length of the longest buffer whose repetition is found.
	LongestRepeat = 9 * time.Second

	reach       = int(LongestRepeat / Step) // in marks, of which each step takes one
	marks       = 1024                      // that are kept: more than that
	markSamples = 8                         // that one is made of
	searchSteps = 4                         // from one search of every lag to the next

	// So many marks in a row must come again. Even on a quiet converter, chance does not make the longer run.
	suspectRun  = 3
	repeatedRun = 14

	slotBits, longestChain = 11, 8
)

// A repeatFinder keeps a mark of a circuit's samples at every stride, and looks for them among the newer samples.
//
//	marks    |    |    |    |    |    |    |
//	samples  ...[ the buffer  ][ and again ][ ...
//	              ^ <--- lag ---> ^  the lag is some strides, less an offset
type repeatFinder struct {
	channels [2]int // the same one twice, if the circuit has no other
	stride   int

	count  int // of marks taken
	marks  [marks]keptMark
	latest [1 << slotBits]uint16 // the number of each slot's latest mark
	sieves [1 << slotBits]uint32 // three bits for each of its marks, so that most searches end without looking at any

	back, offset int // the lag being followed
	run          int // how many marks have come again at it
}

// The tables are small, since they share the processor's cache with the samples. So a mark's number is kept
// in 16 bits, and one that is 11 minutes old may seem new. That costs a comparison, which then fails.
type keptMark struct {
	mark    uint32
	earlier uint16 // the number of the mark before it in its slot
}

// follow takes the marks that are due.
func (f *repeatFinder) follow(v *view) {
	if f.count == 0 {
		f.count = int(v.newest)/f.stride - 1
	}
	a, b := v.history[f.channels[0]], v.history[f.channels[1]]
	shift := 0
	if f.channels[0] == f.channels[1] {
		shift = markSamples / 2
	}
	for end := v.end - int(v.newest-int64(f.count+1)*int64(f.stride)); end <= v.end; end += f.stride {
		f.count++
		if f.run > 0 || uint(f.count)%searchSteps == 0 {
			f.compare(a[:end], b[:end-shift])
		}
		f.keep((*[4]float64)(a[end-4:end]), (*[4]float64)(b[end-shift-4:end-shift]))
	}
}

// compare follows the present lag, or else looks for one.
func (f *repeatFinder) compare(a, b []float64) {
	if f.run > 0 && f.kept(f.back).mark == mark(a, b, f.offset) {
		f.run++
	} else if f.run = 0; uint(f.count)%searchSteps == 0 && len(b) >= 2*f.stride+markSamples {
		f.search(a, b)
	}
}

// due returns the number of the sample before which [repeatFinder.follow] has no news.
func (f *repeatFinder) due() int64 {
	if f.run > 0 {
		return 0
	}
	return int64(f.count/searchSteps+1) * searchSteps * int64(f.stride)
}

// keep takes the mark of the newest samples.
func (f *repeatFinder) keep(x, y *[4]float64) {
	m := digest(0).roll(x[0], y[0]).roll(x[1], y[1]).roll(x[2], y[2]).roll(x[3], y[3]).mark()
	at, bits := slot(m)
	withOthers := f.sieves[at] | bits // worked out either way, since a branch would go wrong half of the time
	if f.reaches(f.latest[at]) {
		bits = withOthers
	}
	*f.kept(0), f.latest[at], f.sieves[at] = keptMark{m, f.latest[at]}, uint16(f.count), bits
}

// kept returns the mark that was taken so many steps back.
func (f *repeatFinder) kept(back int) *keptMark { return &f.marks[uint(f.count-back)%marks] }

// reaches reports whether the mark of a number is within reach.
func (f *repeatFinder) reaches(number uint16) bool { return uint16(f.count)-number-1 < uint16(reach) }

// search tries every offset. They are neighbours, so that each digest rolls on from the last.
func (f *repeatFinder) search(a, b []float64) {
	x, y := a[len(a)-f.stride-3:], b[len(b)-f.stride-3:]
	d := digest(0).roll(x[0], y[0]).roll(x[1], y[1]).roll(x[2], y[2])
	for k := 3; ; k++ {
		if k, d = f.sift(x, y, k, d); k >= len(x) || f.match(a, b, len(x)-1-k, d.mark()) {
			return
		}
	}
}

// sift rolls on from sample k to the first whose digest passes the sieve. It calls nothing, and so stays in registers.
func (f *repeatFinder) sift(x, y []float64, k int, d digest) (int, digest) {
	for y = y[:len(x)]; uint(k) < uint(len(x)); k++ {
		d = d.roll(x[k], y[k])
		if at, bits := slot(d.mark()); bits&^f.sieves[at] == 0 {
			break
		}
	}
	return k, d
}

// match wants two marks in a row, since one comes by chance.
func (f *repeatFinder) match(a, b []float64, offset int, m uint32) bool {
	at, _ := slot(m)
	for n, tried := f.latest[at], 0; f.reaches(n) && tried < longestChain; n, tried = f.marks[n%marks].earlier, tried+1 {
		if back := int(uint16(f.count) - n); f.kept(back).mark == m && f.kept(back+1).mark == mark(a, b, offset+f.stride) {
			f.back, f.offset, f.run = back, offset, 2
			return true
		}
	}
	return false
}

// mark digests the samples that end an offset before the ends of a and b.
func mark(a, b []float64, offset int) uint32 {
	x, y := (*[4]float64)(a[len(a)-offset-4:]), (*[4]float64)(b[len(b)-offset-4:])
	return digest(0).roll(x[0], y[0]).roll(x[1], y[1]).roll(x[2], y[2]).roll(x[3], y[3]).mark()
}

// A digest has 16 bits of each of the last four pairs of samples.
type digest uint64

const scatter = 0x9E3779B97F4A7C15 // 2^64 over the golden ratio

func (d digest) roll(x, y float64) digest {
	return d<<16 | digest((math.Float64bits(x)+bits.RotateLeft64(math.Float64bits(y), 29))*scatter>>48)
}

// mark is never 0, which stands for a step that has not been.
func (d digest) mark() uint32 { return uint32(d*scatter>>32) | 1 }

// slot returns where a mark is kept, and its bits in the sieve.
func slot(mark uint32) (at, bits uint32) { return mark >> (32 - slotBits), sieveBits[uint8(mark>>12)] }

var sieveBits = func() (triples [256]uint32) {
	for i := range triples {
		triples[i] = 1<<(i%11) | 1<<(11+i%10) | 1<<(21+i/11%11)
	}
	return triples
}()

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
	if v.newest < s.due && !v.looksForNoise() {
		return
	}
	judged, suspect, repeated := 0, 0, 0
	s.due = math.MaxInt64
	for i := range s.sensors {
		l, r := s.sensors[i].liveness, &s.readings[i]
		if l == nil {
			continue
		}
		told := l.watch(r, v, s.noisy)
		if s.due = min(s.due, l.repeats.due()); !told {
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
