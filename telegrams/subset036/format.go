package subset036

const (
	blockBits = 10
	blockMask = 1<<blockBits - 1
	wordBits  = 11
	wordMask  = 1<<wordBits - 1

	maxBlocks = LongUserBits / blockBits
	maxWords  = LongBits / wordBits

	controlBits = 0b001 // b109, b108, b107
)

// words is a telegram cut into 11-bit words, in the order of sending. The room
// after them is for a copy of the first ones, so that a rule can read past the
// end without a modulo. The last ten words of either format are
//
//	CCCSSSSSSSS SSSSEEEEEEE EEEKKKKKKKK and seven more of K
//
// for control, scrambling, extra shaping and check bits.
type words [maxWords + 64]uint16

// format is what differs between long and short telegrams.
type format struct {
	bits      int
	words     int
	blocks    int // of user data, and so the index of the word with the control bits
	offSynch  int // longest run of valid words two or more bits off the boundary
	extraBits int // r of the receiver
	g         remainder
	reduce    *reduction
}

// The polynomials are those of 4.3.2.4, by their exponents.
var (
	long = newFormat(format{bits: LongBits, blocks: LongUserBits / blockBits, offSynch: 10, extraBits: 77},
		[]int{10, 9, 7, 6, 4, 3, 2, 1, 0},
		[]int{75, 73, 72, 71, 67, 62, 61, 60, 57, 56, 55, 52, 51, 49, 46, 45, 44, 43, 41, 37, 35, 34, 33, 31, 30, 28, 26, 24, 21, 17, 16, 15, 13, 12, 11, 9, 4, 1, 0})
	short = newFormat(format{bits: ShortBits, blocks: ShortUserBits / blockBits, offSynch: 6, extraBits: 121},
		[]int{10, 8, 7, 5, 3, 1, 0},
		[]int{75, 72, 71, 70, 69, 68, 66, 65, 64, 63, 60, 55, 54, 49, 47, 46, 45, 44, 43, 42, 41, 39, 38, 37, 36, 34, 33, 32, 31, 30, 27, 25, 22, 19, 17, 13, 12, 11, 10, 6, 3, 1, 0})
)

func newFormat(base format, f, g []int) *format {
	base.words = base.bits / wordBits
	var product remainder
	for _, j := range g {
		base.g = base.g.plus(monomial(j))
		for _, i := range f {
			if i+j < checkBits {
				product = product.plus(monomial(i + j))
			}
		}
	}
	base.reduce = newReduction(product)
	return &base
}

// load cuts t, which is not empty, into words and returns its format.
func (w *words) load(t *Telegram) *format {
	f := long
	if t.bits == ShortBits {
		f = short
	}
	split(w[:f.words], t.data[:], wordBits)
	return f
}

func (f *format) telegram(w *words) Telegram {
	t := Telegram{bits: f.bits}
	join(t.data[:], w[:f.words], wordBits)
	return t
}

// wrap repeats the first words after the last.
func (f *format) wrap(w *words) {
	for n := f.words; n < len(w); {
		n += copy(w[n:], w[:f.words])
	}
}

func (f *format) control(w *words) uint16 { return w[f.blocks] >> 8 }
func (f *format) sb(w *words) uint16      { return w[f.blocks]&0xFF<<4 | w[f.blocks+1]>>7 }
func (f *format) esb(w *words) uint16     { return w[f.blocks+1]&0x7F<<3 | w[f.blocks+2]>>8 }
