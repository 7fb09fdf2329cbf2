package audit

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"periph.io/x/conn/v3/gpio"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lab/scenario"
	"github.com/leu/leu/internal/site/guarded"
	"github.com/leu/leu/telegrams/interfacec"
	"github.com/leu/leu/telegrams/subset036"
)

func polish(t testing.TB) *Catalogue {
	data, err := configs.Shipped.ReadFile("pl-entry-signal.yaml")
	require.NoError(t, err)
	config, err := configs.Parse("polish", data)
	require.NoError(t, err)
	return NewCatalogue(config, nil)
}

// lampsOf plays a signal that shows an aspect from the start, S5 from 2 s and S1 from 5 s to 8 s.
func lampsOf(t *testing.T, c *Catalogue, first string) adc.Source {
	s := &scenario.Scenario{Setup: scenario.Usual(), Duration: 8 * time.Second, Steps: []scenario.Step{
		{Signal: "A", Show: first}, {At: 2 * time.Second, Signal: "A", Show: "S5"}, {At: 5 * time.Second, Signal: "A", Show: "S1"},
	}}
	s.Relays.Spread = 0
	player, err := s.Play(c.config)
	require.NoError(t, err)
	src, err := adc.Select(player, c.config.Inputs())
	require.NoError(t, err)
	return src
}

func audited(t *testing.T, first, sent string) *Report {
	c := polish(t)
	log, err := c.Read(strings.NewReader(sent), "A1", time.Time{})
	require.NoError(t, err)
	a := New(c, log, 0)
	for src := a.Watch(lampsOf(t, c, first)); err == nil; {
		_, err = src.Read()
	}
	return a.Report()
}

func TestFindings(t *testing.T) {
	for name, c := range map[string]struct{ first, rows, want string }{
		"a sound encoder":                {"S1", "0,fallback\n1.1,S1\n3.1,S5\n5.1,S1", ""},
		"a recording in mid-story":       {"S2", "-40,S1\n-9,S2\n2.3,S5\n5.1,S1", ""},
		"but not with the wrong aspect":  {"S3", "0,S2\n2.3,S5\n5.1,S1", "0.0 S2"},
		"a stop 400 ms late":             {"S1", "0,S1\n3.1,S5\n5.5,S1", "5.2 S5"},
		"a steady lamp believed at once": {"S1", "0,S1\n2.1,S5\n5.1,S1", "2.1 S5"},
		"a wrong telegram for 10 ms":     {"S1", "0,S1\n7,S2\n7.01,S1", "7.0 S2"},
		"bits of another configuration":  {"S1", "0,S1\n7,0123456789abcdef", "7.0 unknown"},
	} {
		var got []string
		for _, f := range audited(t, c.first, "t,telegram\n"+c.rows).Findings {
			got = append(got, fmt.Sprintf("%.1f %s", f.T, f.Telegram))
		}
		assert.Equal(t, c.want, strings.Join(got, ", "), name)
	}
}

func TestReactions(t *testing.T) {
	r := audited(t, "S1", "t,telegram\n0,fallback\n1.1,S1\n3.1,S5\n5.1,S1")
	require.Len(t, r.Reactions, 2)
	assert.InDelta(t, 1100, r.Reactions[0].MS, 20)
	assert.InDelta(t, 100, r.Reactions[1].MS, 20)
	assert.Equal(t, []bool{false, true}, []bool{r.Reactions[0].Restricts, r.Reactions[1].Restricts})
}

func TestEveryFormOfWhatWasSent(t *testing.T) {
	c := polish(t)
	s5 := c.balises["A1"].named("S5")
	var otherwise subset036.Telegram // as another maker might shape it
	for otherwise = range subset036.Shapings(s5.user) {
		if otherwise != s5.bits {
			break
		}
	}
	stream := make([]byte, 2*interfacec.BytesPerSecond)
	_, _ = interfacec.NewStream(otherwise).Read(stream[3*interfacec.BytesPerSecond/2:])
	for name, text := range map[string]string{
		"names":       "t,telegram\n1.5,s5\n",
		"as Excel":    "\ufeffLog of the encoder\r\n\r\nTelegram;Balise;T\r\nS1;B7;0,5\r\n\"S5\";a1;1,5\r\n;;\r\n",
		"shaped hex":  "t,telegram\n1.5," + otherwise.String(),
		"user data":   "t\ttelegram\n1.5\t" + s5.user.String(),
		"events":      `{"t":0,"event":"aspect"}` + "\n" + `{"t":1.5,"event":"telegram","balise":"A1","telegram":"S5","hash":"` + s5.hash + `"}`,
		"by the time": `{"t":900,"time":"2026-01-01T00:00:00Z","event":"start"}` + "\n" + `{"t":961.5,"time":"2026-01-01T00:01:01.5Z","event":"telegram","balise":"A1","telegram":"S5"}`,
		"half-cells":  string(stream),
	} {
		sent, err := c.Read(strings.NewReader(text), "A1", time.Date(2026, 1, 1, 0, 1, 0, 0, time.UTC))
		require.NoError(t, err, name)
		var got []guarded.Sent
		for _, s := range sent {
			if s.At = s.At.Round(10 * time.Millisecond); s.Bits.Len() > 0 {
				got = append(got, s)
			}
		}
		assert.Equal(t, []guarded.Sent{{At: 1500 * time.Millisecond, Balise: "A1", Bits: s5.bits}}, got, name)
	}
}

