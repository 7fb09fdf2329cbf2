package etcs

import (
	"encoding/csv"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/leu/leu/internal/testkit/testenv"
	"github.com/leu/leu/internal/text/yamlfile"
	"github.com/leu/leu/telegrams/subset036"
)

func TestMain(m *testing.M) { testenv.Seeded(m) }

// baseLengths is the size of each layout in SUBSET-026 when every qualifier and count is 0.
var baseLengths = []struct {
	id      uint8
	version Version
	bits    int
}{
	{0, Version20, 14}, {2, Version11, 30}, {3, Version10, 176}, {3, Version20, 230}, {5, Version10, 69}, {6, Version11, 40},
	{12, Version10, 73}, {16, Version10, 40}, {21, Version10, 54}, {27, Version10, 58}, {27, Version20, 58}, {39, Version10, 48},
	{39, Version20, 44}, {40, Version20, 50}, {41, Version10, 63}, {42, Version10, 113}, {44, Version10, 32}, {44, Version20, 32},
	{45, Version10, 47}, {46, Version10, 31}, {49, Version10, 28}, {51, Version10, 67}, {51, Version20, 67}, {52, Version20, 86},
	{65, Version10, 71}, {66, Version10, 31}, {67, Version10, 60}, {68, Version10, 65}, {69, Version20, 67}, {70, Version10, 48},
	{70, Version20, 56}, {71, Version10, 56}, {72, Version10, 92}, {72, Version20, 92}, {76, Version20, 92}, {79, Version10, 81},
	{79, Version20, 85}, {80, Version10, 84}, {80, Version20, 85}, {88, Version20, 64}, {90, Version10, 38}, {131, Version10, 129},
	{132, Version10, 24}, {133, Version10, 153}, {134, Version10, 74}, {135, Version11, 23}, {136, Version10, 38}, {137, Version10, 24},
	{138, Version10, 55}, {139, Version10, 47}, {141, Version10, 32}, {145, Version11, 23}, {180, Version20, 24}, {181, Version20, 23},
	{200, Version11, 29}, {203, Version11, 54}, {206, Version11, 65}, {207, Version11, 56}, {239, Version11, 44}, {254, Version10, 23},
	{255, Version10, 8},
}

const (
	header2 = "header: {M_VERSION: 2.0, NID_C: 353, NID_BG: 100, Q_LINK: linked}\n"
	header1 = "header: {M_VERSION: 1.1, NID_C: 353, NID_BG: 100, Q_LINK: linked}\n"

	stopHex = "A00200802032431024A0007FE000001128061088061FFFFFFFFFC0"
)

// write encodes one telegram in YAML, which may be an item of a list.
func write(text string) (subset036.UserData, error) {
	file, err := yamlfile.Parse("t", []byte(text))
	if err != nil {
		return subset036.UserData{}, err
	}
	var user subset036.UserData
	ok := true
	for _, n := range file.Root().List() {
		user, ok = Template{}.Read(Row(n, "packet_sets"), Alone)
	}
	if !ok && file.Err() == nil {
		panic("refused without a mistake: " + text)
	}
	return user, file.Err()
}

// through returns what a train reads from a telegram written in YAML.
func through(t require.TestingT, text string) *Telegram {
	user, err := write(text)
	require.NoError(t, err)
	telegram, err := Decode(user)
	require.NoError(t, err)
	return telegram
}

func packets(list ...string) string { return "packets:\n- {" + strings.Join(list, "}\n- {") + "}\n" }

// drawn is a source of made-up values.
type drawn func(*Variable) uint64

func (d drawn) next(v *Variable) (uint64, error) { return d(v), nil }
func (d drawn) opaque(bits int) (string, error) {
	return strings.Repeat("011", bits)[:bits], nil
}

func (d drawn) packet(t require.TestingT, version Version, id uint8) Packet {
	p := Packet{ID: int(id), definition: define(version, id)}
	var err error
	p.Fields, err = (&parser{source: d}).fields(p.definition.layout, nil)
	require.NoError(t, err)
	p.Fields.set("NID_PACKET", uint64(id))
	p.Fields.set("L_PACKET", uint64(p.Fields.bits()))
	return p
}

func TestBaseLengths(t *testing.T) {
	for _, want := range baseLengths {
		p := drawn(func(v *Variable) uint64 {
			if v.Name == "L_PACKET" {
				return uint64(want.bits)
			}
			return 0
		}).packet(t, want.version, want.id)
		assert.True(t, p.Known(), p)
		assert.Equal(t, want.bits, p.Fields.bits(), "%s in %s", p, want.version)
	}
}

