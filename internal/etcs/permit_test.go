package etcs

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/telegrams/subset036"
)

// profile27 is 160 km/h, and from start on another speed.
func profile27(start, speed string) string {
	return fmt.Sprintf("packet: 27, Q_DIR: nominal, segments: [{D_STATIC: 0, V_STATIC: 160 km/h, Q_FRONT: rear}, {D_STATIC: %s, V_STATIC: %s, Q_FRONT: rear}]", start, speed)
}

const (
	stopShunting = "packet: 132, Q_DIR: nominal, Q_ASPECT: stop"
	reference    = "packet: 136, Q_DIR: nominal, NID_BG: 7"
	onSight      = "packet: 80, Q_DIR: nominal, areas: {D_MAMODE: 0, M_MAMODE: on sight, V_MAMODE: national, L_MAMODE: infinite, L_ACKMAMODE: 0, Q_MAMODE: 0}"
)

var (
	stop    = authority("stop", "0", "0")
	caution = authority("100 km/h", "0", "1400 m")
)

func TestPermitInWords(t *testing.T) {
	for text, want := range map[string]string{
		packets(caution): "100 km/h, stop in 1400 m",
		packets(authority("160 km/h", "40 km/h", "1 km") + ", sections: {L_SECTION: 200 m}"): "160 km/h, 40 km/h in 1200 m",
		packets(strings.Replace(caution, "nominal", "reverse", 1)):                           "100 km/h, stop in 1400 m",
		packets(caution, onSight):                       "100 km/h on sight, stop in 1400 m",
		packets(stop, stopShunting):                     "stop",
		packets(stop):                                   "stop, but not for shunting",
		packets("packet: 254, Q_DIR: both"):             "no authority",
		packets(reference, caution):                     "in-fill: 100 km/h, stop in 1400 m",
		packets(reference, stop):                        "no authority",
		"M_MCOUNT: 254\n" + packets(stop, stopShunting): "no authority: the train rejects the message",
	} {
		permit := through(t, header2+text).Permit()
		assert.Equal(t, want, permit.String())
		assert.Equal(t, strings.HasPrefix(want, "stop"), permit.Stops(), want)
		assert.Equal(t, strings.Contains(want, "km/h"), permit.GivesAuthority(), want)
	}
}

func TestExceeds(t *testing.T) {
	const restriction = "packet: 65, Q_DIR: nominal, NID_TSR: 1, D_TSR: 200 m, L_TSR: 50 m, Q_FRONT: rear, V_TSR: 30 km/h"
	for _, c := range []struct{ more, less, want string }{
		{packets(authority("120 km/h", "0", "1400 m")), packets(caution), "120 km/h instead of 100 km/h"},
		{packets(authority("100 km/h", "40 km/h", "1400 m")), packets(caution), "40 km/h at the end instead of stop"},
		{packets(authority("100 km/h", "0", "1401 m")), packets(caution), "an authority of 1401 m instead of 1400 m"},
		{packets(caution), packets(stop), "100 km/h, stop in 1400 m instead of stop"},
		{packets(caution), "packets: []", "100 km/h, stop in 1400 m instead of no authority"},
		{"packets: []", packets(stop), "no order to stop"},
		{"M_MCOUNT: 254\n" + packets(stop), packets(stop), "no order to stop"},
		{packets(stop), packets(stop, stopShunting), "no stop for shunting"},
		{packets(stop), packets(stop, "packet: 137, Q_DIR: both, Q_SRSTOP: stop"), "no stop in Staff Responsible; no stop in Staff Responsible in reverse direction"},
		{packets(caution), packets(caution, onSight), "no on sight mode at 0 m"},
		{packets(caution), packets(caution, restriction), "100 km/h instead of 30 km/h at 200 m"},
		{packets(caution, profile27("600 m", "40 km/h")), packets(caution, profile27("500 m", "40 km/h")), "100 km/h instead of 40 km/h at 500 m"},
		{packets(reference, caution), packets(reference, stop), "in-fill with 100 km/h, stop in 1400 m instead of no authority"},
	} {
		more, less := through(t, header2+c.more), through(t, header2+c.less)
		assert.Equal(t, c.want, strings.Join(more.Exceeds(less), "; "))
		assert.Empty(t, less.Exceeds(more), c.want)
	}
}

func TestAmend(t *testing.T) {
	user, err := write(header2 + packets(caution, reference))
	require.NoError(t, err)
	slow := Restriction{ID: 5, Direction: Nominal, Start: 300 * Metre, Length: 1255, Speed: 40}
	amended, err := Amendment{Counter: 77, Restrictions: []Restriction{slow}, Revocations: []Revocation{{6, Both}}}.Apply(user)
	require.NoError(t, err)
	want, err := write(header2 + "M_MCOUNT: 77\n" + packets(caution, "packet: 66, Q_DIR: both, NID_TSR: 6",
		"packet: 65, Q_DIR: nominal, NID_TSR: 5, D_TSR: 300 m, L_TSR: 125.5 m, Q_FRONT: rear, V_TSR: 40 km/h", reference))
	require.NoError(t, err)
	assert.Equal(t, want.String(), amended.String())
	assert.Equal(t, []int{subset036.ShortUserBits, subset036.LongUserBits}, []int{user.Len(), amended.Len()})

	var many []Restriction
	for id := range 10 {
		many = append(many, Restriction{ID: id, Direction: Both, Speed: 5})
	}
	for want, amendment := range map[string]Amendment{
		"more than the 210":        {Restrictions: []Restriction{slow}, KeepSize: true},
		"more than the 830":        {Restrictions: many},
		"already has this NID_TSR": {Restrictions: []Restriction{slow, slow}},
		"falls between two steps":  {Restrictions: []Restriction{{Speed: 42}}},
		"is negative":              {Restrictions: []Restriction{{Start: -1}}},
		"not for balises":          {Revocations: []Revocation{{ID: 255}}},
		"M_MCOUNT 256":             {Counter: 256},
	} {
		_, err := amendment.Apply(user)
		assert.ErrorContains(t, err, want)
	}
}

func TestDiff(t *testing.T) {
	a := through(t, header2+"size: long\n"+packets(caution, profile27("500 m", "40 km/h"), stopShunting))
	b := through(t, header2+"M_MCOUNT: 3\n"+packets(profile27("500 m", "60 km/h"), caution+", Q_SCALE: 10 m, sections: {L_SECTION: 50 m}"))
	assert.Equal(t, []Difference{
		{"header, M_MCOUNT", "always matches", "3"},
		{"packet 12 nominal, Q_SCALE", "1 m", "10 m"},
		{"packet 12 nominal, sections 1", "absent", "{L_SECTION: 50 m}"},
		{"packet 27 nominal, segments 2, V_STATIC", "40 km/h", "60 km/h"},
		{"packet 132 nominal", "Danger for shunting", "absent"},
		{"order of packets", "packet 12 nominal, packet 27 nominal", "packet 27 nominal, packet 12 nominal"},
	}, Diff(a, b))
	assert.Empty(t, Diff(a, a))
	assert.Len(t, Diff(through(t, header2+"packets: []"), through(t, header2+"packets: []\nfill: zeros")), 1)
}
