package rulebook

import (
	"fmt"
	"slices"
	"strings"

	"github.com/leu/leu/internal/text/suggest"
)

// An Indicator is lit beside an aspect, and makes another one of it: "S10a with W24".
type Indicator struct {
	Name, Chamber, Means string
	Effect               Effect
	With                 []string // the aspects beside which it may be lit
	Speed                Speed    // if it gives one

	// It turns one byte of the aspect's vector into another.
	VectorByte  int               `yaml:"vector_byte"`
	VectorCodes map[string]string `yaml:"vector_codes"`
}

// Effect is what an indicator does to an aspect.
type Effect string

// An indicator tells of another route, or makes an aspect more restrictive, or less.
const (
	Routes  Effect = "routes"
	Warns   Effect = "warns"
	Relaxes Effect = "relaxes"
)

// A Mismatch says why a name is none of a book's aspects.
type Mismatch struct{ Message, Remedy string }

// Aspect returns the aspect of a name such as "S10a" or "S10a with W24 and W19".
func (b *Book) Aspect(name string) (Aspect, *Mismatch) {
	base, rest, with := strings.Cut(name, " with ")
	plain := b.plain(base)
	if plain == nil {
		return Aspect{}, &Mismatch{fmt.Sprintf("rule book %s has no aspect %q", b.Name, base), suggest.Remedy(base, b.AspectNames())}
	}
	a := *plain
	if a.Name, a.base = name, base; !with {
		return a, nil
	}
	for word := range strings.SplitSeq(rest, " and ") {
		var known []string
		for _, other := range b.Indicators {
			known = append(known, other.Name)
		}
		i := slices.Index(known, word)
		if i < 0 {
			return Aspect{}, &Mismatch{fmt.Sprintf("rule book %s has no indicator %q", b.Name, word), suggest.Remedy(word, known)}
		}
		indicator := &b.Indicators[i]
		if !slices.Contains(indicator.With, base) || slices.Contains(a.indicators, indicator) {
			return Aspect{}, &Mismatch{fmt.Sprintf("rule book %s has no %s", b.Name, name), word + " is lit, once, with " + strings.Join(indicator.With, ", ")}
		}
		a.add(indicator)
	}
	return a, nil
}

func (a *Aspect) add(i *Indicator) {
	lit := func(p Pattern) Pattern { return Pattern{append(slices.Clip(p.Steady), i.Chamber), p.Flashing} }
	a.indicators, a.Pattern, a.Optional = append(a.indicators, i), lit(a.Pattern), slices.Clone(a.Optional)
	for n, p := range a.Optional {
		a.Optional[n] = lit(p)
	}
	a.Means += "; " + i.Means
	a.Example = a.Example || i.Effect == Relaxes
	if i.Speed != LineSpeed && (a.Speed == LineSpeed || i.Speed < a.Speed) {
		a.Speed = i.Speed
	}
	if a.Vector != "" {
		bytes := a.vectorBytes()
		bytes[i.VectorByte] = i.VectorCodes[bytes[i.VectorByte]]
		if a.Vector = strings.Join(bytes, " "); slices.Contains(bytes, "") {
			a.Vector = ""
		}
	}
}

// vectorBytes returns all six in hex, or none.
func (a *Aspect) vectorBytes() []string {
	bytes := strings.Fields(a.Vector)
	for len(bytes) > 0 && len(bytes) < 6 {
		bytes = append(bytes, "FF")
	}
	return bytes
}

// lacks reports whether other has an indicator of some effect that a has not.
func (a *Aspect) lacks(other *Aspect, effect Effect) bool {
	return slices.ContainsFunc(other.indicators, func(i *Indicator) bool { return i.Effect == effect && !slices.Contains(a.indicators, i) })
}

func (a *Aspect) sameRouteIndicators(other *Aspect) bool {
	return !a.lacks(other, Routes) && !other.lacks(a, Routes)
}

// leadsTo reports whether other may follow a, without a stop between.
func (a *Aspect) leadsTo(other *Aspect) bool {
	return a.Name != other.Name && !other.Stop && !other.Interim && (a.Stop || a.Route != "" && a.Route == other.Route && a.sameRouteIndicators(other))
}

// covers reports whether the indicators of other tell of the same route as those of a, and permit no more.
func (a *Aspect) covers(other *Aspect) bool {
	warningLost := slices.ContainsFunc(a.indicators, func(i *Indicator) bool {
		return i.Effect == Warns && slices.Contains(i.With, other.base) && !slices.Contains(other.indicators, i)
	})
	return a.sameRouteIndicators(other) && !a.lacks(other, Relaxes) && !warningLost
}

// degraded returns the nearest of some aspects that is more restrictive than a, or "" for the stop aspect.
func (b *Book) degraded(a *Aspect, among []Aspect) string {
	for base := b.plain(a.base); base != nil && !base.Stop; base = b.plain(base.DegradesTo) {
		var best *Aspect
		for i := range among {
			other := &among[i]
			if other.base != base.Name || !a.covers(other) || other.base == a.base && other.covers(a) {
				continue
			}
			if best == nil || other.covers(best) {
				best = other
			}
		}
		if best != nil {
			return best.Name
		}
	}
	return ""
}
