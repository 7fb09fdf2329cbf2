package onboard

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/leu/leu/internal/etcs/braking"
	"github.com/leu/leu/telegrams/subset036"
)

func TestStopOrdersByMode(t *testing.T) {
	for _, c := range []struct {
		mode, want Mode
		packet     string
	}{
		{StaffResponsible, Tripped, stop},
		{StaffResponsible, Tripped, "137, Q_SRSTOP: stop"},
		{StaffResponsible, StaffResponsible, "137, Q_SRSTOP: go"},
		{StaffResponsible, StaffResponsible, "132, Q_ASPECT: stop"},
		{StaffResponsible, StaffResponsible, "254"},
		{StaffResponsible, StaffResponsible, stop + ", Q_DIR: reverse"},
		{Shunting, Tripped, "132, Q_ASPECT: stop"},
		{Shunting, Shunting, stop},
	} {
		r := newRig(t, c.mode)
		r.pass(10, 1, c.packet)
		assert.Equal(t, c.want, r.Mode(), "%s: %s", c.mode, c.packet)
	}
}

func TestDistancesCountFromTheFirstBaliseEitherWay(t *testing.T) {
	r := newRig(t, StaffResponsible)
	r.over(10, r.telegram(1, 1, ""), r.telegram(1, 0, "", ma(120, 900, ", Q_DIR: reverse"), level(900)+", Q_DIR: both", static(80, 900)+", Q_DIR: reverse"))
	assert.Equal(t, FullSupervision, r.Mode())
	assert.InDelta(t, 913, r.authority().End, 1e-9)
	assert.Equal(t, 80, inKmh(r.Ceiling()))
}

func TestConsistency(t *testing.T) {
	type balises = []*Telegram
	r := newRig(t, StaffResponsible)
	first := func(header string, more ...string) *Telegram {
		return r.telegram(1, 0, header, proceed(900, more...)...)
	}
	second := func(header string, packets ...string) *Telegram { return r.telegram(1, 1, header, packets...) }
	for name, c := range map[string]struct {
		read  balises
		mode  Mode
		brake Reaction
	}{
		"255 matches":                {balises{first(""), second("M_MCOUNT: 255")}, FullSupervision, NoReaction},
		"counters differ":            {balises{first(""), second("M_MCOUNT: 2")}, StaffResponsible, ServiceBrake},
		"254 never matches":          {balises{first("M_MCOUNT: 254"), second("M_MCOUNT: 254")}, StaffResponsible, ServiceBrake},
		"one is missed":              {balises{first("")}, StaffResponsible, ServiceBrake},
		"one is unreadable":          {balises{first(""), Decode(subset036.Telegram{})}, StaffResponsible, ServiceBrake},
		"nothing is readable":        {balises{nil}, StaffResponsible, ServiceBrake},
		"packet 145 lifts the brake": {balises{first("", "145, Q_DIR: both")}, StaffResponsible, NoReaction},
		"but not for a clash":        {balises{first("", "145, Q_DIR: both"), second("M_MCOUNT: 2")}, StaffResponsible, ServiceBrake},
		"a twin has no direction":    {balises{first("M_DUP: copy of next")}, StaffResponsible, ServiceBrake},
		"the later twin counts":      {balises{first("M_DUP: copy of next"), second("M_DUP: copy of previous", stop)}, Tripped, Trip},
		"unless it is a default":     {balises{first("M_DUP: copy of next"), second("M_DUP: copy of previous", stop, "254")}, FullSupervision, NoReaction},
	} {
		r := newRig(t, StaffResponsible)
		r.over(10, c.read...)
		assert.Equal(t, c.mode, r.Mode(), name)
		assert.Equal(t, c.brake, r.Brake(), name)
	}
}

