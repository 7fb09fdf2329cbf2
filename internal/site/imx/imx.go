package imx

import (
	_ "embed"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/template"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/draft"
	"github.com/leu/leu/internal/site/track"
	"github.com/leu/leu/internal/text/yamlfile"
)

// An Import is a design as a configuration.
type Import struct {
	Notes []string // what was left out, assumed or proposed
	d     *design
}

// Read takes a container or its XML. The name is for messages.
func Read(name string, data []byte) (*Import, error) {
	d, err := read(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return &Import{d.notes, d}, nil
}

func read(data []byte) (*design, error) {
	data, err := unpack(data)
	if err != nil {
		return nil, err
	}
	doc, err := parse(data)
	if err != nil {
		return nil, err
	}
	d := &design{document: doc, names: map[*element]string{}, taken: map[string]bool{}, sides: map[string]side{}, heads: map[string]*head{}, remarks: map[string]string{}}
	d.readTracks(func(string) bool { return true })
	elements := d.readSignals()
	whole := track.New(&d.Plan)
	onSight := d.readRoutes(whole)
	if d.Routes == nil {
		return nil, errors.Join(d.wrong, fmt.Errorf("none of the design's %d routes can be followed; it needs FunctionalRoute, RailConnection with a length, and the micro topology", len(d.byTag["FunctionalRoute"])))
	}
	d.readEnds(whole)

	// Speeds and gradients are known only where the routes run, so the rest is left out.
	tracks, signals := d.used(whole)
	d.readTracks(func(name string) bool { return tracks[name] })
	d.Signals = slices.DeleteFunc(d.Signals, func(s site.PlanSignal) bool { return !signals[s.Name] })
	d.readInputs()
	d.readSpeeds()
	d.readGradients()
	d.readNationalValues()
	d.readHeads(elements, onSight)
	groups := d.readGroups()
	d.switchGroups(groups)
	d.noteLeftOut(len(groups))
	return d, d.wrong
}

// unread are the things in a design that bear on a train's run, and that a plan has no place for.
var unread = [][2]string{
	{"Packets", "fixed telegrams"}, {"LevelTransition", "level transitions"}, {"L2ExitTransition", "authorities out of Level 2"},
	{"LevelCrossing", "level crossings"}, {"TC69_StationPlatform", "platforms"}, {"TC67_BigMetalMass", "big metal masses"},
	{"GeoPosMarker", "geographical positions"}, {"ModeProfile", "mode profiles"}, {"Workzone", "work zones"}, {"Bridge", "bridges"},
	{"TrackCircuit", "track circuits"}, {"AxleCounterSection", "axle counter sections"}, {"AtbVvInstallation", "ATB-Vv installations"}, {"AtbNgBeacon", "ATB-NG beacons"},
}

func (d *design) noteLeftOut(groups int) {
	d.note("left out, as no route needs them: %d of %d tracks, %d of %d balise groups, %d signals and marker boards",
		len(d.byTag["RailConnection"])-len(d.Tracks), len(d.byTag["RailConnection"]), len(d.byTag["BaliseGroup"])-groups, len(d.byTag["BaliseGroup"]),
		len(d.byTag["Signal"])+len(d.byTag["StopMarkerBoard"])-len(view{d}.Placed(site.MainSignal)))
	var kinds []string
	for _, kind := range unread {
		if n := len(d.byTag[kind[0]]); n > 0 {
			kinds = append(kinds, fmt.Sprintf("%d %s", n, kind[1]))
		}
	}
	d.note("left out, as a plan has no place for them: %s", strings.Join(append(kinds, "speeds by train category", "duplicated balises"), ", "))
}

//go:embed imx.tmpl
var source string

// Write writes the configuration.
func (i *Import) Write(w io.Writer) error {
	functions := template.FuncMap{
		"quote": yamlfile.Quote, "list": draft.List, "names": site.Names[site.Ref], "km": km, "release": releaseWords, "speed": speedWords,
		"lampTypes": func() string { return draft.LampTypes },
	}
	return template.Must(template.New("imx").Funcs(functions).Parse(source)).Execute(w, view{i.d})
}

func km(l site.Length) string {
	text := strconv.FormatFloat(l.Metres()/1000, 'f', 6, 64)
	return text[:len(text)-3] + strings.TrimRight(text[len(text)-3:], "0")
}

func named(speed int, names map[int]string) string {
	if name, special := names[speed]; special {
		return name
	}
	return strconv.Itoa(speed)
}

func releaseWords(speed int) string {
	return named(speed, map[int]string{site.CalculatedRelease: "calculated", site.NationalRelease: "national"})
}

func speedWords(speed int) string {
	return named(speed, map[int]string{site.LineSpeed: "line", site.Halt: "stop"})
}

// view is a design, with what its template asks of it.
type view struct{ *design }

func (v view) Notes() []string           { return v.notes }
func (v view) Inputs() []string          { return v.inputs }
func (v view) Country() int              { return v.country }
func (v view) Remark(name string) string { return v.remarks[name] }

// Placed returns the signals of a role.
func (v view) Placed(role site.Role) []site.PlanSignal {
	return slices.DeleteFunc(slices.Clone(v.Signals), func(s site.PlanSignal) bool { return s.Role != role })
}

type signalView struct {
	Name    string
	Lamps   []string
	Flashes bool
	Aspects []aspectView
}

type aspectView struct {
	Name, Vector, DegradesTo string
	Steady, Flashing         []string
	site.Meaning
}

// Heads returns the signals that the encoder drives.
func (v view) Heads() (all []signalView) {
	for _, s := range v.Signals {
		if h := v.heads[s.Name]; h != nil {
			signal := signalView{Name: s.Name, Lamps: h.lamps}
			for i, a := range h.aspects {
				signal.Aspects = append(signal.Aspects, aspectView{a.name, a.vector, h.degraded(i), a.steady, a.flashing, a.Meaning})
				signal.Flashes = signal.Flashes || a.flashing != nil
			}
			all = append(all, signal)
		}
	}
	return all
}

// Meanings returns each proceed aspect once.
func (v view) Meanings() (all []aspectView) {
	listed := map[string]bool{}
	for _, s := range v.Heads() {
		for _, a := range s.Aspects[1:] {
			if !listed[a.Name] {
				listed[a.Name], all = true, append(all, a)
			}
		}
	}
	return all
}
