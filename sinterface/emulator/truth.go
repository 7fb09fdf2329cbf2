package emulator

import (
	"cmp"
	"math"
	"slices"
	"time"
)

// Truth is what a signal really does from one moment on.
type Truth struct {
	From, Settled time.Duration // Settled is when the last relay comes to rest
	Aspect        int           // that the interlocking shows; negative before any command
	Night         bool
	Dips          time.Duration // how long the supply is lost, now and then
	Chambers      []ChamberTruth
	Leaving       []ChamberTruth // the same for the aspect before, while a fault meets relays that have not all moved
	Stream        StreamTruth
}

// ChamberTruth is what one lamp does once the relays are at rest.
type ChamberTruth struct {
	Hertz, Fill float64 // of its feed; a Fill of 0 is never fed, and 1 always
	Loose       bool    // the feed chatters
	Fed, Unfed  Values  // each only if the lamp is ever so
}

// Values are what a circuit settles to, as its channels read them.
type Values struct {
	Volts, Amperes, SecondAmperes float64 // RMS; infinite beyond a channel's range
	Watts, Hertz                  float64
	Lag                           float64 // of the current, in degrees
	Reference, Validation         float64 // the contacts
	Glow                          float64 // the lamp's power, as a share of the main bulb's rating
}

// Truth returns what a signal does now.
func (e *Emulator) Truth(signal int) Truth { return e.truth(signal, e.sample) }

func (e *Emulator) truth(signal int, sample int64) Truth {
	t := e.signals[signal].truth(timeOf(sample, e.rate))
	t.Stream = e.stream.truth(sample, e.rate)
	return t
}

func (s *signal) truth(now time.Duration) Truth {
	t := Truth{From: now, Settled: max(now, s.settled), Aspect: s.aspect, Night: s.night}
	if f := s.suffers(Dips, wholeSignal); f != nil {
		t.Dips = time.Duration(f.value * float64(time.Millisecond))
	}
	if t.Chambers = s.lamps(s.aspect); now < s.settled && (len(s.faults) > 0 || slices.ContainsFunc(s.channels, func(c channel) bool { return c.stuck })) {
		t.Leaving = s.lamps(s.before)
	}
	return t
}

func (s *signal) lamps(aspect int) (lamps []ChamberTruth) {
	for i := range s.chambers {
		c := ChamberTruth{Loose: s.suffers(LooseContact, i) != nil}
		feed := Off
		if aspect != noAspect {
			feed = s.Aspects[aspect].Feeds[i]
		}
		if crossed := s.crossedTo(i); crossed >= 0 {
			feed = Flashing + Feed(crossed)
		}
		if feed == Steady || s.suffers(WeldedRelay, i) != nil {
			c.Fill = 1
		} else if feed >= Flashing {
			f := s.flasherAsItIs(int(feed - Flashing))
			c.Hertz, c.Fill = f.Hertz, f.Fill
		}
		if c.Fill > 0 {
			c.Fed = s.sensed(i, 1)
		}
		if c.Fill < 1 && feed >= Flashing {
			c.Unfed = s.sensed(i, s.Chambers[i].Circuit.Dim)
		} else if c.Fill < 1 {
			c.Unfed = s.sensed(i, 0)
		}
		lamps = append(lamps, c)
	}
	return lamps
}

// sensed returns a chamber's steady values, as channels that may be stuck or overdriven read them.
func (s *signal) sensed(chamber int, share float64) Values {
	c := &s.Chambers[chamber]
	v := c.Circuit.settle(s.condition(chamber, share), s.Mains)
	crest := math.Sqrt2
	if c.Circuit.Hertz == 0 {
		crest = 1
	}
	read := func(index int, rms *float64, crest float64) (stuck bool) {
		if index == Unwired {
			return false
		}
		ch := &s.channels[index]
		value, stuck := ch.fixed()
		if stuck {
			*rms, crest = math.Abs(value*ch.Gain+ch.Offset), 1
		}
		if ch.step > 0 && *rms*crest >= ch.FullScale*math.Abs(ch.Gain) {
			*rms = math.Inf(1)
		}
		return stuck
	}
	v.SecondAmperes = v.Amperes
	read(c.SecondCurrent, &v.SecondAmperes, crest)
	voltsStuck, amperesStuck := read(c.Voltage, &v.Volts, crest), read(c.Current, &v.Amperes, crest)
	if voltsStuck || amperesStuck {
		if v.Watts, v.Lag = 0, math.NaN(); c.Circuit.Hertz == 0 {
			v.Watts = v.Volts * v.Amperes
		}
	}
	if voltsStuck || amperesStuck && c.Voltage == Unwired {
		v.Hertz = 0
	}
	if k := c.Contact; k != nil {
		v.Reference, v.Validation = k.levels(share == 1)
		read(k.Reference, &v.Reference, 1)
		read(k.Validation, &v.Validation, 1)
	}
	return v
}

// Sound returns the values of the circuit when it is fed by day and has no fault.
func (c *Circuit) Sound() Values {
	return c.settle(condition{volts: c.Volts, hertz: c.Hertz, sourceOhms: c.SourceOhms}, Mains{})
}

// settle runs a copy of the circuit, from warm, until it is steady.
func (c *Circuit) settle(k condition, mains Mains) Values {
	const perPeriod = 40
	hertz := cmp.Or(k.hertz, mains.Hertz, 50)
	l := newLoop(c, hertz*perPeriod)
	periods := 1
	if l.condition = k; k.volts > 0 {
		l.temperature, periods = [2]float64{1, 1}, 2+int(1.5*c.Heating.Seconds()*hertz)
	}
	// Switched on at the crest, a transformer has no transient.
	var wave, u, i [perPeriod]float64
	o := newOscillator(mains.Harmonics, math.Pi/2)
	o.tune(hertz, hertz*perPeriod)
	o.fill(wave[:])
	v := Values{Hertz: k.hertz}
	for range periods {
		v.Glow = l.run(wave[:], u[:], i[:])
	}
	var uCos, uSin, iCos, iSin float64
	for n := range perPeriod {
		sin, cos := math.Sincos(2 * math.Pi * float64(n) / perPeriod)
		uCos, uSin, iCos, iSin = uCos+u[n]*cos, uSin+u[n]*sin, iCos+i[n]*cos, iSin+i[n]*sin
		v.Volts, v.Amperes, v.Watts = v.Volts+u[n]*u[n], v.Amperes+i[n]*i[n], v.Watts+u[n]*i[n]
	}
	v.Volts, v.Amperes, v.Watts = math.Sqrt(v.Volts/perPeriod), math.Sqrt(v.Amperes/perPeriod), v.Watts/perPeriod
	v.Lag = math.Atan2(iSin*uCos-iCos*uSin, iCos*uCos+iSin*uSin) * 180 / math.Pi
	return v
}