func randomValues(t *rapid.T) drawn {
	return func(v *Variable) uint64 {
		switch {
		case v.Name == "N_ITER":
			return rapid.Uint64Range(0, 2).Draw(t, v.Name)
		case v.Name == "L_TEXT":
			return rapid.Uint64Range(0, 20).Draw(t, v.Name)
		case v.Name == "L_PACKET":
			return rapid.Uint64Range(40, 60).Draw(t, v.Name)
		case v.Name == "NID_XUSER":
			return rapid.Uint64Range(101, 103).Draw(t, v.Name)
		case v.kind == kindDigits:
			f, _ := v.parse(rapid.StringMatching(fmt.Sprintf("[0-9]{1,%d}", v.Bits/4)).Draw(t, v.Name))
			return f.Value
		}
		value := rapid.Uint64Range(0, v.allOnes()).Draw(t, v.Name)
		for v.Spare(value) {
			value = (value + 1) & v.allOnes()
		}
		return value
	}
}

// roundTrips requires the bits, the fields form and YAML to say the same.
func roundTrips(t require.TestingT, user subset036.UserData) {
	decoded, err := Decode(user)
	require.NoError(t, err)
	again, err := decoded.Encode()
	require.NoError(t, err)
	require.Equal(t, user.String(), again.String())

	again, err = write(decoded.YAML())
	require.NoError(t, err, decoded.YAML())
	require.Equal(t, user.String(), again.String(), decoded.YAML())

	parsed, err := ParseFields(decoded.Fields())
	require.NoError(t, err)
	parsed.Size, parsed.Fill = decoded.Size, decoded.Fill
	require.Empty(t, Diff(decoded, parsed))
}

func TestEveryLayoutRoundTrips(t *testing.T) {
	for _, layout := range baseLengths[:len(baseLengths)-1] {
		t.Run(fmt.Sprintf("%d in %s", layout.id, layout.version), rapid.MakeCheck(func(t *rapid.T) {
			values := randomValues(t)
			header, err := (&parser{source: values}).fields(headerLayout, nil)
			require.NoError(t, err)
			version := layout.version | rapid.SampledFrom([]Version{0, 1}).Draw(t, "Y")
			header.set("M_VERSION", uint64(version))
			telegram := &Telegram{Header: header}
			telegram.add(values.packet(t, version, layout.id))
			if other := values.packet(t, version, rapid.Uint8Range(0, 254).Draw(t, "second")); telegram.Bits()+other.Fields.bits() <= 830 {
				telegram.add(other)
			}
			if telegram.Bits() > 830 {
				t.Skip("too long")
			}
			user, err := telegram.Encode()
			require.NoError(t, err)
			decoded, err := Decode(user)
			require.NoError(t, err)
			require.Equal(t, telegram.Fields(), decoded.Fields())
			roundTrips(t, user)
		}))
	}
}

func TestSubset076Vectors(t *testing.T) {
	file, err := os.Open(testenv.Shared(t, "vectors/subset-076.csv"))
	require.NoError(t, err)
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	require.NoError(t, err)
	require.Len(t, rows, 55)
	renamed := strings.NewReplacer("_LOA=", "_EMA=", "Q_NVSRBKTRG", "Q_NVSBTSMPERM")
	for _, row := range rows[1:] {
		user, err := subset036.ParseUserData(row[0])
		require.NoError(t, err)
		decoded, err := Decode(user)
		require.NoError(t, err)
		assert.Equal(t, renamed.Replace(row[1]), decoded.Fields())

		parsed, err := ParseFields(row[1])
		require.NoError(t, err)
		encoded, err := parsed.Encode()
		require.NoError(t, err)
		assert.Equal(t, row[0], encoded.String())
		roundTrips(t, user)
	}
}

// shown returns meaning and note of every node with that name.
func shown(nodes []Node, name string) (all []string) {
	for _, n := range nodes {
		if n.Name == name {
			all = append(all, strings.Trim(n.Meaning+"|"+n.Note, "|"))
		}
		all = append(all, shown(n.Children, name)...)
	}
	return all
}

const rawHeader = "Q_UPDOWN=1 M_VERSION=32 Q_MEDIA=0 N_PIG=7 N_TOTAL=7 M_DUP=0 M_MCOUNT=1 NID_C=353 NID_BG=9 Q_LINK=1 "

func fromFields(t *testing.T, text string) *Telegram {
	t.Helper()
	parsed, err := ParseFields(text)
	require.NoError(t, err)
	user, err := parsed.Encode()
	require.NoError(t, err)
	roundTrips(t, user)
	decoded, err := Decode(user)
	require.NoError(t, err)
	return decoded
}

func TestEighthOfEightBalisesWithOnlyTheEndPacket(t *testing.T) {
	telegram := fromFields(t, rawHeader+"NID_PACKET=255")
	assert.Equal(t, []string{"8th"}, shown(telegram.Tree(), "N_PIG"))
	assert.Equal(t, []string{"8 balises"}, shown(telegram.Tree(), "N_TOTAL"))
	assert.Empty(t, telegram.Packets)
	assert.Equal(t, 58, telegram.Bits())
}

