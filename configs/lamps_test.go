package configs

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/adc"
)

func TestLampsImplyChambersAndChannels(t *testing.T) {
	const text = `format: 1
full_scale: {voltage_v: 400, current_a: 4}
channels: [{name: F_red_i, unit: A, gain: 2}]
lamp_types: [{name: bulb, voltage_v: {dark: [0, 15], lit: [110, 135]}, current_ma: {dark: [0, 1], lit: [200, 220]}}]
signals:
  - {name: F, rule_book: de-ks, lamps: bulb, aspects: [Ks 2, Hp 0]}
  - {name: f, rule_book: de-ks-distant, lamps: bulb, aspects: [Ks 2]}
`
	config, err := Parse("t", []byte(text))
	require.NoError(t, err)
	volts := func(name string) adc.Input { return adc.Input{Name: name, Unit: "V", FullScale: 400, Gain: 1} }
	amperes := func(name string) adc.Input { return adc.Input{Name: name, Unit: "A", FullScale: 4, Gain: 1} }
	assert.Equal(t, []adc.Input{
		{Name: "F_red_i", Unit: "A", Gain: 2}, volts("F_red_u"), volts("F_yellow_u"), amperes("F_yellow_i"), volts("f_yellow_u_2"), amperes("f_yellow_i_2"),
	}, config.Inputs())

	_, err = Parse("t", []byte(strings.Replace(text, "lamps: bulb", "drive: command, lamps: bulb", 1)))
	assert.ErrorContains(t, err, "t:6: lamps makes the chambers of a signal that is measured")
}
