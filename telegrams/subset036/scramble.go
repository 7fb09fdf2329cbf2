package subset036

// The scrambler of 4.3.2.2 is a 32-bit shift register with feedback.
const (
	seedFactor = 2801775573
	taps       = 0xEA000001 // x^32 + x^31 + x^30 + x^29 + x^27 + x^25 + 1
)

// Ten steps of the register depend only on its top ten bits XOR the block.
// For each such index, feedback is what they add to the shifted register and
// wordOf the valid word for their output; indexOf leads back from that output.
var feedback, wordOf, indexOf = func() (feedback [1 << blockBits]uint32, wordOf, indexOf [1 << blockBits]uint16) {
	for index := range feedback {
		register, output := uint32(index)<<(32-blockBits), uint32(0)
		for range blockBits {
			bit := register >> 31
			register, output = register<<1^bit*taps, output<<1|bit
		}
		feedback[index], wordOf[index], indexOf[output] = register, alphabet[output], uint16(index)
	}
	return feedback, wordOf, indexOf
}()

// scramble turns blocks into valid words.
func scramble(dst, blocks []uint16, sb uint16) {
	register := seedFactor * uint32(sb)
	for i, block := range blocks {
		index := (register>>(32-blockBits) ^ uint32(block)) & blockMask
		dst[i] = wordOf[index]
		register = register<<blockBits ^ feedback[index]
	}
}

// userData undoes substitution, scrambling and the sum in the first block.
func (f *format) userData(w *words) UserData {
	var buffer [maxBlocks]uint16
	blocks := buffer[:f.blocks]
	register := seedFactor * uint32(f.sb(w))
	for i := range blocks {
		index := indexOf[blockOf[w[i]]]
		blocks[i] = index ^ uint16(register>>(32-blockBits))
		register = register<<blockBits ^ feedback[index]
	}
	blocks[0] = (blocks[0] - sum(blocks[1:])) & blockMask
	u := UserData{bits: f.blocks * blockBits}
	join(u.data[:], blocks, blockBits)
	return u
}

func sum(blocks []uint16) (total uint16) {
	for _, block := range blocks {
		total += block
	}
	return total & blockMask
}
