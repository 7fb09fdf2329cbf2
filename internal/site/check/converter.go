package check

import (
	"math"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/sinterface"
)

var converterRules = []Rule{
	{"adc-range", site.Error, "a lit window whose peaks are beyond a channel's `full_scale`", eachMeasured(adcRange)},
	{"adc-resolution", site.Error, "a window, or a gap between dark and lit, that is narrower than a step of the converter", eachMeasured(adcResolution)},
	{"adc-rate", site.Error, "too few samples a second for a lamp circuit, or for a frequency window", adcRate},
}

// measured is a channel with a known range, and the windows that judge it.
type measured struct {
	*site.Channel
	lamp      *site.LampType
	quantity  sinterface.Quantity
	fullScale float64
}

func eachMeasured(run func(*pass, measured)) func(*pass) {
	return func(p *pass) {
		channels := site.Indexes(p.Channels)
		eachLamp(p, func(_ *site.Signal, c *site.Chamber, t *site.LampType) {
			visit := func(r site.Ref, q sinterface.Quantity, unit string) {
				if n, known := channels[r.Name]; known && p.Channels[n].FullScale > 0 && p.Channels[n].Unit == unit {
					run(p, measured{&p.Channels[n], t, q, p.Channels[n].FullScale * math.Abs(p.Channels[n].Gain)})
				}
			}
			visit(c.Voltage, sinterface.Voltage, "V")
			visit(c.Current, sinterface.Current, "A")
			visit(c.SecondCurrent, sinterface.Current, "A")
		})
	}
}

// eachLamp visits the chambers that have a lamp type.
func eachLamp(p *pass, visit func(*site.Signal, *site.Chamber, *site.LampType)) {
	types := site.Indexes(p.LampTypes)
	for i := range p.Signals {
		s := &p.Signals[i]
		for j := range s.Chambers {
			if t, known := types[s.Chambers[j].Type.Name]; known {
				visit(s, &s.Chambers[j], &p.LampTypes[t])
			}
		}
	}
}

// litRange returns the range of a quantity over all of a lamp type's lit states.
func litRange(t *site.LampType, q sinterface.Quantity) (whole site.Limit, limited bool) {
	for _, state := range t.Lit {
		if l, ok := state.Window.Limit(q); ok && !limited {
			whole, limited = l, true
		} else if ok {
			whole.Min, whole.Max = min(whole.Min, l.Min), max(whole.Max, l.Max)
		}
	}
	return whole, limited
}

func adcRange(p *pass, m measured) {
	lit, limited := litRange(m.lamp, m.quantity)
	peak := lit.Max
	if hertz, _ := litRange(m.lamp, sinterface.Frequency); hertz.Min > 0 || m.lamp.Circuit != nil && m.lamp.Circuit.Hertz > 0 {
		peak *= math.Sqrt2
	}
	if limited && peak > m.fullScale {
		p.report(m.Line, "raise its full_scale, with a sensor to match", "channel %s clips at %s, but a lit lamp of type %s has peaks of up to %s",
			m.Name, m.quantity.Format(m.fullScale), m.lamp.Name, m.quantity.Format(peak))
	}
}

func adcResolution(p *pass, m measured) {
	dark, limited := m.lamp.Dark.Limit(m.quantity)
	if p.Encoder == nil || p.Encoder.Bits == 0 || !limited {
		return
	}
	narrowest, what := dark.Max-dark.Min, "dark window"
	for _, state := range m.lamp.Lit {
		lit, ok := state.Window.Limit(m.quantity)
		if ok && lit.Max-lit.Min < narrowest {
			narrowest, what = lit.Max-lit.Min, "lit window"
		}
		if gap := lit.Min - dark.Max; ok && gap > 0 && gap < narrowest {
			narrowest, what = gap, "gap between dark and lit"
		}
	}
	if step := math.Ldexp(m.fullScale, 1-p.Encoder.Bits); narrowest >= 0 && narrowest < step {
		scale, unit := 1000.0, "m"+m.Unit
		p.report(m.Line, "widen it, lower the full_scale, or use more bits", "channel %s has steps of %.4g %s at %d bits, but the %s of lamp type %s is only %.4g %[3]s wide",
			m.Name, step*scale, unit, p.Encoder.Bits, what, m.lamp.Name, narrowest*scale)
	}
}

// The lowest rate that can be measured has so many samples in a period of 65 Hz.
const samplesInAPeriod = 12

func adcRate(p *pass) {
	e := p.Encoder
	if e == nil || e.Rate == 0 {
		return
	}
	if e.Rate < sinterface.MinRate {
		p.report(e.Line, "sample at 1000 a second or more", "%g samples a second are too few to measure a lamp circuit; the limit is %d", e.Rate, sinterface.MinRate)
		return
	}
	for i := range p.LampTypes {
		if lit, _ := litRange(&p.LampTypes[i], sinterface.Frequency); lit.Max*samplesInAPeriod > e.Rate {
			p.report(lit.Line, "sample faster, or narrow the window", "lamp type %s is lit up to %g Hz, which needs %g samples a second, not %g", p.LampTypes[i].Name, lit.Max, lit.Max*samplesInAPeriod, e.Rate)
		}
	}
}
