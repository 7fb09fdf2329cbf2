package emulator

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/leu/leu/adc"
)

// A stream is the way from the converter to the encoder, with the faults that befall all channels alike.
type stream struct {
	random *rand.Rand

	buffer    adc.Block // as much as has been filled
	frozen    int       // its length; 0 if samples flow
	frozenAt  int64
	lossEvery float64 // samples, on average; 0 for never
	nextLoss  int64
	gapEnds   int64
}

// StreamTruth is what befalls the samples on their way from the converter.
type StreamTruth struct {
	RepeatsFrom, Buffer time.Duration // Buffer is 0 unless the converter is frozen
	Losses              float64       // of single samples, a second
	Gap                 time.Duration // how much of one is left
}

func (s *stream) inject(kind Kind, value float64, now int64, rate float64) {
	switch samples := max(1, math.Round(value/1000*rate)); kind {
	case FrozenConverter:
		s.buffer, s.frozen, s.frozenAt = nil, int(samples), now
	case LostSamples:
		s.lossEvery, s.nextLoss = max(1, rate/value), now
	default:
		s.gapEnds = now + int64(samples)
	}
}

func (s *stream) clear(kind Kind) {
	switch kind {
	case FrozenConverter:
		s.buffer, s.frozen = nil, 0
	case LostSamples:
		s.lossEvery = 0
	}
}

func (s *stream) truth(now int64, rate float64) (t StreamTruth) {
	if s.frozen > 0 {
		t.RepeatsFrom, t.Buffer = timeOf(s.frozenAt+int64(s.frozen), rate), timeOf(int64(s.frozen), rate)
	}
	if s.lossEvery > 0 {
		t.Losses = rate / s.lossEvery
	}
	if now < s.gapEnds {
		t.Gap = timeOf(s.gapEnds-now, rate)
	}
	return t
}

// pass spoils a block that begins at a sample.
func (s *stream) pass(block adc.Block, first int64) {
	end := first + int64(block.Len())
	if s.frozen > 0 && s.buffer == nil {
		s.buffer = make(adc.Block, len(block))
	}
	for c := range s.buffer {
		for k := range block[c] {
			if len(s.buffer[c]) < s.frozen {
				s.buffer[c] = append(s.buffer[c], block[c][k])
			} else {
				block[c][k] = s.buffer[c][(first+int64(k)-s.frozenAt)%int64(s.frozen)]
			}
		}
	}
	lose := func(sample int64) {
		for _, samples := range block {
			samples[sample-first] = math.NaN()
		}
	}
	for ; s.lossEvery > 0 && s.nextLoss < end; s.nextLoss += int64(max(1, s.lossEvery*(0.85+0.3*s.random.Float64()))) {
		lose(s.nextLoss)
	}
	for sample := first; sample < min(end, s.gapEnds); sample++ {
		lose(sample)
	}
}
