package comtrade

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/sampling/timebase"
)

const (
	maxConfig   = 4 << 20 // bytes
	maxSections = 8       // of a .cff file, which should have four
	maxSegments = 1 << 16
	maxRatio    = 1000 // of the highest rate to the lowest
)

// An Encoding is the form of the records in a data file.
type Encoding string

// The encodings of IEEE C37.111. The last two came in 2013.
const (
	ASCII    Encoding = "ASCII"
	Binary   Encoding = "BINARY"
	Binary32 Encoding = "BINARY32"
	Float32  Encoding = "FLOAT32"
)

// width returns the bytes of an analog value in a binary record.
func (e Encoding) width() int {
	if e == Binary {
		return 2
	}
	return 4
}

// A config is what a .cfg file says.
type config struct {
	year     string
	recorder string        // the station and the device
	channels []adc.Channel // analog, then digital
	scales   []scale       // of the analog channels
	segments []segment     // none if only the timestamps tell the time
	records  int64         // 0 if unknown
	start    time.Time
	encoding Encoding
	tick     float64 // seconds for each count of a timestamp
	ratio    string  // the first channel that declares a transformer
}

// A scale gives a channel's value as a × raw + b.
type scale struct{ a, b, min, max float64 }

func (s scale) value(raw float64) float64 { return float64(s.a*raw) + s.b }

// A segment is a rate that holds up to and including a sample.
type segment struct {
	rate float64
	last int64
}

// A parser walks the lines of a .cfg file. It keeps the first mistake, and does nothing after it.
type parser struct {
	lines  [][]byte
	number int64 // of the current line
	fields []string
	err    error
}

func (p *parser) failf(format string, args ...any) {
	if p.err == nil {
		p.err = fmt.Errorf("line %d: %s", p.number, fmt.Sprintf(format, args...))
	}
}

// next moves to the line that gives what, in so many fields or more.
func (p *parser) next(what string, fields int) {
	p.number++
	p.fields = nil
	if len(p.lines) == 0 {
		p.failf("the configuration ends before %s", what)
		return
	}
	for field := range strings.SplitSeq(string(p.lines[0]), ",") {
		p.fields = append(p.fields, strings.TrimSpace(field))
	}
	if len(p.fields) < fields {
		p.failf("%s needs %d fields, but %.60q has %d", what, fields, p.lines[0], len(p.fields))
	}
	p.lines = p.lines[1:]
}

func (p *parser) text(i int) string {
	if i >= len(p.fields) {
		return ""
	}
	return p.fields[i]
}

func (p *parser) real(i int, what string) float64 {
	x, err := strconv.ParseFloat(p.text(i), 64)
	if err != nil || math.IsNaN(x-x) {
		p.failf("%s is %.40q, not a number", what, p.text(i))
	}
	return x
}

func (p *parser) optional(i int, what string) float64 {
	if p.text(i) == "" {
		return 0
	}
	return p.real(i, what)
}

func (p *parser) count(i int, suffix, what string, limit int64) int64 {
	n, err := strconv.ParseInt(strings.TrimSpace(strings.TrimSuffix(strings.ToUpper(p.text(i)), suffix)), 10, 64)
	if err != nil || n < 0 || n > limit {
		p.failf("%s is %.40q; it must be a whole number up to the limit of %d", what, p.text(i), limit)
		return 0
	}
	return n
}

// parseConfig goes by the number of fields, not by the year, which devices choose freely. So many lines came before text.
func parseConfig(text []byte, before int64) (*config, error) {
	p := &parser{lines: bytes.Split(bytes.TrimRight(text, "\n"), []byte("\n")), number: before}
	for len(p.lines) > 0 && len(bytes.TrimSpace(p.lines[0])) == 0 {
		p.lines, p.number = p.lines[1:], p.number+1
	}
	c := &config{year: "1991", tick: 1e-6}
	if p.next("the station and device", 1); p.text(2) != "" {
		c.year = p.text(2)
	}
	c.recorder = strings.Trim(p.text(0)+", "+p.text(1), ", ")
	c.parseChannels(p)
	p.next("the line frequency", 1)
	c.parseRates(p)
	c.start = c.parseDate(p, "the time of the first sample")
	c.parseDate(p, "the time of the trigger")
	p.next("the type of the data file", 1)
	switch c.encoding = Encoding(strings.ToUpper(p.text(0))); c.encoding {
	case ASCII, Binary, Binary32, Float32:
	default:
		p.failf("the type of the data file is %.40q, not ASCII, BINARY, BINARY32 or FLOAT32", p.text(0))
	}
	if len(p.lines) > 0 {
		p.next("the time multiplier", 1)
		if factor := p.optional(0, "the time multiplier"); factor > 0 {
			c.tick *= factor
		}
	}
	for i := range c.scales {
		c.setRange(i)
	}
	return c, p.err
}

