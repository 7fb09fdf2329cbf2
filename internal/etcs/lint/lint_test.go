package lint

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/testkit/testenv"
	"github.com/leu/leu/internal/text/yamlfile"
	"github.com/leu/leu/telegrams/subset036"
)

const common = `
header: {M_VERSION: 2.0, NID_C: 1, NID_BG: 100, Q_LINK: linked}
packet_sets:
  trip: &trip {packet: 12, Q_DIR: 1, V_MAIN: stop, V_EMA: 0, T_EMA: infinite, L_ENDSECTION: 0}
  others: [{packet: 132, Q_DIR: 1, Q_ASPECT: stop}, {packet: 137, Q_DIR: 1, Q_SRSTOP: stop}]
  stop: [trip, others]
  authority: &authority {<<: *trip, V_MAIN: 100 km/h, L_ENDSECTION: 1000 m}
  profiles:
    - {packet: 21, Q_DIR: 1, segments: [{D_GRADIENT: 0, Q_GDIR: 0, G_A: 0}, {D_GRADIENT: 1000 m, Q_GDIR: 0, G_A: end}]}
    - {packet: 27, Q_DIR: 1, segments: {D_STATIC: 0, V_STATIC: 100 km/h, Q_FRONT: rear}}
  infill: {packet: 136, Q_DIR: 1, NID_BG: 7}
  linking: {packet: 5, Q_DIR: 1, links: &link {D_LINK: 1 km, NID_BG: 7, Q_LINKORIENTATION: 1, Q_LINKREACTION: 0, Q_LOCACC: 5}}
  tsr: &tsr {packet: 65, Q_DIR: 1, NID_TSR: 1, D_TSR: 0, L_TSR: 9 m, Q_FRONT: 0, V_TSR: 5 km/h}
  lasting: {<<: *tsr, NID_TSR: not revocable}
  crossing: &crossing {packet: 88, Q_DIR: 1, NID_LX: 1, D_LX: 100 m, L_LX: 10 m, Q_LXSTATUS: protected}
  mode1: {packet: 80, Q_DIR: 1, areas: &area1 {D_MAMODE: 0, M_MAMODE: shunting, V_MAMODE: national, L_MAMODE: 50 m, L_ACKMAMODE: 0}}
  mode: {packet: 80, Q_DIR: 1, areas: &area {<<: *area1, Q_MAMODE: 0}}
  level: {packet: 41, Q_DIR: 1, D_LEVELTR: now, levels: {M_LEVELTR: level 1, L_ACKLEVELTR: 0}}
  curves: &curves {packet: 203, Q_DIR: 1, Q_NVGUIPERM: 0, Q_NVSBFBPERM: 0, Q_NVINHSMICPERM: 0, A_NVMAXREDADH1: 0, A_NVMAXREDADH2: 0, A_NVMAXREDADH3: 0, M_NVAVADH: 0, M_NVEBCL: 0}
telegrams:
`

// read makes a group of the rows, with an empty second balise if there is only one.
func read(t *testing.T, rows ...string) (group []*etcs.Telegram) {
	t.Helper()
	if len(rows) == 1 {
		rows = append(rows, "packets: []")
	}
	file, err := yamlfile.Parse("t", []byte(common+"- {"+strings.Join(rows, "}\n- {")+"}"))
	require.NoError(t, err)
	top := file.Root().Map("header", "packet_sets", "telegrams")
	for i, n := range top.Get("telegrams").List() {
		user, _ := etcs.Template{}.With(top).Read(etcs.Row(n), etcs.Position{Index: i, Balises: len(rows), Counter: 1})
		require.NoError(t, file.Err())
		telegram, err := etcs.Decode(user)
		require.NoError(t, err)
		group = append(group, telegram)
	}
	return group
}

func rules(findings []Finding) string {
	var all []string
	for _, f := range findings {
		all = append(all, fmt.Sprintf("%s %s", f.Severity, f.Rule))
	}
	return strings.Join(slices.Compact(all), ", ")
}

