package check_test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/draft"
	"github.com/leu/leu/internal/site/rulebook"
	"github.com/leu/leu/internal/testkit/testenv"
)

// shippedFile, in the place of an edit's old text, begins again from the shipped configuration that follows it.
const shippedFile = "shipped"

var (
	written = edits(shippedFile, "station.yaml")
	derived = edits(shippedFile, "planned-station.yaml")
	// polishLamps names no rule book.
	polishLamps = edits(shippedFile, "pl-entry-signal.yaml")
	// unplanned is the station with the telegrams alone.
	unplanned = func() []string {
		data, _ := configs.Shipped.ReadFile("station.yaml")
		text := string(data)
		return with(written, text[strings.Index(text, "\nplan:"):strings.Index(text, "\nheader:")], "")
	}()
	released = edits("T_EMA: infinite}", "T_EMA: infinite, D_DP: 50 m, V_RELEASEDP: 20 km/h}")
	onSight  = "{packet: 80, Q_DIR: «nominal|reverse», areas: {D_MAMODE: 0, M_MAMODE: on sight, V_MAMODE: national, L_MAMODE: 900 m, L_ACKMAMODE: 0, Q_MAMODE: 0}}"
)

var engineeringExamples = []example{
	{"window-implausible", with(derived, "[200, 220]", "«[5, 6]|[4, 4.9]»"), "current_ma: {", "no signal lamp"},
	{"window-hides-filament", edits("[200, 220]", "[«45|44», 220]"), "current_ma: {", "may still read as lit"},
	{"window-hides-filament", edits("[200, 220]}", "[100, 220]}\n    circuit: {no_load_ma: «80|90»}"), "current_ma: {", "may still read as lit"},
	{"channel-name", edits("name: gu,", "name: «green_u|Red-U»,", "voltage: gu", "voltage: «green_u|Red-U»"), "name: green", "named after chamber red"},
	{"channel-name", with(written, "voltage: a_red_u", "voltage: «a|n2»_red_u", "voltage: n2_red_u, current: n2", "voltage: «n2|a»_red_u, current: n2"), "n2_red_u", "named after signal N2"},

	{"aspect-meaning", with(withBook, "V_EMA: 100 km/h", "V_EMA: «100|105» km/h", "Sz, packets: go, V_MAIN: 40 km/h, V_EMA: 0, L_ENDSECTION: 900 m", "Sz, packets: halt"), "aspect: S3", "105 km/h at its end"},
	{"aspect-meaning", with(withBook, "Sz, packets: go", "Sz, packets: [go, "+onSight+"]"), "aspect: Sz", "gives full supervision"},
	{"aspect-meaning", with(withBook, "Sz, packets: go, V_MAIN: 40 km/h, V_EMA: 0, L_ENDSECTION: 900 m", "Sz, packets: halt",
		"S5, packets: go", "S5, packets: [go, {packet: 5, Q_DIR: nominal, links: {D_LINK: «880|500» m, NID_BG: 10, Q_LINKORIENTATION: nominal, Q_LINKREACTION: trip, Q_LOCACC: 5}}]",
		"signals:\n", "signals:\n  - {name: N, rule_book: de-ks, drive: command, aspects: [Hp 0, Ks 2]}\n",
		"balise_groups:\n", "balise_groups:\n  - {name: N, header: {NID_BG: 10}, balises: [{name: N1, signal: N, fallback: {packets: halt}, telegrams: "+
			"[{aspect: Hp 0, packets: halt}, {aspect: Ks 2, packets: go, V_MAIN: 40 km/h, V_EMA: 0, L_ENDSECTION: 900 m}]}]}\n"), "aspect: S5", "leads past group N"},
	{"aspect-meaning", with(withBook, "Sz, packets: go, V_MAIN: 40 km/h, V_EMA: 0, L_ENDSECTION: 900 m", "Sz, packets: halt",
		"V_EMA: 160 km/h, L_ENDSECTION: 900 m", "V_EMA: 160 km/h, L_ENDSECTION: 1900 m", "V_EMA: 100 km/h, L_ENDSECTION: 900 m", "V_EMA: 0, L_ENDSECTION: «900|1900» m"), "aspect: S3", "160 km/h past the next signal, at 900 m"},
	{"above-line-speed", edits("    timing:", "    line_speed_kmh: «160|155»\n    timing:"), "aspect: S2", "permits 160 km/h"},
	{"degradation-weakens", edits("V_EMA: 100 km/h,", "V_EMA: 100 km/h, D_DP: 50 m, V_RELEASEDP: 20 km/h,", "160 km/h, V_EMA: 0,", "160 km/h, V_EMA: 0, D_DP: «50|60» m, V_RELEASEDP: 20 km/h,"), "name: S3", "a danger point at 960 m instead of 950 m"},
	{"degradation-weakens", edits("160 km/h, V_EMA: 0,", "160 km/h, V_EMA: 0, D_DP: 50 m, V_RELEASEDP: «100|105» km/h,"), "name: S3", "a release speed of 105 km/h"},
	{"authority-past-a-stop", with(unplanned, "N1: Hp0},                             packets: track_1, V_MAIN: 120 km/h, L_ENDSECTION:  900", "N1: Hp0}, packets: track_1, V_MAIN: 120 km/h, L_ENDSECTION: «900|2400»"), "still-to-N1", "while signal N1 is at stop"},
	{"authority-past-a-stop", with(unplanned, "N1: Hp0},                             packets: track_1, V_MAIN: 120 km/h, L_ENDSECTION:  900", "N1: Hp0}, packets: track_1, V_MAIN: 120 km/h, L_ENDSECTION: «900|2300»",
		"crossing: open},   packets: track_1, V_MAIN: 120 km/h, L_ENDSECTION:  900", "crossing: open}, packets: track_1, V_MAIN: 120 km/h, L_ENDSECTION: 2300"), "still-to-N1", "leads past group N1"},
	{"authority-past-a-stop", with(unplanned, "{packet: linking, Q_DIR: nominal, links: [{<<: *link, D_LINK: 880 m, NID_BG: 202}, {<<: *link, D_LINK: 1400 m, NID_BG: 204}]}", "{packet: 145, Q_DIR: both}",
		"N1: Hp0},                             packets: track_1, V_MAIN: 120 km/h, L_ENDSECTION:  900", "N1: Hp0}, packets: track_1, V_MAIN: 120 km/h, L_ENDSECTION: «900|1500»",
		"crossing: open},   packets: track_1, V_MAIN: 120 km/h, L_ENDSECTION:  900", "crossing: open}, packets: track_1, V_MAIN: 120 km/h, L_ENDSECTION: 2300"), "still-to-N1", "by the other telegrams stands at 900 m"},
	{"profile-starts-late", edits("D_GRADIENT: 0", "D_GRADIENT: «0|5» m"), "D_GRADIENT: 5 m", "gradient profile begins at 5 m"},
	{"profile-starts-late", edits("D_STATIC: 0", "D_STATIC: «0|5» m"), "D_STATIC: 5 m", "speed profile begins at 5 m"},
	{"other-direction", edits("Sz, packets: go", "Sz, packets: [go, "+onSight+"]"), "aspect: Sz", "mode profile for the other"},
	{"no-release-speed", with(released, "V_RELEASEDP: 20", "V_RELEASEDP: «5|0»"), "V_RELEASEDP: 0", "no release speed"},
	{"release-speed-high", with(released, "V_RELEASEDP: 20", "V_RELEASEDP: «40|45»"), "V_RELEASEDP: 45", "45 km/h, with 50 m to stop in"},
	{"gradient-steep", edits("G_A: 0", "G_A: «40|41»"), "G_A: 41", "+41 per mille"},
	{"gradient-steep", with(derived, "per_mille: -4.5", "per_mille: «-40|-45»"), "per_mille: -45", "-45 per mille"},
	{"release-speed-high", with(derived, "12.25, release_kmh: 20", "12.25, release_kmh: «40|120»"), "name: A, km", "120 km/h, with 250 m to stop in"},
	{"no-release-speed", with(derived, "13.35, release_kmh: 20", "13.35, release_kmh: «5|0»"), "name: C, km", "at C, the authority has no release speed"},
	{"above-line-speed", with(derived, "name: C, rule_book", "name: C, line_speed_kmh: «120|80», rule_book"), "from: C", "permits 120 km/h, but the line speed at signal C is 80"},
	{"hidden-speed", with(written, "V_STATIC: 120", "V_STATIC: «120|160»"), "V_STATIC: 160", "V_STATIC of 160 km/h, but the line allows 120"},
	{"hidden-speed", with(written, "protected},                packets: to_B, V_MAIN: 120 km/h, V_EMA: 120", "protected}, packets: to_B, V_MAIN: «120|125» km/h, V_EMA: 120"), "V_MAIN: 125", "V_MAIN of 125 km/h"},
	{"packet-astray", with(unplanned, "linking, Q_DIR: nominal, links: [{<<: *link, D_LINK: 1450", "linking, Q_DIR: «nominal|reverse», links: [{<<: *link, D_LINK: 1450"), "Q_DIR: reverse", "the linking for the other"},
	{"packet-astray", with(unplanned, "shunting, Q_DIR: nominal", "shunting, Q_DIR: «both|reverse»"), "Q_DIR: reverse", "stop for Shunting for the other"},
	{"window-implausible", with(written, "current_ma: [160, 199]", "current_ma: «[160, 199]|[0.16, 0.199]»"), "name: night", "no signal lamp"},
	{"channel-name", with(written, "reference: point_1_ref, validation: point_1_val", "«reference: point_1_ref, validation: point_1_val|reference: point_1_val, validation: point_1_ref»"), "name: point_1, pos", "the other way round"},
	{"channel-name", with(written, "reference: point_1_ref", "reference: «point_1|track_2»_ref", "reference: track_2_ref, validation: track", "reference: «track_2|point_1»_ref, validation: track"), "name: point_1, pos", "named after input track_2"},
	{"rule-book-unnamed", with(polishLamps, "S13,  packets: proceed,  V_MAIN:  40", "S13, packets: proceed, V_MAIN: «40|60»"), "aspect: S13,", "where S13 means: 40 km/h, then stop"},
	{"danger-past-point", with(derived, "13.15, danger_km: 13.35", "13.15, danger_km: «13.39|13.45»"), "name: C, km", "beyond trailing point W2"},
	{"idle-speed", with(derived, "speed_kmh: 100", "speed_kmh: «120|140»"), "speed_kmh: 140", "above the 120 km/h of track main"},
	{"group-shape", with(derived, "nid_bg: 303,", "nid_bg: 303, balises: «2|1»,"), "nid_bg: 303", "ignores its order to stop"},
	{"go-at-stop", edits("Q_SRSTOP: stop", "Q_SRSTOP: «stop|go»"), "Q_SRSTOP: go", "Staff Responsible to go"},
	{"go-at-stop", edits("Q_ASPECT: stop", "Q_ASPECT: «stop|go»"), "Q_ASPECT: go", "shunting movement to go"},
	{"no-default", edits("default: {packets: halt}", "«default: {packets: halt}|»"), "name: B1", "no default telegram"},

	{"group-identity", with(unplanned, "header: {NID_BG: 200}", "header: {NID_BG: «200|203»}"), "name: N2", "identity 1/203 of group AI"},
	{"group-identity", with(derived, "nid_bg: 305", "nid_bg: «305|300»"), "signal: B", "identity 1/300 of group ToA"},
	{"link-target", with(unplanned, "880 m, NID_BG: 202", "880 m, NID_BG: «202|201»"), "880 m, NID_BG: 201", "its own group"},
	{"link-target", with(unplanned, "880 m, NID_BG: 202", "880 m, NID_BG: «202|204»"), "880 m, NID_BG: 204", "1/204 twice"},
	{"link-target", with(unplanned, "balise_groups:\n", "balise_groups:\n  - {name: B, header: {NID_BG: 204, Q_LINK: «linked|unlinked»}, balises: [{name: B1, fixed: {packets: []}}]}\n"), "NID_BG: 204}]", "says that it is unlinked"},
	{"infill-group", with(unplanned, "136, Q_DIR: nominal, NID_BG: 201", "136, Q_DIR: nominal, NID_BG: «201|77»"), "packet: 136", "whose group is A"},
	{"infill-group", with(unplanned, "600 m, NID_BG: 201", "600 m, NID_BG: «201|77»"), "packet: 136", "announces 1/77 and not that"},
	{"infill-above-main", with(unplanned, "Ks1,    packets: infill, V_MAIN: 120 km/h, L_ENDSECTION: 900", "Ks1,    packets: infill, V_MAIN: 120 km/h, L_ENDSECTION: «900|2300»"), "Ks1,    packets", "than group A, telegram still-to-N1: an authority of 2300 m"},
	{"infill-unannounced", with(unplanned, "600 m, NID_BG: 201", "600 m, NID_BG: «201|77»"), "packets: infill", "no linking here announces"},
	{"speed-unannounced", with(unplanned, "crossing: open},   packets: track_1, V_MAIN: 120 km/h, L_ENDSECTION:  900", "crossing: open}, packets: track_1, V_MAIN: 120 km/h, L_ENDSECTION: «900|2300»"), "to-N1-crossing", "V_MAIN of 20 km/h acts at once"},

	{"plan-permits", with(written, "name: N1, km: 10.9,", "name: N1, km: «10.8995|10.898»,"), "packets: infill", "an authority of 900 m instead of 898 m on route A-N1"},
	{"plan-permits", with(written, "N1: Hp0},                             packets: track_1, V_MAIN: 120 km/h, L_ENDSECTION:  900", "N1: Hp0}, packets: track_1, V_MAIN: 120 km/h, L_ENDSECTION: «900|2300»"), "still-to-N1", "2300 m instead of 900 m"},
	{"plan-permits", with(written, "crossing: open},   packets: track_1, V_MAIN: 120 km/h, L_ENDSECTION:  900", "crossing: open}, packets: track_1, V_MAIN: 120 km/h, L_ENDSECTION: «900|2300»"), "to-N1-crossing", "120 km/h instead of 20 km/h at 1500 m"},
	{"plan-permits", with(written, "per_mille: 0", "per_mille: «0.5|-0.5»"), "packets: infill", "a gradient of +0 per mille instead of -1"},
	{"plan-permits", with(written, "11.15], speed_kmh: 60", "11.15], speed_kmh: «60|50»"), "name: to-N2", "60 km/h instead of 50 km/h at 250 m"},
	{"plan-permits", with(written, "danger_km: 12.5", "danger_km: «12.5|12.45»"), "name: past-N1", "a danger point at 2500 m instead of 2450 m"},
	{"plan-permits", with(written, "12.5, release_kmh: 20", "12.5, release_kmh: «20|15»"), "name: past-N1", "a release speed of 20 km/h instead of 15 km/h"},
	{"plan-permits", with(written, "Ks1: {next_speed: line}", "Ks1: {next_speed: «120|100»}"), "crossing: protected},                packets", "120 km/h at the end instead of 100 km/h"},
	{"plan-linking", with(written, "D_LINK: 880", "D_LINK: «881|890»", "D_LINK: 1400 m, NID_BG: 204}]", "D_LINK: 1399 m, NID_BG: 204}]"), "name: to-N1", "announced at 890 m, but lies at 880 m"},
	{"plan-linking", with(written, "name: N2, km: 10.83}", "name: N2, km: 10.83, direction: «rising|falling»}"), "name: to-N2", "the wrong way round"},
	{"plan-linking", with(written, "  routes:", "    - {name: F, km: 9.7, nid_bg: 9, linked: «false|true»}\n  routes:"), "packets: announce_A", "the next linked one is F"},
	{"stop-section", with(written, "L_ENDSECTION: 20 m", "L_ENDSECTION: «20|0» m"), "Hp0, packets: stop", "stands 20 m from the group"},
	{"balise-spacing", with(derived, "km: 11.7,", "km: 11.7, spacing_m: «12|12.1»,"), "name: AI", "from 2.3 m to 12 m"},
	{"balise-spacing", with(derived, "km: 11.7,", "km: 11.7, spacing_m: 2.5,", "speed_kmh: 120", "speed_kmh: «200|240»"), "name: AI", "at 240 km/h"},
	{"balise-spacing", with(derived, "  routes:", "    - {name: F, nid_bg: 9, km: «11.7053|11.705»}\n  routes:"), "name: F", "AI and F lie 2 m apart"},
	{"balise-spacing", with(derived, "  routes:", "    - {name: F, nid_bg: 9, balises: «6|7», km: 11.706}\n  routes:"), "name: AI", "9 balises lie within 24 m"},
	{"group-at-signal", with(derived, "km: 11.98,", "km: «11.995|11.9955»,"), "nid_bg: 302", "1.5 m in rear of signal A, and needs 1.9 m"},
	{"group-at-signal", with(derived, "danger_km: 12.25", "danger_km: 12.25, detection_m: «-6.2|-6.3»"), "nid_bg: 302", "needs 13.8 m"},
	{"group-at-signal", with(derived, "danger_km: 12.25", "danger_km: 12.25, stopping_km: «11.9807|11.981»"), "nid_bg: 302", "1 m behind the antenna"},
	{"group-far-from-signal", with(derived, "km: 11.98,", "km: «11.95|11.94»,"), "nid_bg: 302", "60 m in rear"},
	{"group-shape", with(derived, "  routes:", "    - {name: F, nid_bg: 9, km: 9.5, linked: false, balises: «2|1»}\n  routes:"), "name: F", "unlinked and has one balise"},
	{"not-in-plan", with(written, "    - {name: AI, km: 9.4}\n", "«    - {name: AI, km: 9.4}\n|»"), "name: AI", "group AI is not in the plan"},
	{"not-in-plan", with(derived, "km: 13.08, signal: D", "km: 13.08, «signal: D|track: loop»"), "name: D, rule_book", "routes but no group"},
	{"routes-alike", with(derived, "aspects: [S2, S5]}", "aspects: [S2, S5«|, S13»]}"), "from: A, to: C", "50 m short of C"},
	{"proposed", with(derived, "km: 11.7,", "km: 11.7, proposed: «false|true»,"), "name: AI", "only proposed: AI"},
	{"example-values", edits("[110, 135]", "[110, «134|135»]"), "name: bulb", "windows of lamp type bulb"},
	{"example-values", with(derived, "[110, 135]", "[110, 134]", "nid_bg: 301", "nid_bg: «301|101»"), "name: AI", "identity is still the example's in group AI"},
}