func TestLinking(t *testing.T) {
	linked := func(items ...string) *rig {
		r := newRig(t, StaffResponsible)
		r.pass(0, 1, proceed(3000, links(items...))...)
		return r
	}
	t.Run("a group in its window corrects the position", func(t *testing.T) {
		r := linked(linkTo(1000, 2, "nominal", "trip"))
		r.pass(1060, 2)
		assert.InDelta(t, 60, r.last(Relocated).Metres, 1e-9)
		assert.Equal(t, NoReaction, r.Brake())
	})
	t.Run("the window has the width of the odometer's error", func(t *testing.T) {
		// 5 m for the group, 12 m for the reference, 5 m and 5 % for the odometer: from 931.4 to 1075.8 m.
		for at, want := range map[float64]Mode{930: Tripped, 933: FullSupervision, 1074: FullSupervision, 1078: Tripped} {
			r := linked(linkTo(1000, 2, "nominal", "trip"))
			r.pass(at, 2)
			assert.Equal(t, want, r.Mode(), "at %g m", at)
		}
	})
	t.Run("a stop that is not announced is dropped in silence", func(t *testing.T) {
		r := linked(linkTo(1000, 2, "nominal", "trip"))
		r.pass(500, 7, stop)
		assert.Equal(t, 7, r.last(Unannounced).Group.Group)
		assert.Equal(t, NoReaction, r.Brake())
	})
	t.Run("but not from an unlinked group", func(t *testing.T) {
		r := linked(linkTo(1000, 2, "nominal", "trip"))
		r.over(500, r.telegram(7, 0, "Q_LINK: unlinked", stop), r.telegram(7, 1, "Q_LINK: unlinked"))
		assert.Equal(t, Tripped, r.Mode())
	})
	t.Run("nor after the last announced", func(t *testing.T) {
		r := linked(linkTo(400, 2, "nominal", "trip"))
		r.pass(400, 2)
		r.pass(500, 7, stop)
		assert.Equal(t, Tripped, r.Mode())
	})
	t.Run("the wrong direction trips", func(t *testing.T) {
		r := linked(linkTo(1000, 2, "reverse", "none"))
		r.pass(1000, 2)
		assert.Equal(t, Tripped, r.Mode())
	})
	t.Run("a later group comes in its place", func(t *testing.T) {
		r := linked(linkTo(1000, 2, "nominal", "service brake"), linkTo(20, 3, "nominal", "none"))
		r.pass(1020, 3)
		assert.Equal(t, ServiceBrake, r.Brake())
		assert.Equal(t, 3, r.last(Taken).Group.Group)
		r.Supervise(0)
		assert.InDelta(t, r.Front(), r.authority().End, 1e-9, "the authority is cut back to the standing train")
	})
	t.Run("two missed in a row brake", func(t *testing.T) {
		r := linked(linkTo(500, 2, "nominal", "none"), linkTo(500, 3, "nominal", "none"))
		r.runTo(900)
		assert.Equal(t, NoReaction, r.Brake())
		r.runTo(1100)
		assert.Equal(t, ServiceBrake, r.Brake())
	})
	t.Run("a duplicate stands in, with its direction from linking", func(t *testing.T) {
		r := linked(linkTo(1000, 2, "nominal", "none"))
		r.over(1003, r.telegram(2, 1, "M_DUP: copy of previous", stop))
		assert.Equal(t, Tripped, r.Mode())
	})
	t.Run("an unknown group repositions", func(t *testing.T) {
		r := linked(linkTo(900, unknownGroup, "nominal", "trip"))
		r.pass(300, 9, "16, L_SECTION: 1000 m")
		assert.InDelta(t, 1300, r.authority().End, 1e-9)
	})
}

func TestAnAuthorityNeedsItsProfiles(t *testing.T) {
	r := newRig(t, StaffResponsible)
	r.pass(0, 1, ma(120, 900, ", D_DP: 50 m, V_RELEASEDP: national"), level(2000), static(160, 900))
	assert.Equal(t, "the speed profile ends 50 m short of the supervised location", r.last(Refused).Why)
	assert.Equal(t, StaffResponsible, r.Mode())

	r.pass(100, 2, ma(120, 500, ""))
	assert.Equal(t, FullSupervision, r.Mode(), "stored profiles serve")
	r.runTo(640)
	assert.Equal(t, FullSupervision, r.Mode())
	r.runTo(650)
	assert.Equal(t, Trip, r.last(Overran).Reaction, "the min antenna passes 600 m at 644 m")
}

