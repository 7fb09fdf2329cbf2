package measure

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/sampling/timebase"
	"github.com/leu/leu/internal/text/textscan"
)

// A Value is a number that may be unavailable: NaN here, null in JSON, and a dash in a table.
type Value float64

func (v Value) known() bool { return math.Abs(float64(v)) <= math.MaxFloat64 }

// MarshalJSON gives null for a value that is not finite.
func (v Value) MarshalJSON() ([]byte, error) {
	if !v.known() {
		return []byte("null"), nil
	}
	return strconv.AppendFloat(nil, float64(v), 'g', -1, 64), nil
}

func (v Value) text(format string) string {
	if !v.known() {
		return "-"
	}
	return fmt.Sprintf(format, float64(v))
}

// A Report is what a capture holds.
type Report struct {
	File     string          `json:"file"`
	ReadAs   string          `json:"read_as"`
	Start    time.Time       `json:"start,omitzero"`
	Duration float64         `json:"duration_s"`
	Channels []ChannelReport `json:"channels"`
	Digital  []DigitalReport `json:"digital,omitempty"`
	Pairs    []PairReport    `json:"pairs,omitempty"`

	rate float64
}

// A ChannelReport gives an analog channel in the file's own unit. Samples includes the missing ones.
type ChannelReport struct {
	Name       string `json:"name"`
	Unit       string `json:"unit"`
	Samples    int64  `json:"samples"`
	Missing    int64  `json:"missing"`
	Clipped    bool   `json:"clipped"`
	Rate       Value  `json:"rate_hz"`
	RMS        Value  `json:"rms"`
	Mean       Value  `json:"mean"`
	Min        Value  `json:"min"`
	Max        Value  `json:"max"`
	Frequency  Value  `json:"frequency_hz"`
	Distortion Value  `json:"thd_percent"`
}

// A DigitalReport gives a contact.
type DigitalReport struct {
	Name    string `json:"name"`
	Closed  Value  `json:"closed_share"`
	Changes int64  `json:"changes"`
}

// A PairReport gives a voltage and its current.
type PairReport struct {
	Voltage string `json:"voltage"`
	Current string `json:"current"`
	Power   Value  `json:"power_w"`
	Phase   Value  `json:"phase_deg"`

	unit string // of Power; empty unless the channels are in volts and amperes
}

// NewReport joins the totals and the meter's one row. The rate is that over the whole capture.
func NewReport(format adc.Format, rate float64, totals Totals, pairs []Pair, row *Row) *Report {
	r := &Report{Start: format.Start, Duration: row.End * format.Rate / rate, Channels: []ChannelReport{}, rate: rate}
	for c, t := range totals {
		channel, name := format.Channels[c], timebase.Name(format.Channels, c)
		n := float64(t.samples - t.missing - t.infinite)
		if channel.Digital {
			r.Digital = append(r.Digital, DigitalReport{name, Value(t.sum / n), max(t.changes-1, 0)})
			continue
		}
		if channel.Normalised {
			channel.Unit = "full scale=1"
		}
		r.Channels = append(r.Channels, ChannelReport{
			Name: name, Unit: channel.Unit, Samples: t.samples, Missing: t.missing, Rate: Value(rate),
			Clipped: t.infinite > 0 || channel.Min < channel.Max && !channel.Fitted && (t.min <= channel.Min || t.max >= channel.Max),
			RMS:     Value(math.Sqrt(t.squares / n)), Mean: Value(t.sum / n), Min: Value(t.min), Max: Value(t.max),
			Frequency: Value(row.Channels[c].Frequency * rate / format.Rate), Distortion: Value(100 * row.Channels[c].Distortion),
		})
	}
	for i, p := range pairs {
		r.Pairs = append(r.Pairs, PairReport{
			timebase.Name(format.Channels, p.Voltage), timebase.Name(format.Channels, p.Current),
			Value(row.Pairs[i].Power), Value(row.Pairs[i].Phase), p.powerUnit(format.Channels),
		})
	}
	return r
}

func (p Pair) powerUnit(channels []adc.Channel) string {
	volts, _ := textscan.Unit(channels[p.Voltage].Unit)
	amperes, _ := textscan.Unit(channels[p.Current].Unit)
	if volts == "V" && amperes == "A" {
		return "W"
	}
	return ""
}

