package drive

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/internal/etcs/onboard"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/telegrams"
)

// world returns one in which each balise sends what goes with a state, but for those that have fallen back.
func world(t *testing.T, c *site.Config, shown map[string]string, fallen ...string) World {
	w, s := World{shown, map[string]*telegrams.Telegram{}}, state{}
	for name, value := range shown {
		s[name] = []string{value}
	}
	for _, b := range site.Of(c).SwitchedBalises() {
		name, sent := telegrams.FallbackName, b.Fallback
		for _, choice := range b.Telegrams {
			if shown[b.Signal.Name] == choice.Aspect.Name && s.settled(choice.When) && (fallen == nil || fallen[0] != b.Signal.Name) {
				name, sent = choice.Name, choice.Telegram
			}
		}
		var err error
		w.Sends[b.Name], err = telegrams.New(name, sent.Shaped)
		require.NoError(t, err)
	}
	return w
}

// untilStanding runs the train until it stands.
func untilStanding(t *testing.T, v *Live, w World) Cab {
	for range 1000 {
		if v.Advance(2, w); v.Cab().Kmh == 0 {
			return v.Cab()
		}
	}
	require.Fail(t, "the train never stands")
	return Cab{}
}

func TestALiveTrainAnswersToSignalsAndFaults(t *testing.T) {
	c := shipped(t, "planned-station.yaml")
	shown := map[string]string{"ToA": "Os1", "A": "S1", "C": "S1", "D": "S1", "W1": "straight"}
	v := NewLive(c)
	assert.Equal(t, "waits for signal A to clear", untilStanding(t, v, world(t, c, shown)).Says)

	shown["A"], shown["W1"] = "S13", "diverging"
	cab := untilStanding(t, v, world(t, c, shown))
	assert.Equal(t, "waits for signal D to clear", cab.Says)
	assert.Equal(t, "loop", cab.Chart.Track.Stretches[1].Track)

	shown["D"], shown["W1"] = "S13", "straight" // which moves behind the train
	cab = untilStanding(t, v, world(t, c, shown, "D"))
	assert.Equal(t, onboard.Tripped, cab.Mode)
	assert.Equal(t, "trip: V_MAIN is 0", cab.Says)

	shown["A"] = "S1"
	require.NoError(t, v.Send("A", "freight", true))
	assert.Equal(t, onboard.Tripped, untilStanding(t, v, world(t, c, shown)).Mode, "a careless driver")
	assert.ErrorContains(t, v.Send("A", "tram", false), "passenger or freight")
}

func TestALiveTrainWithoutAPlan(t *testing.T) {
	c := shipped(t, "pl-entry-signal.yaml")
	v := NewLive(c)
	assert.Equal(t, "waits for signal A to clear", untilStanding(t, v, world(t, c, map[string]string{"A": "Ms2"})).Says)
	cab := untilStanding(t, v, world(t, c, map[string]string{"A": "Sz"}))
	assert.Equal(t, onboard.OnSight, cab.Mode)
	assert.InDelta(t, 1400, cab.Chart.Traces[0].Ahead[0].At, 100)
}
