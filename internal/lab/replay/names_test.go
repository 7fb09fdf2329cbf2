package replay_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/leu/leu"
	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/capture"
	"github.com/leu/leu/internal/lab/replay"
	"github.com/leu/leu/internal/testkit/adctest"
	"github.com/leu/leu/internal/testkit/testenv"
)

func TestMain(m *testing.M) { testenv.Seeded(m) }

const twoLamps = `format: 1
channels: [{name: red_u, unit: V}, {name: red_i, unit: A}, {name: green_u, unit: V}, {name: green_i, unit: A}]
lamp_types: [{name: b, voltage_v: {dark: [0, 15], lit: [110, 135]}, current_ma: {dark: [0, 1], lit: [200, 220]}}]
signals:
  - name: A
    chambers: [{name: red, type: b, voltage: red_u, current: red_i}, {name: green, type: b, voltage: green_u, current: green_i}]
    aspects: [{name: S1, steady: [red], stop: true}, {name: S2, steady: [green]}]
`

func replayText(config *configs.Config, text string) (string, error) {
	c, err := capture.Open("-", capture.Options{Stdin: strings.NewReader(text), Rate: 1000})
	if err != nil {
		return "", err
	}
	if err := c.Map(nil, config.Inputs()); err != nil {
		return "", err
	}
	src, err := adc.Select(c, config.Inputs())
	if err != nil {
		return "", err
	}
	var events strings.Builder
	encoder, _ := leu.NewEncoder(config, 1000, leu.Options{MidStory: true})
	printer, _ := replay.NewPrinter(&events, "jsonl")
	err = replay.Run(encoder, src, printer)
	return events.String(), err
}

func TestShuffledAndDecoratedColumnsGiveTheSameEventsOrARefusal(t *testing.T) {
	config, err := configs.Parse("two.yaml", []byte(twoLamps))
	require.NoError(t, err)
	names, units, levels := []string{"red_u", "red_i", "green_u", "green_i"}, []string{"V", "mA", "V", "mA"}, []float64{120, 210, 2, 0.1}
	file := func(head []string, order []int, separator string, inUnits bool) string {
		text := strings.Join(head, "\n") + "\n"
		for k := range 400 {
			var cells []string
			for _, c := range order {
				x := adctest.Sine(levels[c], 50, 0)(float64(k) / 1000)
				if units[c] == "mA" && !inUnits {
					x /= 1000
				}
				cells = append(cells, fmt.Sprintf("%.6f", x))
			}
			text += strings.Join(cells, separator) + "\n"
		}
		return text
	}
	want, err := replayText(config, file([]string{strings.Join(names, ",")}, []int{0, 1, 2, 3}, ",", false))
	require.NoError(t, err)
	require.Contains(t, want, `"aspect":"S1"`)

	rapid.Check(t, func(t *rapid.T) {
		pick := func(label string, choices ...string) string { return rapid.SampledFrom(choices).Draw(t, label) }
		order := rapid.Permutation([]int{0, 1, 2, 3}).Draw(t, "order")
		device := pick("device", "", "AI#:", "Dev1/ai#: ", "cDAQ1Mod#/", "scope.", `\\rig\ch#\`, "CH# - ", "CH#_", "#: ", "Gain:# ")
		unit := pick("unit", "", " [@]", " (@)", " (Unit: @)", " [unit=@]", " / @", "_@", " in @", "(in @)", " {@}", ": @")
		separator, quote := pick("separator", ",", ";", "\t"), pick("quote", "", `"`)
		lead, between := pick("lead", "", "", "# ", "# columns: ", "% "), pick("between", separator, separator, " | ")
		var titles []string
		for i, c := range order {
			title := strings.NewReplacer("#", fmt.Sprint(i), "@", units[c]).Replace(device + names[c] + unit)
			titles = append(titles, quote+title+quote)
		}
		head := []string{pick("above", "", "Signal A", "Date:"+separator+"today"), lead + strings.Join(titles, between), pick("below", "", "# start", "a\nb\nc\nd")}
		got, err := replayText(config, file(head, order, separator, unit != ""))
		plain := lead == "" && between == separator && head[2] == "" && !strings.HasPrefix(device, "#") && device != "CH#_" && device != "Gain:# " && unit != " {@}" && unit != ": @"
		if err == nil || plain {
			require.NoError(t, err)
			require.Equal(t, want, got)
		}
	})
}
