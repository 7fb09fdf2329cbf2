package csv_test

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/adc/csv"
	"github.com/leu/leu/internal/testkit/adctest"
	"github.com/leu/leu/internal/testkit/testenv"
)

func TestMain(m *testing.M) { testenv.Seeded(m) }

// counted returns a file whose one channel counts its rows, with some left out.
func counted(rate float64, rows int, time func(float64) string, lost func(k int) bool) (text string, want adc.Block) {
	lines, samples := []string{"time,k"}, make([]float64, rows)
	for k := range samples {
		if samples[k] = math.NaN(); !lost(k) {
			lines, samples[k] = append(lines, fmt.Sprintf("%s,%d.25", time(float64(k)/rate), k)), float64(k)+0.25
		}
	}
	return strings.Join(lines, "\n") + "\n", adc.Block{samples}
}

func printed(format byte, digits int) func(float64) string {
	return func(t float64) string { return strconv.FormatFloat(t, format, digits, 64) }
}

func TestTimesRoundedInPrintAreNotGaps(t *testing.T) {
	for _, rate := range []float64{860, 1024, 1200, 2000, 3000, 3840} {
		for name, time := range map[string]func(float64) string{
			"ms": printed('f', 3), "0.1 ms": printed('f', 4), "five digits": printed('g', 5), "3 decimals and exponent": printed('e', 3), "all digits": printed('g', -1),
		} {
			text, want := counted(rate, 12000, time, func(int) bool { return false })
			r, err := csv.NewReader(strings.NewReader(text), adc.ReadOptions{Warn: func(text string) { t.Error(rate, name, text) }})
			require.NoError(t, err, "%g, %s", rate, name)
			assert.InEpsilon(t, rate, r.Format().Rate, 1e-4, name)
			got, err := adctest.ReadAll(r)
			require.NoError(t, err)
			adctest.Equal(t, want, got, 0)
		}
	}
}

func TestEveryGapBecomesNaN(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rate := float64(rapid.IntRange(800, 5000).Draw(t, "rate"))
		from, length := rapid.IntRange(1, 900).Draw(t, "from"), rapid.IntRange(1, 300).Draw(t, "length")
		time := rapid.SampledFrom([]int{-1, 5, 6, 9}).Draw(t, "decimals")
		text, want := counted(rate, 1300, printed('f', time), func(k int) bool { return k >= from && k < from+length })
		var warnings adctest.Warnings
		r, err := csv.NewReader(strings.NewReader(text), adc.ReadOptions{Warn: warnings.Add})
		require.NoError(t, err)
		got, err := adctest.ReadAll(r)
		require.NoError(t, err)
		adctest.Equal(t, want, got, 0)
		require.Len(t, warnings, 1)
		require.Contains(t, warnings[0], fmt.Sprintf("line %d: a gap", from+2))
	})
}

func TestAFileCutAnywhereGivesTheSameSamplesUpToTheCut(t *testing.T) {
	text, want := counted(1920, 1500, printed('f', 6), func(int) bool { return false })
	rapid.Check(t, func(t *rapid.T) {
		cut := text[:rapid.IntRange(1000, len(text)).Draw(t, "cut")]
		r, err := csv.NewReader(iotest.HalfReader(strings.NewReader(cut)), adc.ReadOptions{})
		require.NoError(t, err)
		require.Equal(t, 1920.0, r.Format().Rate)
		got, err := adctest.ReadAll(r)
		whole := strings.Count(cut, ".25")
		if strings.HasSuffix(strings.TrimSpace(cut), ".25") && strings.Count(cut, ",") == strings.Count(strings.TrimSpace(cut), "\n")+1 {
			require.NoError(t, err)
		} else {
			require.ErrorContains(t, err, "cut short in mid-record")
		}
		require.LessOrEqual(t, got.Len(), whole)
		require.GreaterOrEqual(t, got.Len(), strings.Count(cut, "\n")-1)
		adctest.Equal(t, adc.Block{want[0][:got.Len()]}, got, 0)
	})
}

func TestTitlesStayTextInASpreadsheet(t *testing.T) {
	var out bytes.Buffer
	require.NoError(t, csv.Write(&out, &adctest.Memory{Rate: 2000, Channels: []adc.Channel{{Name: "=1+1"}, {Name: "a,b", Unit: "V"}}, Samples: adc.Block{{1}, {0.25}}}))
	assert.Equal(t, "time [s],'=1+1,\"a,b [V]\"\n0.0000,1,0.25\n", out.String())
}

func FuzzReader(f *testing.F) {
	f.Add("time [s],u [V]\n0.000,1.5\n0.001,2.5\n0.003,\n", 0.0)
	f.Add("Zeit;U\n(ms);(V)\n21.12.2026 08:00:00,001;1,5\n21.12.2026 08:00:00,002;\"2\"\nSumme;3", 0.0)
	f.Add("X,CH1,Start,Increment,\nSequence,Volt,0,1e-3\n0,1,\n1,2,\n", 0.0)
	f.Add("; Samplerate: 1 kHz\nV DC\n1\n2\n", 10.0)
	f.Add(labVIEWSegment+"\t1,5\t-2\n", 0.0)
	f.Add("\"Record Length\",2,\"Points\",0,1\n,,,1,2\n", 0.0)
	f.Add("0:00,0,0\n000A0", 0.0)
	f.Fuzz(func(t *testing.T, text string, rate float64) {
		if r, err := csv.NewReader(strings.NewReader(text), adc.ReadOptions{Rate: rate, Warn: func(string) {}}); err == nil {
			adctest.CheckContract(t, r)
		}
	})
}

// lamps returns a minute of seven chambers at 2000 samples a second, of which two are lit.
func lamps(time, voltage, current string) []byte {
	text := []byte("time [s]")
	for c := range 7 {
		text = fmt.Appendf(text, ",u%d [V],i%[1]d [A]", c)
	}
	for k := range 120_000 {
		text = fmt.Appendf(text, "\n"+time, float64(k)/2000)
		for c := range 7 {
			u, i := adctest.Sine(8, 50, 40*float64(c))(float64(k)/2000), 2e-4*math.Sin(float64(k*k%7919*(c+1)))
			if c < 2 {
				u, i = 15*u, i+u/38
			}
			text = fmt.Appendf(text, ","+voltage+","+current, u, i)
		}
	}
	return append(text, '\n')
}

func BenchmarkRead(b *testing.B) {
	logger := lamps("%.6f", "%.1f", "%.4f")
	for _, file := range []struct {
		name string
		text []byte
	}{
		{"logger", logger},
		{"oscilloscope", lamps("%.6e", "%.6e", "%.6e")},
		{"spreadsheet", []byte(strings.NewReplacer(",", ";", ".", ",", "\n", "\r\n").Replace(string(logger)))},
		{"clock", lamps("2026-12-21 08:00:%09.6f", "%.1f", "%.4f")},
		{"quoted", []byte(`"` + strings.NewReplacer(",", `","`, "\n", "\"\n\"").Replace(strings.TrimSpace(string(logger))) + "\"\n")},
	} {
		b.Run(file.name, func(b *testing.B) {
			adctest.Benchmark(b, len(file.text), func() (adc.Source, error) { return csv.NewReader(bytes.NewReader(file.text), adc.ReadOptions{}) })
		})
	}
}