func TestRules(t *testing.T) {
	const v1 = "header: {M_VERSION: 1.1}, "
	// Balises are separated by |.
	for _, c := range [][2]string{
		{"packets: stop", ""},
		{"packets: [authority, profiles, linking, tsr, lasting, lasting]", ""},
		{"packets: authority | packets: profiles", ""},
		{"packets: [stop, linking, infill, authority, profiles]", ""},
		{"packets: [stop, mode, {packet: 49, Q_DIR: 1}]", ""},
		{"packets: [stop, {packet: 132, Q_DIR: reverse, Q_ASPECT: go}]", ""},
		{"header: {M_DUP: copy of next}, packets: stop | header: {M_DUP: copy of previous}, packets: stop", ""},
		{"packets: stop | M_MCOUNT: 255, packets: []" + strings.Repeat(" | packets: []", 6), ""},
		{"packets: [crossing, {<<: *crossing, NID_LX: 2, D_LX: 110 m}]", ""},

		{"header: {Q_MEDIA: loop}, packets: []", "error header"},
		{"header: {M_DUP: copy of previous}, packets: []", "error header"},
		{"header: {NID_BG: unknown}, packets: []", "error header, error group-header"},
		{"header: {N_PIG: 3rd}, packets: []", "error group-position, error header"},
		{"packets: [] | header: {N_PIG: 1st}, packets: []", "error group-position"},
		{"header: {M_VERSION: 2.2}, packets: {packet: 73, Q_DIR: 1, DATA: 0}", "warning version"},
		{"header: {M_VERSION: 0.1}, packets: []", "error version, warning group-header"},
		{"header: {M_VERSION: 1.0}, packets: {packet: 135, Q_DIR: 1} | " + v1 + "packets: []", "error version"},
		{"packets: {packet: 13, Q_DIR: 1, DATA: 0}", "error unknown-packet"},
		{"packets: [tsr, {packet: 0, NID_VBCMK: 1}]", "error cover-marker"},
		{"M_MCOUNT: 2, packets: []", "error counter-mismatch"},
		{"M_MCOUNT: 254, packets: stop", "warning counter-254"},
		{"packets: {packet: 254, Q_DIR: both}", "warning default-no-stop"},
		{"packets: trip", "note stop-other-modes"},
		{"packets: [others, {<<: *trip, sections: {L_SECTION: 1 m}}]", "error stop-sections"},
		{"packets: [stop, {packet: 80, Q_DIR: 1, areas: {<<: *area, D_MAMODE: 1 m}}]", "error stop-mode-profile"},
		{v1 + "packets: stop | " + v1 + "packets: mode1", "error stop-mode-profile"},
		{"packets: authority", "warning profile-missing"},
		{"packets: [profiles, {<<: *authority, D_DP: 1 m, V_RELEASEDP: national}]", "error profile-short"},
		{"packets: [profiles, {<<: *authority, T_SECTIONTIMER: 9 s, D_SECTIONTIMERSTOPLOC: 1001 m}]", "error section-timer"},
		{"packets: [stop, {packet: 16, Q_DIR: both, L_SECTION: 0}]", "error repositioning"},
		{"packets: [stop, {packet: 145, Q_DIR: 1}]", "warning inhibited-reaction"},
		{"packets: [infill, others]", "error infill-packet"},
		{"packets: [infill, level]", "error infill-level"},
		{"packets: [infill, trip]", "warning infill-stop"},
		{"packets: [infill, infill]", "error infill-reference"},
		{"packets: infill | packets: {packet: 136, Q_DIR: 1, NID_BG: 8}", "error infill-reference"},
		{"packets: [linking, {packet: 136, Q_DIR: 1, NID_C: 2, NID_BG: 7}]", "warning infill-reference"},
		{"packets: [infill, {<<: *tsr, Q_DIR: reverse}]", "note infill-direction"},
		{"packets: stop | packets: {packet: 132, Q_DIR: both, Q_ASPECT: go}", "error repeated-packet"},
		{"packets: [tsr, tsr]", "error repeated-packet"},
		{"packets: [crossing, {<<: *crossing, NID_LX: 2, D_LX: 109 m}]", "error crossing-overlap"},
		{"packets: {packet: 49, Q_DIR: 1}", "error shunting-list"},
		{"packets: {packet: 80, Q_DIR: 1, areas: [*area, {<<: *area, D_MAMODE: 49 m}]}", "error mode-overlap"},
		{"header: {Q_LINK: unlinked}, packets: linking | header: {Q_LINK: unlinked}, packets: []", "error unlinked"},
		{"packets: {<<: *tsr, NID_TSR: 127}", "error identity"},
		{"packets: {packet: 90, Q_DIR: 1, NID_BG: unknown}", "error identity"},
		{"packets: {packet: 131, Q_DIR: 1, D_RBCTR: 0, NID_C: 1, NID_RBC: last known, NID_RADIO: 1, Q_SLEEPSESSION: 0}", "error identity"},
		{v1 + "packets: level | " + v1 + "packets: {packet: 46, Q_DIR: 1, levels: {M_LEVELTR: level 0}}", "error level-transition"},
		{v1 + "packets: curves | " + v1 + "packets: []", "error national-values"},
		{"packets: [profiles, {<<: *authority, sections: [" + strings.Repeat("{L_SECTION: 0},", 5) + "]}]", ""},
		{"packets: [profiles, {<<: *authority, sections: [" + strings.Repeat("{L_SECTION: 0},", 6) + "]}]", "error dimensioning"},
		{"packets: [" + strings.Repeat("lasting,", 10) + "] | packets: tsr", "error dimensioning"},
		{"packets: {packet: 76, Q_DIR: 1, Q_TEXTCLASS: 0, Q_TEXTDISPLAY: 0, D_TEXTDISPLAY: none, M_MODETEXTDISPLAY: none, M_LEVELTEXTDISPLAY: none, " +
			"L_TEXTDISPLAY: 9 m, T_TEXTDISPLAY: none, M_MODETEXTDISPLAY_2: none, M_LEVELTEXTDISPLAY_2: none, Q_TEXTCONFIRM: 0, Q_TEXT: 0}", "error text-distance"},
	} {
		assert.Equal(t, c[1], rules(Group(read(t, strings.Split(c[0], " | ")...))), c[0])
	}
}

