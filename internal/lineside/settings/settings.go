// Package settings gathers the lineside service's settings. A flag overrides a
// LEU_ variable, and that overrides the settings file.
package settings

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/leu/leu/internal/sci"
	"github.com/leu/leu/internal/text/suggest"
	"github.com/leu/leu/internal/text/yamlfile"
)

// Settings are what 'leu run' is told, as against the signal's configuration.
type Settings struct {
	File                string // that they were read from, if any
	Config, Fingerprint string

	Source, SyncLine, IIOTrigger string
	Rate, SPIMegahertz           float64 // 0 for the driver's own
	Contacts, NextSources        []Pair
	Measured                     bool

	C1, C4               []Pair
	HealthLine, Watchdog string

	Format                string
	Journal, Faults       string
	JournalMB, KeepFaults int
	Listen, TokenFile     string
	Control               string

	SCI         sci.Endpoint
	SCIVersion  *byte // nil for any
	SCIChecksum []byte

	Restrictions, RestrictionsCopy string

	Warnings []string
}

// A Pair is written NAME=VALUE.
type Pair struct{ Name, Value string }

type kind int

const (
	text  kind = iota
	path       // in a settings file, relative to that file
	pairs      // may be given many times
	toggle
)

// A key is spelt spi_mhz in a file, --spi-mhz as a flag and LEU_SPI_MHZ as a variable.
type key struct {
	name, short, preset string
	kind                kind
	usage               string
}

var keys = []key{
	{"config", "c", "", path, "the signal's configuration `file`"},
	{"fingerprint", "", "", text, "refuse any configuration but the one with this `fingerprint`"},
	{"source", "", "", text, "the samples' `source`: see above"},
	{"next_source", "", "", pairs, "a further source, for the channels from one on: `CHANNEL=SOURCE`"},
	{"measured", "", "", toggle, "a stream comes from a converter, so any samples that come twice are a fault"},
	{"rate", "", "", text, "a converter's `samples` a second (default 4000, or 1000 for the MCP3208)"},
	{"spi_mhz", "", "0", text, "the SPI clock in `MHz`; 0 for the driver's own"},
	{"sync_line", "", "", text, "the GPIO `line` to SYNC/RESET of the ADS131M08"},
	{"iio_trigger", "", "", text, "the IIO trigger's `name`, if not the device's own"},
	{"contact", "", "", pairs, "read a contact on GPIO: `CHANNEL=LINE`, or CHANNEL=~LINE if active low"},
	{"c1", "", "", pairs, "send a balise's stream: `BALISE=TARGET`, to hw:CARD,DEVICE, a file or a pipe"},
	{"c4", "", "", pairs, "a balise's blocking input: `BALISE=LINE`"},
	{"health_line", "", "", text, "a GPIO `line` that pulses while all is well"},
	{"watchdog", "", "", text, "a watchdog `device` to feed, such as /dev/watchdog"},
	{"format", "", "text", text, "the events' `format`: text, csv or jsonl"},
	{"journal", "", "", path, "keep a journal in this `directory`"},
	{"journal_mb", "", "100", text, "the journal's greatest size, in `MB`"},
	{"faults", "", "", path, "save fault recordings in this `directory` (default: faults, in the journal's)"},
	{"keep_faults", "", "50", text, "the `number` of fault recordings to keep; 0 for none"},
	{"listen", "", "", text, "serve the page, metrics and status at this `address`, such as 127.0.0.1:9464"},
	{"token_file", "", "", path, "a `file` with the token that HTTP clients must show"},
	{"control", "", "", path, "take 'leu reload' at this Unix `socket`"},
	{"restrictions", "", "", path, "follow this `file` of temporary speed restrictions"},
	{"sci_listen", "", "", text, "take SCI-LS commands as a gRPC server at this `address`, such as 127.0.0.1:5100"},
	{"sci_connect", "", "", text, "take SCI-LS commands as a gRPC client of this `address`"},
	{"sci_cert", "", "", path, "the TLS certificate for SCI, a PEM `file`"},
	{"sci_key", "", "", path, "that certificate's key, a PEM `file`"},
	{"sci_ca", "", "", path, "check the other side's certificate against this PEM `file`"},
	{"sci_insecure", "", "", toggle, "listen for SCI beyond loopback without checking certificates"},
	{"sci_keepalive_s", "", strconv.Itoa(int(sci.UsualKeepAlive.Seconds())), text, "the `seconds` within which a silent interlocking gives the fallback"},
	{"sci_version", "", "any", text, "the `version` that the interlocking must state"},
	{"sci_checksum", "", "", text, "the checksum in the answer to a version check, in `hex`"},
	{"sci_rasta_id", "", "1", text, "the `id` that the client tells the server"},
}

func (k key) flag() string { return strings.ReplaceAll(k.name, "_", "-") }

// AddFlags declares a flag for each setting, and --settings.
func AddFlags(flags *pflag.FlagSet) {
	flags.SortFlags = false
	flags.String("settings", "", "read settings from this YAML `file`")
	for _, k := range keys {
		switch k.kind {
		case pairs:
			flags.StringArray(k.flag(), nil, k.usage)
		case toggle:
			flags.Bool(k.flag(), false, k.usage)
		default:
			flags.StringP(k.flag(), k.short, k.preset, k.usage)
		}
	}
}

