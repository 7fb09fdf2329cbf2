package measure

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/text/textscan"
)

// Totals are the plain statistics of every channel.
type Totals []total

type total struct {
	samples, missing, infinite, changes int64
	sum, squares, min, max, last        float64
}

// Add counts a block in.
func (t *Totals) Add(block adc.Block) {
	if *t == nil {
		*t = slices.Repeat(Totals{{min: math.Inf(1), max: math.Inf(-1), last: math.NaN()}}, len(block))
	}
	for c, samples := range block {
		s := (*t)[c]
		var sum, squares float64 // summed by block, to lose less
		for _, x := range samples {
			switch {
			case math.IsNaN(x):
				s.missing++
				continue
			case math.IsInf(x, 0):
				s.infinite++
				continue
			case x < s.min || x > s.max:
				s.min, s.max = min(s.min, x), max(s.max, x)
			}
			if x != s.last {
				s.changes++
			}
			sum, squares, s.last = sum+x, squares+x*x, x
		}
		s.samples, s.sum, s.squares = s.samples+int64(len(samples)), s.sum+sum, s.squares+squares
		(*t)[c] = s
	}
}

// quantityMark finds the letter that tells red_u from red_i, or UA from IA.
var quantityMark = regexp.MustCompile(`(?i)[ _.-]+(u|v|i|voltage|current)$|^(voltage|current|u|v|i)[ _.-]*`)

// Stem returns a channel's name without the mark of its quantity.
func Stem(name string) string {
	if marks := quantityMark.FindAllStringIndex(name, -1); marks != nil {
		last := marks[len(marks)-1]
		return name[:last[0]] + name[last[1]:]
	}
	return name
}

// FindPairs pairs each voltage with the one current that is named like it, or with the only current there is.
func FindPairs(channels []adc.Channel) (pairs []Pair) {
	byUnit := map[string][]int{}
	named := map[[2]string][]int{}
	stems := make([]string, len(channels))
	for c, channel := range channels {
		base, _ := textscan.Unit(channel.Unit)
		name := strings.ToLower(Stem(channel.Name))
		stems[c], byUnit[base] = name, append(byUnit[base], c)
		named[[2]string{base, name}] = append(named[[2]string{base, name}], c)
	}
	if len(byUnit["V"]) == 1 && len(byUnit["A"]) == 1 {
		return []Pair{{byUnit["V"][0], byUnit["A"][0]}}
	}
	for _, u := range byUnit["V"] {
		if currents := named[[2]string{"A", stems[u]}]; len(currents) == 1 {
			pairs = append(pairs, Pair{u, currents[0]})
		}
	}
	return pairs
}
