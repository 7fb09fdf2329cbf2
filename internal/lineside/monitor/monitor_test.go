package monitor

import (
	"context"
	"encoding/json"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"
	"testing/synctest"
	"time"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/capture"
	"github.com/leu/leu/internal/lineside/service"
	"github.com/leu/leu/internal/testkit/testenv"
)

func ask(h http.Handler, method, url string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	h.ServeHTTP(w, httptest.NewRequest(method, url, nil))
	return w
}

func value(t *testing.T, metrics, series string) float64 {
	m := regexp.MustCompile(`(?m)^` + regexp.QuoteMeta(series) + ` (.*)$`).FindStringSubmatch(metrics)
	require.NotNil(t, m, series)
	x, err := strconv.ParseFloat(m[1], 64)
	require.NoError(t, err)
	return x
}

// In the capture, S10 comes at 2 s, and its lower orange filament breaks at 3.67 s.
func TestRoutesFollowABrokenLamp(t *testing.T) {
	root := testenv.Root(t)
	config, err := configs.Load(filepath.Join(root, "configs", "pl-entry-signal.yaml"))
	require.NoError(t, err)
	synctest.Test(t, func(t *testing.T) {
		s, err := service.New(service.Options{Config: config, Source: service.Source{Open: func() (adc.Source, error) {
			recording, err := capture.Open(filepath.Join(root, "testdata", "lamp-faults.cfg"), capture.Options{})
			if err != nil {
				return nil, err
			}
			return service.RealTime(recording), nil
		}}})
		require.NoError(t, err)
		routes := Routes(s, "1.2")
		status := func() (status Status) {
			require.NoError(t, json.Unmarshal(ask(routes, "GET", "/api/v1/status").Body.Bytes(), &status))
			return status
		}
		assert.Equal(t, http.StatusServiceUnavailable, ask(routes, "GET", "/healthz").Code)
		assert.Equal(t, "fallback", status().Balises[0].Telegram)
		assert.Nil(t, status().Signals[0].Chambers[0].Volts)
		assert.Zero(t, value(t, ask(routes, "GET", "/metrics").Body.String(), "leu_healthy"))

		ctx, stop := context.WithCancel(context.Background())
		defer stop()
		go func() { assert.NoError(t, s.Run(ctx)) }()
		time.Sleep(3500 * time.Millisecond)
		assert.Equal(t, new("S10"), status().Signals[0].Aspect)

		time.Sleep(1500 * time.Millisecond)
		assert.Equal(t, http.StatusOK, ask(routes, "GET", "/healthz").Code)
		assert.Equal(t, http.StatusMethodNotAllowed, ask(routes, "POST", "/api/v1/status").Code)
		assert.Nil(t, status().Signals[0].Aspect)
		assert.Contains(t, status().Balises[0].Reason, "lower_orange FAULTY")

		response := ask(routes, "GET", "/metrics").Body
		metrics := response.String()
		for series, want := range map[string]float64{
			`leu_healthy`:                     1,
			`leu_fallbacks_total{signal="A"}`: 1,
			`leu_balise_telegram{balise="A1",telegram="fallback"}`:                1,
			`leu_chamber_state{chamber="lower_orange",signal="A",state="FAULTY"}`: 1,
			`leu_lamp_lit_current_amperes{chamber="lower_orange",signal="A"}`:     0.211,
			`leu_lamp_current_amperes{chamber="lower_orange",signal="A"}`:         0.018,
			`leu_lamp_margin_ratio{chamber="red",quantity="current",signal="A"}`:  (220 - 211.0) / 20,
			`leu_lamp_burning_seconds_total{chamber="red",signal="A"}`:            2,
			`leu_samples_total`:            10000,
			`leu_loop_delay_seconds_count`: 500,
		} {
			assert.InEpsilon(t, want, value(t, metrics, series), 0.05, series)
		}
		problems, err := promlint.New(response).Lint()
		require.NoError(t, err)
		assert.Empty(t, problems)
		stop()
		time.Sleep(time.Second)
	})
}

func TestAlertsAndDocsNameRealMetrics(t *testing.T) {
	name := regexp.MustCompile(`\bleu_[a-z_]+`)
	var all []string
	for _, desc := range described {
		all = append(all, name.FindString(desc.String()))
	}
	named := func(path string) []string {
		text, err := os.ReadFile(filepath.Join(testenv.Root(t), path))
		require.NoError(t, err)
		return name.FindAllString(string(text), -1)
	}
	assert.Subset(t, all, named("packaging/alerts.yaml"))
	assert.ElementsMatch(t, all, named("docs/monitoring.md"))
}

const token = "0123456789abcdef"

func TestGuard(t *testing.T) {
	loopback, everywhere := &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: 1}, &net.TCPAddr{IP: net.IPv6zero, Port: 1}
	for _, tc := range []struct {
		listening                  net.Addr
		token, host, authorization string
		want                       int
	}{
		{loopback, "", "localhost:9464", "", http.StatusOK},
		{loopback, "", "127.0.0.1", "", http.StatusOK},
		{loopback, "", "[::1]:9464", "", http.StatusOK},
		{loopback, "", "example.test", "", http.StatusForbidden},
		{loopback, "", "localhost.example.test:9464", "", http.StatusForbidden},
		{loopback, token, "localhost", "", http.StatusUnauthorized},
		{everywhere, token, "localhost", "Bearer " + token[1:], http.StatusUnauthorized},
		{everywhere, token, "leu.test", "bearer " + token, http.StatusOK},
		{everywhere, token, "leu.test", "Basic dTowMTIzNDU2Nzg5YWJjZGVm", http.StatusOK},
	} {
		r, w := httptest.NewRequest("GET", "/", nil), httptest.NewRecorder()
		r.Host = tc.host
		r.Header.Set("Authorization", tc.authorization)
		Guard(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}), tc.listening, tc.token).ServeHTTP(w, r)
		assert.Equal(t, tc.want, w.Code, "%+v", tc)
	}
}

func TestListenRefuses(t *testing.T) {
	for _, tc := range [][3]string{
		{":0", "", "needs a token"}, {"0.0.0.0:0", "", "needs a token"}, {"127.0.0.1:0", "short", "needs 16"}, {"9464", "", "HOST:PORT"},
	} {
		_, err := Listen(tc[0], tc[1])
		assert.ErrorContains(t, err, tc[2])
	}
}
