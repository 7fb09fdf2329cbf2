package calibrate

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/capture/measure"
	"github.com/leu/leu/internal/sampling/timebase"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/yamlfile"
	"github.com/leu/leu/sinterface"
)

// SiteOf stands in for a configuration: one signal, with a chamber of one type for each pair of channels.
func SiteOf(channels []adc.Channel, pairs []measure.Pair) (*site.Site, error) {
	if len(pairs) == 0 {
		return nil, errors.New("no voltage and current are named alike, as red_u and red_i are; name them with --pair, or give the configuration with -c")
	}
	s := &site.Site{LampTypes: []site.LampType{{ID: site.ID{Name: "lamp"}}}, Signals: []site.Signal{{ID: site.ID{Name: "A"}}}}
	channel := func(c int, unit string) site.Ref {
		name := timebase.Name(channels, c)
		if site.Index(s.Channels, name) < 0 {
			s.Channels = append(s.Channels, site.Channel{ID: site.ID{Name: name}, Unit: unit, Gain: 1, FullScale: channels[c].FullScale})
		}
		return site.Ref{Name: name}
	}
	for _, p := range pairs {
		c := site.Chamber{Type: site.Ref{Name: "lamp"}, Voltage: channel(p.Voltage, "V"), Current: channel(p.Current, "A")}
		c.Name = cmp.Or(measure.Stem(c.Current.Name), c.Current.Name)
		s.Signals[0].Chambers = append(s.Signals[0].Chambers, c)
	}
	return s, nil
}

func decimal(x float64) string {
	return strconv.FormatFloat(round(x, 10, math.Round), 'f', -1, 64)
}

// WriteYAML writes the proposal in the words of a configuration.
func (p *Proposal) WriteYAML(w io.Writer, capture string) error {
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "# Proposed from %.1f s of %s. Paste each part over its namesake, and run 'leu check'.\n", p.Seconds, strconv.Quote(capture))
	fmt.Fprintln(out, "# One recording knows neither winter nor an ageing bulb: hold the windows against the lamps' data sheet.")
	for _, doubt := range p.Doubts {
		fmt.Fprintf(out, "# Note: %s\n", strings.Join(strings.Fields(doubt), " "))
	}
	fmt.Fprintln(out, "\nchannels:")
	for _, c := range p.Channels {
		fmt.Fprintf(out, "  - {name: %s, unit: %s", yamlfile.Quote(c.Name), cmp.Or(c.Unit, "digital"))
		optional := func(key string, value, usual float64) {
			if value != usual {
				fmt.Fprintf(out, ", %s: %s", key, decimal(value))
			}
		}
		optional("full_scale", c.FullScale, 0)
		optional("gain", c.Gain, 1)
		optional("offset", c.Offset, 0)
		optional("skew_us", float64(c.Skew)/float64(time.Microsecond), 0)
		fmt.Fprintln(out, "}")
	}
	fmt.Fprintln(out, "\nlamp_types:")
	for _, t := range p.Types {
		t.writeYAML(out)
	}
	for i, f := range p.Flashes {
		if i == 0 {
			fmt.Fprintln(out, "\nsignals:")
		}
		fmt.Fprintf(out, "  - name: %s\n    # seen: %.2f to %.2f Hz, lit for %.0f to %.0f %%\n", yamlfile.Quote(f.Signal),
			f.SeenHertz[0], f.SeenHertz[1], 100*f.SeenFill[0], 100*f.SeenFill[1])
		fmt.Fprintf(out, "    flash: {frequency_hz: [%s, %s], fill_factor: [\"%.0f%%\", \"%.0f%%\"]}\n",
			decimal(f.Hertz[0]), decimal(f.Hertz[1]), 100*f.Fill[0], 100*f.Fill[1])
	}
	return out.Flush()
}

func (t *LampType) writeYAML(out io.Writer) {
	fmt.Fprintf(out, "  - name: %s\n", yamlfile.Quote(t.Name))
	for _, w := range t.Windows {
		q, dark, seenDark := w.Quantity, "", ""
		if !math.IsNaN(w.Dark) {
			low := 0.0
			if q == sinterface.Power { // noise has either sign
				low = -w.Dark
			}
			dark = fmt.Sprintf("dark: [%s, %s], ", decimal(low), decimal(site.InKeyUnit(q, w.Dark)))
		}
		if !math.IsNaN(w.SeenDark) {
			seenDark = fmt.Sprintf("dark up to %.3g, ", site.InKeyUnit(q, w.SeenDark))
		}
		fmt.Fprintf(out, "    %s: {%slit: [%s, %s]} # seen: %slit %.4g to %.4g\n", site.QuantityKeys[q], dark,
			decimal(site.InKeyUnit(q, w.Lit[0])), decimal(site.InKeyUnit(q, w.Lit[1])), seenDark, site.InKeyUnit(q, w.SeenLit[0]), site.InKeyUnit(q, w.SeenLit[1]))
	}
	if t.SeenSteps >= 0 {
		fmt.Fprintf(out, "    inrush_ms: %d # seen: %d\n", t.Inrush.Milliseconds(), int64(t.SeenSteps)*sinterface.Step.Milliseconds())
	} else if t.Inrush > 0 {
		fmt.Fprintf(out, "    inrush_ms: %d # as it was\n", t.Inrush.Milliseconds())
	}
}
