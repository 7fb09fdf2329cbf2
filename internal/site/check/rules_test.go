package check_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/check"
)

// An example edits testdata/sound.yaml. Its edits are pairs of old and new text, and in a new one
// «this|that» stands for this where the rule must pass, and for that where it must fail.
type example struct {
	rule  string
	edits []string
	at    string // text on the line of the finding
	says  string
}

func edits(pairs ...string) []string { return pairs }

// Edits that several examples begin with.
var (
	withBook = edits("    timing:", "    rule_book: pl-main\n    timing:")
	distant  = edits("stop: true", "most_restrictive: true", "S1, packets: halt", "S1, packets: []", "default: {packets: halt}", "default: {packets: []}")
	switched = edits("{name: B2, fixed: {packets: []}}", "{name: B2, signal: A, fallback: {packets: []}, default: {packets: []}, telegrams: ["+
		"{aspect: S1, packets: []}, {aspect: S2, packets: []}, {aspect: S3, packets: []}, {aspect: S5, packets: []}, {aspect: Sz, packets: []}]}")
	vectors = edits("name: S1,", "name: S1, vector: '01',", "name: S2,", "name: S2, vector: '02',", "name: S3,", "name: S3, vector: '03',", "name: S5,", "name: S5, vector: '05',")
	both    = edits("    timing:", "    drive: both\n    timing:")
)

func with(base []string, more ...string) []string { return slices.Concat(base, more) }

