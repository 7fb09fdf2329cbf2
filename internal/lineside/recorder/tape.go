// Package recorder keeps the latest samples, and saves those around a fault as COMTRADE.
package recorder

import (
	"io"
	"math"
	"slices"
	"time"

	"github.com/leu/leu/adc"
)

const (
	// After is how long a recording goes on after its fault.
	After = time.Second

	// MaxBytes limits the samples kept, and so how far back a recording reaches.
	MaxBytes = 64 << 20

	reelTime = 0.25 // seconds
)

// A reel holds a stretch of every channel, one after the other. Once a
// recording has it, it is never written again, so it is shared without a copy.
type reel struct {
	samples []float32
	shared  bool
}

// A Tape keeps the latest samples. It does no input or output.
type Tape struct {
	rate     float64
	inputs   []adc.Input
	reelLen  int
	maxReels int
	done     func(*Recording)

	reels   []*reel
	used    int // samples of each channel in the last reel
	pending *Recording
	left    int // samples until the pending recording is whole
}

// NewTape returns a tape for the blocks that [adc.Select] makes for inputs. It hands
// each recording to done, with the given time before its fault.
func NewTape(rate float64, inputs []adc.Input, before time.Duration, done func(*Recording)) *Tape {
	reelLen := int(math.Ceil(reelTime * rate))
	reels := int((before+After).Seconds()/reelTime) + 2
	return &Tape{
		rate: rate, inputs: inputs, reelLen: reelLen, used: reelLen, done: done,
		maxReels: max(2, min(reels, MaxBytes/(4*reelLen*len(inputs)))),
	}
}

// Append records a block.
func (t *Tape) Append(block adc.Block) { t.record(block, block.Len()) }

// Gap records n missing samples.
func (t *Tape) Gap(n int) { t.record(nil, min(n, t.maxReels*t.reelLen)) }

func (t *Tape) record(block adc.Block, n int) {
	for from := 0; from < n; {
		if t.used == t.reelLen {
			t.changeReel()
		}
		count := min(n-from, t.reelLen-t.used)
		if t.pending != nil {
			count = min(count, t.left)
		}
		for c := range t.inputs {
			dst := t.reels[len(t.reels)-1].samples[c*t.reelLen+t.used:][:count]
			if block == nil {
				for k := range dst {
					dst[k] = float32(math.NaN())
				}
				continue
			}
			for k, x := range block[c][from:][:count] {
				dst[k] = float32(x)
			}
		}
		from, t.used, t.left = from+count, t.used+count, t.left-count
		if t.left <= 0 {
			t.Flush()
		}
	}
}

func (t *Tape) changeReel() {
	var next *reel
	if len(t.reels) == t.maxReels {
		next = t.reels[0]
		t.reels = slices.Delete(t.reels, 0, 1)
	}
	if next == nil || next.shared {
		next = &reel{samples: make([]float32, t.reelLen*len(t.inputs))}
	}
	t.reels, t.used = append(t.reels, next), 0
}

func (t *Tape) samples(d time.Duration) int { return int(d.Seconds() * t.rate) }

// Mark notes a fault at the end of the tape. One that falls within the recording of another shares it.
func (t *Tape) Mark(at time.Time, note string) {
	if t.pending == nil {
		t.pending, t.left = &Recording{Time: at, rate: t.rate, inputs: t.inputs, reelLen: t.reelLen}, t.samples(After)
	}
	t.pending.Notes = append(t.pending.Notes, note)
}

// Flush ends a recording that is under way.
func (t *Tape) Flush() {
	r := t.pending
	if t.pending = nil; r == nil || len(t.reels) == 0 {
		return
	}
	for _, reel := range t.reels {
		reel.shared = true
		r.reels = append(r.reels, reel.samples)
	}
	r.length = (len(t.reels)-1)*t.reelLen + t.used
	r.trigger = time.Duration(float64(r.length-t.samples(After)+t.left) / t.rate * float64(time.Second))
	t.done(r)
}

// A Recording is the samples around a fault, as an [adc.Source]. Gain and
// offset are taken out again, since replaying it applies them.
type Recording struct {
	Time  time.Time // of the fault
	Notes []string  // what fell to the fallback, and why

	Station, Fingerprint string // of the configuration

	rate            float64
	inputs          []adc.Input
	reels           [][]float32
	reelLen, length int
	trigger         time.Duration
	block           adc.Block
}

// Format implements [adc.Source]. Contacts are analog channels, which can mark a missing sample.
func (r *Recording) Format() adc.Format {
	f := adc.Format{Rate: r.rate, Start: r.Time.Add(-r.trigger)}
	for _, in := range r.inputs {
		f.Channels = append(f.Channels, adc.Channel{Name: in.Name, Unit: in.Unit, Skew: -in.Skew})
	}
	return f
}

// Read implements [adc.Source].
func (r *Recording) Read() (adc.Block, error) {
	n := min(r.length, r.reelLen)
	if n == 0 {
		return nil, io.EOF
	}
	if r.block == nil {
		r.block = make(adc.Block, len(r.inputs))
	}
	for c, in := range r.inputs {
		r.block[c] = r.block[c][:0]
		for _, x := range r.reels[0][c*r.reelLen:][:n] {
			r.block[c] = append(r.block[c], (float64(x)-in.Offset)/in.Gain)
		}
	}
	r.reels, r.length = r.reels[1:], r.length-n
	return r.block, nil
}
