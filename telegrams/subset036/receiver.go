package subset036

// Reception is a telegram that a [Receiver] has accepted.
type Reception struct {
	Telegram Telegram // from its first bit, and turned back if it came inverted
	UserData UserData // empty if the control bits name an unknown format
	Inverted bool     // every bit came inverted
	Window   int      // how many of the latest bits proved it
}

// patience is how far the window may move before a whole second copy of the
// telegram is demanded (4.3.4.1).
const patience = 7500

// Receiver is the basic receiver of 4.3.4.1, for both formats at once.
// The zero value is ready for use.
//
// A train's receiver starts afresh at each balise. This one listens without
// end, so it counts the window's moves from the last bit of a good telegram.
type Receiver struct {
	history [2048]uint8 // a ring of the latest bits
	count   uint64      // of bits since the reset
	lost    uint64      // bits since a window last held an accepted telegram
	long    window
	short   window
}

// window follows how long the stream has repeated itself with one format's period.
// While it does, the window holds rotations of the same bits, so one test serves.
type window struct {
	repeats  int
	tested   bool
	accepted bool
}

// Reset forgets all bits, as after a loss of signal.
func (r *Receiver) Reset() {
	r.count, r.lost, r.long, r.short = 0, 0, window{}, window{}
}

// Receive takes the next bit. It returns a telegram when that bit completes
// its proof, and then nil for as long as the telegram goes on without a fault.
func (r *Receiver) Receive(bit bool) *Reception {
	var b uint8
	if bit {
		b = 1
	}
	r.history[r.count%uint64(len(r.history))] = b
	r.count++
	r.lost++
	var got *Reception
	if r.due(long, &r.long, b) {
		got = r.test(long, &r.long)
	}
	if r.due(short, &r.short, b) && got == nil {
		got = r.test(short, &r.short)
	}
	if r.long.accepted || r.short.accepted {
		r.lost = 0
	}
	return got
}

// back returns the bit that came n before the latest.
func (r *Receiver) back(n int) uint8 {
	return r.history[(r.count-1-uint64(n))%uint64(len(r.history))]
}

// due reports whether the extra bits have just come to repeat the window's first ones.
func (r *Receiver) due(f *format, w *window, bit uint8) bool {
	if r.count <= uint64(f.bits) || r.back(f.bits) != bit {
		*w = window{}
		return false
	}
	if w.tested {
		return false
	}
	w.repeats++
	w.tested = w.repeats >= f.bits || w.repeats >= f.extraBits && r.lost <= uint64(patience+f.bits+f.extraBits)
	return w.tested
}

func (r *Receiver) test(f *format, win *window) *Reception {
	var w words
	r.cut(f, &w, 0)
	// Rotating by a bit multiplies the remainder by x. A telegram leaves g(x)
	// at its start and nowhere else, which tests parity and finds the start.
	rest, start := f.reduce.of(w[:f.words]), 0
	for ; rest != f.g; rest = f.reduce.timesX(rest) {
		if start++; start == f.bits {
			return nil
		}
	}
	r.cut(f, &w, start)
	if !allValid(w[:f.words]) {
		return nil
	}
	got := &Reception{Inverted: f.control(&w)&0b100 != 0, Window: f.bits + win.repeats}
	if got.Inverted {
		for i := range f.words {
			w[i] ^= wordMask
		}
	}
	got.Telegram = f.telegram(&w)
	if f.control(&w) == controlBits {
		got.UserData = f.userData(&w)
	}
	win.accepted = true
	return got
}

// cut fills w with the latest n bits, rotated left by start.
func (r *Receiver) cut(f *format, w *words, start int) {
	*w = words{}
	for i := range f.bits {
		w[i/wordBits] = w[i/wordBits]<<1 | uint16(r.back(f.bits-1-(start+i)%f.bits))
	}
}
