package service

import "time"

const (
	// maxLag is how far the samples may fall behind the clock. With one chunk and
	// the sound device's queue, the fallback is on the wire within 150 ms.
	maxLag = 120 * time.Millisecond

	// maxDrift is by how much a source's oscillator may be slow.
	maxDrift = 0.001

	// A source that lags by the same amount for this long has skipped ahead, and is not catching up.
	steadyTime   = 300 * time.Millisecond
	steadyJitter = 20 * time.Millisecond
)

// A pace holds samples against the clock. A source earns nothing by running ahead.
type pace struct {
	unhurried bool // nothing is late

	begun   bool
	at      time.Duration // of the last arrival
	lag     time.Duration // at that moment
	stalled bool

	// caughtUp says how the last stall ended: the late samples came, and were not skipped.
	caughtUp bool

	steadySince, steadyLag time.Duration
}

// lagAt returns how far behind the samples are if none arrives until now.
func (p *pace) lagAt(now time.Duration) time.Duration {
	if !p.begun || p.unhurried {
		return 0
	}
	return p.lag + time.Duration(float64(now-p.at)*(1-maxDrift))
}

// arrive counts a block that is length long, and reports whether it is on time.
func (p *pace) arrive(now, length time.Duration) bool {
	p.begun, p.at, p.lag = true, now, max(0, p.lagAt(now)-length)
	switch {
	case p.lag > maxLag && !p.stalled:
		p.stall()
	case !p.stalled:
	case p.lag <= maxLag/2:
		p.stalled, p.caughtUp = false, true
	case p.steadySince < 0 || (p.lag-p.steadyLag).Abs() > steadyJitter:
		p.steadySince, p.steadyLag = now, p.lag
	case now-p.steadySince >= steadyTime:
		p.stalled, p.caughtUp, p.lag = false, false, 0
	}
	return !p.stalled
}

func (p *pace) stall() { p.stalled, p.steadySince = true, -1 }
