package adc

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/leu/leu/internal/text/textscan"
)

// match returns the index of each input's channel.
func match(channels []Channel, inputs []Input) ([]int, error) {
	if len(inputs) == 0 {
		return nil, errors.New("no channel is asked for")
	}
	var names, missing []string
	for _, c := range channels {
		if c.Name != "" {
			names = append(names, c.Name)
		}
	}
	indexes, takers := make([]int, len(inputs)), map[int]string{}
	for i, in := range inputs {
		found := Find(channels, in.Name)
		if len(names) == 0 && i < len(channels) {
			found = []int{i}
		}
		switch len(found) {
		case 0:
			missing = append(missing, in.Name)
		case 1:
			if other, taken := takers[found[0]]; taken && other != in.Name {
				return nil, fmt.Errorf("%s could be %s or %s; rename or map it", channels[found[0]].Name, other, in.Name)
			}
			indexes[i], takers[found[0]] = found[0], in.Name
		default:
			return nil, fmt.Errorf("channels %d and %d are both called %s; rename or map one", found[0]+1, found[1]+1, in.Name)
		}
	}
	switch {
	case len(missing) == 0:
		return indexes, nil
	case len(names) == 0:
		return nil, fmt.Errorf("missing channel %s: the capture has %d unnamed channels, which are taken in order, and %d are needed",
			list(missing), len(channels), len(inputs))
	default:
		return nil, fmt.Errorf("missing channel %s: the capture has %s", list(missing), list(names))
	}
}

// Find returns the indexes of the channels called name. Failing the exact name it ignores case, then takes
// blanks, hyphens and underscores as alike, and then looks past a device in front and a unit behind, as in "AI0:red_u (V)".
func Find(channels []Channel, name string) (found []int) {
	same := func(key func(string) string) func(string) bool {
		want := key(name)
		return func(title string) bool { return key(title) == want }
	}
	alike := same(loose)
	decorated := func(title string) bool {
		bare, _ := textscan.SplitMeasure(title)
		return slices.ContainsFunc(withoutDevice(title), alike) || slices.ContainsFunc(withoutDevice(bare), alike)
	}
	for _, matches := range []func(string) bool{same(strings.TrimSpace), same(strings.ToLower), alike, decorated} {
		for i, c := range channels {
			if c.Name != "" && matches(c.Name) {
				found = append(found, i)
			}
		}
		if found != nil {
			break
		}
	}
	return found
}

func loose(name string) string {
	words := strings.FieldsFunc(name, func(r rune) bool { return strings.ContainsRune(" \u00a0\u200b\ufeff_-", r) })
	return strings.ToLower(strings.Join(words, "_"))
}

// withoutDevice returns a title, and what follows each mark that may end a device's name.
// A blank or an underscore is one only after a numbered input: upper_orange is not orange.
func withoutDevice(title string) []string {
	tails := []string{title}
	for i := 0; i < len(title) && len(tails) <= maxDeviceParts; i++ {
		if strings.IndexByte(`:/\.|`, title[i]) >= 0 || title[i] == '-' && i > 0 && title[i-1] == ' ' {
			tails = append(tails, title[i+1:])
		}
	}
	last := tails[len(tails)-1]
	if input := numberedInput.FindString(last); input != "" {
		tails = append(tails, last[len(input):])
	}
	return tails
}

var numberedInput = regexp.MustCompile(`(?i)^ *(ch|chan|channel|ai|ain|adc) ?\d+[ _-]`)

const maxDeviceParts = 8

// unitOf returns the unit of a channel that was found for a name. It may stand in what the channel's title has beyond that name.
func unitOf(c Channel, name string) (string, error) {
	_, titled := textscan.SplitMeasure(c.Name)
	if titled == "" || strings.HasSuffix(loose(c.Name), loose(name)) {
		return c.Unit, nil
	}
	if textscan.NoUnit(c.Unit) {
		return titled, nil
	}
	base, scale := textscan.Unit(c.Unit)
	if titledBase, titledScale := textscan.Unit(titled); base != titledBase || scale != titledScale {
		return "", fmt.Errorf("the capture calls it %q, but gives its unit as %q; mend one of them", c.Name, c.Unit)
	}
	return c.Unit, nil
}

func list(names []string) string {
	const most = 40
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
