package scenario

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lab/replay"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/suggest"
	"github.com/leu/leu/internal/text/yamlfile"
	"github.com/leu/leu/sinterface"
	"github.com/leu/leu/sinterface/emulator"
)

const (
	longest = 31 * 24 * 3600 // seconds
	maxRate = 200_000

	// A scenario without a duration goes on so long after its last step.
	tail = 8 * time.Second
)

// Load reads a scenario for a configuration. Its error lists every mistake.
func Load(path string, config *configs.Config) (*Scenario, error) {
	file, err := yamlfile.Load(path)
	if err != nil {
		return nil, err
	}
	return read(file, site.Of(config))
}

// Parse is [Load] for a file's content.
func Parse(name string, data []byte, config *configs.Config) (*Scenario, error) {
	file, err := yamlfile.Parse(name, data)
	if err != nil {
		return nil, err
	}
	return read(file, site.Of(config))
}

func read(file *yamlfile.File, at *site.Site) (*Scenario, error) {
	m := file.Root().Map("format", "name", "seed", "rate_hz", "duration_s", "signal", "adc", "mains", "flasher", "relays", "supervision_ms", "steps", "expect")
	m.NeedFormat(format)
	s := &Scenario{File: file.Name, Name: m.Get("name").Name(), Setup: readSetup(m, at)}
	for _, n := range m.Need("steps").List() {
		step := readStep(n, at, s.Signal)
		s.Steps, s.Duration = append(s.Steps, step), max(s.Duration, step.At+tail, step.Until+tail)
	}
	slices.SortStableFunc(s.Steps, func(a, b Step) int { return cmp.Compare(a.At, b.At) })
	balises := at.SwitchedBalises()
	for _, n := range m.Get("expect").List() {
		in := readInterval(n, balises)
		s.Expect, s.Duration = append(s.Expect, in), max(s.Duration, in.To)
	}
	s.Duration = readSeconds(m.Get("duration_s"), max(s.Duration, time.Second))
	if err := file.Err(); err != nil {
		return nil, err
	}
	return s, nil
}

func readSeconds(n yamlfile.Node, fallback time.Duration) time.Duration {
	return time.Duration(n.FloatIn(0, longest, fallback.Seconds())*1e6+0.5) * time.Microsecond
}

func readTime(n yamlfile.Node, unit, limit, fallback time.Duration) time.Duration {
	if !n.Present() {
		return fallback
	}
	return time.Duration(n.FloatIn(0, float64(limit/unit), 0)*float64(unit) + 0.5)
}

func readSetup(m yamlfile.Map, at *site.Site) Setup {
	s := Usual()
	s.Seed = uint64(m.Get("seed").FloatIn(0, 1<<53, 1))
	s.Rate = m.Get("rate_hz").FloatIn(sinterface.MinRate, maxRate, s.Rate)
	s.Signal = readName(m.Get("signal"), site.Names(at.Signals))

	converter := m.Get("adc").Map("bits", "noise_lsb", "skew_us")
	s.Converter.Bits = int(converter.Get("bits").FloatIn(4, 32, float64(s.Converter.Bits)))
	s.Converter.Noise = converter.Get("noise_lsb").FloatIn(0, 1e4, s.Converter.Noise)
	s.Converter.Skew = readTime(converter.Get("skew_us"), time.Microsecond, time.Duration(1e9/s.Rate), 0)

	mains := m.Get("mains").Map("frequency_hz", "voltage_percent", "harmonics_percent")
	s.Mains.Hertz = mains.Get("frequency_hz").FloatIn(5, 400, 0)
	s.Mains.Level = mains.Get("voltage_percent").FloatIn(1, 300, 100) / 100
	if n := mains.Get("harmonics_percent"); len(n.List()) > len(s.Mains.Harmonics) {
		n.Fail("harmonics_percent has more than three values", "give the third, the fifth and the seventh")
	} else if n.Present() {
		s.Mains.Harmonics = [3]float64{}
		for i, share := range n.List() {
			s.Mains.Harmonics[i] = share.FloatIn(-50, 50, 0) / 100
		}
	}

	for _, n := range m.Get("flasher").List() {
		f := n.Map("frequency_hz", "lit_percent", "phase_percent")
		s.Flashers = append(s.Flashers, emulator.Flasher{
			Hertz: f.Get("frequency_hz").FloatIn(0.01, 50, 0),
			Fill:  f.Get("lit_percent").FloatIn(1, 99, 0) / 100,
			Phase: f.Get("phase_percent").FloatIn(0, 100, 0) / 100,
		})
	}

	relays := m.Get("relays").Map("spread_ms", "bounce_ms", "order")
	s.Relays.Spread = readTime(relays.Get("spread_ms"), time.Millisecond, time.Minute, s.Relays.Spread)
	s.Relays.Bounce = readTime(relays.Get("bounce_ms"), time.Millisecond, time.Second, s.Relays.Bounce)
	s.Relays.Order = emulator.Order(max(0, slices.Index(orders, relays.Get("order").OneOf(orders...))))

	if n := m.Get("supervision_ms"); strings.EqualFold(n.Text(), "off") {
		s.Supervision = 0
	} else {
		s.Supervision = max(1, readTime(n, time.Millisecond, time.Hour, s.Supervision))
	}
	return s
}

var orders = []string{emulator.Random: "random", emulator.Gap: "gap", emulator.Overlap: "overlap"}

