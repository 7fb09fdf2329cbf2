package csv_test

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/adc/csv"
	"github.com/leu/leu/internal/testkit/adctest"
)

func must(text string, err error) string {
	if err != nil {
		panic(err)
	}
	return text
}

func titles(format adc.Format) string {
	var all []string
	for _, c := range format.Channels {
		all = append(all, c.Name+"/"+c.Unit)
	}
	return strings.Join(all, " ")
}

// Every file here holds the same samples, at 1000 a second. The vendors' layouts are imitated.
func TestDialects(t *testing.T) {
	const (
		rows   = "0.000,1.5,-2\n0.001,2.5,0.25\n0.002,-1,3\n"
		plain  = "time [s],u [V],i [mA]\n" + rows
		polish = "czas [s];żółte [V];prąd [mA]\r\n0;1,5;-2\r\n0,001;2,5;0,25\r\n0,002;-1;3\r\n"
		usual  = "u/V i/mA"
	)
	for name, test := range map[string]struct{ text, channels, warning string }{
		"plain":                {plain, usual, ""},
		"no last line end":     {strings.TrimSpace(plain), usual, ""},
		"byte-order mark":      {"\uFEFF" + plain, usual, ""},
		"CR":                   {strings.ReplaceAll(plain, "\n", "\r"), usual, ""},
		"CR CR LF, and Ctrl-Z": {strings.ReplaceAll(plain, "\n", "\r\r\n") + "\x1a", usual, ""},
		"empty rows":           {"\n,,\n" + strings.ReplaceAll(plain, "\n", "\n,,\n\n"), usual, ""},
		"title":                {"Signal A, 21 December\nRecorded by crew 2\n\n" + plain, usual, ""},
		"numeric title":        {"2026,,\n" + plain, usual, ""},
		"footer":               {plain + "Total,3,1.25\n", usual, "text after the samples is ignored: line 5"},
		"two files in one":     {strings.Replace(plain, "0.002", "time [s],u [V],i [mA]\n0.002", 1), usual, ""},
		"padded":               {strings.ReplaceAll(plain, ",", " ,  "), usual, ""},
		"UTF-16 with tabs":     {must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(plain, ",", "\t"))), usual, ""},
		"Polish Excel":         {must(charmap.Windows1250.NewEncoder().String(polish)), "żółte/V prąd/mA", "read as windows-1250"},
		"German Excel":         {"sep=;\nZeit in ms;U / V;I / mA\n0,00E+00;1,50E+00;-2\n1,00E+00;2,5;0,25\n2,00E+00;-1;3\n", "U/V I/mA", ""},
		"Excel, in one column": {"time [s],u [V],i [mA];;\n" + strings.ReplaceAll(rows, "\n", ";;\n"), usual, ""},
		"Excel, whole rows":    {`"` + strings.ReplaceAll(strings.TrimSpace(plain), "\n", "\"\n\"") + "\"\n", usual, ""},
		"quoted commas":        {"t,u,i\n\"0\",\"1,5\",\"-2\"\n\"0,001\",\"2,5\",\"0,25\"\n\"0,002\",\"−1\",\"3\"\n", "u/ i/", ""},
		"numpy":                {"# t u i\n0.0e+00 1.5e+00 -2.0e+00\n1.0e-03 2.5e+00 2.5e-01\n2.0e-03 -1.0e+00 3.0e+00\n", "u/ i/", ""},
		"no header":            {"0.0e+00,1.5,-2\n1.0e-03,2.5,0.25\n2.0e-03,-1,3\n", "/ /", ""},
		"blanks and commas":    {"t u i\n  0,000   1,5  -2\n  0,001   2,5  0,25\n  0,002  -1    3\n", "u/ i/", ""},
		"time last, remarks":   {"u,remark,i,time_us\n1.5,ok,-2,0\n2.5,\"a, b\",0.25,1000\n-1,ok,3,2000\n", "u/ i/", ""},
		"label first":          {"who,t,u,i\nA,0,1.5,-2\nA,0.001,2.5,0.25\nA,0.002,-1,3\n", "u/ i/", ""},
		"index and time":       {"No.,Time (µs),u,i\n1,0,1.5,-2\n2,1000,2.5,0.25\n3,2000,-1,3\n", "u/ i/", ""},
		"epoch":                {"timestamp,u,i\n1790000000.000,1.5,-2\n1790000000.001,2.5,0.25\n1790000000.002,-1,3\n", "u/ i/", ""},
		"ISO 8601": {"Time [s],u,i\n2026-12-21T23:59:59.999+01:00,1.5,-2\n2026-12-22T00:00:00.000+01:00,2.5,0.25\n" +
			"2026-12-22T00:00:00.001+01:00,-1,3\n", "u/ i/", ""},
		"date and time apart":  {"Datum;Uhrzeit;u;i\n21.12.2026;23:59:59,999;1,5;-2\n22.12.2026;00:00:00,000;2,5;0,25\n22.12.2026;00:00:00,001;-1;3\n", "u/ i/", ""},
		"month in words":       {"when,u,i\n21-Dec-2026 08:00:00.000,1.5,-2\n21-Dec-2026 08:00:00.001,2.5,0.25\n21-Dec-2026 08:00:00.002,-1,3\n", "u/ i/", ""},
		"a unit row of dashes": {"time [s],u [V],i [mA]\n-,-,-\n" + rows, usual, ""},
		"twelve-hour clock":    {"when,u,i\n12/21/2026 12:59:59.999 PM,1.5,-2\n12/21/2026 1:00:00.000 PM,2.5,0.25\n12/21/2026 1:00:00.001 PM,-1,3\n", "u/ i/", ""},
		"names far above":      {"t,u,i\none\ntwo\nthree\nfour\n" + rows, "u/ i/", ""},
		"names like settings":  {"t,CH:2,CH:1\n" + rows, "CH:2/ CH:1/", ""},
		"another separator":    {"t;u;i\n" + rows, "u/ i/", ""},
		"a row of couplings":   {"t,u,i\ns,V,mA\nmode,DC,DC\n" + rows, usual, ""},
		"Arduino":              {"u,i,micros\n1.5,-2,0\n2.5,0.25,1000\n-1,3,2000\n", "u/ i/", ""},
		"an unknown time unit": {"time [ticks],u,i\n" + rows, "u/ i/", `in "ticks", and are taken for seconds`},
		"Rigol":                {"X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-1.4e-03,1.0e-03\n22,1.5,-2,\n23,2.5,0.25,\n24,-1,3,\n", "CH1/Volt CH2/Volt", ""},
		"Rigol without X":      {"CH1,CH2,Start,Increment,\nVolt,Volt,-1.4e-03,1.0e-03\n1.5,-2,\n2.5,0.25,\n-1,3,\n", "CH1/Volt CH2/Volt", ""},
		"Siglent": {"Record Length,Analog:3\nSample Interval,CH1:0.001 CH2:0.001\nVertical Units,CH1:V CH2:V\nHorizontal Units,us\nSource,CH1,CH2\nSecond,Volt,Volt\n" +
			"-0.00100000001,1.5,-2\n 0.00000000002,2.5,0.25\n 0.00099999998,-1,3\n", "CH1/Volt CH2/Volt", ""},
		"Tektronix": {"Model,MDO4104C\nSample Interval,0.001,\nProbe Attenuation,10,10\nVertical Units,V,A\n,,\nLabel,,\nTIME,CH1,CH2\n" + rows, "CH1/V CH2/A", ""},
		"Keysight":  {"x-axis,1,2\nsecond,Volt,Volt\n-1.0E-03,+1.5E+00,-2E+00\n+0.0E+00,+2.5,+250E-03\n+1.0E-03,-1,+3\n", "1/Volt 2/Volt", ""},
		"PicoScope": {"Frequenz;Kanal A;Kanal B\n(ms);(V);(mV)\n\n0,0;1,5;-2\n1,0;2,5;0,25\n2,0;-1;3\n", "Kanal A/V Kanal B/mV", ""},
		"Digilent":  {"#Digilent WaveForms Oscilloscope Acquisition\n#Sample rate: 1001Hz\n#Samples: 3\n\nTime (s),Channel 1 (V),Channel 2 (V)\n" + rows, "Channel 1/V Channel 2/V", ""},
		"sigrok":    {"; CSV generated by libsigrok 0.5.2\n; Channels (2/9): A0, A1\n; Samplerate: 1 kHz\nV DC,V DC\n1.5,-2\n2.5,0.25\n-1,3\n", "A0/V DC A1/V DC", ""},
		"Hioki": {"\"File name\",\"A.CSV\",\"V 1.00\"\n\"Trigger Time\",\"'26-12-21 08:00:00\"\n\"Ch\",\"2-3\",\"2-4\",\n\"Ratio\",\"1.0E+00\",\"1.0E+00\",\n" +
			"\"Time\",\"2-3[V]\",\"2-4[A]\",\"Event\",\n" + strings.ReplaceAll(rows, "\n", ",0,\n"), "2-3/V 2-4/A Event/", ""},
		"Yokogawa": {"\"Header Size\",15\n\"Model Name\",\"DL850\"\n\"BlockNumber\",1,1\n\"TraceName\",\"CH1\",\"CH2\"\n\"BlockSize\",3,3\n\"VUnit\",\"V\",\"A\"\n" +
			"\"SampleRate\",1000,1000\n\"HResolution\",1e-3,1e-3\n\"HOffset\",0,0\n\"Date\",2026/12/21,2026/12/21\n\"Time\",08:00:00.0,08:00:00.0\n\n,1.5,-2\n,2.5,0.25\n,-1,3\n", "CH1/V CH2/A", ""},
		"Dewesoft": {"Data info\nFile name: a.dxd\nStart time: 21.12.2026 08:00:00\nSample rate: 1000\n\nData1\nTime (s)\tu (V)\ti (mA)\n" + strings.ReplaceAll(rows, ",", "\t"), usual, ""},
		"LabVIEW, two segments": {"LabVIEW Measurement\t\nDecimal_Separator\t,\nX_Columns\tNo\n***End_of_Header***\t\n\t\n" +
			labVIEWSegment + "\t1,5\t-2\n\t2,5\t0,25\n\n" + labVIEWSegment + "\t-1\t3\n", usual, "are taken to follow each other"},
	} {
		t.Run(name, func(t *testing.T) {
			var warnings adctest.Warnings
			r, err := csv.NewReader(strings.NewReader(test.text), adc.ReadOptions{Warn: warnings.Add})
			require.NoError(t, err)
			t.Log(r)
			got, err := adctest.ReadAll(r)
			require.NoError(t, err)
			assert.Equal(t, test.channels, titles(r.Format()))
			assert.Equal(t, 1000.0, r.Format().Rate)
			adctest.Equal(t, adc.Block{{1.5, 2.5, -1}, {-2, 0.25, 3}}, got[:min(2, len(got))], 0)
			warnings.Check(t, test.warning)
		})
	}
}

