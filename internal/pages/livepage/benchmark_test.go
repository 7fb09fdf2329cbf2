package livepage

import (
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu"
	"github.com/leu/leu/internal/lineside/service"
)

// BenchmarkOpenPages times each change of telegram, from the moment at which its deciding
// sample was due until its event has left the service. That includes 10 ms for the block to fill.
// The pages are clients in this process, so they take their time from the same processors.
func BenchmarkOpenPages(b *testing.B) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4)) // as 'leu run' does
	for _, pages := range []int{0, 50} {
		b.Run(fmt.Sprint(pages), func(b *testing.B) {
			for b.Loop() {
				timeTelegrams(b, pages)
			}
		})
	}
}

func timeTelegrams(b *testing.B, pages int) {
	const changes, pause = 12, 1500 * time.Millisecond
	type change struct {
		told time.Time
		at   time.Duration
	}
	told := make(chan change, 1000)
	p, lamps := lineside(b, service.Options{Print: func(events []leu.Event) error {
		for _, e := range events {
			if e.Kind == leu.TelegramEvent && e.Time > 0 {
				told <- change{time.Now(), e.Time}
			}
		}
		return nil
	}})
	s := serve(b, p, "")
	var frames atomic.Int64
	var closed atomic.Bool
	var open sync.WaitGroup
	for i := range pages {
		if i == 0 {
			defer s.neverRead().Close()
		} else {
			open.Go(func() { s.keepOpen(&frames, &closed) })
		}
	}
	for i := range changes {
		time.Sleep(pause)
		require.NoError(b, lamps.obey(order{Signal: "A", Show: []string{"S2", "S1"}[i%2]}))
	}
	time.Sleep(pause)
	closed.Store(true)
	open.Wait()

	var delays []float64
	for len(told) > 0 {
		c := <-told
		delays = append(delays, (c.told.Sub(lamps.start)-c.at).Seconds()*1000)
	}
	require.GreaterOrEqual(b, len(delays), changes, "is the computer overloaded?")
	slices.Sort(delays)
	snapshot := p.Service.Snapshot()
	b.ReportMetric(delays[len(delays)/2], "ms-median")
	b.ReportMetric(slices.Max(delays), "ms-worst")
	b.ReportMetric(snapshot.Delays.Sum.Seconds()*1e6/float64(snapshot.Delays.Count), "µs-mean-in-loop")
	b.ReportMetric(float64(snapshot.Stalls), "stalls")
	b.ReportMetric(float64(frames.Load())/time.Since(lamps.start).Seconds(), "frames/s")
}

// keepOpen loads the page, and asks as its script does.
func (s *server) keepOpen(frames *atomic.Int64, closed *atomic.Bool) {
	client := &http.Client{Transport: &http.Transport{}}
	defer client.CloseIdleConnections()
	for _, path := range []string{"/", "/page/style.css", "/page/script.js"} {
		assert.Equal(s.t, http.StatusOK, s.status("GET", path, ""))
	}
	var next struct{ NextStep, NextEvent int64 }
	for ; !closed.Load(); time.Sleep(80 * time.Millisecond) {
		response, err := client.Get(fmt.Sprintf("http://%s/page/frame?step=%d&event=%d", s.address, next.NextStep, next.NextEvent))
		if !assert.NoError(s.t, err) {
			return
		}
		body, _ := io.ReadAll(response.Body) // a part is not JSON
		assert.NoError(s.t, json.Unmarshal(body, &next))
		assert.NoError(s.t, response.Body.Close())
		frames.Add(1)
	}
}

// neverRead asks for more than the network can hold, so that its handler is stuck in a write.
func (s *server) neverRead() io.Closer {
	conn, err := net.Dial("tcp", s.address)
	require.NoError(s.t, err)
	request := fmt.Sprintf("GET /page/frame HTTP/1.1\r\nHost: %s\r\n\r\n", s.address)
	go func() { _, _ = io.WriteString(conn, strings.Repeat(request, 20_000)) }() // the server gives up on it
	return conn
}
