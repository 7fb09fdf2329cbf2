package suggest

import (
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