func TestInfill(t *testing.T) {
	infill := []string{"136, NID_BG: 3", ma(60, 1400, ""), level(1400), static(160, 1400)}
	r := newRig(t, StaffResponsible)
	r.pass(0, 1, proceed(1000)...)
	r.pass(400, 2, infill...)
	assert.Contains(t, r.last(InfillIgnored).Why, "no linking announces group 1/3")
	assert.InDelta(t, 1000, r.authority().End, 1e-9)

	r.pass(500, 2, append([]string{links(linkTo(510, 3, "nominal", "trip"))}, infill...)...)
	assert.Contains(t, r.last(InfillIgnored).Why, "10 m beyond the end of authority")

	r = newRig(t, StaffResponsible)
	r.pass(0, 1, proceed(1000)...)
	r.pass(400, 2, append([]string{links(linkTo(600, 3, "nominal", "trip"))}, infill...)...)
	a := r.authority()
	assert.InDelta(t, 2400, a.End, 1e-9)
	assert.Equal(t, []int{120, 60}, []int{inKmh(a.Speeds.At(999)), inKmh(a.Speeds.At(1001))})
}

func TestReleaseSpeed(t *testing.T) {
	for more, want := range map[string]int{
		"":                                      0,
		", D_DP: 50 m, V_RELEASEDP: national":   40,
		", D_DP: 50 m, V_RELEASEDP: 15 km/h":    15,
		", D_DP: 50 m, V_RELEASEDP: calculated": 0, // the odometer's error is longer than that
		// 134 m are lost to the odometer. In the other 66 m, 5.52 s and 0.757 m/s² stop 23.9 km/h, of which 2 are V_ura.
		", D_DP: 9 m, V_RELEASEDP: 5 km/h, D_STARTOL: 0 m, T_OL: infinite, D_OL: 200 m, V_RELEASEOL: calculated": 21,
	} {
		r := newRig(t, StaffResponsible)
		r.pass(0, 1, ma(120, 1000, more), level(1200), static(160, 1200))
		r.runTo(995)
		assert.Equal(t, want, inKmh(r.Permitted()), more)
		r.Supervise(float64(want)*braking.Kmh + 1.5)
		assert.NotEqual(t, NoReaction, r.Brake(), more)
	}
}

func TestALowerSignalledSpeedBrakesAtOnce(t *testing.T) {
	r := newRig(t, StaffResponsible)
	r.pass(0, 1, proceed(5000)...)
	for kmh, want := range map[float64]Reaction{125: NoReaction, 127: ServiceBrake} {
		r.Supervise(100 * braking.Kmh)
		r.Supervise(kmh * braking.Kmh)
		assert.Equal(t, want, r.Brake(), "%g km/h", kmh)
	}
	r.pass(900, 2, ma(20, 1000, ""))
	r.Supervise(120 * braking.Kmh)
	r.Supervise(10 * braking.Kmh)
	assert.Equal(t, EmergencyBrake, r.Brake(), "which holds until the train stands")
}

func TestRestrictions(t *testing.T) {
	r := newRig(t, StaffResponsible)
	tsr := func(id, rest string) string { return "65, D_TSR: 1000 m, L_TSR: 100 m, NID_TSR: " + id + ", " + rest }
	r.pass(0, 1, proceed(5000, tsr("1", "Q_FRONT: rear, V_TSR: 60 km/h"), tsr("not revocable", "Q_FRONT: front, V_TSR: 40 km/h"))...)
	speeds := func() (kmh []int) {
		for _, x := range []float64{999, 1050, 1299, 1301} {
			kmh = append(kmh, inKmh(r.authority().Speeds.At(x)))
		}
		return kmh
	}
	assert.Equal(t, []int{120, 40, 60, 120}, speeds())
	r.runTo(800)
	assert.Less(t, inKmh(r.Permitted()), 60, "the train is on its curve")
	r.pass(810, 2, "66, NID_TSR: 1", "66, NID_TSR: not revocable")
	assert.Equal(t, []int{120, 40, 120, 120}, speeds())
}

func TestSpeedOfATrainCategory(t *testing.T) {
	r := newRig(t, StaffResponsible)
	r.pass(0, 1, ma(160, 900, ""), level(900), `27, segments: [{D_STATIC: 0 m, V_STATIC: 100 km/h, Q_FRONT: rear, categories: [
		{Q_DIFF: 1, NC_DIFF: freight G, V_DIFF: 60 km/h}, {Q_DIFF: 1, NC_DIFF: passenger, V_DIFF: 140 km/h}]}]`)
	assert.Equal(t, 140, inKmh(r.Ceiling()))
}