var examples = []example{
	{"duplicate-name", edits("name: B2", "name: «b1|B1»"), "fixed", "balise B1 is defined twice"},
	{"unknown-name", edits("[upper_orange]}", "[«upper_orange|uper_orange»]}"), "uper_orange", `unknown chamber "uper_orange"; did you mean "upper_orange"`},
	{"reserved-name", edits("aspect: S2,", "aspect: S2, name: «clear|fallback»,"), "aspect: S2", "only the fallback telegram"},

	{"window-reversed", edits("[110, 135]", "[«134|136», 135]"), "voltage_v", "voltage window 136-135 V is reversed"},
	{"window-overlap", edits("dark: [0, 1]", "dark: [0, 200]", "[0, 15]", "[0, «109|110»]"), "voltage_v", "both dark and lit"},
	{"channel-used-twice", edits("current: gi", "current: «gi|ri»"), "name: green", "channel ri is used by red"},
	{"channel-unit", edits("gi, unit: A", "gi, unit: «A|V»"), "name: green", "channel gi is in V"},
	{"sensing", edits(", current: gi", "«, current: gi|»"), "name: green", "no current channel"},
	{"adc-range", edits("full_scale: 400", "full_scale: «191|190»"), "name: ru", "peaks of up to 191 V"},
	{"adc-range", edits("full_scale: 4}", "full_scale: 4, gain: «-0.1|-0.05»}"), "name: ri", "clips at 200 mA"},
	{"adc-resolution", edits("adc_bits: 16", "adc_bits: «13|12»"), "name: ri", "steps of 1.953 mA at 12 bits, but the dark window"},
	{"adc-rate", edits("rate_hz: 2000", "rate_hz: «800|799»"), "encoder:", "too few"},
	{"adc-rate", edits("[45, 65]", "[45, «166|167»]"), "frequency_hz: {", "needs 2004 samples"},

	{"connection-chambers", edits("chambers: 8", "chambers: «4|3»"), "encoder:", "4 chambers, but the encoder takes 3"},
	{"connection-terminals", edits("wires_per_chamber: 2", "wires_per_chamber: «4|5»"), "wires_per", "5 wires"},
	{"connection-sizes", edits("wire_mm2: 1", "wire_mm2: «2.5|4»"), "wire_mm2: 4", "wires of 4 mm²"},
	{"connection-sizes", edits("diameter_mm: 12", "diameter_mm: «8|7»"), "diameter_mm: 7", "cable of 7 mm"},
	{"connection-cables", edits("cables: 1", "cables: «2|3»"), "encoder:", "3 cables"},
	{"connection-shield", edits("shield: optional", "shield: «required|none»"), "shielded", "no terminal"},
	{"connection-shield", edits("shielded: true", "shielded: false", "shield: optional", "shield: «none|required»"), "shielded", "requires one"},
	{"connection-spare-cable", edits("spare_cable_m: 2", "spare_cable_m: «1|0»"), "spare_cable_m: 0", "needs 1 m"},
	{"connection-leakage", edits("kohm: 1000", "kohm: «135|100»"), "leakage_ma", "pass 1.35 mA at 135 V"},
	{"connection-current", edits("current_ma: 500", "current_ma: «271|269»"), "impedance_ohm", "can draw 270 mA"},
	{"connection-impedance", edits("[500, 650]", "[«670|680», 700]"), "impedance_ohm", "is lit at 200-220 mA"},
	{"connection-drop", edits("drop_v: 1\n", "drop_v: «0.25|0.2»\n"), "drop_v: 0.2\n", "causes 0.25 V"},
	{"connection-disturbance", edits("disturbance_ms: 40", "disturbance_ms: «60|61»"), "ms: 61", "ignores only 60 ms"},
	{"connection-disturbance", edits("disturbance_ms: 100", "disturbance_ms: «40|39»"), "ms: 40", "tolerates 39 ms"},
	{"connection-phase", edits("[0, 20]", "[0, «60|61»]"), "[0, 61]", "works from -30° to 60°"},

	{"no-stop-aspect", edits("stop: true", "stop: «true|false»"), "name: A", "no stop aspect"},
	{"no-lamps", edits("S5, steady: [upper_orange]", "S5«, steady: [white]|»"), "name: S5", "lights no lamp"},
	{"same-lamps", edits("S5, steady: [upper_orange]", "S5, steady: [«white|green»]"), "name: S5", "S5 has the same lamps as S2"},
	{"steady-and-flashing", edits("flashing: [white]", "flashing: [«white|red»]"), "name: Sz", "red is both steady and flashing"},
	{"degradation", edits("[upper_orange]}", "[upper_orange], degrades_to: «S1|S5»}"), "name: S5", "loops"},
	{"degradation", edits("stop: true", "stop: true, degrades_to: «S1|Sz»"), "name: S1", "cannot degrade"},
	{"flash-limits", edits("[0.8, 1.25]", "[«1.25|1.3», 1.25]"), "flash:", "reversed"},
	{"timing", edits("{disturbance_ms: 60}", "{disturbance_ms: «260|261»}"), "timing:", "as short as 320 ms"},
	{"flash-rates-overlap", edits("flash: {", "flash: [{name: a, frequency_hz: [«1.4|1.3», 2], fill_factor: [40%, 60%]}, {name: b, ", `"3:2"]}`, `"3:2"]}]`,
		"flashing: [green]", "flashing: {green: a}", "flashing: [white]", "flashing: {white: b}"), "flash:", "a and b cannot be told apart"},
	{"inrush-hides-overcurrent", edits("  - name: bulb\n", "  - name: bulb\n    inrush_ms: «259|260»\n"), "flash:", "as short as 320 ms"},
	{"flash-phases-alike", edits("flash: {", "flash: [{name: a, frequency_hz: [«3.1|3», 3.2], fill_factor: [40%, 60%]}, {name: b, ", `"3:2"]}`, `"3:2"]}]`,
		"flashing: [green]", "flashing: {green: a}", "flashing: [white]", "flashing: {white: b}"), "flash:", "a phase of b can be 320 ms, and up to 320 ms pass for a"},
	{"unreachable", edits("[S2, S3, S5, Sz]", "[S2, S5, Sz]", "degrades_to: S3}", "degrades_to: S3, next: [«S3|S5»]}"), "name: S3", "S3 cannot be reached from S1"},
	{"all-dark-stops", edits("flashing: [white]", "flashing: [white], also: [{«steady: [green], |»flashing: [white]}]"), "name: Sz", "every all-dark moment a possible Sz, and so a stop"},

	{"rule-book-aspect", with(withBook, "S5, steady: [upper_orange]", "S5, steady: [«upper_orange|white»]"), "name: S5", "shows S5 as white, but rule book pl-main has upper_orange"},
	{"rule-book-aspect", with(withBook, "flashing: [white]", "flashing: [white], also: [{«flashing|steady»: [white]}]"), "name: Sz", "shows Sz as white,"},
	{"rule-book-aspect", with(withBook, "name: S5,", "name: S5, stop: «false|true»,"), "name: S5", "marked otherwise"},
	{"rule-book-aspect", with(withBook, "      - {name: Sz,", "«|      - S14\n»      - {name: Sz,"), "S14", `no aspect "S14"`},
	{"rule-book-aspect", with(withBook, "      - {name: Sz,", "«|      - Ms2 with W24\n»      - {name: Sz,"), "Ms2 with", "has no Ms2 with W24"},
	{"rule-book-chamber", with(withBook, "name: upper_orange,", "name: upper_orange, serves: [«lower_orange|lower»],"), "serves", `no chamber "lower"`},
	{"rule-book-flash", with(withBook, "[0.8, 1.25]", "[«0.9|0.7», 1.25]"), "flash:", "allows 0.8-1.25 Hz"},
	{"rule-book-speed", with(withBook, "V_MAIN: 40", "V_MAIN: «40|45»"), "aspect: Sz", "Sz means: 40 km/h"},
	{"rule-book-speed", with(withBook, "160 km/h, V_EMA: 0", "160 km/h, V_EMA: «0|40 km/h»"), "aspect: S5", "then stop"},

	{"single-fault", edits("flashing: [white]", "flashing: [white, green]", "V_EMA: 160", "V_EMA: «100|160»"), "name: S3", "S3 with a stuck flasher on green reads as S2"},
	{"filament-unseen", edits("name: white, type: bulb, voltage: wu, current: wi", "name: white, «type: bulb, voltage: wu, current: wi|contact: {reference: wu, open_v: [0, 1], closed_v: [9, 12]}»"), "name: A", "unnoticed in white"},
	{"reaction-time", edits("signals:\n", "signals:\n  - {name: C, drive: command, aspects: [{name: x, stop: true, vector: '01'}]}\n"), "name: A", "takes 1070 ms, or 48 m at 160 km/h"},

	{"vector-used-twice", with(vectors, "name: Sz,", "name: Sz, vector: '05 «01|FF»',"), "name: Sz", "the vector 05 FF FF FF FF FF of S5"},
	{"vector-missing", with(slices.Concat(vectors, both), "name: Sz,", "name: Sz,« vector: '06',|»"), "name: Sz", "no vector"},
	{"vectors-incomplete", with(vectors, "name: Sz,", "name: Sz,« vector: '06',|»"), "name: Sz", "no vector"},
	{"sci-name", edits("signals:\n", "signals:\n  - {name: «Köln|Łódź», drive: command, aspects: [{name: x, stop: true, vector: '01'}]}\n"), "drive: command", "20 Latin-1 characters"},
	{"dark-on-purpose", with(vectors, "Sz, steady: [red], flashing: [white]", "Sz, dark: true, vector: FF", "    timing:", "    drive: «both|lamps»\n    timing:"), "name: Sz", "only a command"},
	{"lamp-failure", edits("name: S2,", "name: S2, on_failure: [{lamp: green, show: «S5|S3»}],"), "name: S2", "needs that lamp too"},
	{"lamp-failure-permits-more", edits("name: Sz,", "name: Sz, on_failure: [{show: «S1|S5»}],"), "name: Sz", "160 km/h instead of 40 km/h"},
	{"pre-signal", edits("name: G\n", "name: G\n    switching: «post|pre»-signal\n"), "name: G", "would lead the lamps"},

	{"telegram-for-each-aspect", edits("          - {aspect: Sz", "«|#»          - {aspect: Sz"), "name: B1", "no telegram for aspect Sz"},
	{"conditions-overlap", edits("{aspect: S1, packets: halt}", "{aspect: S1, packets: halt, when: {point: left}}\n          - {aspect: S1, name: x, packets: halt, when: {point: «right|left»}}"), "name: x", "can hold together"},
	{"conditions-uncovered", edits("aspect: S2,", "aspect: S2, when: {point: [left«, right|»]},"), "aspect: S2", "meet no condition"},
	{"telegram-malformed", edits("fixed: {packets: []}", "fixed: {user_data: A0127F802004«FF|C3»"+strings.Repeat("F", 38)+"C0}"), "fixed", "balise B2, telegram fixed: packet"},
	{"telegram-lint/group-position", edits("fixed: {", "header: {N_PIG: «1|0»}, fixed: {"), "fixed", "two balises are the 1st"},
	{"telegram-lint/group-header", edits("fixed: {", "header: {N_TOTAL: «1|2»}, fixed: {"), "fixed", "N_TOTAL"},
	{"telegram-lint/group-header", edits("fixed: {", "header: {NID_BG: «9|8»}, fixed: {"), "fixed", "NID_BG is 8 here, but 9"},
	{"telegram-lint/counter-mismatch", with(switched, "aspect: S3, packets: []", "aspect: S3, packets: [], M_MCOUNT: «3|77»"), "name: B2", "M_MCOUNT is 77 here, but 3"},
	{"stop-telegram", edits("S1, packets: halt", "S1, packets: «stop|[]»"), "aspect: S1", "telegram S1 does not stop a train"},
	{"stop-telegram", edits("fallback: {packets: halt", "fallback: {packets: halt, M_MCOUNT: «253|254»"), "fallback:", "rejects the message"},
	{"stop-telegram", edits("default: {packets: halt", "default: {packets: {packet: 12, Q_DIR: «both|reverse», V_MAIN: stop, V_EMA: 0, T_EMA: infinite, L_ENDSECTION: 0}"), "default:", "in reverse direction, stop"},
	{"stop-telegram", with(distant, "fallback: {packets: halt", "fallback: {packets: «[]|go, V_MAIN: 40 km/h, V_EMA: 0, L_ENDSECTION: 9 m»"), "fallback:", "must give no authority"},
	{"stop-telegram", with(switched, "fallback: {packets: halt", "fallback: {packets: []", "A, fallback: {packets: []", "A, fallback: {packets: «halt|[]»"), "        fallback:", "does not stop"},
	{"degradation-permits-more", edits("V_MAIN: 160 km/h, V_EMA: 100", "V_MAIN: «160|155» km/h, V_EMA: 100"), "name: S3", "160 km/h instead of 155 km/h"},
	{"degradation-permits-more", edits("160 km/h, L_ENDSECTION: 900", "160 km/h, L_ENDSECTION: «900|899»"), "name: S2", "authority of 900 m instead of 899 m"},
	{"degradation-permits-more", edits("aspect: S3,", "aspect: S3, when: {point: left},", "          - {aspect: S5,",
		"          - {aspect: S5, name: fast, when: {point: «right|left»}, packets: go, V_MAIN: 200 km/h, V_EMA: 0, L_ENDSECTION: 900 m}\n          - {aspect: S5, when: {point: «left|right»},"), "name: S3", "200 km/h instead of 160"},
	{"counter-hides-change", with(switched, "aspect: S3, packets: go", "aspect: S3, M_MCOUNT: «9|2», packets: go", "S3, packets: []", "S3, M_MCOUNT: «9|2», packets: []"), "aspect: S3", "M_MCOUNT 2 is that of S2 too"},
	{"counter-hides-change", with(switched, "S3, packets: []", "S3, M_MCOUNT: «3|255», packets: []"), "name: B2", "255 matches everything"},
	{"counter-hides-change", edits("aspect: S3,", "aspect: S3, M_MCOUNT: «255|2»,"), "aspect: S3", "that of S2 too"},
	{"counter-reused", edits("fallback: {", "fallback: {M_MCOUNT: «9|2», "), "fallback: {", "that of S2 too"},
	{"fallback-differs", edits("fallback: {packets: halt", "fallback: {packets: «halt|stop»"), "fallback:", "no stop for shunting"},
	{"fallback-differs", with(distant, "fallback: {packets: halt", "fallback: {packets: «[]|halt»"), "fallback:", "trips a train"},
	{"never-proceeds", edits("packets: go, V_MAIN: 160 km/h, V_EMA: 160 km/h, L_ENDSECTION: 900 m", "packets: «stop|halt»",
		"go, V_MAIN: 160 km/h, V_EMA: 100 km/h, L_ENDSECTION: 900 m", "halt", "go, V_MAIN: 160 km/h, V_EMA: 0, L_ENDSECTION: 900 m", "halt",
		"go, V_MAIN: 40 km/h, V_EMA: 0, L_ENDSECTION: 900 m", "halt"), "name: B1", "permits no more"},
}

