package telegrams

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/telegrams/subset036"
)

func TestSelect(t *testing.T) {
	stop, left, right, twin, fallback := &Telegram{name: "stop"}, &Telegram{name: "left"}, &Telegram{name: "right"}, &Telegram{name: "twin"}, &Telegram{name: FallbackName}
	const signal, point = 0, 1
	b := Balise{Fallback: fallback, Choices: []Choice{
		{[]Condition{{signal, []int{0}}}, stop},
		{[]Condition{{signal, []int{1, 2}}, {point, []int{0}}}, left},
		{[]Condition{{signal, []int{1, 2}}, {point, []int{1}}}, right},
		{[]Condition{{signal, []int{2}}, {point, []int{1}}}, twin},
		{nil, twin},
	}}
	for states, want := range map[[2]int]*Telegram{
		{0, -1}: stop,
		{1, 0}:  left,
		{1, 1}:  right,
		{1, -1}: fallback, // the point is in doubt
		{-1, 0}: fallback, // the signal is
		{3, 0}:  fallback, // nothing covers it
		{2, 1}:  fallback, // two choices do
	} {
		assert.Equal(t, want.Name(), b.Select(states[:]).Name(), "%v", states)
	}
}

func TestNewRefusesBitsThatBreakARule(t *testing.T) {
	bits, err := subset036.ParseTelegram(strings.Repeat("A5", 128))
	require.NoError(t, err)
	_, err = New("S2", bits)
	assert.ErrorContains(t, err, "telegram S2")
}