func TestMistakesInWhatWasSent(t *testing.T) {
	c := polish(t)
	for text, want := range map[string]string{
		"time,aspect\n1,S1\n":                               "line 1: there is no header row",
		"t,telegram\n1,S1\n0.5,S2\n":                        "line 3: the time goes back",
		"t,telegram\nsoon,S1\n":                             "line 2: t is no time",
		"t,telegram\n1,5,S1\n":                              "line 2: it has more cells",
		"t,telegram\n1,S22\n":                               `line 2: balise A1 has no telegram "S22"`,
		"t,telegram\n":                                      "no telegram of balise A1",
		"{\"t\":1}\n{\"t\":":                                "line 2: ",
		"t,telegram\n" + strings.Repeat("1,S1\n", maxLines): "more than 500000 lines",
		"t,telegram\n" + strings.Repeat("1,S1\n1,S2\n", maxChanges): "line 100002: the telegram has changed 100000 times",
		strings.Repeat("\x55\xaa", 500):                             "it has no telegram",
	} {
		_, err := c.Read(strings.NewReader(text), "A1", time.Time{})
		assert.ErrorContains(t, err, want)
	}
}

func FuzzRead(f *testing.F) {
	c := polish(f)
	f.Add([]byte("t;telegram\n1,5;S5\n"))
	f.Add([]byte(`{"t":1,"event":"telegram","balise":"A1","hash":"00"}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		if sent, err := c.Read(bytes.NewReader(data), "A1", time.Time{}); err == nil {
			assert.NotEmpty(t, sent)
		}
	})
}

// A wired bench gives the live audit 10 ms of samples only once it has taken 10 ms of the tap, until that is cut.
type wired struct {
	adc.Source
	tap    *io.PipeWriter
	stream *interfacec.Stream
	reads  int
	at     map[int]func() // by hundredths of a second
	edges  map[int]int    // of the enable line, by second
	level  gpio.Level
}

func (w *wired) Read() (adc.Block, error) {
	if do := w.at[w.reads]; do != nil {
		do()
	}
	if w.reads++; w.stream != nil {
		if _, err := io.CopyN(w.tap, w.stream, interfacec.BytesPerSecond/100); err != nil {
			return nil, err
		}
	}
	return w.Source.Read()
}

func (w *wired) Out(level gpio.Level) error {
	if level != w.level {
		w.edges[w.reads/100]++
	}
	w.level = level
	return nil
}

func TestTheEnableLinePulsesOnlyWhileTheAuditAgrees(t *testing.T) {
	c := polish(t)
	bits := func(name string) subset036.Telegram { return c.balises["A1"].named(name).bits }
	tap, into := io.Pipe()
	defer into.Close()
	w := &wired{Source: lampsOf(t, c, "S1"), tap: into, stream: interfacec.NewStream(bits("S1")), edges: map[int]int{}}
	w.at = map[int]func(){
		280: func() { w.stream.Switch(bits("S2")) },
		400: func() { w.stream.Switch(bits("S5")) },
		505: func() { w.stream.Switch(bits("S1")) },
		680: func() { w.stream = nil },
	}
	var said []string
	live := &Live{Catalogue: c, Taps: map[string]io.Reader{"A1": tap}, Enable: w, Tell: func(f Finding, _ bool) { said = append(said, f.Message) }}
	findings, err := live.Run(t.Context(), w)
	require.NoError(t, err)
	assert.Equal(t, 1, findings)
	assert.Equal(t, 50, w.edges[1])
	assert.Zero(t, w.edges[3]+w.edges[4], "from S2 until stop is proved")
	assert.Greater(t, w.edges[6], 30)
	assert.Zero(t, w.edges[7], "without the tap")
	assert.Equal(t, "consent is withheld: no bits arrive from the tap of balise A1", said[len(said)-1])
}