func examine(t testing.TB, text string) *configs.Config {
	t.Helper()
	path := filepath.Join(t.TempDir(), "site.yaml")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	config, err := configs.Examine(path)
	require.NoError(t, err)
	return config
}

func sound(t testing.TB) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", "sound.yaml"))
	require.NoError(t, err)
	return string(text)
}

// text returns the example on its passing side, 0, or its failing one, 1.
func (e example) text(t *testing.T, side int) string {
	t.Helper()
	text := sound(t)
	for pair := range slices.Chunk(e.edits, 2) {
		if pair[0] == shippedFile {
			data, err := configs.Shipped.ReadFile(pair[1])
			require.NoError(t, err)
			text = string(data)
			continue
		}
		require.Contains(t, text, pair[0])
		text = strings.Replace(text, pair[0], pair[1], 1)
	}
	for strings.Contains(text, "«") {
		before, rest, _ := strings.Cut(text, "«")
		choice, after, _ := strings.Cut(rest, "»")
		text = before + strings.Split(choice, "|")[side] + after
	}
	return text
}

func (e example) findings(c *configs.Config) []site.Finding {
	return slices.DeleteFunc(c.Findings(), func(f site.Finding) bool { return f.Rule != e.rule })
}

func TestEachRulePassesAndFails(t *testing.T) {
	for _, e := range slices.Concat(examples, engineeringExamples) {
		t.Run(e.rule, func(t *testing.T) {
			failing := e.text(t, 1)
			found := e.findings(examine(t, failing))
			i := slices.IndexFunc(found, func(f site.Finding) bool { return strings.Contains(f.Message+"; "+f.Remedy, e.says) })
			require.NotEqual(t, -1, i, "%q is not in %v", e.says, found)
			assert.Contains(t, strings.SplitAfter(failing, "\n")[found[i].Line-1], e.at)
			assert.NotEmpty(t, found[i].Remedy)

			loaded, err := configs.Parse("t", []byte(failing))
			later := slices.ContainsFunc(check.Rules, func(r check.Rule) bool { return r.Name == e.rule && r.Severity == site.LaterError })
			if later && !strings.Contains(failing, "\nplan:") {
				require.NoError(t, err, "an earlier release may have accepted it")
				require.ErrorContains(t, site.LaterErrors(loaded), found[i].Message)
			} else if found[i].Severity == site.Error {
				require.ErrorContains(t, err, found[i].Message, "loading must refuse it")
			}
			if passing := e.text(t, 0); passing != failing {
				config := examine(t, passing)
				assert.Empty(t, e.findings(config))
				assert.NoError(t, config.Err())
			} else {
				assert.Len(t, found, 1, "an example without a passing side has a second signal that passes")
			}
		})
	}
}

func TestEachRuleHasAnExample(t *testing.T) {
	for _, rule := range check.Rules {
		assert.True(t, slices.ContainsFunc(slices.Concat(examples, engineeringExamples), func(e example) bool { return strings.Split(e.rule, "/")[0] == rule.Name }), rule.Name)
	}
}
