package comtrade_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/adc/comtrade"
	"github.com/leu/leu/internal/testkit/adctest"
)

var nan = math.NaN()

// config declares a voltage of 2 × raw + 1, and a contact.
func config(rates, encoding string) string {
	return "station,device,1999\n2,1A,1D\n1,u,,,V,2,1,55,-32767,32767,1,1,P\n1,relay,,,0\n50\n" + rates +
		"\n21/12/2026,08:00:00.250000\n21/12/2026,08:00:01.000000\n" + encoding + "\n1\n"
}

func record[T int16 | int32 | float32](number, timestamp uint32, raw T, status uint16) string {
	b := binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(nil, number), timestamp)
	b, _ = binary.Append(b, binary.LittleEndian, raw)
	return string(binary.LittleEndian.AppendUint16(b, status))
}

// ramp returns binary records with these timestamps, whose raw values count from 0.
func ramp(timestamps ...uint32) (dat string) {
	for k, timestamp := range timestamps {
		dat += record(uint32(k+1), timestamp, int16(k), 0)
	}
	return dat
}

func read(cfg, dat string) (format adc.Format, samples adc.Block, warnings adctest.Warnings, err error) {
	r, err := comtrade.NewReader(strings.NewReader(cfg), strings.NewReader(dat), adc.ReadOptions{Warn: warnings.Add})
	if err != nil {
		return format, nil, warnings, err
	}
	samples, err = adctest.ReadAll(r)
	return r.Format(), samples, warnings, err
}

func TestEncodingsAndTheirMissingValues(t *testing.T) {
	for encoding, dat := range map[string]string{
		"ascii":    "1,0,-3,1\r\n\r\n2, 1000, 99999 ,0\r\n3,,+000005,1\r\n\x1a",
		"BINARY":   record[int16](1, 0, -3, 1) + record[int16](2, 1000, math.MinInt16, 2) + record[int16](3, 2000, 5, 3),
		"BINARY32": record[int32](1, 0, -3, 1) + record[int32](2, 1000, math.MinInt32, 2) + record[int32](3, 2000, 5, 3),
		"FLOAT32":  record[float32](1, 0, -3, 1) + record(2, 1000, float32(nan), 2) + record[float32](3, 2000, 5, 3),
	} {
		t.Run(encoding, func(t *testing.T) {
			want, cfg := adc.Block{{-5, nan, 11}, {1, 0, 1}}, config("1\n1000,3", encoding)
			format, got, warnings, err := read(cfg, dat)
			require.NoError(t, err)
			adctest.Equal(t, want, got, 0)
			warnings.Check(t, "record 2: u has a missing value")
			assert.Equal(t, time.Date(2026, 12, 21, 8, 0, 0, 25e7, time.UTC), format.Start)
			assert.Equal(t, 55*time.Microsecond, format.Channels[0].Skew)

			cff := fmt.Sprintf("--- file type: CFG ---\n%s--- FILE TYPE: HDR ---\nfree text\n--- file type: DAT %s: %d ---\r\n%s", cfg, encoding, len(dat), dat)
			r, err := comtrade.NewCFFReader(strings.NewReader(cff), adc.ReadOptions{})
			require.NoError(t, err)
			got, err = adctest.ReadAll(r)
			require.NoError(t, err)
			adctest.Equal(t, want, got, 0)
		})
	}
}

func TestTimeAfterAChangeOfRate(t *testing.T) {
	var dat string
	for k := range 20 {
		dat += fmt.Sprintf("%d,,%d,0\n", k+1, k+1)
	}
	format, got, warnings, err := read(config("2\n1000,10\n500,20", "ASCII"), dat)
	require.NoError(t, err)
	warnings.Check(t, "")
	assert.Equal(t, 1000.0, format.Rate)
	require.Equal(t, 29, got.Len())
	assert.InDelta(t, 2*11+1, got[0][10], 1e-9, "sample 11 comes after 10 ms")
	assert.InDelta(t, 2*20+1, got[0][28], 1e-9, "sample 20 comes after 28 ms")
}

