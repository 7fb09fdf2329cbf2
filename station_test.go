package leu_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lab/replay"
	"github.com/leu/leu/internal/lab/scenario"
	"github.com/leu/leu/internal/testkit/adctest"
)

// A story is a sink that keeps the events as words.
type story []string

func (l *story) Take(events []leu.Event) error {
	for _, e := range events {
		switch e.Kind {
		case leu.TelegramEvent:
			*l = append(*l, e.Balise+" "+e.Telegram.Name())
		case leu.AspectEvent:
			*l = append(*l, e.Signal+" shows "+e.Aspect)
		case leu.WarningEvent, leu.RestrictionEvent:
			*l = append(*l, fmt.Sprintf("%s: %s", e.Kind, e.Reason))
		}
	}
	return nil
}

func (l *story) End(time.Duration) error { return nil }

func play(t *testing.T, config *configs.Config, text string) (l story) {
	script, err := scenario.Parse("story.yaml", []byte("format: 1\n"+text), config)
	require.NoError(t, err)
	player, err := script.Play(config)
	require.NoError(t, err)
	require.NoError(t, player.Replay(config, leu.Options{MidStory: true}, &l))
	return l
}

func TestEachWayOfSensingFindsItsFault(t *testing.T) {
	stories, err := filepath.Glob("testdata/sensing/*.scenario.yaml")
	require.NoError(t, err)
	require.Len(t, stories, 12)
	for _, path := range stories {
		config := load(t, strings.Replace(path, ".scenario", "", 1))
		script, err := scenario.Load(path, config)
		require.NoError(t, err)
		player, err := script.Play(config)
		require.NoError(t, err)
		samples, err := adctest.ReadAll(player)
		require.NoError(t, err)
		encoder := newEncoder(t, config, leu.Options{})
		var told story
		require.NoError(t, told.Take(encoder.Feed(between(samples, 0, 4))))
		want := story{"A shows stop", "A shows go"}
		if strings.Contains(path, "lit-states") {
			want = append(want, "warning: green: the main bulb has failed")
		}
		assert.Equal(t, want, told, path)
		encoder.Feed(between(samples, 4, 4.32))
		assert.Empty(t, encoder.Status().Signals[0].Aspect, path)
	}
}

// commanded has a signal without lamps, with a pre-signal and a post-signal group.
func commanded(t testing.TB) []byte {
	station, err := os.ReadFile("configs/station.yaml")
	require.NoError(t, err)
	_, packets, _ := strings.Cut(string(station), "\nheader:")
	packets, _, _ = strings.Cut(packets, "balise_groups:")
	text := "format: 1\nheader:" + packets + `signals:
  - {name: N0, drive: command, aspects: [{name: Hp0, vector: "01", stop: true}, {name: Ks2, vector: "07"}, {name: Ks1, vector: "04", degrades_to: Ks2}]}
balise_groups:`
	for i, kind := range []string{"pre", "post"} {
		text += fmt.Sprintf(`
  - {name: G%[2]d, switching: %[1]s-signal, header: {NID_BG: %[2]d}, balises: [{name: %[1]s%[2]d, signal: N0, fallback: {packets: fault}, telegrams: [
      {aspect: Hp0, packets: stop},
      {aspect: Ks2, packets: proceed, V_MAIN: 120 km/h, L_ENDSECTION: 1000 m},
      {aspect: Ks1, packets: proceed, V_MAIN: 120 km/h, L_ENDSECTION: 2000 m}]}]}`, kind, i)
	}
	return []byte(text)
}

