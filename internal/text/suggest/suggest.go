// Package suggest finds the name that a user probably meant.
package suggest

import (
	"fmt"
	"slices"
	"strings"
)

// Longer names are compared by their beginning, which bounds the work.
const longestName = 64

// IndexFold returns the place of a name in any letter case, or -1. It prefers one in the very same case.
func IndexFold(known []string, name string) int {
	if i := slices.Index(known, name); i >= 0 {
		return i
	}
	return slices.IndexFunc(known, func(k string) bool { return strings.EqualFold(k, name) })
}

// Nearest returns the known name with the fewest edits from name, in any letter case, or "" if none is known.
func Nearest(name string, known []string) string {
	best, fewest := "", longestName+1
	typed := runes(name)
	for _, candidate := range known {
		if edits := distance(typed, runes(candidate)); edits < fewest {
			best, fewest = candidate, edits
		}
	}
	return best
}

// Likely returns the nearest name if name could be a slip for it, and otherwise "".
func Likely(name string, known []string) string {
	nearest := Nearest(name, known)
	typed, meant := runes(name), runes(nearest)
	if 2*distance(typed, meant) > max(len(typed), len(meant)) {
		return ""
	}
	return nearest
}

const maxListed = 20

// Remedy asks whether a likely name was meant, or else lists the known ones.
func Remedy(name string, known []string) string {
	if len(known) == 0 {
		return "none is defined"
	}
	if likely := Likely(name, known); likely != "" {
		return fmt.Sprintf("did you mean %q?", likely)
	}
	var listed []string
	for _, choice := range known[:min(len(known), maxListed)] {
		listed = append(listed, fmt.Sprintf("%.100q", choice))
	}
	if more := len(known) - maxListed; more > 0 {
		return fmt.Sprintf("the choices are %s and %d more", strings.Join(listed, ", "), more)
	} else if len(known) == 1 {
		return "the only one is " + listed[0]
	}
	return "the choices are " + strings.Join(listed, ", ")
}

func runes(name string) []rune {
	r := []rune(strings.ToLower(name))
	return r[:min(len(r), longestName)]
}

// distance is Levenshtein's, with a swap of neighbours as one edit.
func distance(a, b []rune) int {
	var rows [3][longestName + 1]int
	for i := range len(a) + 1 {
		row, above, twoAbove := &rows[i%3], &rows[(i+2)%3], &rows[(i+1)%3]
		for j := range len(b) + 1 {
			switch {
			case i == 0 || j == 0:
				row[j] = i + j
			case a[i-1] == b[j-1]:
				row[j] = above[j-1]
			case i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]:
				row[j] = 1 + min(twoAbove[j-2], above[j], row[j-1])
			default:
				row[j] = 1 + min(above[j-1], above[j], row[j-1])
			}
		}
	}
	return rows[len(a)%3][len(b)]
}