const labVIEWSegment = "Channels\t2\t\t\nSamples\t2\t2\t\nY_Unit_Label\tV\tmA\t\nX0\t0,0\t0,0\t\nDelta_X\t0,001\t0,001\t\n***End_of_Header***\t\t\t\nX_Value\tu\ti\tComment\n"

func TestOddFilesThatCanBeRead(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for name, test := range map[string]struct {
		text    string
		rate    float64
		want    adc.Block
		warning string
	}{
		"raw dump":               {"2051 1990 0\n2300 2010 0\n1800 1970 0\n", 1e4, adc.Block{{2051, 2300, 1800}, {1990, 2010, 1970}, {0, 0, 0}}, ""},
		"one column of commas":   {"Spannung\n1,5\n-2,25\n3,0\n", 1e3, adc.Block{{1.5, -2.25, 3}}, ""},
		"index with a gap":       {"sample,u\n1,1\n2,2\n3,3\n5,5\n6,6\n", 1e3, adc.Block{{1, 2, 3, nan, 5, 6}}, "line 5: a gap of 0.001 s"},
		"1 2 3 4 6":              {"t,u\n1,1\n2,2\n3,3\n4,4\n6,6\n", 0, adc.Block{{1, 2, 3, 4, nan, 6}}, "line 6: a gap of 1 s"},
		"time steps back":        {"t,u\n0.1,1\n0.2,2\n0.3,3\n0.4,4\n0.5,5\n0.1,6\n0.2,7\n", 0, adc.Block{{1, 2, 3, 4, 5, nan, 6, 7}}, "line 7: the time repeats or steps back"},
		"missing and clipped":    {"t,u\n0,1\n1,\n2,NaN\n3,∞\n4,-∞\n5,#N/A\n", 0, adc.Block{{1, nan, nan, inf, -inf, nan}}, "line 3: u has a missing value"},
		"Microsoft's infinity":   {"t,u\n0,1.5\n1,1.#INF\n2,-OVERFLOW\n3,2.5\n", 0, adc.Block{{1.5, inf, -inf, 2.5}}, ""},
		"empty row, no times":    {"u,i\n1,2\n,\n3,4\n", 1e3, adc.Block{{1, nan, 3}, {2, nan, 4}}, "line 3"},
		"empty line, one column": {"u\n1\n2\n\n3\n4\n\n", 1e3, adc.Block{{1, 2, nan, 3, 4}}, "line 4"},
		"first samples missing":  {"u,i\nNaN,1\n,2.5\n3,4\n1,1\n0,0\n", 1e3, adc.Block{{nan, nan, 3, 1, 0}, {1, 2.5, 4, 1, 0}}, "line 2: u has a missing value"},
		"thousands":              {"t;u\n0;1.234,5\n1;2\u00a0000,25\n2;0,5\n", 0, adc.Block{{1234.5, 2000.25, 0.5}}, ""},
		"times to the second":    {"time,u\n08:00:00,1\n08:00:00,2\n08:00:00,3\n", 1e3, adc.Block{{1, 2, 3}}, "do not fit the given rate"},
	} {
		t.Run(name, func(t *testing.T) {
			var warnings adctest.Warnings
			r, err := csv.NewReader(strings.NewReader(test.text), adc.ReadOptions{Rate: test.rate, Warn: warnings.Add})
			require.NoError(t, err)
			got, err := adctest.ReadAll(r)
			require.NoError(t, err)
			adctest.Equal(t, test.want, got, 0)
			warnings.Check(t, test.warning)
		})
	}
}

