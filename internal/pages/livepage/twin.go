package livepage

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/adc/comtrade"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lab/drive"
	"github.com/leu/leu/internal/lab/scenario"
	"github.com/leu/leu/internal/lineside/recorder"
	"github.com/leu/leu/internal/lineside/service"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/sinterface/emulator"
)

// A twin is an emulated site that a page can operate. It is an [adc.Source] that never ends, and is safe for concurrent use.
type twin struct {
	site   *site.Site
	format adc.Format

	mu        sync.Mutex
	plant     *scenario.Twin
	shows     []emulator.Truth // by signal
	positions []string         // by input
	faults    []order
	tape      *recorder.Tape
	cut       *recorder.Recording // the last that was taken from the tape

	standing atomic.Pointer[[]scenario.Step] // the latest command of each kind for each signal
}

// An order is a step of a scenario, taken now.
type order struct {
	Signal     string `json:"signal,omitempty"`
	Show       string `json:"show,omitempty"`
	Luminosity string `json:"luminosity,omitempty"`
	Disconnect bool   `json:"disconnect,omitempty"`

	Input    string `json:"input,omitempty"`
	Position string `json:"position,omitempty"`

	Fault   emulator.Kind `json:"fault,omitempty"`
	Chamber string        `json:"chamber,omitempty"`
	Channel string        `json:"channel,omitempty"`
	Value   float64       `json:"value,omitempty"`
	Clear   bool          `json:"clear,omitempty"`

	Train    string `json:"train,omitempty"` // to be sent towards the signal
	Careless bool   `json:"careless,omitempty"`
}

type twinFrame struct {
	Shows     int      `json:"shows"` // the aspect that the interlocking has set
	Night     bool     `json:"night"`
	Positions []string `json:"positions,omitempty"`
	Faults    []order  `json:"faults,omitempty"`
}

// state returns what each signal shows, and where each input stands.
func (t *twin) state() map[string]string {
	t.mu.Lock()
	defer t.mu.Unlock()
	state := map[string]string{}
	for i, s := range t.site.Signals {
		if aspect := t.shows[i].Aspect; aspect >= 0 {
			state[s.Name] = s.Aspects[aspect].Name
		}
	}
	for i, in := range t.site.Inputs {
		state[in.Name] = t.positions[i]
	}
	return state
}

func newTwin(config *configs.Config) (*twin, error) {
	plant, err := scenario.NewTwin(config, scenario.Usual())
	if err != nil {
		return nil, err
	}
	t := &twin{site: site.Of(config), format: plant.Format(), plant: plant}
	for i := range t.site.Signals {
		t.shows = append(t.shows, plant.Truth(i))
	}
	for _, in := range t.site.Inputs {
		t.positions = append(t.positions, in.Positions[0])
	}
	for _, b := range t.site.SwitchedBalises() {
		if i := site.Index(t.site.Inputs, b.ReadBack.Name); i >= 0 {
			t.positions[i] = t.site.Inputs[i].Positions[1]
		}
	}
	t.standing.Store(new(plant.Commands()))
	plant.Watch = func(signal int, truth emulator.Truth) { t.shows[signal] = truth }
	var raw []adc.Input // the tape takes the samples before any gain
	for _, c := range t.format.Channels {
		raw = append(raw, adc.Input{Name: c.Name, Unit: c.Unit, Gain: 1})
	}
	if raw != nil {
		t.tape = recorder.NewTape(t.format.Rate, raw, time.Minute-recorder.After, func(r *recorder.Recording) { t.cut = r })
	}
	return t, nil
}

// NewDemo returns the page of a service that is yet to run, whose source is a twin of the configuration.
func NewDemo(config *configs.Config, version string) (*Page, error) {
	twin, err := newTwin(config)
	if err != nil {
		return nil, err
	}
	p := &Page{History: &History{}, twin: twin, train: drive.NewLive(config)}
	opts := service.Options{Config: config, Version: version, Observe: p.History.Observe, Standing: *twin.standing.Load()}
	if len(config.Inputs()) > 0 {
		opts.Source = service.Source{Name: "the emulator", Unhurried: true, Open: func() (adc.Source, error) { return service.RealTime(twin), nil }}
	}
	p.Service, err = service.New(opts)
	return p, err
}

// Format implements [adc.Source].
func (t *twin) Format() adc.Format { return t.format }

// Read implements [adc.Source].
func (t *twin) Read() (adc.Block, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	block, err := t.plant.Read()
	t.tape.Append(block)
	return block, err
}