// printable keeps a name from a file from moving the terminal's cursor.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return '?'
		}
		return r
	}, text)
}

// WriteText writes the report for people.
func (r *Report) WriteText(w io.Writer) error {
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(out, "%s\nread as %s\n%.6g s at %.9g samples a second", r.File, printable(r.ReadAs), r.Duration, r.rate)
	if !r.Start.IsZero() {
		fmt.Fprintf(out, ", from %s", r.Start.Format("2006-01-02 15:04:05.999999"))
	}
	fmt.Fprint(out, "\n\n#\tchannel\tunit\tRMS\tmean\tmin\tmax\tHz\tTHD\n")
	for i, c := range r.Channels {
		fmt.Fprintf(out, "%d\t%s\t%s\t%s\t%s\t%s\t%s\t%s\t%s", i+1, printable(c.Name), printable(cmp.Or(c.Unit, "-")),
			c.RMS.text("%.5g"), c.Mean.text("%.3g"), c.Min.text("%.5g"), c.Max.text("%.5g"), c.Frequency.text("%#.5g"), c.Distortion.text("%.1f %%"))
		if c.Missing > 0 {
			fmt.Fprintf(out, "  (%d of %d missing)", c.Missing, c.Samples)
		}
		if c.Clipped {
			fmt.Fprint(out, "  (clipped)")
		}
		fmt.Fprintln(out)
	}
	for i, p := range r.Pairs {
		if i == 0 {
			fmt.Fprint(out, "\nvoltage\tcurrent\tmean power\tcurrent lags by\n")
		}
		phase := p.Phase.text("%.1f°")
		if !p.Phase.known() {
			phase = "unavailable: no alternating current"
		}
		fmt.Fprintf(out, "%s\t%s\t%s\t%s\n", printable(p.Voltage), printable(p.Current), p.Power.text("%.4g "+p.unit), phase)
	}
	for i, d := range r.Digital {
		if i == 0 {
			fmt.Fprint(out, "\n#\tdigital channel\tat 1\tchanges\n")
		}
		fmt.Fprintf(out, "%d\t%s\t%s\t%d\n", len(r.Channels)+i+1, printable(d.Name), (100 * d.Closed).text("%.3g %%"), d.Changes)
	}
	return out.Flush()
}

// A Series writes rows as CSV. What is unavailable is an empty cell.
type Series struct {
	*bufio.Writer
	channels []adc.Channel
	offset   float64
	line     []byte
}

// NewSeries writes the titles. The first sample is offset seconds into the capture. Call Flush at the end.
func NewSeries(w io.Writer, channels []adc.Channel, pairs []Pair, offset float64) *Series {
	titles := []string{"time [s]"}
	title := func(c int, what, unit string) {
		if unit != "" {
			what += " [" + unit + "]"
		}
		titles = append(titles, textscan.Cell(timebase.Name(channels, c)+" "+what))
	}
	for c, channel := range channels {
		if channel.Digital {
			title(c, "closed", "")
			continue
		}
		title(c, "rms", channel.Unit)
		title(c, "frequency", "Hz")
	}
	for _, p := range pairs {
		title(p.Current, "power", p.powerUnit(channels))
		title(p.Current, "phase", "deg")
	}
	s := &Series{Writer: bufio.NewWriter(w), channels: channels, offset: offset}
	fmt.Fprintln(s, strings.Join(titles, ","))
	return s
}

// Add writes a row. Flush reports any failure.
func (s *Series) Add(row *Row) {
	s.line = strconv.AppendFloat(s.line[:0], s.offset+row.End, 'g', 12, 64)
	cells := func(values ...float64) {
		for _, x := range values {
			if s.line = append(s.line, ','); Value(x).known() {
				s.line = strconv.AppendFloat(s.line, x, 'g', 6, 64)
			}
		}
	}
	for c, level := range row.Channels {
		if s.channels[c].Digital {
			cells(level.Mean)
		} else {
			cells(level.RMS, level.Frequency)
		}
	}
	for _, load := range row.Pairs {
		cells(load.Power, load.Phase)
	}
	s.line = append(s.line, '\n')
	_, _ = s.Write(s.line)
}
