package guard

import (
	"go/build"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const ms = time.Millisecond

const (
	red Lamps = 1 << iota
	green
	orange
	broken
)

// The aspects of the table, as a Polish signal has them.
const (
	s1 = iota
	s2
	s3
	s10
)

func table() Table {
	phase := [2]time.Duration{320 * ms, 750 * ms}
	return Table{
		Aspects: []Aspect{
			s1:  {Patterns: []Pattern{{Steady: red}}, DegradesTo: Stop, Next: []int{s2, s3, s10}},
			s2:  {Patterns: []Pattern{{Steady: green}}, DegradesTo: s3, Next: []int{s3}},
			s3:  {Patterns: []Pattern{{Flashing: green}}, DegradesTo: s1, Next: []int{s2}},
			s10: {Patterns: []Pattern{{Steady: green | orange}}, DegradesTo: s1},
		},
		Rates: []Rate{{Lit: phase, Dark: phase}}, Disturbance: 60 * ms, Changeover: 200 * ms, StopLamps: red, Enforce: true,
	}
}

type phaseOf struct {
	lit  Lamps
	time time.Duration
}

func TestTheBoundAfterAStory(t *testing.T) {
	s, err := NewSignal(table())
	require.NoError(t, err)
	for name, c := range map[string]struct {
		story []phaseOf
		want  int
	}{
		"a lit phase proves nothing":       {[]phaseOf{{red, time.Second}, {green, 950 * ms}}, s1},
		"a longer one is steady":           {[]phaseOf{{red, time.Second}, {green, 1040 * ms}}, s2},
		"a whole period is a flash":        {[]phaseOf{{red, time.Second}, {green, 500 * ms}, {0, 500 * ms}, {green, 100 * ms}}, s3},
		"a disturbance changes nothing":    {[]phaseOf{{green, 2 * time.Second}, {red, 60 * ms}, {green, 20 * ms}}, s2},
		"a stop lamp needs no changeover":  {[]phaseOf{{green, 2 * time.Second}, {green | red, 160 * ms}}, Stop},
		"nor does a defective lamp":        {[]phaseOf{{green, 2 * time.Second}, {broken, 320 * ms}}, Stop},
		"dark lamps may be a flash":        {[]phaseOf{{green, 2 * time.Second}, {0, 320 * ms}}, s3},
		"but not for ever":                 {[]phaseOf{{green, 2 * time.Second}, {0, 1100 * ms}}, Stop},
		"a blown fuse does not raise it":   {[]phaseOf{{green | orange, time.Second}, {green, 5 * time.Second}}, s1},
		"but a stop aspect in between may": {[]phaseOf{{green | orange, time.Second}, {red, 200 * ms}, {green, 2 * time.Second}}, s2},
	} {
		st := Start()
		for _, p := range c.story {
			for range p.time / Step {
				st = s.Step(st, p.lit, p.lit == broken)
			}
		}
		assert.Equal(t, c.want, st.Bound(), name)
	}
}

func TestTheChannelsMayDifferByTheGrace(t *testing.T) {
	const from, to = 1000 * ms, 2000 * ms // between which the telegram is justified
	for name, c := range map[string]struct{ begins, ends, objection time.Duration }{
		"a little early and late": {from - Grace, to + Grace, 0},
		"too early":               {from - Grace - Step, to, from - Step},
		"too late":                {from, to + time.Second, to + Grace + Step},
		"wrong for one step":      {200 * ms, 200*ms + Step, 200*ms + Grace},
	} {
		source, b := NewSource(1), NewBalise()
		b.Telegrams = []Telegram{{Ways: [][]Need{{{source, []int{0}}}}}}
		var objections []time.Duration
		for now := time.Duration(0); now < 4*time.Second; now += Step {
			if now >= from && now <= to {
				source.Justify(0, now)
			}
			switch now {
			case c.begins:
				b.Send(0, now)
			case c.ends:
				b.Send(Silence, now)
			}
			b.Check(now, func(Objection) { objections = append(objections, now) })
		}
		if c.objection == 0 {
			assert.Empty(t, objections, name)
		} else {
			assert.Equal(t, []time.Duration{c.objection}, objections, name)
		}
	}
}

func TestItIsShortAndStandsAlone(t *testing.T) {
	pkg, err := build.ImportDir(".", 0)
	require.NoError(t, err)
	lines := 0
	for _, name := range pkg.GoFiles {
		text, err := os.ReadFile(name)
		require.NoError(t, err)
		lines += strings.Count(string(text), "\n")
	}
	assert.LessOrEqual(t, lines, 600)
	for _, path := range pkg.Imports {
		assert.NotContains(t, path, ".", "it imports only the standard library")
	}
}