func TestAWaveKeepsItsShapeOverAChangeOfRate(t *testing.T) {
	wave, dat, at := adctest.Sine(10000, 50, 0), "", 0.0
	for k := range 600 {
		dat += fmt.Sprintf("%d,%.0f,%.0f,0\n", k+1, at*1e6, wave(at))
		if at += 1.0 / 4000; k >= 400 {
			at += 3.0 / 4000
		}
	}
	_, got, _, err := read(config("2\n4000,400\n1000,600", "ASCII"), dat)
	require.NoError(t, err)
	adctest.Equal(t, adc.Block{adctest.Wave(4000, 1197, func(t float64) float64 { return 2*wave(t) + 1 })}, got[:1], 28) // 0.1 % of the peak
}

func TestOddRecordsThatCanBeRead(t *testing.T) {
	const none = math.MaxUint32
	for name, test := range map[string]struct {
		rates, dat string
		want       []float64
		warning    string
	}{
		"more records":        {"1\n1000,2", ramp(0, 1000, 2000), []float64{1, 3}, "2 records are declared, but the data holds 3"},
		"fewer records":       {"1\n1000,999999999999", ramp(0, 1000), []float64{1, 3}, "declared, but the data ends after 2"},
		"count never written": {"1\n1000,0", ramp(0, 1000), []float64{1, 3}, ""},
		"stray bytes":         {"1\n1000,2", ramp(0, 1000) + "\r\n", []float64{1, 3}, "2 stray bytes"},
		"timestamps alone":    {"0\n0,5", ramp(0, 1000, 2000, 3000, 5000), []float64{1, 3, 5, 7, nan, 9}, "record 5: a gap of 0.001 s"},
		"gap behind a rate":   {"1\n1000,5", ramp(0, 1000, 2000, 5000, 6000), []float64{1, 3, 5, nan, nan, 7, 9}, "record 4: a gap of 0.002 s"},
		"timestamps wrap":     {"1\n1000,5", ramp(1<<32-3000, 1<<32-2000, 1<<32-1000, 0, 1000), []float64{1, 3, 5, 7, 9}, ""},
		"timestamps of 0":     {"1\n1000,4", ramp(0, 0, 0, 0), []float64{1, 3, 5, 7}, ""},
		"rough timestamps":    {"1\n1200,8", ramp(0, 1000, 2000, 3000, 3000, 4000, 5000, 6000), []float64{1, 3, 5, 7, 9, 11, 13, 15}, ""},
		"a number skipped":    {"1\n1000,4", ramp(none, none) + record[int16](4, none, 9, 0), []float64{1, 3, nan, 19}, "record 3: a gap"},
	} {
		t.Run(name, func(t *testing.T) {
			_, got, warnings, err := read(config(test.rates, "BINARY"), test.dat)
			require.NoError(t, err)
			adctest.Equal(t, adc.Block{test.want}, got[:1], 0)
			warnings.Check(t, test.warning)
		})
	}
}

func TestRefusals(t *testing.T) {
	cfg, text := config("1\n1000,3", "BINARY"), config("1\n1000,3", "ASCII")
	edit := func(from, to string) string { return strings.Replace(cfg, from, to, 1) }
	for name, test := range map[string]struct {
		cfg, dat, message string
		kept              int
	}{
		"malformed date":    {edit("21/12/2026", "21/13/2026"), "", "line 8: the time of the first sample", 0},
		"malformed time":    {edit("08:00:01", "08-00"), "", "line 9: the time of the trigger", 0},
		"bad multiplier":    {edit("V,2,", "V,two,"), "", `line 3: the multiplier is "two"`, 0},
		"decimal comma":     {edit("V,2,", "V,2,5,"), "", "line 3: an analog channel has 13 fields, not 14", 0},
		"counts differ":     {edit("2,1A", "3,1A"), "", "line 2: 3 channels are declared", 0},
		"too many channels": {edit("2,1A,1D", "2000000000,2000000000A,0D"), "", "limit of 4096", 0},
		"too many rates":    {config("999999999\n1,1", "BINARY"), "", "limit of 65536", 0},
		"rates far apart":   {config("2\n1e9,1\n1,2", "BINARY"), "", "differ by more than the limit", 0},
		"unknown type":      {config("1\n1000,3", "BINARY64"), "", "line 10", 0},
		"cut configuration": {strings.Split(cfg, "21/")[0], "", "ends before the time of the first sample", 0},
		"no records":        {cfg, "", "holds no records", 0},
		"cut binary":        {cfg, ramp(0, 1000, 2000)[:29], "record 3 has 5 of its 12 bytes", 2},
		"cut text":          {text, "1,0,1,0\n2,1000,1", "cut short in mid-record: line 2", 1},
		"bad field":         {text, "1,0,1,0\n2,1000,1x,0\n", `line 2 of the data: field 3 is "1x"`, 1},
		"too many fields":   {text, "1,0,1,0,7\n", "has 5 fields", 0},
		"no time at all":    {config("0\n0,3", "ASCII"), "1,,1,0\n", "record 1 has no timestamp", 0},
	} {
		t.Run(name, func(t *testing.T) {
			_, got, _, err := read(test.cfg, test.dat)
			require.ErrorContains(t, err, test.message)
			assert.Equal(t, test.kept, got.Len())
		})
	}
}