func (c *config) parseChannels(p *parser) {
	p.next("the number of channels, such as 8,4A,4D,", 3)
	total := p.count(0, "", "the number of channels", timebase.MaxChannels)
	analog := p.count(1, "A", "the number of analog channels", timebase.MaxChannels)
	digital := p.count(2, "D", "the number of digital channels", timebase.MaxChannels)
	if total != analog+digital || total == 0 {
		p.failf("%d channels are declared, but %d analog and %d digital ones", total, analog, digital)
	}
	for i := int64(0); i < analog && p.err == nil; i++ {
		if p.next("an analog channel", 10); p.text(13) != "" {
			p.failf("an analog channel has 13 fields, not %d; is there a comma in a name or a number?", len(p.fields))
		}
		c.scales = append(c.scales, scale{
			p.real(5, "the multiplier"), p.optional(6, "the offset"), p.optional(8, "the minimum"), p.optional(9, "the maximum"),
		})
		primary, _ := strconv.ParseFloat(p.text(10), 64)
		if secondary, _ := strconv.ParseFloat(p.text(11), 64); primary > 0 && secondary > 0 && primary != secondary {
			c.ratio = cmp.Or(c.ratio, fmt.Sprintf("%s (%g:%g)", p.text(1), primary, secondary))
		}
		skew := time.Duration(math.Round(p.optional(7, "the skew") * float64(time.Microsecond)))
		c.channels = append(c.channels, adc.Channel{Name: p.text(1), Unit: p.text(4), Skew: skew})
	}
	for i := int64(0); i < digital && p.err == nil; i++ {
		p.next("a digital channel", 3)
		c.channels = append(c.channels, adc.Channel{Name: p.text(1), Digital: true})
	}
}

// setRange says where analog channel i clips. Some writers declare the range
// of the converter, others that of the data, or stretch the data to fill it.
func (c *config) setRange(i int) {
	const fewestCounts = 250 // a narrower range is that of a quiet channel's noise
	s, channel := c.scales[i], &c.channels[i]
	if s.max-s.min < fewestCounts {
		if c.encoding != Binary {
			return
		}
		s.min, s.max = -math.MaxInt16, math.MaxInt16
	}
	channel.Min, channel.Max = min(s.value(s.min), s.value(s.max)), max(s.value(s.min), s.value(s.max))
	if fullScale := math.Abs(s.a) * (s.max + 1); s.b == 0 && s.max >= math.MaxInt16 && isRound(fullScale) {
		channel.FullScale = fullScale
	} else {
		channel.Fitted = true
	}
}

// isRound reports whether x has at most three significant digits.
func isRound(x float64) bool {
	round, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 2, 64), 64)
	return math.Abs(round-x) < 1e-9*x
}

func (c *config) parseRates(p *parser) {
	p.next("the number of rates", 1)
	n := p.count(0, "", "the number of rates", maxSegments)
	lowest, highest := math.Inf(1), 0.0
	for i := int64(0); i < max(n, 1) && p.err == nil; i++ {
		p.next("a rate and its last sample", 2)
		s := segment{p.real(0, "the rate"), p.count(1, "", "the last sample's number", 1e15)}
		switch err := timebase.CheckRate(s.rate); {
		case s.rate == 0 && n <= 1:
		case s.last < c.records:
			p.failf("the last sample's number falls from %d to %d; it counts from the start of the file", c.records, s.last)
		case s.last == c.records && i > 0: // an empty segment
		case err != nil:
			p.failf("%v", err)
		default:
			c.segments = append(c.segments, s)
			if lowest, highest = min(lowest, s.rate), max(highest, s.rate); highest > maxRatio*lowest {
				p.failf("the rates %g and %g differ by more than the limit of %d times", lowest, highest, maxRatio)
			}
		}
		c.records = s.last
	}
}

var datePattern = regexp.MustCompile(`^(\d\d?)[/.-](\d\d?)[/.-](\d\d|\d{4}),(\d\d?):(\d\d?):(\d\d?)(?:\.(\d*))?$`)

// parseDate takes the recorder's clock as UTC. It returns zero for an empty date.
func (c *config) parseDate(p *parser, what string) time.Time {
	p.next(what, 1)
	text := p.text(0) + "," + p.text(1)
	if strings.Trim(text, ",0/:.") == "" {
		return time.Time{}
	}
	if m := datePattern.FindStringSubmatch(text); m != nil {
		if len(m[7]) > 6 {
			c.tick = 1e-9
		}
		layouts := []string{"2/1/2006", "2/1/06", "1/2/2006", "1/2/06"}
		if c.year == "1991" {
			layouts = append(layouts[2:], layouts[:2]...)
		}
		for _, layout := range layouts {
			if t, err := time.Parse(layout+" 15:4:5", fmt.Sprintf("%s/%s/%s %s:%s:%s.%s0", m[1], m[2], m[3], m[4], m[5], m[6], m[7])); err == nil {
				return t
			}
		}
	}
	p.failf("%s is %.60q, not a date like 21/12/2026,08:00:00.000000", what, text)
	return time.Time{}
}
