package sci

import (
	"encoding/hex"
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/internal/site"
)

// fromHex takes N for the names "ab" and "cd".
func fromHex(t testing.TB, text string) []byte {
	names := "6162" + strings.Repeat("5f", 18) + "6364" + strings.Repeat("5f", 18)
	data, err := hex.DecodeString(strings.NewReplacer(" ", "", "N", names).Replace(text))
	require.NoError(t, err)
	return data
}

var zs13 = site.Vector{0x01, 0x05, 0x0A, 0xFF, 0xFF, 0x1A}

// The byte strings of the unit tests of Railway-CCS/rasta-protocol (MIT).
var legacy = map[string]Telegram{
	"30 0001 N 01 05 0A FF FF 1A 03 23 01": {Type: AspectCommand, Vector: zs13, Downgrade: 3, Route: 0x23, Flag: Lit},
	"30 0003 N 01 05 0A FF FF 1A 01":       {Type: AspectReport, Vector: zs13, Flag: Lit},
	"30 0002 N 01":                         {Type: LuminosityCommand, Code: Day},
	"30 0004 N 02":                         {Type: LuminosityReport, Code: Night},
	"30 0024 N 01":                         {Type: VersionCheck, Version: 1},
	"30 0025 N 02 02 02 DE AD":             {Type: VersionAnswer, Code: Match, Version: 2, Checksum: []byte{0xDE, 0xAD}},
	"30 0021 N":                            {Type: InitialisationRequest},
	"30 0022 N":                            {Type: InitialisationStart},
}

func decodesAndEncodes(t *testing.T, data []byte, want Telegram) {
	t.Helper()
	found, err := Unframe(data)
	require.NoError(t, err)
	require.Len(t, found, 1)
	got, err := Decode(found[0])
	require.NoError(t, err)
	assert.Equal(t, want, got)
	again, err := want.Encode()
	require.NoError(t, err)
	assert.Equal(t, found[0], again)
}

func TestRealLegacyTelegrams(t *testing.T) {
	for text, want := range legacy {
		want.Dialect, want.Sender, want.Receiver = Legacy, "ab", "cd"
		decodesAndEncodes(t, fromHex(t, text), want)
	}
}

// Frames 7, 245, 247, 281 and 283 of rasta_c_ESTW_C.pcapng in Railway-CCS/dissectors (MIT).
var frames = []struct {
	hex   string
	kind  Type
	basic byte
}{
	{"6000000002000000580060186400000001000000c45478e2c31a7482ba441000c2fa4b003200300003435f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f455354575f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5fffffffffffff011df70f4386633353", AspectReport, 0xFF},
	{"620000003c0000005a0060180100000064000000ff1a7482ff5478e2676e4c005bb710003400300001455354575f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f435f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5fa0ffffffffffffffff9444f903b7998877", AspectCommand, 0xA0},
	{"600000003e000000580060186400000001000000005578e2ff1a748243b81000676e4c003200300003435f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f455354575f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5fa0ffffffffff01ee7a3861c4010719", AspectReport, 0xA0},
	{"62000000450000005a0060180100000064000000081b7482085578e2517e4c000ac710003400300001455354575f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f435f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5fa1ffffffffffffffffe2d7e2533eba0238", AspectCommand, 0xA1},
	{"6000000047000000580060186400000001000000095578e2081b74822dc81000517e4c003200300003435f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f455354575f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5fa1ffffffffff017b3616944bfabcca", AspectReport, 0xA1},
}

func TestRealFrames(t *testing.T) {
	for _, frame := range frames {
		want := Telegram{Dialect: Legacy, Type: frame.kind, Sender: "C", Receiver: "ESTW", Vector: NoAspect, Flag: Lit}
		if want.Vector[0] = frame.basic; frame.kind == AspectCommand {
			want.Sender, want.Receiver, want.Downgrade, want.Route, want.Flag = "ESTW", "C", 0xFF, 0xFF, 0xFF
		}
		decodesAndEncodes(t, fromHex(t, frame.hex), want)
	}
	// Connection request and response, heartbeats with each length of safety code, and a disconnection.
	for _, text := range []string{
		"3a00000000000000320038186400000001000000c25478e200000000af43100000000000303330330a0000000000000000002b00238fcf63e2ed",
		"3a00000000000000320039180100000064000000c31a7482c25478e2c2fa4b00c2fa4b00303330330a0000000000000000002993c65fd6a8b65a",
		"24000000010000001c004c183fb49600ceca2300564433226655443357010000cb000000",
		"2c0000000100000024004c186400000001000000c35478e2c31a7482cb431000c2fa4b00414e266dc11c5c80",
		"34000000010000002c004c183fb49600ceca2300564433226655443357010000cb00000092305fd7d0611261be7b28a80760c61f",
		"30000000680000002800481864000000010000002a5578e2291b7482ff0511009fbc4c00000000005b79c2ada2724047",
	} {
		found, err := Unframe(fromHex(t, text))
		require.NoError(t, err)
		assert.Empty(t, found)
	}
}