func TestExamplesAreNamed(t *testing.T) {
	station, err := draft.NewStation(rulebook.Find("de-ks"), "A", 2, nil)
	require.NoError(t, err)
	var text strings.Builder
	require.NoError(t, station.Write(&text))
	for text, want := range map[string][]string{
		firstDraft(t): {"windows of lamp type bulb", "identity is still the example's in group A", "distances and profiles of group A"},
		text.String(): {"windows of lamp type bulb", "in group VA, A, N1, N2, Next", "for group VA, group A, group N1, group N2, group Next, signal VA, signal A, signal N1, signal N2, signal Next"},
	} {
		found := example{rule: "example-values"}.findings(examine(t, text))
		require.Len(t, found, len(want))
		for i := range want {
			assert.Contains(t, found[i].Message, want[i])
		}
	}
}

func TestMistakesInOtherBooks(t *testing.T) {
	for _, c := range []struct{ book, old, now, rule string }{
		{"pl-distant", "136, Q_DIR: nominal", "136, Q_DIR: reverse", "other-direction"},
		{"pl-distant", "gradient profile\n          Q_DIR: nominal", "gradient profile\n          Q_DIR: reverse", "other-direction"},
		{"de-ks-distant", "Q_DIR: nominal, NID_BG: 101", "Q_DIR: nominal, NID_BG: 102", "infill-group"},
		{"de-ks", "Zs 1, packets: on_sight, V_MAIN: 40 km/h, V_EMA: 0", "Zs 1, packets: on_sight, V_MAIN: 40 km/h, V_EMA: 40", "aspect-meaning"},
		{"de-ks", "Zs 1, packets: on_sight, V_MAIN: 40", "Zs 1, packets: on_sight, V_MAIN: 140", "aspect-meaning"},
		{"pl-main", "S12, packets: proceed, V_MAIN: 40 km/h, V_EMA: 40", "S12, packets: proceed, V_MAIN: 40 km/h, V_EMA: 100", "aspect-meaning"},
		{"pl-shunting", "Ms1, packets: stop, Q_ASPECT: stop", "Ms1, packets: stop, Q_ASPECT: go", "go-at-stop"},
	} {
		d, err := draft.FromBook(rulebook.Find(c.book), "A", nil)
		require.NoError(t, err)
		var text strings.Builder
		require.NoError(t, d.Write(&text))
		assert.Empty(t, example{rule: c.rule}.findings(examine(t, text.String())))

		spoilt := strings.Replace(text.String(), c.old, c.now, 1)
		found := example{rule: c.rule}.findings(examine(t, spoilt))
		require.Len(t, found, 1, c.now)
		assert.Equal(t, 1+strings.Count(spoilt[:strings.Index(spoilt, c.now)+len(c.now)], "\n"), found[0].Line, c.now)
	}
}