func TestLinkedGroupsInheritTheirCountry(t *testing.T) {
	const tail = "Q_LINKORIENTATION: nominal, Q_LINKREACTION: trip, Q_LOCACC: 5 m"
	tree := through(t, header2+packets(fmt.Sprintf("packet: linking, Q_DIR: nominal, links: ["+
		"{D_LINK: 500 m, NID_BG: 1, %[1]s}, {D_LINK: 1 km, NID_C: 7, NID_BG: 2, %[1]s}, {D_LINK: 20 m, NID_BG: 3, %[1]s}]", tail))).Tree()
	assert.Equal(t, []string{"100", "1|group 1 of country 353", "2|group 2 of country 7", "3|group 3 of country 7"}, shown(tree, "NID_BG"))
	assert.Equal(t, []string{"same", "follows", "same"}, shown(tree, "Q_NEWCOUNTRY"))
	assert.Equal(t, []string{"500 m|at 500 m", "1000 m|at 1500 m", "20 m|at 1520 m"}, shown(tree, "D_LINK"))
}

func TestDistancesFollowTheScale(t *testing.T) {
	for scale, want := range []string{"10 m|at 10 m", "100 m|at 100 m", "1000 m|at 1000 m"} {
		telegram := fromFields(t, rawHeader+fmt.Sprintf("NID_PACKET=80 Q_DIR=1 L_PACKET=85 Q_SCALE=%d D_MAMODE=100 M_MAMODE=0 "+
			"V_MAMODE=127 L_MAMODE=32767 L_ACKMAMODE=0 Q_MAMODE=0 N_ITER=0 NID_PACKET=255", scale))
		assert.Equal(t, []string{want}, shown(telegram.Tree(), "D_MAMODE"))
		assert.Equal(t, []string{"infinite"}, shown(telegram.Tree(), "L_MAMODE"))
	}
}

func TestSixSpeedSegments(t *testing.T) {
	var segments []string
	for i := range 6 {
		segments = append(segments, fmt.Sprintf("{D_STATIC: %d m, V_STATIC: %d km/h, Q_FRONT: rear}", 100*i, 160-20*i))
	}
	for _, header := range []string{header1, header2} {
		telegram := through(t, header+packets("packet: 27, Q_DIR: nominal, segments: ["+strings.Join(segments, ", ")+"]"))
		tree := through(t, telegram.YAML()).Tree()
		assert.Equal(t, []string{"160 km/h", "140 km/h", "120 km/h", "100 km/h", "80 km/h", "60 km/h"}, shown(tree, "V_STATIC"))
		assert.Equal(t, "500 m|at 1500 m", shown(tree, "D_STATIC")[5])
		assert.Contains(t, telegram.Fields(), "L_PACKET=198 Q_SCALE=1 D_STATIC=0 V_STATIC=32 Q_FRONT=0 N_ITER=0 N_ITER=5 D_STATIC=100")
	}
}

func TestNationalValuesOfVersion11(t *testing.T) {
	telegram := fromFields(t, strings.Replace(rawHeader, "=32", "=17", 1)+
		"NID_PACKET=3 Q_DIR=2 L_PACKET=186 Q_SCALE=1 D_VALIDNV=32767 N_ITER=1 NID_C=353 V_NVSHUNT=6 V_NVSTFF=8 V_NVONSIGHT=4 V_NVUNFIT=32 "+
		"V_NVREL=3 D_NVROLL=5 Q_NVSRBKTRG=1 Q_NVEMRRLS=0 V_NVALLOWOVTRP=0 V_NVSUPOVTRP=6 D_NVOVTRP=200 T_NVOVTRP=60 D_NVPOTRP=200 "+
		"M_NVCONTACT=1 T_NVCONTACT=255 M_NVDERUN=1 D_NVSTFF=32767 Q_NVDRIVER_ADHES=0 "+
		"NID_PACKET=203 Q_DIR=2 L_PACKET=119 Q_NVGUIPERM=0 Q_NVSBFBPERM=1 Q_NVINHSMICPERM=0 A_NVMAXREDADH1=20 A_NVMAXREDADH2=14 A_NVMAXREDADH3=61 "+
		"M_NVAVADH=0 M_NVEBCL=9 Q_NVKINT=1 Q_NVKVINTSET=1 A_NVP12=23 A_NVP23=28 V_NVKVINT=0 M_NVKVINT=35 M_NVKVINT=40 N_ITER=0 N_ITER=0 "+
		"L_NVKRINT=0 M_NVKRINT=18 N_ITER=0 M_NVKTINT=22 NID_PACKET=255")
	for name, want := range map[string][]string{
		"D_VALIDNV": {"32767 m"}, "V_NVUNFIT": {"160 km/h"}, "D_NVSTFF": {"infinite"}, "A_NVMAXREDADH2": {"0.7 m/s2"},
		"A_NVMAXREDADH3": {"no limit with target information"}, "M_NVEBCL": {"99.9999999 %"}, "M_NVKVINT": {"70 %", "80 %"}, "M_NVKTINT": {"110 %"},
	} {
		assert.Equal(t, want, shown(telegram.Tree(), name), name)
	}
}

