// Package pcm decodes frames of 16-bit codes, and scales them in the same pass.
//
// Replay spends more time on a second pass over the samples than on judging them. So the consumer of a
// source may leave its scaling with the reader, which does it wherever no code comes near a limit.
package pcm

import (
	"encoding/binary"
	"math"
)

// A Line gives the value of x as Gain × x + Offset.
type Line struct{ Gain, Offset float64 }

// A Scaling is what a consumer does to a channel's samples that lie strictly between Low and High.
type Scaling struct {
	Line
	Low, High float64

	// Done says that the reader has done it to the latest block, all of which lies between them.
	Done bool
}

// A Scaler is a source that can scale its samples. Only its one consumer may ask for that, and before the first block.
type Scaler interface {
	// Prescale takes a scaling for each channel, which may be nil.
	Prescale([]*Scaling)
}

var le = binary.LittleEndian

// lanes is how many codes one load takes.
const lanes = 4

// A Decoder spreads frames of little-endian codes over the channels of a block.
type Decoder struct {
	own      []Line
	groups   []group
	scalings []*Scaling
}

// A group is four or two neighbouring channels that are decoded together, or a lone one.
type group struct {
	first, count int
	lines        [lanes]Line // from code to scaled value
	limits
	closed bool // some lane lets no code pass
}

// limits has in each lane half of a limit, negated.
type limits struct{ low, high uint64 }

// NewDecoder returns one for channels whose codes have these values.
func NewDecoder(lines []Line) *Decoder {
	d := &Decoder{own: lines}
	d.Prescale(make([]*Scaling, len(lines)))
	return d
}

// Prescale is that of a [Scaler]. It ignores the scalings of channels that the decoder does not have.
func (d *Decoder) Prescale(scalings []*Scaling) {
	d.scalings, d.groups = scalings[:len(d.own)], nil
	for first := 0; first < len(d.own); {
		g := group{first: first, count: min(lanes, len(d.own)-first)}
		if g.count == 3 {
			g.count = 2
		}
		for lane := range g.count {
			own, low, high := d.own[first+lane], math.Inf(-1), math.Inf(1)
			if g.lines[lane] = own; scalings[first+lane] != nil {
				s := scalings[first+lane]
				g.lines[lane], low, high = Line{own.Gain * s.Gain, own.Offset*s.Gain + s.Offset}, s.Low, s.High
			}
			g.limit(lane, (low-own.Offset)/own.Gain, (high-own.Offset)/own.Gain)
		}
		d.groups, first = append(d.groups, g), first+g.count
	}
}

// limit keeps a lane's codes well between two, and off the lowest, which may mark a missing value.
func (g *group) limit(lane int, a, b float64) {
	low, high := max(min(a, b)+3, math.MinInt16+3), min(max(a, b)-3, math.MaxInt16)
	if g.closed = g.closed || !(low+8 < high); !g.closed {
		g.low |= uint64(uint16(-int(math.Floor(low/2))-1)) << (16 * lane)
		g.high |= uint64(uint16(-int(math.Floor(high/2))-1)) << (16 * lane)
	}
}

// Decode fills the block from frames of size bytes. With gaps set, the lowest code is a missing value.
// It reports whether there was none.
func (d *Decoder) Decode(block [][]float64, frames []byte, size int, gaps bool) (whole bool) {
	whole = true
	for i := range d.groups {
		g := &d.groups[i]
		channels, codes := block[g.first:][:g.count], frames[2*g.first:]
		scaled := g.decode(channels, codes, size)
		for lane, samples := range channels {
			if s := d.scalings[g.first+lane]; s != nil {
				s.Done = scaled
			}
			if !scaled {
				whole = decodeOne(samples, codes[2*lane:], size, d.own[g.first+lane], gaps) && whole
			}
		}
	}
	return whole
}

func decodeOne(samples []float64, codes []byte, size int, l Line, gaps bool) (whole bool) {
	whole = true
	for k := range samples {
		code := int16(le.Uint16(codes[k*size:]))
		// This rounds twice on every processor, so that a sample at a limit stays at it.
		if samples[k] = float64(l.Gain*float64(code)) + l.Offset; gaps && code == math.MinInt16 {
			samples[k], whole = math.NaN(), false
		}
	}
	return whole
}

const topBits = 0x8000_8000_8000_8000 // of each lane

// within sets the top bit of each lane whose code is within its limits. Half a code has 15 bits, and less each limit it has
// two signs only if it lies between them. What the shift brings into the top bit cancels, and a carry moves a limit by two codes.
func (l limits) within(word uint64) uint64 { return (word>>1 + l.low) ^ (word>>1 + l.high) }

// decode reports whether every code was within the limits.
func (g *group) decode(channels [][]float64, codes []byte, size int) bool {
	const twoLanes = topBits >> 32
	switch {
	case g.closed:
	case g.count == lanes:
		return g.decodeFour(channels, codes, size)&topBits == topBits
	case g.count == 2:
		return g.decodeTwo(channels, codes, size)&twoLanes == twoLanes
	}
	return false
}

// The loops copy what they need first, so that it stays in registers: a load behind a store is slow.

func (g *group) decodeFour(channels [][]float64, codes []byte, size int) (within uint64) {
	a, la, lb, lc, ld, limits := channels[0], g.lines[0], g.lines[1], g.lines[2], g.lines[3], g.limits
	b, c, d := channels[1][:len(a)], channels[2][:len(a)], channels[3][:len(a)]
	within = topBits
	for k := range a {
		word := le.Uint64(codes[k*size : k*size+8 : k*size+8])
		a[k] = float64(int16(word))*la.Gain + la.Offset
		b[k] = float64(int32(word)>>16)*lb.Gain + lb.Offset
		c[k] = float64(int16(word>>32))*lc.Gain + lc.Offset
		d[k] = float64(int64(word)>>48)*ld.Gain + ld.Offset
		within &= limits.within(word)
	}
	return within
}

func (g *group) decodeTwo(channels [][]float64, codes []byte, size int) (within uint64) {
	a, la, lb, limits := channels[0], g.lines[0], g.lines[1], g.limits
	b := channels[1][:len(a)]
	within = topBits
	for k := range a {
		word := le.Uint32(codes[k*size : k*size+4 : k*size+4])
		a[k] = float64(int16(word))*la.Gain + la.Offset
		b[k] = float64(int32(word)>>16)*lb.Gain + lb.Offset
		within &= limits.within(uint64(word))
	}
	return within
}
