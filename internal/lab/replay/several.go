package replay

import (
	"bytes"
	"io"
	"runtime"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/leu/leu"
)

// mostHeld is how many bytes of output may wait for their turn before the jobs that make them wait too.
const mostHeld = 4 << 20

// InOrder runs n jobs on all cores. What they write reaches w as if they had run
// one after another. It returns the first failure to write.
func InOrder(w io.Writer, n int, job func(i int, out io.Writer)) error {
	q := &queue{out: w, held: make([]bytes.Buffer, n), done: make([]bool, n)}
	q.moved = sync.NewCond(&q.mu)
	var jobs errgroup.Group
	jobs.SetLimit(runtime.GOMAXPROCS(0))
	for i := range n {
		jobs.Go(func() error {
			job(i, place{q, i})
			return q.finish(i)
		})
	}
	return jobs.Wait()
}

type queue struct {
	mu    sync.Mutex
	moved *sync.Cond
	out   io.Writer
	err   error
	turn  int // the job that writes straight through
	held  []bytes.Buffer
	size  int // of all that is held
	done  []bool
}

type place struct {
	*queue
	i int
}

func (p place) Write(data []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for p.i != p.turn && p.size > mostHeld {
		p.moved.Wait()
	}
	if p.i == p.turn {
		p.pass(data)
	} else {
		p.held[p.i].Write(data)
		p.size += len(data)
	}
	if p.err != nil {
		return 0, p.err
	}
	return len(data), nil
}

func (q *queue) pass(data []byte) {
	if q.err == nil {
		_, q.err = q.out.Write(data)
	}
}

func (q *queue) finish(i int) error {
	q.mu.Lock()
	defer q.mu.Unlock()
	for q.done[i] = true; q.turn+1 < len(q.done) && q.done[q.turn]; {
		q.turn++
		q.pass(q.held[q.turn].Bytes())
		q.size -= q.held[q.turn].Len()
		q.held[q.turn] = bytes.Buffer{}
	}
	q.moved.Broadcast()
	return q.err
}

// Later returns a sink that sees every time so much later: for a run that begins in mid-capture.
func Later(by time.Duration, sink Sink) Sink {
	if by == 0 {
		return sink
	}
	return &later{Sink: sink, by: by}
}

type later struct {
	Sink
	by     time.Duration
	events []leu.Event
}

func (l *later) Take(events []leu.Event) error {
	l.events = append(l.events[:0], events...)
	for i := range l.events {
		l.events[i].Time += l.by
	}
	return l.Sink.Take(l.events)
}

func (l *later) End(elapsed time.Duration) error { return l.Sink.End(elapsed + l.by) }