func TestRefusals(t *testing.T) {
	const head = "t,u,i\n0,1.5,2\n1,1.5,2\n"
	for name, test := range map[string]struct {
		text, message string
		kept          int
	}{
		"empty":               {"", "the file is empty", 0},
		"prose":               {"Dear colleague,\nhere is the capture.\n", "no rows of numbers", 0},
		"titles alone":        {"t,u,i\n", "no rows of numbers", 0},
		"no rate":             {"u,i\n1,2\n0,4\n", "--rate", 0},
		"uneven times":        {"t,u\n0,1\n0.1,1\n0.7,1\n0.75,1\n3,1\n9,1\n", "do not rise in even steps", 0},
		"names in two orders": {"t,i,u\n" + head, "line 1 has the columns' names in another order", 0},
		"names shifted":       {"u,i,\n0,1,2\n1,1,2\n2,1,2\n3,1,2\n4,1,2\n5,1,2\n6,1,2\n7,1,2\n8,1,2\n", `column 1 is called "u" but rises as a time does`, 0},
		"bad cell":            {head + "2,1.5x,2\n3,1,1\n", `line 4, column 2: "1.5x" is not a number`, 2},
		"bad first row":       {"t,u,i\n0,oops,2\n1,1,2\n2,1,2\n", `line 2, column 2: "oops"`, 0},
		"bad first time":      {"t,u,i\no.0,1.5,2.5\n1,1,2\n2,1,2\n", `line 2, column 1: "o.0"`, 0},
		"first time an error": {"t,u,i\n#DIV/0!,1.5,2.5\n1,1,2\n2,1,2\n", `line 2, column 1: "#DIV/0!"`, 0},
		"text among rows":     {head + "overflow\n3,1,1\n", "line 4", 2},
		"short row":           {head + "2,1\n3,1,1\n", "line 4 has 2 of the 3 columns", 2},
		"long row":            {head + "2,1,5,2\n3,1,1\n", "line 4 has 4 columns", 2},
		"cut":                 {head + "2,1.", "cut short in mid-record: line 4", 2},
		"two marks":           {"t;u\n0;1,5\n1;2,5\n2;1.234\n", `"1.234" is ambiguous`, 2},
		"endless line":        {strings.Repeat("1", 1<<20), "limit of 256 KiB", 0},
		"too many columns":    {strings.Repeat("1,", 5000) + "1\n", "limits are 1 to 4096", 0},
		"huge gap":            {head + "2,1,1\n3,1,1\n1e15,1,1\n", "line 6: the time jumps", 4},
	} {
		t.Run(name, func(t *testing.T) {
			var got adc.Block
			r, err := csv.NewReader(strings.NewReader(test.text), adc.ReadOptions{})
			if err == nil {
				got, err = adctest.ReadAll(r)
			}
			require.ErrorContains(t, err, test.message)
			assert.Equal(t, test.kept, got.Len())
		})
	}
}
