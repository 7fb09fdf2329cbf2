package sigrok

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/leu/leu/internal/sampling/timebase"
)

// A probe is an enabled channel, with sigrok's number for it.
type probe struct {
	number int
	name   string
}

// metadata is what the file of that name says.
type metadata struct {
	rate          float64 // 0 if it states none
	analog, logic []probe
	logicFile     string // the name of the logic chunks, without their number
	unitSize      int    // bytes for one sample of all logic channels
}

var (
	probeKey = regexp.MustCompile(`^(analog|probe)(\d{1,6})$`)
	rateText = regexp.MustCompile(`(?i)^([\d.]+)\s*([kmg]?)(?:hz)?$`)
	unescape = strings.NewReplacer(`\s`, " ", `\t`, " ", `\n`, " ", `\r`, " ", `\\`, `\`).Replace
)

// parseMetadata reads GLib's format of keys and values.
func parseMetadata(text string) (m metadata, err error) {
	for line := range strings.Lines(text) {
		key, value, _ := strings.Cut(line, "=")
		key, value = strings.TrimSpace(key), unescape(strings.TrimSpace(value))
		switch match := probeKey.FindStringSubmatch(key); {
		case strings.HasPrefix(key, "[device") && key != "[device 1]":
			return m, errors.New("the session holds several devices; save one of them alone")
		case key == "samplerate":
			if m.rate, err = parseRate(value); err != nil {
				return m, err
			}
		case key == "capturefile":
			m.logicFile = value
		case key == "unitsize":
			m.unitSize, _ = strconv.Atoi(value)
		case match != nil:
			number, _ := strconv.Atoi(match[2])
			if match[1] == "analog" {
				m.analog = append(m.analog, probe{number, value})
			} else {
				m.logic = append(m.logic, probe{number, value})
			}
		}
	}
	for _, probes := range [][]probe{m.analog, m.logic} {
		slices.SortStableFunc(probes, func(a, b probe) int { return cmp.Compare(a.number, b.number) })
	}
	if n := len(m.analog) + len(m.logic); n == 0 || n > maxChannels {
		return m, fmt.Errorf("the session has %d channels; the limits are 1 to %d", n, maxChannels)
	}
	if n := len(m.logic); n > 0 && (m.logic[0].number < 1 || m.unitSize > maxChannels || m.logic[n-1].number > 8*m.unitSize) {
		return m, fmt.Errorf("the metadata has logic channels %d to %d, in samples of %d bytes", m.logic[0].number, m.logic[n-1].number, m.unitSize)
	}
	return m, nil
}

// parseRate reads "12 MHz", "2.5 kHz" or "2000".
func parseRate(text string) (float64, error) {
	match := rateText.FindStringSubmatch(text)
	if match == nil {
		return 0, fmt.Errorf("the metadata's sample rate is %.40q, not one such as 2 kHz", text)
	}
	exponent := map[string]string{"k": "e3", "m": "e6", "g": "e9"}[strings.ToLower(match[2])]
	rate, err := strconv.ParseFloat(match[1]+exponent, 64)
	if err != nil || rate == 0 {
		return 0, nil // sigrok writes 0 Hz for a device that has no rate
	}
	return rate, timebase.CheckRate(rate)
}
