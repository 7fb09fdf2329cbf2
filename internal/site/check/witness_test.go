package check_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/draft"
	"github.com/leu/leu/internal/site/rulebook"
)

func init() {
	const onSight = "[go, {packet: 80, Q_DIR: nominal, areas: [{D_MAMODE: 0, M_MAMODE: on sight, V_MAMODE: 40 km/h, L_MAMODE: 900 m, L_ACKMAMODE: 0, Q_MAMODE: 0}]}]"
	examples = append(examples,
		example{"live-zero", edits("name: gi, unit: A", "name: gi, unit: A, live_zero: «0.05|0.21»"), "name: gi", "reads 210 mA"},
		example{"window-overlap", edits("    frequency_hz:", "    dim: {voltage_v: [40, «109|110»], current_ma: [0, 200]}\n    frequency_hz:"), "dim:", "both dim and lit"},
		example{"unknown-name", edits("  - {name: k,", "  - {name: j, unit: digital}\n  - {name: k,", "    aspects:", "    relays: [{name: r, contact: {reference: j}, picked_at: «S3|S4»}]\n    aspects:"), "relays", `unknown aspect "S4"`},
		example{"second-witness", edits("  - {name: k,", "  - {name: j, unit: digital}\n  - {name: k,", "    aspects:", "    relays: [{name: r, contact: {reference: j}, picked_at: [S3«, Sz|»]}]\n    aspects:"), "name: A", "picked_at: [Sz]"},
		example{"single-contact", edits("aspect: S2,", "aspect: S2, when: {point: «right|left»},"), "name: point", "sends S2 in place of the fallback"},
		example{"single-contact", edits("reference: k", "reference: k, inverted: «false|true»", "aspect: S2,", "aspect: S2, when: {point: right},"), "name: point", "reads right while it is left"},
		example{"needless-restriction", edits("degrades_to: S3}", "degrades_to: S3}\n      - {name: S4, steady: [white], next: [S5], degrades_to: «S5|Sz»}", "[upper_orange]}", "[upper_orange], degrades_to: Sz}",
			"          - {aspect: S5,", "          - {aspect: S4, packets: go, V_MAIN: 160 km/h, V_EMA: 0, L_ENDSECTION: 900 m}\n          - {aspect: S5,", "Sz, packets: go", "Sz, packets: "+onSight), "name: S5", "from S4 to S5, the telegram of Sz"},
	)
}

func ofRule(c *configs.Config, rule string) []site.Finding {
	return slices.DeleteFunc(c.Findings(), func(f site.Finding) bool { return f.Rule != rule })
}

func TestTheWitnessedSignalHasNoSingleFault(t *testing.T) {
	text, err := configs.Shipped.ReadFile("pl-entry-witnessed.yaml")
	require.NoError(t, err)
	assert.Len(t, ofRule(examine(t, polish(t)), "single-fault"), 21)
	assert.Empty(t, ofRule(examine(t, string(text)), "single-fault"))
}

// Each book is taken with all its plain aspects.
func TestTheProposedRelaysCloseTheListAndNoBookBrakesNeedlessly(t *testing.T) {
	for _, book := range rulebook.All() {
		d, err := draft.FromBook(book, "A", book.AspectNames())
		require.NoError(t, err)
		var text strings.Builder
		require.NoError(t, d.Write(&text))
		config := examine(t, text.String())
		assert.Empty(t, ofRule(config, "needless-restriction"), book.Name)
		proposals := ofRule(config, "second-witness")
		require.Equal(t, len(ofRule(config, "single-fault")) > 0, len(proposals) > 0, book.Name)
		if len(proposals) == 0 {
			continue
		}
		_, rows, _ := strings.Cut(proposals[0].Remedy, "relays: ")
		channels := "channels:\n"
		for i := 0; strings.Contains(rows, "CHANNEL"); i++ {
			rows, channels = strings.Replace(rows, "CHANNEL", fmt.Sprint("k", i), 1), channels+fmt.Sprintf("  - {name: k%d, unit: digital}\n", i)
		}
		wired := regexp.MustCompile(`(?m)^channels:\n`).ReplaceAllString(text.String(), channels)
		config = examine(t, strings.Replace(wired, "    chambers:", "    relays: ["+rows+"]\n    chambers:", 1))
		require.NoError(t, config.Err())
		assert.Empty(t, ofRule(config, "single-fault"), book.Name)
	}
}
