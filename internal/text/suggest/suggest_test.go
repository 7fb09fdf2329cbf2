package suggest

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestNearest(t *testing.T) {
	known := []string{"steady", "stop", "degrades_to", "next", "name"}
	for typed, want := range map[string]string{"stedy": "steady", "STOP": "stop", "degrade_to": "degrades_to", "nmae": "name"} {
		assert.Equal(t, want, Nearest(typed, known))
	}
	assert.Empty(t, Nearest("x", nil))
	assert.Equal(t, 3, distance([]rune("kitten"), []rune("sitting")))
}

func TestOnlyALikelyNameIsSuggested(t *testing.T) {
	assert.Equal(t, `did you mean "green"?`, Remedy("Gren", []string{"red", "green"}))
	assert.Equal(t, `the choices are "red", "green"`, Remedy("zielone", []string{"red", "green"}))
	assert.Equal(t, `the only one is "A"`, Remedy("Z", []string{"A"}))
	assert.Contains(t, Remedy("zielone", strings.Split("abcdefghijklmnopqrstuvwxyz", "")), `"s", "t" and 6 more`)
}
