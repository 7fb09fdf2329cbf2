package sitediff

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/leu/leu/internal/etcs"
)

// limits are the variables that permit more as they rise: speeds, and the distances and times that a train may go on for.
var limits = regexp.MustCompile(`^(V_\w+|D_(DP|OL|NVROLL|NVOVTRP|NVPOTRP|NVSTFF|REVERSE)|T_(EMA|LOA|OL|SECTIONTIMER|ENDTIMER|NVOVTRP|NVCONTACT)|Q_LOCACC|Q_NVLOCACC)$`)

// relaxes words how one variable is less restrictive. It is for a telegram whose authority permits no more: a lower
// limit hides this one today, or it is a national value, or it lies beyond the end of authority.
func relaxes(d etcs.Difference) []string {
	name := d.Where[strings.LastIndexByte(d.Where, ' ')+1:]
	if name == "Q_LINKREACTION" {
		old, known := etcs.ParseReaction(d.A)
		now, _ := etcs.ParseReaction(d.B)
		return when(known && now > old, "a weaker reaction, though not within this authority")
	}
	old, oldUnit := amount(d.A)
	now, unit := amount(d.B)
	rises := oldUnit != "" && (unit == oldUnit && now > old || d.B == "infinite")
	return when(rises && limits.MatchString(name), "a higher %s, though this authority is no wider for it", name)
}

// amount parts a text such as "40 km/h". The unit is empty for any other.
func amount(text string) (x float64, unit string) {
	number, unit, _ := strings.Cut(text, " ")
	x, err := strconv.ParseFloat(number, 64)
	if err != nil {
		return 0, ""
	}
	return x, unit
}
