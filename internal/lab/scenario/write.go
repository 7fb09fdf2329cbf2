package scenario

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/leu/leu/internal/text/yamlfile"
)

// YAML returns the scenario as [Parse] reads it.
func (s *Scenario) YAML() []byte {
	var out bytes.Buffer
	line := func(format string, args ...any) { fmt.Fprintf(&out, format+"\n", args...) }
	line("format: %d", format)
	if s.Name != "" {
		line("name: %s", yamlfile.Quote(s.Name))
	}
	if s.Signal != "" {
		line("signal: %s", yamlfile.Quote(s.Signal))
	}
	line("seed: %d\nrate_hz: %g\nduration_s: %s", s.Seed, s.Rate, seconds(s.Duration))
	line("adc: {bits: %d, noise_lsb: %g, skew_us: %g}", s.Converter.Bits, s.Converter.Noise, float64(s.Converter.Skew)/1e3)
	h := s.Mains.Harmonics
	line("mains: {%svoltage_percent: %.12g, harmonics_percent: [%.12g, %.12g, %.12g]}", unlessZero("frequency_hz", s.Mains.Hertz), 100*s.Mains.Level, 100*h[0], 100*h[1], 100*h[2])
	if len(s.Flashers) > 0 {
		line("flasher:")
	}
	for _, f := range s.Flashers {
		line("  - {%s%sphase_percent: %.12g}", unlessZero("frequency_hz", f.Hertz), unlessZero("lit_percent", 100*f.Fill), 100*f.Phase)
	}
	spread := fmt.Sprintf("spread_ms: %g, ", float64(s.Relays.Spread)/1e6)
	if s.Relays.Spread < 0 {
		spread = ""
	}
	line("relays: {%sbounce_ms: %g, order: %s}", spread, float64(s.Relays.Bounce)/1e6, orders[s.Relays.Order])
	if s.Supervision == 0 {
		line("supervision_ms: off")
	} else {
		line("supervision_ms: %g", float64(s.Supervision)/1e6)
	}
	line("steps:")
	for _, step := range s.Steps {
		if step.Signal == s.Signal && !step.Disconnect {
			step.Signal = ""
		}
		line("  - {%s}", step.yaml())
	}
	if len(s.Expect) > 0 {
		line("expect:")
	}
	for _, in := range s.Expect {
		allowed := make([]string, len(in.Allowed))
		for i, name := range in.Allowed {
			allowed[i] = yamlfile.Quote(name)
		}
		line("  - {from_s: %s, to_s: %s, balise: %s, allowed: [%s], what: %s}", seconds(in.From), seconds(in.To), yamlfile.Quote(in.Balise), strings.Join(allowed, ", "), yamlfile.Quote(in.What))
	}
	return out.Bytes()
}

func (step Step) yaml() string {
	text := "at_s: " + seconds(step.At) + ", "
	if step.Disconnect {
		return text + "disconnect: " + yamlfile.Quote(step.Signal)
	}
	if step.Until > 0 {
		text += "until_s: " + seconds(step.Until) + ", "
	}
	for _, pair := range [][2]string{
		{"signal", step.Signal}, {"show", step.Show}, {"luminosity", step.Luminosity},
		{"input", step.Input}, {"position", step.Position},
		{"fault", string(step.Fault)}, {"chamber", step.Chamber}, {"channel", step.Channel},
	} {
		if pair[1] != "" {
			text += pair[0] + ": " + yamlfile.Quote(pair[1]) + ", "
		}
	}
	return strings.TrimSuffix(text+unlessZero("hint", float64(step.Hint))+unlessZero("value", step.Value), ", ")
}

func unlessZero(key string, x float64) string {
	if x == 0 {
		return ""
	}
	return fmt.Sprintf("%s: %.12g, ", key, x)
}

func seconds(d time.Duration) string {
	return strconv.FormatFloat(float64(d.Microseconds())/1e6, 'f', -1, 64)
}
