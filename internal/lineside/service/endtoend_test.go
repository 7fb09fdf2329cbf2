package service

import (
	"math"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"periph.io/x/conn/v3/spi"

	"github.com/leu/leu"
	"github.com/leu/leu/adc"
	"github.com/leu/leu/adc/mcp3208"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lab/scenario"
	"github.com/leu/leu/internal/testkit/chipmodel"
)

const journey = `
format: 1
rate_hz: 8000
duration_s: 12
steps:
  - {at_s: 2, show: S7}
  - {at_s: 6, show: S6}
  - {at_s: 9, fault: open-filament, chamber: green_bar}
`

func emulate(t *testing.T, config *configs.Config) adc.Source {
	story, err := scenario.Parse("journey.yaml", []byte(journey), config)
	require.NoError(t, err)
	player, err := story.Play(config)
	require.NoError(t, err)
	return player
}

// wire makes a source the voltages at the converters' pins, as sensors of the configuration's full scale would.
func wire(t *testing.T, src adc.Source, inputs []adc.Input) chipmodel.Signal {
	src, err := adc.Select(src, inputs)
	require.NoError(t, err)
	all := make(adc.Block, len(inputs))
	for block, err := src.Read(); err == nil; block, err = src.Read() {
		for c := range block {
			all[c] = append(all[c], block[c]...)
		}
	}
	return func(c int, at time.Duration) float64 {
		k, part := math.Modf(at.Seconds() * src.Format().Rate)
		if c >= len(all) || int(k)+1 >= all.Len() {
			return 0
		}
		return (all[c][int(k)]*(1-part) + all[c][int(k)+1]*part) / inputs[c].FullScale
	}
}

// Emulator, chip models on SPI, driver, encoder, I2S words, receiver.
func TestABaliseReceivesTheTelegramsOfReplay(t *testing.T) {
	for name, tc := range map[string]struct {
		config *configs.Config
		source func(chipmodel.Signal) Source
	}{
		"ADS131M08": {loadConfig(t), func(pins chipmodel.Signal) Source { return newBoard(pins).source() }},
		// Twelve bits over 4 A cannot tell a dark lamp's 1 mA.
		"MCP3208": {loadConfig(t, "full_scale: 4}", "full_scale: 2}"), func(pins chipmodel.Signal) Source {
			clock := &chipmodel.Clock{}
			second := func(c int, at time.Duration) float64 { return pins(8+c, at) }
			ports := []spi.Port{chipmodel.NewMCP3208(clock, pins), chipmodel.NewMCP3208(clock, second)}
			return Source{Open: func() (adc.Source, error) {
				converter, err := mcp3208.NewSPI(ports, mcp3208.Opts{Rate: 1000, Clock: clock})
				return RealTime(converter), err
			}}
		}},
	} {
		t.Run(name, func(t *testing.T) {
			var want []string
			var decided []time.Duration
			for _, e := range replay(t, tc.config, emulate(t, tc.config)) {
				if e.Kind == leu.TelegramEvent {
					want, decided = append(want, e.Telegram.Name()), append(decided, e.Time)
				}
			}
			require.Subset(t, want, []string{"S1", "S7", "S6"})
			require.Equal(t, "fallback", want[len(want)-1])

			pins := wire(t, emulate(t, tc.config), tc.config.Inputs())
			synctest.Test(t, func(t *testing.T) {
				r := newRig(t).run(Options{Config: tc.config, Source: tc.source(pins)})
				got, accepted := r.heard(0, 11*time.Second)
				require.Equal(t, want, got)
				// The chips' self-test takes the first few milliseconds of the story.
				assert.InDeltaSlice(t, decided, accepted, float64(30*ms))
			})
		})
	}
}