// readName returns one of the known names, in any letter case, or "".
func readName(n yamlfile.Node, known []string) string {
	name := n.Name()
	if name == "" {
		return ""
	}
	if i := suggest.IndexFold(known, name); i >= 0 {
		return known[i]
	}
	n.Fail(fmt.Sprintf("unknown %s %q", strings.NewReplacer("show", "aspect", "disconnect", "signal").Replace(n.Key()), name), suggest.Remedy(name, known))
	return ""
}

// stepKeys lists, for each thing that a step can do, the keys that go with it.
var stepKeys = map[string][]string{
	"show":       {"signal", "hint"},
	"luminosity": {"signal"},
	"disconnect": {},
	"input":      {"position"},
	"fault":      {"signal", "chamber", "channel", "value", "until_s"},
}

func readStep(n yamlfile.Node, at *site.Site, usualSignal string) Step {
	m := n.Map("at_s", "signal", "show", "hint", "luminosity", "disconnect", "input", "position", "fault", "chamber", "channel", "value", "until_s")
	step := Step{At: readSeconds(m.Need("at_s"), 0)}
	entries := m.Entries()
	does := slices.IndexFunc(entries, func(e yamlfile.Node) bool { return stepKeys[e.Key()] != nil })
	if does < 0 {
		m.Fail("the step does nothing", "give it one of show, fault, luminosity, input and disconnect")
		return step
	}
	action := entries[does].Key()
	for _, e := range entries {
		known := stepKeys[e.Key()] != nil || slices.Contains(slices.Concat(stepKeys["show"], stepKeys["fault"], stepKeys["input"]), e.Key())
		if known && e.Key() != action && !slices.Contains(stepKeys[action], e.Key()) {
			e.Fail(fmt.Sprintf("%s does not go with %s", e.Key(), action), "give it a step of its own, or remove it")
		}
	}
	signal := func() *site.Signal {
		if step.Signal = readName(m.Get("signal"), site.Names(at.Signals)); !m.Get("signal").Present() {
			if step.Signal = usualSignal; len(at.Signals) == 1 {
				step.Signal = at.Signals[0].Name
			} else if usualSignal == "" {
				m.Need("signal")
			}
		}
		return site.Find(at.Signals, step.Signal)
	}
	switch action {
	case "show":
		if s := signal(); s != nil {
			step.Show = readName(m.Get("show"), site.Names(s.Aspects))
		}
		step.Hint = int(m.Get("hint").FloatIn(0, 254, 0))
	case "luminosity":
		signal()
		step.Luminosity = m.Get("luminosity").OneOf("day", "night")
	case "disconnect":
		step.Disconnect, step.Signal = true, readName(m.Get("disconnect"), site.Names(at.Signals))
		if s := site.Find(at.Signals, step.Signal); s != nil && s.Drive == site.ByLamps {
			m.Get("disconnect").Fail("signal "+s.Name+" takes no commands, so it has no connection", "name one whose drive is command or both")
		}
	case "input":
		if step.Input = readName(m.Get("input"), site.Names(at.Inputs)); step.Input != "" {
			step.Position = readName(m.Need("position"), at.Values(step.Input))
		}
	default:
		step.readFault(m, at, signal)
	}
	return step
}

func (step *Step) readFault(m yamlfile.Map, at *site.Site, signal func() *site.Signal) {
	var kinds []string
	for _, info := range emulator.Kinds() {
		kinds = append(kinds, string(info.Kind))
	}
	step.Fault = emulator.Kind(readName(m.Get("fault"), kinds))
	if step.Until = readSeconds(m.Get("until_s"), 0); m.Get("until_s").Present() && step.Until <= step.At {
		m.Get("until_s").Fail("the fault ends before it begins", "make until_s later than at_s; both count from the start")
	}
	info, known := step.Fault.Info()
	if !known {
		return
	}
	switch info.Place {
	case emulator.AtConverter:
	case emulator.AtChannel:
		step.Channel = readName(m.Need("channel"), site.Names(at.Channels))
	default:
		if s := signal(); s != nil && info.Place == emulator.AtChamber {
			step.Chamber = readName(m.Need("chamber"), site.Names(s.Chambers))
		}
	}
	for key, fits := range map[string]bool{"chamber": info.Place == emulator.AtChamber, "channel": info.Place == emulator.AtChannel, "value": info.Unit != ""} {
		if n := m.Get(key); n.Present() && !fits {
			n.Fail(fmt.Sprintf("%s takes no %s", step.Fault, key), "remove it")
		}
	}
	if info.Unit != "" {
		step.Value = m.Get("value").FloatIn(info.Min, info.Max, 0)
	}
}

func readInterval(n yamlfile.Node, balises []*site.Balise) replay.Interval {
	m := n.Map("from_s", "to_s", "balise", "allowed", "what")
	in := replay.Interval{Line: n.Line(), From: readSeconds(m.Need("from_s"), 0), To: readSeconds(m.Need("to_s"), longest*time.Second), What: m.Get("what").Text()}
	if in.To < in.From {
		m.Fail("the interval ends before it begins", "swap from_s and to_s")
	}
	var words []string
	for _, name := range m.Need("allowed").List() {
		words = append(words, strings.Fields(name.Text())...)
	}
	if err := in.Resolve(balises, m.Get("balise").Name(), words); err != nil && m.Get("allowed").Present() {
		message, remedy, _ := strings.Cut(err.Error(), "; ")
		m.Fail(message, remedy)
	}
	return in
}
