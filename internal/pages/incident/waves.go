package incident

import (
	"github.com/leu/leu/internal/pages/timeline"
	"github.com/leu/leu/internal/site"
)

// A wave is the samples around a fault.
type wave struct {
	At    float64        `json:"at"`
	Rows  []timeline.Row `json:"rows"`
	Trace timeline.Trace `json:"trace"`
}

// suspects returns the channels of the chambers that have become FAULTY since a time, or else of those that were not dark, or else of all.
func (s *signal) suspects(since float64) (channels []site.Ref) {
	for _, suspect := range []func(*chamber) bool{
		func(c *chamber) bool { return c.faultyAt >= since },
		func(c *chamber) bool { return c.liveAt >= since },
		func(*chamber) bool { return true },
	} {
		for _, c := range s.chambers {
			if suspect(c) {
				channels = append(channels, c.Channels()...)
			}
		}
		if channels != nil {
			break
		}
	}
	return channels
}

func (r *Report) doubtedChannels(since float64) (channels []site.Ref) {
	for _, in := range r.site.Inputs {
		if at, ever := r.story.doubted[in.Name]; ever && at >= since {
			channels = append(channels, in.Contact.Channels()...)
		}
	}
	return channels
}

// keepWave keeps the samples around a time, of the channels that are chosen once it has passed.
func (r *Report) keepWave(f *fallback, at float64, choose func(since float64) []site.Ref) {
	if r.waves == nil || !f.listed || r.left.wave <= 0 || len(f.Waves) == mostWaves || at < f.wavedAt+waveAfter {
		return
	}
	w := &wave{At: at}
	f.Waves, f.wavedAt = append(f.Waves, w), at
	r.pending = append(r.pending, excerpt{at + waveAfter, func() {
		var columns []int
		for _, channel := range choose(at - waveBefore) {
			columns = append(columns, site.Index(r.site.Channels, channel.Name))
		}
		trace := r.waves.cut(at-waveBefore, at+waveAfter, columns)
		if r.left.wave -= trace.Size() + rowBytes*len(columns); r.left.wave < 0 {
			return
		}
		for i, column := range columns {
			w.Rows = append(w.Rows, waveRow(r.site.Channels[column], &trace.Curves[i]))
		}
		w.Trace = trace
	}})
}

func waveRow(channel site.Channel, curve *timeline.Curve) timeline.Row {
	series := timeline.Series{Unit: channel.Unit, Windows: []timeline.Window{}}
	if channel.Unit == "A" {
		series.Unit, curve.Base, curve.Unit = "mA", 1000*curve.Base, 1000*curve.Unit
	}
	// A dark lamp's noise is not blown up to look like a supply.
	least := map[string]float64{"V": 20, "mA": 20, "": 1}[series.Unit]
	if series.Top = max(least, -curve.Base, curve.Top()); channel.Unit != "" {
		series.Bottom = -series.Top
	}
	return timeline.Row{Name: channel.Name, Lane: timeline.NoLane, Series: []timeline.Series{series}}
}
