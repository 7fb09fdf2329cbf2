package livepage

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lineside/monitor"
	"github.com/leu/leu/internal/lineside/service"
	"github.com/leu/leu/sinterface"
)

func shipped(t testing.TB, name string, replace ...string) *configs.Config {
	data, err := configs.Shipped.ReadFile(name)
	require.NoError(t, err)
	config, err := configs.Parse(name, []byte(strings.NewReplacer(replace...).Replace(string(data))))
	require.NoError(t, err)
	return config
}

// A server is a page whose service runs until the test ends.
type server struct {
	*Page
	t       testing.TB
	address string
}

func serve(t testing.TB, p *Page, token string) *server {
	listener, err := monitor.Listen("127.0.0.1:0", token)
	require.NoError(t, err)
	ctx, stop := context.WithCancel(context.Background())
	done, serving := make(chan error), p.Serve(listener, token, "test")
	go func() { done <- p.Service.Run(ctx) }()
	t.Cleanup(func() {
		stop()
		assert.NoError(t, <-done)
		assert.NoError(t, serving.Close())
	})
	return &server{p, t, listener.Addr().String()}
}

func demo(t testing.TB, config *configs.Config) *server {
	p, err := NewDemo(config, "test")
	require.NoError(t, err)
	return serve(t, p, "")
}

// A converter is a twin that notes when its first sample was taken.
type converter struct {
	*twin
	start time.Time
}

func (c *converter) Read() (adc.Block, error) {
	block, err := c.twin.Read()
	if c.start.IsZero() {
		c.start = time.Now()
	}
	return block, err
}

// lineside returns the page of a service as 'leu run' makes it.
func lineside(t testing.TB, opts service.Options) (*Page, *converter) {
	opts.Config = shipped(t, "pl-entry-signal.yaml")
	twin, err := newTwin(opts.Config)
	require.NoError(t, err)
	lamps := &converter{twin: twin}
	p := &Page{History: &History{}, Journal: opts.Journal, Faults: opts.Faults}
	opts.Source.Open, opts.Observe = func() (adc.Source, error) { return service.RealTime(lamps), nil }, p.History.Observe
	p.Service, err = service.New(opts)
	require.NoError(t, err)
	return p, lamps
}

// ask takes headers as pairs.
func (s *server) ask(method, path, body string, headers ...string) (int, string) {
	r, err := http.NewRequest(method, "http://"+s.address+path, strings.NewReader(body))
	require.NoError(s.t, err)
	r.Header.Set("Content-Type", "application/json")
	for ; len(headers) > 0; headers = headers[2:] {
		r.Header.Set(headers[0], headers[1])
	}
	r.Host = r.Header.Get("Host")
	response, err := http.DefaultClient.Do(r)
	require.NoError(s.t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	require.NoError(s.t, err)
	return response.StatusCode, string(text)
}

func (s *server) status(method, path, body string, headers ...string) int {
	status, _ := s.ask(method, path, body, headers...)
	return status
}

func (s *server) frame(query string) (f frame) {
	_, text := s.ask("GET", "/page/frame?"+query, "")
	require.NoError(s.t, json.Unmarshal([]byte(text), &f), text)
	return f
}

const showS2 = `{"signal": "A", "show": "S2"}`

func TestControlsRefuseOtherOriginsAndHostNames(t *testing.T) {
	s := demo(t, shipped(t, "pl-entry-signal.yaml"))
	for _, header := range [][]string{{"Origin", "http://elsewhere.example"}, {"Origin", "null"}, {"Sec-Fetch-Site", "cross-site"}, {"Sec-Fetch-Site", "same-site"}, {"Host", "elsewhere.example"}} {
		assert.Equal(t, http.StatusForbidden, s.status("POST", "/page/twin", showS2, header...), header)
	}
	assert.Equal(t, http.StatusUnsupportedMediaType, s.status("POST", "/page/twin", showS2, "Content-Type", "text/plain"))
	assert.Equal(t, http.StatusMethodNotAllowed, s.status("GET", "/page/twin", showS2))
	assert.Equal(t, http.StatusForbidden, s.status("GET", "/", "", "Host", "elsewhere.example"))
	assert.Equal(t, 0, s.frame("").Twin.Shows)

	assert.Equal(t, http.StatusNoContent, s.status("POST", "/page/twin", showS2, "Origin", "http://"+s.address))
	assert.Equal(t, 1, s.frame("").Twin.Shows)
}

func TestBadOrdersChangeNothing(t *testing.T) {
	s := demo(t, shipped(t, "station.yaml"))
	const leak = `{"fault": "leakage", "signal": "A", "chamber": "red", "value": `
	require.Equal(t, http.StatusNoContent, s.status("POST", "/page/twin", leak+"20}"))
	require.Equal(t, http.StatusNoContent, s.status("POST", "/page/twin", leak+"40}"))
	before := s.frame("").Twin
	require.Equal(t, []order{{Fault: "leakage", Signal: "A", Chamber: "red", Value: 40}}, before.Faults)
	for body, want := range map[string]string{
		leak + "1e9}":                                 "takes a value from",
		`{"fault": "gremlins"}`:                       "unknown fault",
		`{"fault": "blown-fuse", "signal": "N1"}`:     "lacks",
		`{"signal": "A", "show": "S7"}`:               "has no aspect",
		`{"signal": "B", "show": "Ks1"}`:              "unknown signal",
		`{"signal": "A", "luminosity": "dusk"}`:       "day or night",
		`{"input": "point_1", "position": "halfway"}`: "no input",
		`{"signal": "A", "aspect": "Ks1"}`:            "unknown field",
		`{"clear": true}`:                             "only a fault",
		`{"show": "` + strings.Repeat("x", 5000):      "too large",
	} {
		status, text := s.ask("POST", "/page/twin", body)
		assert.Equal(t, http.StatusBadRequest, status, body)
		assert.Contains(t, text, want)
	}
	assert.Equal(t, before, s.frame("").Twin)
}

func FuzzOrder(f *testing.F) {
	config := shipped(f, "station.yaml")
	for _, seed := range []string{
		`{"signal": "N1", "show": "Ks1"}`, `{"signal": "A", "disconnect": true}`, `{"input": "crossing", "position": "open"}`,
		`{"fault": "dips", "signal": "A", "value": 5}`, `{"fault": "stuck-channel", "channel": "a_red_u", "clear": true}`,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		var o order
		twin, err := newTwin(config)
		require.NoError(t, err)
		if json.Unmarshal(body, &o) == nil && twin.obey(o) == nil && twin.obey(o) == nil {
			_, err := twin.Read()
			require.NoError(t, err)
			require.LessOrEqual(t, len(twin.faults), 1)
		}
	})
}