func TestPlantedMistakes(t *testing.T) {
	const errors = `above-line-speed announced-speed-too-high authority-past-a-stop calling-on-swapped degradation-permits-more gradient-starts-late
		infill-above-main infill-names-wrong-group links-to-itself links-to-unlinked-group mode-for-other-direction substitute-signal-at-140 two-groups-one-identity`
	warnings := map[string]string{
		"amperes-as-milliamperes": "window-implausible", "channels-swapped": "channel-name", "go-at-stop": "go-at-stop", "gradient-200": "gradient-steep",
		"no-default-telegram": "no-default", "release-speed-120": "release-speed-high", "window-hides-broken-bulb": "window-hides-filament",
	}
	examine := func(name string) *configs.Config {
		config, err := configs.Examine(filepath.Join(testenv.Shared(t, "cases/check"), name+".yaml"))
		require.NoError(t, err)
		require.NoError(t, config.Err(), "%s must still load", name)
		return config
	}
	has := func(c *configs.Config, rule string) bool {
		return slices.ContainsFunc(c.Findings(), func(f site.Finding) bool { return f.Rule == rule })
	}
	sound := examine("sound")
	require.NoError(t, site.Errors(sound))
	for name := range strings.FieldsSeq(errors) {
		assert.Error(t, site.Errors(examine(name)), name)
	}
	for name, rule := range warnings {
		assert.True(t, has(examine(name), rule) && !has(sound, rule), name)
	}
}
