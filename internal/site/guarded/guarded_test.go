package guarded_test

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lab/scenario"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/guarded"
	"github.com/leu/leu/telegrams"
)

// A bench is the first release's station, emulated, with the guard and no encoder.
type bench struct {
	*guarded.Channel
	t      testing.TB
	config *configs.Config
	twin   *scenario.Twin
	src    adc.Source
	sent   []guarded.Sent
}

func newBench(t testing.TB) *bench {
	config, err := configs.Load("../../../testdata/released/b5026f2/station.yaml")
	require.NoError(t, err)
	b := &bench{t: t, config: config}
	b.twin, err = scenario.NewTwin(config, scenario.Usual())
	require.NoError(t, err)
	b.src, err = adc.Select(b.twin, config.Inputs())
	require.NoError(t, err)
	b.Channel = guarded.New(config, b.src.Format().Rate, guarded.Options{})
	return b
}

func (b *bench) balise(name string) *site.Balise {
	return *site.Find(site.Of(b.config).SwitchedBalises(), name)
}

func (b *bench) show(signal, aspect string) {
	require.NoError(b.t, b.twin.Do(scenario.Step{Signal: signal, Show: aspect}))
	b.Command(signal, aspect)
}

func (b *bench) send(balise, telegram string) {
	b.sent = append(b.sent, guarded.Sent{At: b.Elapsed(), Balise: balise, Bits: site.Find(b.balise(balise).Telegrams, telegram).Telegram.Shaped})
}

// run returns the guard's objections in some time.
func (b *bench) run(d time.Duration) (said []string) {
	for until := b.Elapsed() + d; b.Elapsed() < until; b.sent = nil {
		block, err := b.src.Read()
		require.NoError(b.t, err)
		for _, o := range b.Feed(block, b.sent) {
			said = append(said, o.String())
		}
	}
	return said
}

const soon = 140 * time.Millisecond

func TestAWrongTelegramSilencesItsGroupsUntilStopIsProved(t *testing.T) {
	b := newBench(t)
	b.show("A", "Ks2")
	b.run(time.Second)
	b.send("A1", "to-N1")
	assert.Empty(t, b.run(time.Second))

	b.send("A1", "still-to-N1")
	assert.Equal(t, []string{"balise A1 was sent still-to-N1, but the lamps of signal A justified at most Ks2"}, b.run(soon))
	assert.NotNil(t, b.Silenced("AI1"), "the in-fill rests on the same verdict")
	assert.Nil(t, b.Silenced("N2a"))

	b.send("A1", "to-N1")
	b.run(time.Second)
	assert.NotNil(t, b.Silenced("A1"), "a right telegram does not end it")
	next := guarded.New(b.config, 2000, guarded.Options{})
	next.Inherit(b.Channel)
	assert.NotNil(t, next.Silenced("A1"), "nor does a reload")

	b.show("A", "Hp0")
	b.run(time.Second)
	assert.NotNil(t, b.Silenced("A1"), "nor stop at the lamps, while the telegram is still wrong")
	b.send("A1", "Hp0")
	b.run(soon)
	assert.Nil(t, b.Silenced("A1"))
}

func TestCommandsInputsAndOtherSignalsBoundToo(t *testing.T) {
	for telegram, want := range map[[2]string]string{
		{"N1a", "Ks1-crossing"}: "but the command of signal N1 justified only Hp0",
		{"N2a", "Ks1"}:          "but crossing was not protected",
		{"A1", "past-N1"}:       "but the command of signal N1 justified only Hp0",
	} {
		b := newBench(t)
		b.show("A", "Ks1")
		b.show("N1", "Hp0")
		b.show("N2", "Ks1")
		b.run(time.Second)
		b.send(telegram[0], telegram[1])
		said := b.run(soon)
		require.Len(t, said, 1, telegram)
		assert.Contains(t, said[0], want)
	}
}

func TestBitsThatARestrictionHasReplacedAreForeign(t *testing.T) {
	b := newBench(t)
	fallback, err := telegrams.New(telegrams.FallbackName, b.balise("N2a").Fallback.Shaped)
	require.NoError(t, err)
	b.Replace([]guarded.Replacement{{Balise: "N2a", Fallback: fallback}})
	b.send("N2a", "Hp0")
	assert.Equal(t, []string{"balise N2a was sent bits that are none of its telegrams"}, b.run(soon))
}

func TestAStallDropsTheBound(t *testing.T) {
	b := newBench(t)
	b.show("N2", "Ks1")
	b.run(time.Second)
	b.send("N2a", "Ks1-crossing")
	b.run(soon)
	assert.Empty(t, b.Stall(100*time.Millisecond, nil))
	assert.Len(t, b.Stall(400*time.Millisecond, nil), 1)
}

// second returns one of a 50 Hz supply on the first chamber of a site, at 2000 samples a second.
func second(channels int) [][]float64 {
	block := make([][]float64, channels)
	for i := range block {
		block[i] = make([]float64, 2000)
	}
	for n := range 2000 {
		x := math.Sqrt2 * math.Sin(2*math.Pi*50*float64(n)/2000)
		block[0][n], block[1][n] = 120*x, 0.21*x
	}
	return block
}

func TestNothingIsAllocatedWhileRunning(t *testing.T) {
	b := newBench(t)
	block := second(len(b.config.Inputs()))
	b.send("A1", "past-N1")
	b.send("A1", "Hp0")
	objections := 0
	assert.Zero(t, testing.AllocsPerRun(5, func() {
		b.sent[0].At, b.sent[1].At = b.Elapsed(), b.Elapsed()+time.Millisecond
		b.Command("A", "Ks1")
		objections += len(b.Feed(block, b.sent))
	}))
	assert.Positive(t, objections)
}

// BenchmarkSixteenChambers takes one second of four signals of four lamps. A millisecond is 0.1 % of a core.
func BenchmarkSixteenChambers(b *testing.B) {
	var channels []*guarded.Channel
	config := newBench(b).config
	at := *site.Of(config)
	at.Signals, at.Groups, at.Inputs = at.Signals[:1], nil, nil
	for range 4 {
		channels = append(channels, guarded.New(site.NewConfig(&at, nil), 2000, guarded.Options{}))
	}
	block := second(len(config.Inputs()))
	for b.Loop() {
		for _, c := range channels {
			c.Feed(block, nil)
		}
	}
}
