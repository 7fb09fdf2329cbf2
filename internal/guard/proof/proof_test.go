package proof

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/internal/guard"
)

const (
	red guard.Lamps = 1 << iota
	yellow
	bar
)

const ms = time.Millisecond

// table has the traps of a real one: flashes whose lit phases are a higher and a lower aspect, and a mixture that is one.
func table() guard.Table {
	phase := [2]time.Duration{320 * ms, 500 * ms}
	return guard.Table{
		Aspects: []guard.Aspect{
			{Patterns: []guard.Pattern{{Steady: red}}, DegradesTo: guard.Stop, Next: []int{1, 2, 3, 4, 6}},
			{Patterns: []guard.Pattern{{Flashing: yellow}}, DegradesTo: 0, Next: []int{2}},
			{Patterns: []guard.Pattern{{Steady: yellow}}, DegradesTo: 1, Next: []int{1}},
			{Patterns: []guard.Pattern{{Steady: yellow | bar}}, DegradesTo: 0, Next: []int{4}},
			{Patterns: []guard.Pattern{{Steady: bar}}, DegradesTo: 3, Next: []int{5}},
			{Patterns: []guard.Pattern{{Flashing: bar}}, DegradesTo: 4},
			{Patterns: []guard.Pattern{{Steady: red | bar}}, DegradesTo: 0},
		},
		Rates: []guard.Rate{{Lit: phase, Dark: phase}}, Disturbance: 60 * ms, Changeover: 200 * ms, StopLamps: red, Enforce: true,
	}
}

func searched(t *testing.T, signal, believed guard.Table, part Part, maxStates int) Result {
	g, err := guard.NewSignal(believed)
	require.NoError(t, err)
	r, err := Search(t.Context(), signal, g, part, maxStates, func(int) {})
	require.NoError(t, err)
	return r
}

func TestASmallTableIsProved(t *testing.T) {
	for _, part := range Parts {
		r := searched(t, table(), table(), part, 5e6)
		require.True(t, r.Counterexample == nil, "%s has a counterexample", part.Name)
		assert.True(t, r.Complete, part.Name)
		assert.NotContains(t, r.Proved, false, "a guard that proves nothing would pass too")
		assert.True(t, r.Fall > 500*ms && r.Fall < 2500*ms, "%s: %v", part.Name, r.Fall)
	}
}

func TestAGuardWithTheWrongTableIsCaught(t *testing.T) {
	for name, spoil := range map[string]func(*guard.Table){
		"the flash is taken as shorter":      func(t *guard.Table) { t.Rates[0].Lit[1] = 200 * ms },
		"the changeover is taken as shorter": func(t *guard.Table) { t.Changeover = 60 * ms },
		"the flashing aspect is not known":   func(t *guard.Table) { t.Aspects[1].Patterns = nil },
		"two aspects are swapped": func(t *guard.Table) {
			t.Aspects[3].Patterns, t.Aspects[4].Patterns = t.Aspects[4].Patterns, t.Aspects[3].Patterns
		},
	} {
		believed := table()
		spoil(&believed)
		r := searched(t, table(), believed, Parts[0], 5e6)
		assert.NotNil(t, r.Counterexample, name)
		assert.False(t, r.Complete, name)
	}
}

func TestALimitCutsTheSearchShort(t *testing.T) {
	r := searched(t, table(), table(), Parts[0], 1000)
	assert.False(t, r.Complete)
	assert.Nil(t, r.Counterexample)
	assert.Less(t, r.States, 1100)
}