func TestOneTelegramMissesNothingThatAnotherMayCarry(t *testing.T) {
	assert.Empty(t, Telegram(read(t, "packets: [authority, {packet: 49, Q_DIR: 1}]")[0]))
	assert.Equal(t, "warning single-balise, warning profile-missing", rules(Telegram(read(t, "header: {N_TOTAL: 1 balise}, packets: authority")[0])))
}

func TestSpareValue(t *testing.T) {
	telegram, err := etcs.ParseFields(strings.Replace(read(t, "packets: tsr")[0].Fields(), "V_TSR=1", "V_TSR=121", 1))
	require.NoError(t, err)
	assert.Equal(t, "error spare-value", rules(Telegram(telegram)))
}

func TestAcceptanceSignalIsClean(t *testing.T) {
	text, err := os.ReadFile(testenv.Shared(t, "acceptance/signal-a.yaml"))
	require.NoError(t, err)
	var all []*etcs.Telegram
	for _, hex := range regexp.MustCompile(`[0-9A-F]{54,}`).FindAllString(string(text), -1) {
		user, err := subset036.ParseUserData(hex)
		require.NoError(t, err)
		telegram, err := etcs.Decode(user)
		require.NoError(t, err)
		all = append(all, telegram)
	}
	require.Len(t, all, 22)
	for _, switched := range all[:21] {
		assert.Empty(t, Group([]*etcs.Telegram{switched, all[21]}))
	}
}