// Constructed from the layout, since no real Baseline 4 bytes are public.
const baseline4 = "300300435f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f455354575f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f04ff06ffffffffff01000000000000000000"

func TestBaseline4(t *testing.T) {
	decodesAndEncodes(t, fromHex(t, baseline4), Telegram{
		Dialect: Baseline4, Type: AspectReport, Sender: "C", Receiver: "ESTW",
		Vector: site.Vector{0x04, 0xFF, 0x06, 0xFF, 0xFF, 0xFF}, Downgrade: 0xFF, Route: 0xFF, Flag: Lit,
	})
}

func TestTheDialectsDisagreeOnDark(t *testing.T) {
	const national = "000000000000000000"
	for text, dark := range map[string]bool{
		"30 0001 N 04FFFFFFFFFF FFFF FF": true, "30 0100 N 04FFFFFFFFFF FFFF FF" + national: false, "30 0100 N 04FFFFFFFFFF FFFF 0F" + national: true,
	} {
		got, err := Decode(fromHex(t, text))
		require.NoError(t, err)
		assert.Equal(t, dark, got.Dark(), text)
	}
}

func TestMalformedTelegrams(t *testing.T) {
	for text, want := range map[string]string{
		"30 0021":                           "fewer than the 43",
		"40 0021 N":                         "protocol type is 40",
		"30 0101 N":                         "type 01 01 is unknown",
		"30 0000 N":                         "unknown",
		"30 0021 N 00":                      "has 43 bytes, and this has 44",
		"30 0100 N 04FFFFFFFFFF FFFF 01 00": "baseline4 aspect command has 61 bytes",
		"30 0001 N 04FFFFFFFFFF FFFF 0F":    "dark flag 0F",
		"30 0200 N FE":                      "neither day",
		"30 2500 N 02 02 03 DE AD":          "has 49 bytes",
	} {
		_, err := Decode(fromHex(t, text))
		assert.ErrorContains(t, err, want, text)
	}
}

func TestNames(t *testing.T) {
	data, err := Telegram{Type: Available, Sender: "Köln_1", Receiver: strings.Repeat("ü", 20)}.Encode()
	require.NoError(t, err)
	assert.Equal(t, "K\xF6ln_1"+strings.Repeat("_", 14)+strings.Repeat("\xFC", 20), string(data[3:]))
	for _, name := range []string{"Łódź", "A_", strings.Repeat("x", 21), "", "\xFF"} {
		assert.Error(t, CheckName(name), name)
	}
}

func FuzzDecode(f *testing.F) {
	for text := range legacy {
		f.Add(fromHex(f, text))
	}
	f.Add(fromHex(f, baseline4))
	f.Add(fromHex(f, frames[1].hex))
	f.Fuzz(func(t *testing.T, data []byte) {
		found, _ := Unframe(data)
		for _, data := range found {
			got, err := Decode(data)
			if err != nil {
				continue
			}
			again, err := got.Encode()
			require.NoError(t, err)
			require.Equal(t, data, again)
			require.NotContains(t, got.String(), "\x1b")
			_, err = json.Marshal(got)
			require.NoError(t, err)
		}
	})
}

func TestTheLayoutsOfTwoOpenLibraries(t *testing.T) {
	const command = "30 0100 N 04FFFFFFFFFF FFFF 01"
	padding := strings.Repeat("00", 128-52)
	for _, text := range []string{command, command + padding} {
		got, err := Decode(fromHex(t, text))
		require.NoError(t, err)
		assert.Equal(t, site.Vector{0x04, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF}, got.Vector)
		assert.Equal(t, Baseline4, got.Dialect)
	}
	_, err := Decode(fromHex(t, command+padding[2:]+"01"))
	assert.ErrorContains(t, err, "this has 128", "only zeros are padding")
}