func TestPacketsAfter136AreInfill(t *testing.T) {
	telegram := through(t, header2+packets(authority("60 km/h", "0 km/h", "300 m"), "packet: 136, Q_DIR: nominal, NID_BG: 7",
		authority("100 km/h", "0 km/h", "1400 m"), "packet: 254, Q_DIR: reverse"))
	var infill []bool
	for _, n := range telegram.Tree()[1:] {
		infill = append(infill, n.Infill)
	}
	assert.Equal(t, []bool{false, false, true, false}, infill)
	assert.Equal(t, "Movement authority (in-fill)", telegram.Tree()[3].Title)
	assert.Equal(t, "measured from group 7 of country 353", telegram.Tree()[3].Note)
}

func TestUnknownPacketIsOpaque(t *testing.T) {
	telegram := fromFields(t, rawHeader+"NID_PACKET=99 Q_DIR=1 L_PACKET=27 DATA=0101 NID_PACKET=132 Q_DIR=1 L_PACKET=24 Q_ASPECT=1 NID_PACKET=255")
	assert.False(t, telegram.Packets[0].Known())
	assert.Equal(t, []string{"0101|4 bits"}, shown(telegram.Tree(), "DATA"))
	assert.Equal(t, []string{"go"}, shown(telegram.Tree(), "Q_ASPECT"))
}

func TestMalformedTelegrams(t *testing.T) {
	for hex, want := range map[string]string{
		strings.Repeat("0", 54):                     "L_PACKET is 0, less than the 23 bits already read",
		strings.Replace(stopHex, "24A0", "25A0", 1): "packet 12 (Movement authority) at bit 50: L_PACKET is 75, but the variables take 73 bits",
		stopHex[:42] + "1DFFFFFFFFC0":               "L_PACKET reaches beyond the user data",
		stopHex[:42] + "000000000000":               "the 210 bits of user data end before NID_VBCMK",
	} {
		user, err := subset036.ParseUserData(hex)
		require.NoError(t, err)
		partial, err := Decode(user)
		require.ErrorContains(t, err, want)
		assert.Len(t, partial.Header, 10)
	}
	for text, want := range map[string]string{
		"":                               "the line ends before Q_UPDOWN",
		"Q_UPDOWN=2":                     "Q_UPDOWN=2 is not a decimal number from 0 to 1",
		rawHeader + "Q_DIR=1":            `found "Q_DIR=1" where NID_PACKET=... must come`,
		rawHeader + "NID_PACKET=255 X=1": `"X=1" follows the end packet`,
		rawHeader + "NID_PACKET=99 Q_DIR=1 L_PACKET=27 DATA=012": "L_PACKET leaves 4 bits",
	} {
		_, err := ParseFields(text)
		assert.ErrorContains(t, err, want)
	}
}

func FuzzDecode(f *testing.F) {
	stop, _ := subset036.ParseUserData(stopHex)
	f.Add(stop.Bytes())
	f.Add(stop.Bytes()[:20])
	f.Fuzz(func(t *testing.T, data []byte) {
		padded := []byte(strings.Repeat("\xFF", 104))
		copy(padded[:103], data)
		user, err := subset036.NewUserData(padded)
		require.NoError(t, err)
		telegram, err := Decode(user)
		require.NotEmpty(t, telegram.Tree())
		if err != nil {
			return
		}
		require.Empty(t, telegram.Exceeds(telegram))
		if _, err := telegram.Encode(); err != nil {
			require.ErrorContains(t, err, "spare")
			return
		}
		roundTrips(t, user)
	})
}

func FuzzYAML(f *testing.F) {
	f.Add(header2 + packets(authority("100 km/h", "0", "1.4 km"), `packet: 45, Q_DIR: 1, NID_MN: "26001"`))
	f.Add(header1 + "packet_sets: {a: {packet: 49, Q_DIR: both, groups: [{NID_BG: 1}]}}\npackets: a\nfill: zeros")
	f.Fuzz(func(t *testing.T, text string) {
		if user, err := write(text); err == nil && user.Len() > 0 {
			roundTrips(t, user)
		}
	})
}

func BenchmarkDecode(b *testing.B) {
	user, err := write(header2 + packets(authority("100 km/h", "0", "1400 m"), profile27("0 m", "160 km/h")))
	require.NoError(b, err)
	for b.Loop() {
		_, _ = Decode(user)
	}
}
