// Package monitor shows a running service over HTTP. It reads only snapshots,
// so it can neither change nor delay a telegram.
package monitor

import (
	"encoding/json"
	"errors"
	"io"
	"log"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"golang.org/x/net/netutil"

	"github.com/leu/leu/internal/lineside/service"
)

// Limits on clients. A handler that streams lifts the time limit with an [http.ResponseController].
const (
	maxConnections = 256
	maxScrapes     = 4
	maxHeaderBytes = 16 << 10
	requestTime    = 10 * time.Second
	idleTime       = 2 * time.Minute
)

// Routes returns /metrics, /healthz and /api/v1/status. More may be added to it.
func Routes(s *service.Service, version string) *http.ServeMux {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector{s, version}, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{MaxRequestsInFlight: maxScrapes, DisableCompression: true}))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) {
		if problems := s.Problems(); len(problems) > 0 {
			http.Error(w, strings.Join(problems, "\n"), http.StatusServiceUnavailable)
			return
		}
		_, _ = io.WriteString(w, "ok\n") // the client may have left
	})
	mux.HandleFunc("GET /api/v1/status", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(NewStatus(s, version)) // likewise
	})
	return mux
}

// Serve answers on a listener from [Listen], behind [Guard], until the server is closed.
func Serve(listener net.Listener, routes http.Handler, token string, logf func(format string, args ...any)) *http.Server {
	server := &http.Server{
		Handler:     Guard(routes, listener.Addr(), token),
		ReadTimeout: requestTime, WriteTimeout: requestTime, IdleTimeout: idleTime, MaxHeaderBytes: maxHeaderBytes,
		ErrorLog: log.New(logWriter(logf), "", 0),
	}
	go func() {
		if err := server.Serve(netutil.LimitListener(listener, maxConnections)); !errors.Is(err, http.ErrServerClosed) {
			logf("the HTTP server has stopped: %v", err)
		}
	}()
	return server
}

type logWriter func(format string, args ...any)

func (logf logWriter) Write(line []byte) (int, error) {
	logf("%s", strings.TrimSpace(string(line)))
	return len(line), nil
}
