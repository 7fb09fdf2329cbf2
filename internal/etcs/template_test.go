package etcs

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func authority(speed, end, length string) string {
	return fmt.Sprintf("packet: 12, Q_DIR: nominal, V_MAIN: %s, V_EMA: %s, T_EMA: infinite, L_ENDSECTION: %s", speed, end, length)
}

func TestStopTelegramInEverySpelling(t *testing.T) {
	const header = "header: {M_VERSION: 2.0, N_TOTAL: 2 balises, M_MCOUNT: 1, NID_C: 1, NID_BG: 100, Q_LINK: linked}\n"
	for _, text := range []string{
		header + packets(authority("stop", "0 km/h", "0 m"), "packet: 137, Q_DIR: nominal, Q_SRSTOP: stop", "packet: 132, Q_DIR: nominal, Q_ASPECT: stop"),
		header + packets("packet: Movement Authority, q_dir: 1, Q_SCALE: 1, V_MAIN: 0, v_loa: 0KM/H, T_LOA: INFINITE, L_ENDSECTION: 0, Q_OVERLAP: 0",
			"NID_PACKET: 137, Q_DIR: 1, Q_SRSTOP: 0", "packet: danger-for-shunting, Q_DIR: 1, Q_ASPECT: 0", "packet: 255"),
		header + `
packet_sets:
  authority: {packet: 12, V_EMA: 0, T_EMA: infinite, L_ENDSECTION: 0 m}
  stop: [authority, {packet: 137, Q_SRSTOP: stop}]
packets: [stop, {packet: 132, Q_ASPECT: stop}]
Q_DIR: nominal
V_MAIN: stop`,
	} {
		user, err := write(text)
		require.NoError(t, err)
		assert.Equal(t, stopHex, user.String())
	}
}

func TestScaleAndSizeAreWorkedOut(t *testing.T) {
	for length, want := range map[string]string{
		"1400 m": "1 1400", "1.4 km": "1 1400", `"1,4 km"`: "1 1400", "12.5 m": "0 125", "50 cm": "0 5", "32767 m": "1 32767", "40 km": "2 4000",
	} {
		telegram := through(t, header2+packets(authority("100 km/h", "0", length)))
		p := telegram.Packets[0].Fields
		assert.Equal(t, want, fmt.Sprint(p.Get("Q_SCALE").Value, p.Get("L_ENDSECTION").Value), length)
		assert.Equal(t, Short, telegram.Size)
	}
	// 50 bits of header, 23 of the packet's own, and 8 to end.
	for bits, want := range map[int]Size{129: Short, 130: Long, 749: Long} {
		assert.Equal(t, want, through(t, header2+packets("packet: 99, Q_DIR: both, DATA: "+strings.Repeat("0", bits))).Size)
	}
	assert.Equal(t, Long, through(t, header2+"size: long\npackets: []").Size)
}

func TestFillSurvives(t *testing.T) {
	for _, fill := range []string{"zeros", strings.Repeat("01", 76)} {
		telegram := through(t, header2+"packets: []\nfill: "+fill)
		assert.Len(t, telegram.Fill, 152)
		assert.Contains(t, telegram.YAML(), fill)
	}
}

func TestTextAndDigits(t *testing.T) {
	telegram := through(t, header1+packets(`packet: 45, Q_DIR: both, NID_MN: "026 01"`, `packet: 72, Q_DIR: both, Q_TEXTCLASS: important, Q_TEXTDISPLAY: any,
		D_TEXTDISPLAY: 0, M_MODETEXTDISPLAY: none, M_LEVELTEXTDISPLAY: level 1, L_TEXTDISPLAY: none, T_TEXTDISPLAY: 1 min,
		M_MODETEXTDISPLAY_2: on sight, M_LEVELTEXTDISPLAY_2: national, NID_STM_2: 9, Q_TEXTCONFIRM: none, X_TEXT: "Ü1"`))
	assert.Equal(t, uint64(0x02601F), telegram.Packets[0].Fields.Get("NID_MN").Value)
	assert.Contains(t, telegram.Fields(), "M_MODETEXTDISPLAY=15 M_LEVELTEXTDISPLAY=2 L_TEXTDISPLAY=32767 T_TEXTDISPLAY=60 "+
		"M_MODETEXTDISPLAY=1 M_LEVELTEXTDISPLAY=1 NID_NTC=9 Q_TEXTCONFIRM=0 L_TEXT=2 X_TEXT=220 X_TEXT=49 ")
}