func TestModeProfile(t *testing.T) {
	onSight := func(from, acknowledge string) string {
		return "80, areas: [{D_MAMODE: " + from + ", M_MAMODE: on sight, V_MAMODE: national, L_MAMODE: 500 m, L_ACKMAMODE: " + acknowledge + ", Q_MAMODE: from authority}]"
	}
	r := newRig(t, StaffResponsible)
	r.pass(0, 1, proceed(3000, onSight("0 m", "0 m"))...)
	assert.Equal(t, OnSight, r.Mode())
	assert.Equal(t, 30, inKmh(r.Permitted()))
	r.runTo(560)
	assert.Equal(t, FullSupervision, r.Mode())

	r.pass(600, 2, proceed(2000, onSight("1000 m", "200 m"))...)
	r.Supervise(50 * braking.Kmh)
	r.runTo(1410)
	assert.Equal(t, FullSupervision, r.Mode(), "too fast to acknowledge")
	assert.Equal(t, 43, inKmh(r.Permitted()), "its start is an end of authority: 10.4 s and 1.09 m/s² stop that in 190 m")
	r.Supervise(25 * braking.Kmh)
	r.runTo(1411)
	assert.Equal(t, OnSight, r.Mode())
}

func TestTimers(t *testing.T) {
	for more, want := range map[string]float64{
		", sections: {L_SECTION: 1000 m}, T_SECTIONTIMER: 60 s, D_SECTIONTIMERSTOPLOC: 0 m":     1000,
		", sections: {L_SECTION: 1000 m, T_SECTIONTIMER: 60 s, D_SECTIONTIMERSTOPLOC: 100 m}":   2000,
		", T_ENDTIMER: 10 s, D_ENDTIMERSTARTLOC: 500 m":                                         560,
		", D_DP: 10 m, V_RELEASEDP: 0, D_STARTOL: 500 m, T_OL: 5 s, D_OL: 90 m, V_RELEASEOL: 0": 1010,
	} {
		r := newRig(t, StaffResponsible)
		r.pass(0, 1, ma(120, 1000, more), level(3000), static(160, 3000))
		r.runTo(580)
		r.Run(0, 30)
		assert.InDelta(t, want, r.authority().Supervised, 2, more)
	}
}

func TestNationalValuesFromAGroup(t *testing.T) {
	r := newRig(t, StaffResponsible)
	r.pass(0, 1, `3, D_VALIDNV: 100 m, countries: [{NID_C: 1}], V_NVSHUNT: 30 km/h, V_NVSTFF: 25 km/h, V_NVONSIGHT: 40 km/h, V_NVLIMSUPERV: 0,
		V_NVUNFIT: 0, V_NVREL: 15 km/h, D_NVROLL: 2 m, Q_NVSBTSMPERM: 0, Q_NVEMRRLS: 0, Q_NVGUIPERM: 0, Q_NVSBFBPERM: 0, Q_NVINHSMICPERM: 1,
		V_NVALLOWOVTRP: 0, V_NVSUPOVTRP: 0, D_NVOVTRP: 0, T_NVOVTRP: 0, D_NVPOTRP: 0, M_NVCONTACT: 0, T_NVCONTACT: 0, M_NVDERUN: 0,
		D_NVSTFF: infinite, Q_NVDRIVER_ADHES: 0, A_NVMAXREDADH1: 0, A_NVMAXREDADH2: 0, A_NVMAXREDADH3: 0, Q_NVLOCACC: 2 m, M_NVAVADH: 0, M_NVEBCL: 0,
		speed_factors: [{Q_NVKVINTSET: passenger, A_NVP12: 1 m/s2, A_NVP23: 1.4 m/s2, steps: [{V_NVKVINT: 0, M_NVKVINT: 100 %, M_NVKVINT_2: 80 %}]}],
		length_factors: [{L_NVKRINT: 0 m, M_NVKRINT: 100 %}, {L_NVKRINT: 300 m, M_NVKRINT: 80 %}], M_NVKTINT: 100 %`)
	assert.Equal(t, 40, inKmh(r.Permitted()))
	r.runTo(101)
	assert.Equal(t, 25, inKmh(r.Permitted()))
	n := r.national
	assert.True(t, n.ExactSpeed && !n.ServiceBrake)
	assert.InDeltaSlice(t, []float64{0.9, 1, 0.8, 1, 2}, []float64{n.Kv.At(0), n.Kr.At(299), n.Kr.At(300), n.Kt, n.Accuracy}, 0.001)
}