func (t *twin) frame(signal int) *twinFrame {
	t.mu.Lock()
	defer t.mu.Unlock()
	return &twinFrame{t.shows[signal].Aspect, t.shows[signal].Night, slices.Clone(t.positions), slices.Clone(t.faults)}
}

const maxOrderBytes = 4096

func (p *Page) serveOrder(w http.ResponseWriter, r *http.Request) {
	// No form can send this type, and a script elsewhere must ask first, also in an old browser.
	if r.Header.Get("Content-Type") != "application/json" {
		http.Error(w, "an order must be application/json", http.StatusUnsupportedMediaType)
		return
	}
	var o order
	decoder := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxOrderBytes))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(&o)
	if err == nil && o.Train != "" {
		err = p.sendTrain(o)
	} else if err == nil {
		err = p.twin.obey(o)
	}
	if err == nil {
		err = p.twin.instruct(p.Service)
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	w.WriteHeader(http.StatusNoContent)
}

func (o order) step() scenario.Step {
	return scenario.Step{
		Signal: o.Signal, Show: o.Show, Luminosity: o.Luminosity, Disconnect: o.Disconnect, Input: o.Input, Position: o.Position,
		Fault: o.Fault, Chamber: o.Chamber, Channel: o.Channel, Value: o.Value,
	}
}

// place keeps what tells one fault from another. A channel has only one at a time.
func (o order) place() order {
	switch info, _ := o.Fault.Info(); info.Place {
	case emulator.AtChannel:
		return order{Channel: o.Channel}
	case emulator.AtSignal:
		return order{Fault: o.Fault, Signal: o.Signal}
	}
	return order{Fault: o.Fault, Signal: o.Signal, Chamber: o.Chamber}
}

func (t *twin) obey(o order) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	switch {
	case o.Luminosity != "" && o.Luminosity != "day" && o.Luminosity != "night":
		return fmt.Errorf("the luminosity is day or night, not %q", o.Luminosity)
	case o.Fault == "" && o.Clear:
		return errors.New("only a fault can be cleared")
	case o.Fault == "":
		return t.operate(o)
	}
	return t.changeFault(o)
}

func (t *twin) operate(o order) error {
	if err := t.plant.Do(o.step()); err != nil {
		return err
	}
	if o.Input != "" {
		t.positions[site.Index(t.site.Inputs, o.Input)] = o.Position
		return nil
	}
	signal := site.Index(t.site.Signals, o.Signal)
	t.shows[signal] = t.plant.Truth(signal)
	for _, command := range t.plant.Commands() {
		standing := slices.DeleteFunc(slices.Clone(*t.standing.Load()), func(old scenario.Step) bool {
			return old.Signal == command.Signal && (old.Luminosity == "") == (command.Luminosity == "")
		})
		t.standing.Store(new(append(standing, command)))
	}
	return nil
}

// instruct tells an encoder what the interlocking commands. A command that it has already changes nothing.
func (t *twin) instruct(s *service.Service) (err error) {
	for _, command := range *t.standing.Load() {
		err = errors.Join(err, s.Follow(command))
	}
	return err
}

// changeFault lets a fault take the place of its like, so that their number is bounded.
func (t *twin) changeFault(o order) error {
	like := slices.IndexFunc(t.faults, func(f order) bool { return f.place() == o.place() })
	if like >= 0 {
		t.plant.Mend(t.faults[like].step())
	}
	if !o.Clear {
		if err := t.plant.Do(o.step()); err != nil && like >= 0 {
			return errors.Join(err, t.plant.Do(t.faults[like].step()))
		} else if err != nil {
			return err
		}
		t.faults = append(t.faults, o)
	}
	if like >= 0 {
		t.faults = slices.Delete(t.faults, like, like+1)
	}
	return nil
}

func (t *twin) lastMinute() (r *recorder.Recording) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.tape != nil {
		t.tape.Mark(time.Now(), "")
		t.tape.Flush()
	}
	r, t.cut = t.cut, nil
	return r
}

func (t *twin) serveCapture(w http.ResponseWriter, _ *http.Request) {
	r := t.lastMinute()
	if r == nil {
		http.Error(w, "there are no samples", http.StatusServiceUnavailable)
		return
	}
	var capture bytes.Buffer
	err := comtrade.WriteCFF(&capture, r, comtrade.WriteOptions{Station: t.site.Name, Device: "simulated"})
	if err == nil {
		offer(w, r.Time.UTC().Format("simulated-20060102T150405Z.cff"))
	}
	answer(w, binary, capture.Bytes(), err)
}
