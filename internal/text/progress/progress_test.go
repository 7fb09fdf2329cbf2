package progress

import (
	"bytes"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestNothingIsDrawnOffATerminal(t *testing.T) {
	var out bytes.Buffer
	b := New(&out, "replay", 10)
	b.Add(5)
	fmt.Fprint(b.Writer(&out), "text")
	b.Close()
	assert.Equal(t, "text", out.String())
}

func TestTheBarIsWipedBeforeOtherOutput(t *testing.T) {
	var out bytes.Buffer
	b := start(&out, "replay", 10, time.Hour)
	defer b.Close()
	b.Add(5)
	b.draw(10)
	fmt.Fprint(b.Writer(&out), "text")
	assert.Regexp(t, `replay +50%.*\r +\rtext$`, out.String())
}
