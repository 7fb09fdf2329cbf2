package livepage

import (
	"fmt"
	"html/template"
	"time"

	"github.com/leu/leu/internal/etcs/onboard"
	"github.com/leu/leu/internal/lab/drive"
	"github.com/leu/leu/internal/pages/artwork"
	"github.com/leu/leu/internal/pages/timeline"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/telegrams"
)

// haste is how many times faster than the encoder's the train's time runs.
const haste = 4

type trainFrame struct {
	timeline.State
	Speed   string        `json:"speed"`
	Says    string        `json:"says"`
	Drawing template.HTML `json:"drawing"`
}

func (p *Page) sendTrain(o order) error {
	if p.train == nil {
		return fmt.Errorf("no group of %s gives an authority", p.twin.site.Name)
	}
	p.drawing.Lock()
	defer p.drawing.Unlock()
	return p.train.Send(o.Signal, o.Train, o.Careless)
}

// runTrain moves the train on over the bits that the balises now have. It runs only while a page is watching.
func (p *Page) runTrain(v view, balises []baliseFrame) *trainFrame {
	if p.train == nil {
		return nil
	}
	world := drive.World{State: p.twin.state(), Sends: map[string]*telegrams.Telegram{}}
	for i, b := range v.Balises {
		if !balises[i].Silent {
			world.Sends[b.Name] = b.Telegram
		}
	}
	p.train.Advance(haste*min(v.Time-p.trainAt, time.Second).Seconds(), world)
	p.trainAt = v.Time
	cab := p.train.Cab()
	f := &trainFrame{State: timeline.State{Label: string(cab.Mode), Tone: timeline.Warning}, Speed: fmt.Sprintf("%.0f km/h", cab.Kmh), Says: cab.Says}
	switch cab.Mode {
	case onboard.FullSupervision:
		f.Tone = timeline.Good
	case onboard.Tripped:
		f.Tone = timeline.Error
	default:
	}
	f.Drawing = artwork.Run(cab.Chart, func(name string) *site.Signal { return site.Find(p.twin.site.Signals, name) })
	return f
}
