package configs

import (
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/testkit/testenv"
)

const twoLamps = `format: 1
channels:
  - {name: r, unit: A, gain: 2, sign: -1, offset: 0.001, skew_us: 55}
  - {name: g, unit: A, full_scale: 4}
lamp_types:
  - {name: bulb, current_ma: {dark: [0, 1], lit: [200, 220]}}
signals:
  - name: A
    flash: {frequency_hz: [0.8, 1.25], fill_factor: ["2:3", "3:2"]}
    chambers:
      - {name: red, type: bulb, current: r}
      - {name: green, type: bulb, current: g}
    aspects:
      - {name: S1, steady: [red], stop: true, next: [S2, S3]}
      - {name: S2, steady: [green]}
      - {name: S3, flashing: [green]}
`

func parseTwoLamps(t *testing.T, pairs ...string) (*Config, error) {
	for i := 0; i < len(pairs); i += 2 {
		require.Contains(t, twoLamps, pairs[i])
	}
	return Parse("a.yaml", []byte(strings.NewReplacer(pairs...).Replace(twoLamps)))
}

func TestTheAcceptanceConfigurationLoadsAsItStands(t *testing.T) {
	config, err := Load(testenv.Shared(t, "acceptance/signal-a.yaml"))
	require.NoError(t, err)
	signal := site.Of(config).Signals[0]
	assert.Len(t, signal.Aspects, 19)
	assert.InDelta(t, 0.4, signal.Flashes[0].MinFill, 1e-12)
	assert.Len(t, config.Inputs(), 14)
}

func TestChannelsHaveGainOffsetAndSign(t *testing.T) {
	config, err := parseTwoLamps(t)
	require.NoError(t, err)
	assert.Equal(t, []adc.Input{{Name: "r", Unit: "A", Gain: -2, Offset: 0.001, Skew: 55 * time.Microsecond}, {Name: "g", Unit: "A", Gain: 1, FullScale: 4}}, config.Inputs())
}

func TestEveryMistakeComesAtOnceWithItsLine(t *testing.T) {
	_, err := parseTwoLamps(t, "full_scale", "fullscale", "current: g}", "current: gg}", `"3:2"`, "0.6", "next: [S2", "next: [s2")
	require.Error(t, err)
	assert.Equal(t, []string{
		`a.yaml:4: unknown key "fullscale" in channels; did you mean "full_scale"?`,
		`a.yaml:9: fill_factor "0.6" is not a ratio of lit to dark, or a percentage lit; write it as "2:3" or "40%"`,
		`a.yaml:12: unknown channel "gg"; did you mean "g"?`,
		`a.yaml:14: unknown aspect "s2"; did you mean "S2"?`,
	}, strings.Split(err.Error(), "\n"))
}

func TestMistakesOfForm(t *testing.T) {
	for want, pair := range map[string][]string{
		"format 2 is not one that this leu reads": {"format: 1", "format: 2"},
		"a gain of 0":                            {"gain: 2", "gain: 0"},
		"lit needs two values, not 4":            {"[200, 220]", "[200,5, 220,5]"},
		"is not one to six bytes in hex":         {"stop: true", "stop: true, vector: 1"},
		"has no chambers to measure":             {"name: A\n", "name: A\n    drive: command\n"},
		"a single contact has no validation":     {"current: g}", "current: g, contact: {reference: a, validation: b}}"},
		"a transformer passes no direct current": {"name: bulb,", "name: bulb, circuit: {supply_hz: 0, transformer_ratio: 10},"},
		"limits voltage_v, but its lamp type":    {"name: bulb,", "name: bulb, lit_states: [{name: night, voltage_v: [80, 90]}],"},
		"positions needs two different names":    {"signals:", "inputs: [{name: p, positions: [left], contact: {reference: p}}]\nsignals:"},
		"4001 signals are more than the limit":   {"signals:\n", "signals:\n" + strings.Repeat("  - x\n", 4000)},
	} {
		_, err := parseTwoLamps(t, pair...)
		assert.ErrorContains(t, err, want)
	}
}

func TestTheFingerprintFollowsMeaningAndNotLayout(t *testing.T) {
	fingerprint := func(pairs ...string) string {
		config, err := parseTwoLamps(t, pairs...)
		require.NoError(t, err)
		return config.Fingerprint()
	}
	plain := fingerprint()
	// A released fingerprint pins a site's configuration, so no later key may change it.
	assert.Equal(t, "24b5c710da166d357e7eda3e19c449a8559a610b7cea063f54090f3f740e0953", plain)
	assert.Equal(t, plain, fingerprint("signals:\n", "\n# Sygnały\nsignals:\n", "[S2, S3]", "[S3, S2]", `"2:3"`, "40 %", "unit: A, gain", "unit: a, gain", "\n", "\r\n"))
	assert.NotEqual(t, plain, fingerprint("220", "221"))
	assert.NotEqual(t, plain, fingerprint("[S2, S3]", "[S2]"))

	wide := []byte{0xFF, 0xFE}
	for _, unit := range utf16.Encode([]rune(twoLamps)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	config, err := Parse("wide.yaml", wide)
	require.NoError(t, err)
	assert.Equal(t, plain, config.Fingerprint())
}
