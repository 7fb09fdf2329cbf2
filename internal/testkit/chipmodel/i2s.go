package chipmodel

import "fmt"

// HalfCells models an I2S controller and a probe on its data line. It shifts out
// little-endian words from their top bit, and packs each five bits into a half-cell.
func HalfCells(words []byte) ([]byte, error) {
	line := func(i int) byte { return words[i/32*4+3-i%32/8] >> (7 - i%8) & 1 }
	cells := make([]byte, len(words)/20*4)
	for c := range 8 * len(cells) {
		for i := 1; i < 5; i++ {
			if line(5*c+i) != line(5*c) {
				return cells[:c/8], fmt.Errorf("the level changes inside half-cell %d", c)
			}
		}
		cells[c/8] |= line(5*c) << (7 - c%8)
	}
	return cells, nil
}
