package onboard

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/etcs/braking"
	"github.com/leu/leu/internal/text/yamlfile"
	"github.com/leu/leu/telegrams/subset036"
)

// A rig is a unit whose antenna is at its front, on a straight track.
type rig struct {
	*Unit
	t      *testing.T
	events []Event
}

func newRig(t *testing.T, mode Mode) *rig {
	r := &rig{t: t}
	train := Train{Train: braking.Train{Brake: braking.Passenger, Lambda: 150, Length: 200}, TopSpeed: braking.TopSpeed}
	r.Unit = New(train, Defaults(), mode, 0, func(e Event) { r.events = append(r.events, e) })
	return r
}

// telegram returns one of a linked group of two. The header's keys come first, and may be none.
func (r *rig) telegram(group, place int, header string, packets ...string) *Telegram {
	for _, usual := range []string{"Q_LINK: linked", "M_VERSION: 2.0"} {
		if key, _, _ := strings.Cut(usual, ":"); !strings.Contains(header, key) {
			header = usual + ", " + header
		}
	}
	var list []string
	for _, p := range packets {
		if !strings.Contains(p, "Q_DIR") {
			p += ", Q_DIR: nominal"
		}
		list = append(list, "{packet: "+p+"}")
	}
	file, err := yamlfile.Parse("t", fmt.Appendf(nil, "header: {NID_C: 1, NID_BG: %d, %s}\npackets: [%s]", group, header, strings.Join(list, ", ")))
	require.NoError(r.t, err)
	user, _ := etcs.Template{}.Read(etcs.Row(file.Root()), etcs.Position{Index: place, Balises: 2, Counter: 1})
	require.NoError(r.t, file.Err())
	bits, err := subset036.Shape(user)
	require.NoError(r.t, err)
	return Decode(bits)
}

// runTo moves at 10 m/s.
func (r *rig) runTo(x float64) {
	for r.front < x {
		step := min(1, x-r.front)
		r.Run(step, step/10)
	}
}

// over passes balises 3 m apart.
func (r *rig) over(at float64, balises ...*Telegram) {
	for i, t := range balises {
		r.runTo(at + 3*float64(i))
		r.Read(t)
	}
	r.runTo(at + 20)
}

// pass passes a sound group in its nominal direction.
func (r *rig) pass(at float64, group int, packets ...string) {
	r.over(at, r.telegram(group, 0, "", packets...), r.telegram(group, 1, ""))
}

// last returns the latest event of a kind.
func (r *rig) last(kind Kind) Event {
	r.t.Helper()
	for _, e := range slices.Backward(r.events) {
		if e.Kind == kind {
			return e
		}
	}
	require.Failf(r.t, "no such event", "kind %d is not in %+v", kind, r.events)
	return Event{}
}

func (r *rig) authority() Authority {
	r.t.Helper()
	a, ok := r.Authority()
	require.True(r.t, ok, "%+v", r.events)
	return a
}

func inKmh(v float64) int { return int(math.Round(v / braking.Kmh)) }

func ma(kmh, metres int, more string) string {
	return fmt.Sprintf("12, V_MAIN: %d km/h, V_EMA: 0 km/h, T_EMA: infinite, L_ENDSECTION: %d m%s", kmh, metres, more)
}

func level(metres int) string {
	return fmt.Sprintf("21, segments: [{D_GRADIENT: 0 m, Q_GDIR: uphill, G_A: 0 per mille}, {D_GRADIENT: %d m, Q_GDIR: uphill, G_A: end}]", metres)
}

func static(kmh, metres int) string {
	return fmt.Sprintf("27, segments: [{D_STATIC: 0 m, V_STATIC: %d km/h, Q_FRONT: rear}, {D_STATIC: %d m, V_STATIC: end, Q_FRONT: rear}]", kmh, metres)
}

// proceed is an authority at 120 km/h with its profiles.
func proceed(metres int, more ...string) []string {
	return append([]string{ma(120, metres, ""), level(metres + 200), static(160, metres+200)}, more...)
}

func linkTo(metres, group int, direction, reaction string) string {
	return fmt.Sprintf("{D_LINK: %d m, NID_BG: %d, Q_LINKORIENTATION: %s, Q_LINKREACTION: %s, Q_LOCACC: 5 m}", metres, group, direction, reaction)
}

func links(items ...string) string { return "5, links: [" + strings.Join(items, ", ") + "]" }

var stop = ma(0, 0, "")