func TestACodePageCanBeNamed(t *testing.T) {
	cfg := strings.Replace(config("1\n1000,1", "BINARY"), ",u,", ",\xb6wiat\xb3o,", 1)
	r, err := comtrade.NewReader(strings.NewReader(cfg), strings.NewReader(ramp(0)), adc.ReadOptions{Encoding: "iso-8859-2"})
	require.NoError(t, err)
	assert.Equal(t, "światło", r.Format().Channels[0].Name)
}

func TestARangeThatIsTheNoiseDoesNotClip(t *testing.T) {
	r, err := comtrade.NewReader(strings.NewReader(strings.Replace(config("1\n1000,4", "ASCII"), "-32767,32767", "-1,1", 1)),
		strings.NewReader("1,,1,0\n2,,1,0\n3,,1,0\n4,,1,0\n"), adc.ReadOptions{})
	require.NoError(t, err)
	src, err := adc.Select(r, []adc.Input{{Name: "u", Unit: "V"}})
	require.NoError(t, err)
	got, err := adctest.ReadAll(src)
	require.NoError(t, err)
	assert.Equal(t, adc.Block{{3, 3, 3, 3}}, got)
}

func FuzzReader(f *testing.F) {
	f.Add(config("1\n1000,3", "BINARY"), ramp(0, 1000, 2000))
	f.Add(config("0\n0,3", "BINARY"), ramp(0, 1000, 3000))
	f.Add(config("2\n1000,2\n500,4", "ASCII"), "1,0,1,0\n2,1000,2,1\n3,2000,,0\n5,9000,4,0\n")
	f.Add(config("1\n1000,1", "FLOAT32"), record[float32](1, 0, 1, 1))
	f.Fuzz(func(t *testing.T, cfg, dat string) {
		opts := adc.ReadOptions{Warn: func(string) {}}
		if r, err := comtrade.NewReader(strings.NewReader(cfg), strings.NewReader(dat), opts); err == nil {
			adctest.CheckContract(t, r)
		}
		if r, err := comtrade.NewCFFReader(strings.NewReader("--- file type: CFG ---\n"+cfg+"--- file type: DAT ASCII ---\n"+dat), opts); err == nil {
			adctest.CheckContract(t, r)
		}
	})
}

func BenchmarkRead(b *testing.B) {
	var cfg, dat bytes.Buffer
	require.NoError(b, comtrade.Write(&cfg, &dat, &adctest.Memory{
		Rate: 2000, Channels: slices.Repeat([]adc.Channel{{Unit: "V", FullScale: 400}}, 14),
		Samples: slices.Repeat(adc.Block{adctest.Wave(2000, 120_000, adctest.Sine(122, 50, 0))}, 14),
	}, comtrade.WriteOptions{Encoding: comtrade.Binary}))
	adctest.Benchmark(b, dat.Len(), func() (adc.Source, error) {
		return comtrade.NewReader(bytes.NewReader(cfg.Bytes()), bytes.NewReader(dat.Bytes()), adc.ReadOptions{})
	})
}
