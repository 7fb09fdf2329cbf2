package site

import (
	"cmp"
	"strings"
)

// String words a pattern: "lower_orange + green flashing".
func (p Pattern) String() string {
	words := Names(p.Steady)
	for _, f := range p.Flashing {
		words = append(words, strings.TrimSpace(f.Chamber.Name+" flashing "+f.Rate.Name))
	}
	return cmp.Or(strings.Join(words, " + "), "all dark")
}
