package livepage

import (
	"bytes"
	"html/template"
	"net/http"
	"slices"

	"github.com/leu/leu/internal/pages/artwork"
	"github.com/leu/leu/internal/pages/timeline"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/sinterface"
	"github.com/leu/leu/sinterface/emulator"
)

var pageTemplate = template.Must(template.New("page.html").Funcs(template.FuncMap{
	"head":      func(s *site.Signal) template.HTML { return artwork.Head(s, nil) },
	"automaton": artwork.Automaton,
	"key":       artwork.RunKey,
	"percent":   func(s timeline.Series, x float64) float64 { return 100 * share(s, x) },
	"width": func(s timeline.Series, w timeline.Window) float64 {
		return max(1, 100*(share(s, w.Max)-share(s, w.Min)))
	},
}).ParseFS(files, "page.html"))

// A drawing is what the template is given.
type drawing struct {
	*site.Site
	Fingerprint         string
	Signal              *timeline.Signal
	Own, Others         []placedBalise // the signal's, and the rest
	Controls            *controls
	Journal, Recordings bool
	Setup               setup
}

type placedBalise struct {
	Name  string
	Index int // in a frame
}

type controls struct {
	Faults   []emulator.KindInfo
	Channels []string
	Night    bool // the signal can be dimmed
	Train    bool
}

// A setup is what the script is given.
type setup struct {
	Edition string         `json:"edition"`
	Signal  string         `json:"signal"`
	Index   int            `json:"index"`
	Rows    []timeline.Row `json:"rows"`
	Lanes   []int          `json:"lanes"` // of all signals and inputs, the signal's chambers, and all balises
	Aspects []aspect       `json:"aspects"`
}

type aspect struct {
	Name string `json:"name"`
	Stop bool   `json:"stop"`
	Next []int  `json:"next,omitempty"`
}

func (p *Page) servePage(w http.ResponseWriter, r *http.Request) {
	page, err := p.draw(r)
	w.Header().Set("Content-Security-Policy", policy)
	answer(w, "text/html; charset=utf-8", page, err)
}

func (p *Page) draw(r *http.Request) ([]byte, error) {
	p.drawing.Lock()
	defer p.drawing.Unlock()
	v := p.view(r)
	at, s := site.Of(v.Config), &v.layout.Signals[v.signal]
	d := drawing{Site: at, Fingerprint: v.Fingerprint, Signal: s, Journal: p.Journal != "", Recordings: p.Faults != "", Setup: newSetup(v)}
	for i, b := range at.SwitchedBalises() {
		if b.Signal.Name == s.Name {
			d.Own = append(d.Own, placedBalise{b.Name, i})
		} else {
			d.Others = append(d.Others, placedBalise{b.Name, i})
		}
	}
	if p.twin != nil {
		d.Controls = newControls(at, s.Signal)
		d.Controls.Train = p.train != nil
	}
	var page bytes.Buffer
	err := pageTemplate.Execute(&page, d)
	return page.Bytes(), err
}

func newSetup(v view) setup {
	l, s := v.layout, &v.layout.Signals[v.signal]
	setup := setup{Edition: v.edition(), Signal: s.Name, Index: v.signal, Rows: s.Rows()}
	for _, signal := range l.Signals {
		setup.Lanes = append(setup.Lanes, signal.Lane)
	}
	for _, row := range slices.Concat(l.Inputs, s.Chambers, l.Balises) {
		setup.Lanes = append(setup.Lanes, row.Lane)
	}
	for i, next := range artwork.Steps(s.Signal) {
		setup.Aspects = append(setup.Aspects, aspect{s.Aspects[i].Name, s.Aspects[i].Restricts(), next})
	}
	return setup
}

func newControls(at *site.Site, s *site.Signal) *controls {
	c := &controls{}
	for _, chamber := range s.Chambers {
		c.Channels = append(c.Channels, site.Names(chamber.Channels())...)
		if lamp := site.Find(at.LampTypes, chamber.Type.Name); lamp != nil {
			c.Night = c.Night || slices.ContainsFunc(lamp.Lit, func(l site.LitState) bool { return l.Luminosity == sinterface.Night })
		}
	}
	for _, in := range at.Inputs {
		c.Channels = append(c.Channels, site.Names(in.Contact.Channels())...)
	}
	c.Faults = slices.DeleteFunc(emulator.Kinds(), func(k emulator.KindInfo) bool {
		return len(c.Channels) == 0 || len(s.Chambers) == 0 && (k.Place == emulator.AtChamber || k.Place == emulator.AtSignal)
	})
	return c
}