// Load reads the settings from parsed flags, the environment and the settings file.
func Load(flags *pflag.FlagSet) (Settings, error) {
	r := reader{viper: viper.New()}
	r.viper.SetEnvPrefix("LEU")
	r.viper.AutomaticEnv()
	for _, k := range append([]key{{name: "settings"}}, keys...) {
		if err := r.viper.BindPFlag(k.name, flags.Lookup(k.flag())); err != nil {
			return Settings{}, err
		}
	}
	if file := r.text("settings"); file != "" {
		if err := r.merge(file); err != nil {
			return Settings{}, err
		}
	}
	s := Settings{
		File: r.text("settings"), Config: r.text("config"), Fingerprint: r.text("fingerprint"),
		Source: r.text("source"), SyncLine: r.text("sync_line"), IIOTrigger: r.text("iio_trigger"),
		NextSources: r.pairs("next_source"), Measured: r.toggle("measured"), SPIMegahertz: r.number("spi_mhz", 0, 25), Contacts: r.pairs("contact"),
		C1: r.pairs("c1"), C4: r.pairs("c4"), HealthLine: r.text("health_line"), Watchdog: r.text("watchdog"),
		Format: r.text("format"), Journal: r.text("journal"), Faults: r.text("faults"),
		JournalMB: r.whole("journal_mb", 2, 1_000_000), KeepFaults: r.whole("keep_faults", 0, 100_000),
		Listen: r.text("listen"), TokenFile: r.text("token_file"), Control: r.text("control"),
		Warnings: strayVariables(),
	}
	if r.text("rate") != "" {
		s.Rate = r.number("rate", 800, 100_000)
	}
	if s.Faults == "" && s.Journal != "" {
		s.Faults = filepath.Join(s.Journal, "faults")
	}
	r.station(&s)
	return s, errors.Join(r.errs...)
}

// strayVariables are not refused, since other programs share the environment.
func strayVariables() (warnings []string) {
	known := []string{"LEU_SETTINGS"}
	for _, k := range keys {
		known = append(known, "LEU_"+strings.ToUpper(k.name))
	}
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "LEU_") && !slices.Contains(known, name) {
			warnings = append(warnings, fmt.Sprintf("%s is no setting, and is ignored; %s", name, suggest.Remedy(name, known)))
		}
	}
	return warnings
}

type reader struct {
	viper *viper.Viper
	errs  []error
}

// merge hands viper the file's values as they are written. Its own reader would
// take the fingerprint 0123 for 83, fold the case of balises' names, and name no line.
func (r *reader) merge(name string) error {
	file, err := yamlfile.Load(name)
	if err != nil {
		return err
	}
	known := []string{"version"}
	for _, k := range keys {
		known = append(known, k.name)
	}
	root := file.Root().Map(known...)
	if version := root.Get("version"); version.Present() && version.Int() != 1 {
		version.Fail("this leu reads version 1 of the settings", "use a newer leu")
	}
	values := map[string]any{}
	for _, k := range keys {
		switch node := root.Get(k.name); {
		case !node.Present():
		case k.kind == pairs:
			values[k.name] = pairTexts(node)
		case k.kind == toggle:
			values[k.name] = node.Bool()
		case k.kind == path && node.Text() != "" && !filepath.IsAbs(node.Text()):
			values[k.name] = filepath.Join(filepath.Dir(name), node.Text())
		default:
			values[k.name] = node.Text()
		}
	}
	return errors.Join(file.Err(), r.viper.MergeConfigMap(values))
}

func pairTexts(node yamlfile.Node) (texts []string) {
	if node.IsMap() {
		for _, entry := range node.Entries() {
			texts = append(texts, entry.Key()+"="+entry.Text())
		}
		return texts
	}
	for _, item := range node.List() {
		texts = append(texts, item.Text())
	}
	return texts
}

func (r *reader) text(name string) string { return r.viper.GetString(name) }

func (r *reader) fail(name, format string, args ...any) {
	r.errs = append(r.errs, fmt.Errorf("setting %s: %s", name, fmt.Sprintf(format, args...)))
}

func (r *reader) number(name string, low, high float64) float64 {
	x, err := strconv.ParseFloat(r.text(name), 64)
	if err != nil || !(x >= low && x <= high) {
		r.fail(name, "%q is not a number from %.0f to %.0f", r.text(name), low, high)
	}
	return x
}

func (r *reader) toggle(name string) bool {
	on, err := strconv.ParseBool(r.text(name))
	if err != nil {
		r.fail(name, "%q is neither true nor false", r.text(name))
	}
	return on
}

func (r *reader) whole(name string, low, high int) int {
	n, err := strconv.Atoi(r.text(name))
	if err != nil || n < low || n > high {
		r.fail(name, "%q is not a whole number from %d to %d", r.text(name), low, high)
	}
	return n
}

func (r *reader) pairs(name string) (found []Pair) {
	for _, item := range r.viper.GetStringSlice(name) {
		left, right, _ := strings.Cut(item, "=")
		p := Pair{strings.TrimSpace(left), strings.TrimSpace(right)}
		switch {
		case p.Name == "" || p.Value == "":
			r.fail(name, "%q is not NAME=VALUE", item)
		case slices.ContainsFunc(found, func(q Pair) bool { return q.Name == p.Name || q.Value == p.Value }):
			r.fail(name, "%q repeats a name or a value", item)
		}
		found = append(found, p)
	}
	return found
}