func TestDemoOfCommandsAlone(t *testing.T) {
	config, err := configs.Parse("command.yaml", []byte(`
format: 1
signals:
  - {name: N, drive: command, aspects: [{name: stop, vector: "01", stop: true}, {name: go, vector: "04"}]}
`))
	require.NoError(t, err)
	s := demo(t, config)
	assert.Equal(t, "stop", s.frame("").Signal.Aspect)
	assert.Equal(t, http.StatusNoContent, s.status("POST", "/page/twin", `{"signal": "N", "show": "go"}`))
	assert.Eventually(t, func() bool { return s.frame("").Signal.Aspect == "go" }, time.Minute, 20*time.Millisecond)
	status, page := s.ask("GET", "/", "")
	assert.Equal(t, http.StatusOK, status)
	assert.NotContains(t, page, "last-minute")
	assert.Equal(t, http.StatusServiceUnavailable, s.status("GET", "/page/last-minute.cff", ""))
}

func TestLinesidePageOnlyReadsAndOnlyItsRecordings(t *testing.T) {
	const token, stem = "sixteen-characters", "fault-000001-20260101T000000Z"
	dir := t.TempDir()
	for _, name := range []string{stem + ".cfg", stem + ".dat", stem + ".txt", "notes.cfg"} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(name), 0o644))
	}
	p, _ := lineside(t, service.Options{Faults: dir})
	s := serve(t, p, token)
	assert.Equal(t, http.StatusUnauthorized, s.status("GET", "/page/frame", ""))
	for request, want := range map[string]int{
		"GET /": 200, "GET /?signal=gone": 200, "GET /page/frame?step=-5&event=x": 200, "GET /page/recordings/" + stem + ".dat": 200,
		"POST /page/twin": 404, "GET /page/last-minute.cff": 404, "GET /page/journal": 404, "POST /page/frame": 405,
		"GET /page/recordings/" + stem + ".txt": 404, "GET /page/recordings/notes.cfg": 404, "GET /page/recordings/..%2F" + stem + ".cfg": 404,
	} {
		method, path, _ := strings.Cut(request, " ")
		assert.Equal(t, want, s.status(method, path, showS2, "Authorization", "Bearer "+token), request)
	}
}

func TestReloadMakesANewEdition(t *testing.T) {
	p, _ := lineside(t, service.Options{})
	s := serve(t, p, "")
	before := s.frame("")
	require.NoError(t, p.Service.Reload(func() (*configs.Config, error) {
		return shipped(t, "pl-entry-signal.yaml", "name: A1", "name: B1"), nil
	}))
	_, page := s.ask("GET", "/", "")
	assert.Contains(t, page, "<h3>B1 ")
	assert.NotEqual(t, before.Edition, s.frame("").Edition)
}

func TestHistoryKeepsHalfAMinuteAndShowsItsGaps(t *testing.T) {
	var h History
	config, other := &configs.Config{}, &configs.Config{}
	observe := func(of *configs.Config, from, to int) {
		for i := from; i < to; i++ {
			h.Observe(of, time.Duration(i)*sinterface.Step, make([]sinterface.Reading, 1))
		}
	}
	observe(config, 0, 4000)
	observe(other, 4000, 4100)
	observe(config, 5000, 5100)
	traces, next := h.since(0, config, []int{1})
	require.Len(t, traces, 2)
	assert.Equal(t, []float64{12, 50}, []float64{traces[0].From, traces[1].From})
	assert.Equal(t, []int{2 * 2800, 2 * 100}, []int{traces[0].Size(), traces[1].Size()})
	traces, _ = h.since(next, config, []int{1})
	assert.Empty(t, traces)
}
