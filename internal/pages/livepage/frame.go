package livepage

import (
	"math"
	"net/http"
	"strconv"
	"time"

	"github.com/leu/leu"
	"github.com/leu/leu/internal/lineside/service"
	"github.com/leu/leu/internal/pages/timeline"
	"github.com/leu/leu/logic"
	"github.com/leu/leu/sinterface"
)

// A frame is the present state, and what has happened since a page last asked. page.js has the same types.
type frame struct {
	Edition  string   `json:"edition"`
	T        float64  `json:"t"`
	Age      float64  `json:"age"` // of the state, in seconds
	Problems []string `json:"problems,omitempty"`

	Signals []timeline.State `json:"signals"`
	Inputs  []timeline.State `json:"inputs"`
	Signal  signalFrame      `json:"signal"`
	Balises []baliseFrame    `json:"balises"`
	Twin    *twinFrame       `json:"twin,omitempty"`
	Train   *trainFrame      `json:"train,omitempty"`

	Traces    []timeline.Trace `json:"traces,omitempty"`
	NextStep  int64            `json:"nextStep"`
	Events    []timeline.Entry `json:"events,omitempty"`
	NextEvent int64            `json:"nextEvent"`
	Missed    bool             `json:"missed"` // there were events before these that the page has not had
}

type signalFrame struct {
	Aspect    string         `json:"aspect"`
	Proved    bool           `json:"proved"`
	Reason    string         `json:"reason"`
	Commanded string         `json:"commanded"`
	Possible  []string       `json:"possible,omitempty"`
	Last      string         `json:"last"` // the automaton's state
	Barred    bool           `json:"barred"`
	Chambers  []chamberFrame `json:"chambers"`
}

type chamberFrame struct {
	timeline.State
	Lit    bool      `json:"lit"`
	Note   string    `json:"note"`
	Gauges []reading `json:"gauges"`
}

type reading struct {
	Text  string  `json:"text"`
	Share float64 `json:"share"` // of the gauge; negative without a value
}

type baliseFrame struct {
	timeline.Meaning
	Hash   string `json:"hash"`
	Reason string `json:"reason"`
	Silent bool   `json:"silent"` // its output is not sending, or the guard has cut it off
}

func (p *Page) serveFrame(w http.ResponseWriter, r *http.Request) { answerJSON(w, p.frame(r), nil) }

func (p *Page) frame(r *http.Request) frame {
	// A page that has had nothing yet needs neither number.
	step, _ := strconv.ParseInt(r.FormValue("step"), 10, 64)
	event, _ := strconv.ParseInt(r.FormValue("event"), 10, 64)
	p.drawing.Lock()
	defer p.drawing.Unlock()
	v := p.view(r)
	f := newFrame(v, p.Service.Counts())
	f.Problems = p.Service.Problems()
	f.Traces, f.NextStep = p.History.since(step, v.Config, v.layout.Signals[v.signal].Columns())
	f.addEvents(v, max(1, event))
	if p.twin != nil {
		f.Twin, f.Train = p.twin.frame(v.signal), p.runTrain(v, f.Balises)
	}
	return f
}

func newFrame(v view, counts service.Counts) frame {
	s := &v.Signals[v.signal]
	f := frame{
		Edition: v.edition(), T: v.Time.Seconds(), Age: time.Since(v.Taken).Seconds(), Inputs: []timeline.State{}, Balises: []baliseFrame{},
		Signal: signalFrame{s.Aspect, s.Proved, s.Reason.String(), s.Commanded, s.Possible, s.Memory.Aspect, s.Memory.Barred, []chamberFrame{}},
	}
	for _, signal := range v.Signals {
		f.Signals = append(f.Signals, timeline.AspectState(signal.Aspect, signal.Proved))
	}
	for _, in := range v.Inputs {
		f.Inputs = append(f.Inputs, timeline.InputState(in.Position))
	}
	if len(s.Chambers) == 0 {
		f.Signal.Last = s.Shown
	}
	for i, row := range v.layout.Signals[v.signal].Chambers {
		f.Signal.Chambers = append(f.Signal.Chambers, newChamberFrame(&s.Chambers[i], row))
	}
	for _, b := range v.Balises {
		output, wired := counts.Outputs[b.Name]
		balise := baliseFrame{timeline.Read(b.Telegram), b.Telegram.Hash(), b.Reason.String(), wired && !output.Sending}
		if why := v.Silenced[b.Name]; why != "" {
			balise.Reason, balise.Silent = "cut off by the guard until a stop aspect is proved: "+why, true
		}
		f.Balises = append(f.Balises, balise)
	}
	return f
}

func newChamberFrame(c *leu.ChamberStatus, row timeline.Row) chamberFrame {
	f := chamberFrame{State: timeline.ChamberState(c.State), Lit: c.Reading.Level == sinterface.Lit, Note: c.Fault.String(), Gauges: []reading{}}
	switch lit := c.Reading.State; {
	case c.State == logic.Faulty:
	case lit != nil && lit.Warning != "" && !c.Reading.Inrush:
		f.Note = c.Name + ": " + lit.Warning
	case c.State == logic.Flashing && c.FlashHertz > 0:
		f.Note = c.Name + ": " + timeline.Flashing(c.FlashHertz, c.FlashFill)
	}
	var values [2]float32
	timeline.Values(values[:], []sinterface.Reading{c.Reading})
	for _, series := range row.Series {
		x := float64(values[series.Column%2])
		r := reading{series.Quantity.Format(c.Reading.Of(series.Quantity)), share(series, x)}
		if math.IsNaN(x) {
			r = reading{"missing", -1}
		} else if math.IsInf(x, 0) {
			r.Text = "over range"
		}
		f.Gauges = append(f.Gauges, r)
	}
	return f
}

// share returns where a value lies on a gauge, which reaches a little beyond the highest window.
func share(series timeline.Series, x float64) float64 {
	end := 0.0
	for _, w := range series.Windows {
		end = max(end, 1.2*w.Max)
	}
	if end == 0 {
		end = series.Top
	}
	return math.Round(1000*min(1, max(0, x/end))) / 1000
}

func (f *frame) addEvents(v view, from int64) {
	f.NextEvent, f.Missed = from, len(v.Recent) > 0 && v.Recent[0].Number > from
	for i := range v.Recent {
		if record := &v.Recent[i]; record.Number >= from {
			f.Events, f.NextEvent = append(f.Events, v.layout.Entry(&record.Event)), record.Number+1
		}
	}
}