func TestMistakesNameTheirLine(t *testing.T) {
	good := authority("100 km/h", "0", "1400 m")
	for packet, want := range map[string]string{
		authority("102 km/h", "0", "1 m"):    `V_MAIN "102 km/h" falls between two steps; use 100 or 105 km/h`,
		authority("100", "0", "1 m"):         `V_MAIN "100" has no unit; write 100 km/h`,
		authority("605 km/h", "0", "1 m"):    "is too large; use 0 to 600 km/h in steps of 5, stop (0)",
		authority("60 mph", "0", "1 m"):      "is not in km/h",
		authority("-5 km/h", "0", "1 m"):     "is negative",
		authority("fast", "0", "1 m"):        "is not one of its values",
		authority("[1]", "0", "1 m"):         "must be a single value",
		authority("0", "0", "1.25 m"):        "falls between two steps; use 1.2 or 1.3 m",
		authority("0", "0", `"1,400 m"`):     "may mark decimals or thousands",
		authority("0", "0", "1.400 m"):       "may mark decimals or thousands",
		authority("0", "0", "40001 m"):       "no Q_SCALE holds L_ENDSECTION 40001 m",
		authority("0", "0", "99999999 km"):   "no Q_SCALE holds",
		authority("0", "0", "9999999999 km"): "is too large",

		good + ", Q_SCALE: 1 m, D_DP: 0.5 m, V_RELEASEDP: national": "D_DP 0.5 m does not fit Q_SCALE",
		good + ", D_DP: 50 m":                        "lacks V_RELEASEDP",
		good + ", Q_DANGERPOINT: 0, D_DP: 5 m":       "D_DP has no place in packet 12 (Movement authority) with this Q_DANGERPOINT",
		good + ", V_LOA: 0":                          "V_EMA is given twice",
		good + ", L_PACKET: 73":                      "L_PACKET is worked out",
		good + ", L_SECTION: 5 m":                    "put it in an item of sections",
		strings.Replace(good, "V_MAIN", "V_MIAN", 1): `unknown key "V_MIAN"`,

		"packet: 254, Q_DIR: 3":              "Q_DIR 3 is a spare value; use reverse (0), nominal (1), both (2)",
		"packet: 66, Q_DIR: 1, NID_TSR: 256": "does not fit in 8 bits",
		"packet: 203, Q_DIR: 1":              "version 2.0 has no packet 203",
		"packet: linkin":                     "Linking",
		"Q_DIR: 1":                           "does not say which it is",
		"packet: 21, Q_DIR: 1, segments: []": "segments has 0 items; give 1 to 32",
		"packet: 68, Q_DIR: 1":               "lacks areas",
		"packet: 139, Q_DIR: 1, Q_SCALE: 1, D_REVERSE: 32767 m, V_REVERSE: 0": "does not fit Q_SCALE", // it would mean infinite
	} {
		_, err := write(header2 + packets(packet))
		require.ErrorContains(t, err, want)
		assert.Regexp(t, `^t:3: [^\n]*$`, err.Error())
	}
	for text, want := range map[string]string{
		"packets: []": "the header lacks M_VERSION, NID_C, NID_BG, Q_LINK",
		strings.Replace(header2, "2.0", "2", 1) + "packets: []":   "is not a system version",
		strings.Replace(header2, "2.0", "1.2", 1) + "packets: []": "M_VERSION 18 is a spare value",
		header2 + "packets:":                                                           "packets has no value",
		header2 + "packets: stop":                                                      `no packet set is named "stop"`,
		header2 + "V_MAIN: stop\n" + packets(good):                                     "t:2: no packet of this telegram leaves V_MAIN open",
		header2 + "size: short\n" + packets(good, good, good):                          "needs 277 bits, 67 more than the 210 that it has; make it long",
		header2 + "fill: 0101\npackets: []":                                            "the fill has 4 bits, but 152 are left",
		header2 + packets("packet: 255", good):                                         "more packets follow",
		header2 + packets("packet: 99, Q_DIR: both, DATA: "+strings.Repeat("0", 750)):  "1 more than the 830",
		header2 + packets("packet: 99, Q_DIR: both, DATA: "+strings.Repeat("0", 9000)): "more than the 830",
	} {
		_, err := write(text)
		assert.ErrorContains(t, err, want)
	}
}