func TestSwitchingOrder(t *testing.T) {
	config, err := configs.Parse("commanded.yaml", commanded(t))
	require.NoError(t, err)
	encoder := newEncoder(t, config, leu.Options{})
	told := func(events []leu.Event, err error) (l story) {
		require.NoError(t, err)
		require.NoError(t, l.Take(events))
		return l
	}
	wait := func() story { return told(encoder.Stall(time.Second), nil) }

	assert.Equal(t, story{"pre0 fallback", "post1 fallback"}, wait(), "nothing without a command")
	assert.Equal(t, story{"N0 shows Hp0", "pre0 Hp0", "post1 Hp0"}, told(encoder.Command("N0", "Hp0")))
	assert.Equal(t, story{"pre0 Ks1"}, told(encoder.Command("N0", "Ks1")))
	assert.Equal(t, story{"N0 shows Ks1", "post1 Ks1"}, wait())
	assert.Equal(t, story{"N0 shows Ks2", "pre0 Ks2", "post1 Ks2"}, told(encoder.Command("N0", "Ks2")), "a restriction does not wait")

	assert.Equal(t, story{"pre0 Ks1"}, told(encoder.Command("N0", "Ks1")))
	assert.Equal(t, story{"warning: Ks1 is withheld: the output has failed of pre-signal balise pre0", "pre0 Ks2"}, told(encoder.SetOutputFailed("pre0", true)))
	assert.Empty(t, wait())
	assert.Equal(t, story{"pre0 Ks1"}, told(encoder.SetOutputFailed("pre0", false)))
	assert.Equal(t, story{"N0 shows Ks1", "post1 Ks1"}, wait())

	assert.Equal(t, story{"restriction: cable cut", "pre0 fallback", "post1 fallback"}, told(encoder.Withdraw("N0", "cable cut")))
	told(encoder.Command("N0", "Hp0"))
	events, err := encoder.Command("N0", "Ks9")
	assert.ErrorContains(t, err, `no aspect "Ks9"`)
	assert.Equal(t, []string{"fallback", "fallback"}, telegramsOf(events))
	_, err = encoder.Command("N7", "Hp0")
	assert.ErrorContains(t, err, `no signal "N7"`)
}

func TestCommandAndLampsTogether(t *testing.T) {
	station := load(t, "configs/station.yaml")
	const begin = "signal: A\nsupervision_ms: off\nsteps:\n"

	l := play(t, station, begin+"  - {at_s: 1, show: Ks2}\n  - {at_s: 3, fault: blown-fuse, chamber: yellow}\n  - {at_s: 3, fault: welded-relay, chamber: green}\n")
	assert.Contains(t, l, "warning: Ks2 is commanded, but the lamps show Ks1")
	assert.NotContains(t, l, "AI1 Ks1")

	l = play(t, station, begin+"  - {at_s: 1, show: dark}\n  - {at_s: 3, show: Hp0}\n")
	assert.Equal(t, story{"A1 dark", "A1 Hp0"}, l.of("A1")[2:], "dark on purpose")
	l = play(t, station, begin+"  - {at_s: 1, fault: supply-lost}\n")
	assert.Equal(t, story{"A1 fallback"}, l.of("A1")[2:], "dark by a fault")
}

func TestAnUncoveredStateSaysSo(t *testing.T) {
	station := load(t, "configs/station.yaml")
	script, err := scenario.Parse("story.yaml", []byte("format: 1\nsteps: [{at_s: 1, signal: A, show: Ks2-60}]"), station)
	require.NoError(t, err)
	player, err := script.Play(station)
	require.NoError(t, err)
	var text strings.Builder
	printer, err := replay.NewPrinter(&text, "text")
	require.NoError(t, err)
	require.NoError(t, player.Replay(station, leu.Options{}, printer))
	assert.Regexp(t, `A1 <- Hp0 +Hp0 proved\n(?s:.*)A1 <- fallback +no telegram's conditions hold for Ks2-60 while point_1 is straight\n`, text.String())
}

func (l story) of(balise string) (lines story) {
	for _, line := range l {
		if strings.HasPrefix(line, balise+" ") {
			lines = append(lines, line)
		}
	}
	return lines
}

// The two degradation tables of EULYNX Eu.Doc.10, 6.1.4.
func TestDegradationTables(t *testing.T) {
	plain, byLamp := load(t, "testdata/degradation-plain.yaml"), load(t, "testdata/degradation-by-lamp.yaml")
	for _, c := range []struct {
		config     *configs.Config
		from, lamp string
		hint       int
		want       string
	}{
		{plain, "n2", "yellow", 0, "n1"},
		{plain, "n3", "nine", 0, "n2"},
		{plain, "n3", "green", 0, "n2"},
		{plain, "n4", "green", 0, "n2"},
		{plain, "n4", "green", 1, "n1"},
		{byLamp, "n2", "six", 0, "n1"},
		{byLamp, "n3", "yellow", 0, "n1"},
		{byLamp, "n3", "nine", 0, "n2"},
		{byLamp, "n4", "green", 0, "n2"},
		{byLamp, "n4", "six", 0, "n1"},
		{byLamp, "n5", "green", 0, "n3"},
		{byLamp, "n5", "nine", 0, "n4"},
	} {
		l := play(t, c.config, fmt.Sprintf("duration_s: 14\nsteps: [{at_s: 0, show: %s, hint: %d}, {at_s: 4, fault: open-filament, chamber: %s}]", c.from, c.hint, c.lamp))
		sent := l.of("B")
		assert.Equal(t, story{"B " + c.from, "B fallback", "B " + c.want}, sent[1:], "%+v", c)
		assert.Contains(t, l, "S shows "+c.want)
	}
}
