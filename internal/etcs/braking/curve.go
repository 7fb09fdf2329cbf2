package braking

import "math"

// A Model is a train on a line.
type Model struct {
	train           Train
	national        National
	safe, expected  Profile // the decelerations of the emergency and the service brake, by speed
	gradientAtFront Profile
}

// New returns the curves of a valid train. The gradients are in per mille, uphill positive.
func New(t Train, n National, gradients Profile) *Model {
	emergency, kr := decelerations(t.Lambda), n.Kr.At(t.Length)
	var changes []float64
	for _, p := range []Profile{emergency, n.Kv} {
		for _, s := range p {
			changes = append(changes, s.From)
		}
	}
	return &Model{
		train: t, national: n,
		safe:            Sample(changes, func(v float64) float64 { return n.Kv.At(v) * kr * emergency.At(v) }),
		expected:        decelerations(min(t.Lambda, 135)),
		gradientAtFront: gradients.Under(t.Length),
	}
}

// Emergency returns the guaranteed deceleration of the emergency brake, with the front at a place.
func (m *Model) Emergency(front, v float64) float64 {
	return m.safe.At(v) + m.train.slope(m.gradientAtFront.At(front))
}

// Service returns the expected deceleration of the service brake.
func (m *Model) Service(front, v float64) float64 {
	return m.expected.At(v) + m.train.slope(m.gradientAtFront.At(front))
}

// Holds reports whether both brakes slow the train at every speed up to one and its measuring error, with the front at a place.
// Where they do not, a curve means nothing.
func (m *Model) Holds(front, v float64) bool {
	v += m.national.speedError(v)
	return min(m.safe.Lowest(0, v), m.expected.Lowest(0, v))+m.train.slope(m.gradientAtFront.At(front)) > leastDeceleration
}

// BuildUp returns T_be and T_bs, for braking to a speed.
func (m *Model) BuildUp(targetSpeed float64) (emergency, service float64) {
	emergency, service = m.train.buildUp(targetSpeed)
	return m.national.Kt * emergency, service
}

// A curve is arcs of steady deceleration, from its foot backwards.
type curve []arc

type arc struct{ end, endSpeed, deceleration float64 }

// leastDeceleration stands in where a descent is steeper than the brake can hold, and puts the curve far back.
const leastDeceleration = 1e-3

// integrate follows v² = v0² + 2·a·d backwards, with a new arc at each change of speed band or gradient (3.13.8.1.3).
func (m *Model) integrate(brake Profile, x, v float64) curve {
	var c curve
	gradients := m.gradientAtFront
	for i := gradients.index(x); ; {
		a := max(brake.At(v)+m.train.slope(gradients[i].Value), leastDeceleration)
		c = append(c, arc{x, v, a})
		faster := brake.after(v)
		bandEnds := x - (faster*faster-v*v)/(2*a)
		switch {
		case i > 0 && gradients[i].From > bandEnds:
			x, v = gradients[i].From, math.Sqrt(v*v+2*a*(x-gradients[i].From))
			i--
		case math.IsInf(faster, 1):
			return c
		default:
			x, v = bandEnds, faster
		}
	}
}

// where returns the place at which the curve has a speed.
func (c curve) where(v float64) float64 {
	i := 0
	for i+1 < len(c) && c[i+1].endSpeed <= v {
		i++
	}
	return c[i].end - (v*v-c[i].endSpeed*c[i].endSpeed)/(2*c[i].deceleration)
}

// Times of the driver (A.3.1).
const (
	warningTime = 2
	driverTime  = 4
)

// A Target is a place by which a train must have stopped or slowed down.
type Target struct {
	Speed float64

	national                        National
	ebd, sbd                        curve   // a drop in speed has no sbd
	unbraked, service, toIndication float64 // T_traction + T_berem, T_bs if it may be commanded, and T_indication
}

// Stop returns the target of an end of authority and its supervised location.
func (m *Model) Stop(end, supervised float64) *Target {
	t := m.target(0)
	t.ebd, t.sbd = m.integrate(m.safe, supervised, 0), m.integrate(m.expected, end, 0)
	return t
}

// Slow returns the target of a drop in speed, or of a limit of authority.
func (m *Model) Slow(at, speed float64) *Target {
	t := m.target(speed)
	t.ebd = m.integrate(m.safe, at, speed+EmergencyMargin(speed))
	return t
}

func (m *Model) target(speed float64) *Target {
	emergency, service := m.BuildUp(speed)
	t := &Target{Speed: speed, national: m.national, toIndication: max(0.8*service, 5)}
	if m.national.ServiceBrake {
		t.service = service
	}
	traction := m.train.CutOffTime
	if m.train.CutOffCommand {
		traction = max(traction-warningTime-t.service, 0)
	}
	t.unbraked = max(traction, emergency)
	return t
}

// Limits are the places at which a train's estimated front meets each curve of a target (3.13.9.3).
type Limits struct {
	EBD, SBD                       float64 // where the brakes must be fully on; a drop in speed has its SBD at infinity
	EBI, SBI                       float64 // where the on-board commands them
	Warning, Permitted, Indication float64
}

// Limits returns those of a train at a steady speed, whose front may be some way ahead of its estimate.
func (t *Target) Limits(v, ahead float64) Limits {
	worst := v + t.national.speedError(v)
	l := Limits{EBD: t.ebd.where(v) - ahead, SBD: math.Inf(1), EBI: t.ebd.where(worst) - worst*t.unbraked - ahead}
	if t.sbd != nil {
		l.SBD = t.sbd.where(v)
	}
	l.SBI = min(l.EBI, l.SBD) - v*t.service
	l.Warning = l.SBI - v*warningTime
	l.Permitted = l.SBI - v*driverTime
	l.Indication = l.Permitted - v*t.toIndication
	return l
}

// ReleaseSpeed returns the highest, in whole km/h, from which a train that is tripped at a place stops in time (3.13.9.4.8).
func (t *Target) ReleaseSpeed(tripped float64) float64 {
	kmh := 0.0
	for kmh*Kmh < TopSpeed && t.Limits((kmh+1)*Kmh, 0).EBI >= tripped {
		kmh++
	}
	return kmh * Kmh
}
