package csv

import (
	"bytes"
	"math"
	"strings"
	"time"
)

// A reading is a time of day.
type reading struct {
	date       []byte  // as written; empty if there is none
	seconds    float64 // whole ones since midnight, UTC if there is a zone
	fraction   float64
	resolution float64
	turn       float64 // seconds after which the clock starts again
}

const day = 24 * 60 * 60

// parseClock reads [date] hh:mm:ss[.fff][zone or AM or PM], or a spreadsheet's mm:ss.f.
func parseClock(cell []byte) (r reading, ok bool) {
	colon := bytes.IndexByte(cell, ':')
	if colon < 1 {
		return r, false
	}
	start := colon
	for start > 0 && cell[start-1]-'0' < 10 {
		start--
	}
	const fewestDigits = 4 // of a date, whose month may be a word
	numerals := 0
	for _, b := range cell[:start] {
		if b-'0' < 10 {
			numerals++
		} else if b == ',' || b == ';' || b == '\t' || b == '|' {
			return r, false
		}
	}
	if start > 0 && (numerals < fewestDigits || strings.IndexByte(" T_", cell[start-1]) < 0) {
		return r, false
	}
	r.date = cell[:max(start-1, 0)]
	first, n, rest := digits(cell[start:])
	if n == 0 || n > 2 {
		return r, false
	}
	r.seconds, r.resolution, r.turn = first, 1, 60*60
	for parts := 1; parts < 3 && len(rest) > 0 && rest[0] == ':'; parts++ {
		var x float64
		if x, n, rest = digits(rest[1:]); n != 2 || x > 60 {
			return r, false
		}
		if r.seconds = r.seconds*60 + x; parts == 2 {
			r.turn = day
		}
	}
	if len(rest) > 1 && (rest[0] == '.' || rest[0] == ',') {
		r.fraction, n, rest = digits(rest[1:])
		r.fraction, r.resolution = r.fraction/math.Pow10(n), math.Pow10(-min(n, 10))
	} else if r.turn != day {
		r.seconds, r.resolution, r.turn = r.seconds*60, 60, day // hh:mm
	}
	shift, ok := clockSuffix(bytes.TrimSpace(rest), first)
	r.seconds += shift
	return r, ok && n < 30
}

// clockSuffix returns the seconds that a zone, AM or PM adds to a time with the given hour.
func clockSuffix(text []byte, hour float64) (float64, bool) {
	switch {
	case len(text) == 0, string(text) == "Z", string(text) == "UTC":
		return 0, true
	case bytes.EqualFold(text, []byte("am")):
		return (math.Mod(hour, 12) - hour) * 3600, true
	case bytes.EqualFold(text, []byte("pm")):
		return (math.Mod(hour, 12) + 12 - hour) * 3600, true
	case text[0] != '+' && text[0] != '-':
		return 0, false
	}
	hours, n, rest := digits(text[1:])
	minutes, _, rest := digits(bytes.TrimPrefix(rest, []byte(":")))
	if n == 4 {
		hours, minutes = math.Floor(hours/100), math.Mod(hours, 100)
	}
	shift := hours*3600 + minutes*60
	if text[0] == '+' {
		shift = -shift
	}
	return shift, len(rest) == 0 && (n == 2 || n == 4)
}

func digits(text []byte) (value float64, n int, rest []byte) {
	for ; n < len(text) && text[n]-'0' < 10; n++ {
		value = value*10 + float64(text[n]-'0')
	}
	return value, n, text[n:]
}

// instant returns zero unless the date is one that cannot be misread: 01/02/2026 can.
func (r reading) instant() time.Time {
	for _, layout := range []string{"2006-1-2", "2006/1/2", "2.1.2006", "2-Jan-2006"} {
		if date, err := time.Parse(layout, string(r.date)); err == nil {
			return date.Add(time.Duration(math.Round((r.seconds + r.fraction) * 1e9)))
		}
	}
	return time.Time{}
}

// A wallClock makes readings run on past midnight.
type wallClock struct {
	started bool
	date    []byte
	last    float64
	turned  float64
}

func (c *wallClock) seconds(r reading) float64 {
	newDate := !bytes.Equal(r.date, c.date)
	if c.started && (r.seconds < c.last-r.turn/2 || newDate && math.Abs(r.seconds-c.last) > 1) {
		c.turned += r.turn
	}
	if !c.started {
		c.turned = -r.seconds // small numbers keep their fractions
	}
	if c.started, c.last = true, r.seconds; newDate {
		c.date = append(c.date[:0], r.date...)
	}
	return c.turned + r.seconds + r.fraction
}
