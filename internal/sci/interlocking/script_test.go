package interlocking

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/sci"
	"github.com/leu/leu/internal/site"
)

func station(t testing.TB) *site.Site {
	config, err := configs.Load("../../../configs/station.yaml")
	require.NoError(t, err)
	return site.Of(config)
}

var lines = map[string]*Step{
	"  # nothing":                   nil,
	"SHOW A Ks1-60 hint 2 # slowly": {verb: "show", signal: "A", vector: site.Vector{4, 255, 6, 255, 255, 255}, hint: 2, time: usualPatience},
	`expect "A" dark within 0,5s`:   {verb: "expect", signal: "A", vector: sci.NoAspect, dark: true, hint: 255, time: time.Second / 2},
	`show N1 "07 13" dark`:          {verb: "show", signal: "N1", vector: site.Vector{7, 0x13, 255, 255, 255, 255}, dark: true, hint: 255, time: usualPatience},
	"send 0x30, 0x01":               {verb: "send", data: []byte{0x30, 1}, hint: 255, time: usualPatience},
}

func TestLines(t *testing.T) {
	at := station(t)
	for line, want := range lines {
		got, err := Parse(line, at)
		require.NoError(t, err, line)
		assert.Equal(t, want, got, line)
	}
	for line, want := range map[string]string{
		"shw A Ks1": `did you mean "show"`, "show A": "too few", "show N2 Ks1": "takes commands", "show A Ks3": "neither an aspect",
		"show A Ks1 hint 0": "from 1 to 254", "expect A Ks1 hint 1": "out of place", "wait NaN": "seconds", "send 3": "whole bytes",
	} {
		_, err := Parse(line, at)
		assert.ErrorContains(t, err, want, line)
	}
}

func FuzzParse(f *testing.F) {
	sites := []*site.Site{station(f), {}}
	for line := range lines {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, line string) {
		for _, at := range sites {
			if step, err := Parse(line, at); err == nil && step != nil {
				require.Contains(t, verbs, step.verb)
				require.GreaterOrEqual(t, step.time, time.Duration(0))
			}
		}
	})
}
