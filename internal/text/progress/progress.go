// Package progress shows how far long work has got, on a terminal and nowhere else.
package progress

import (
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

const (
	patience = 500 * time.Millisecond // work that ends sooner shows no bar
	interval = 100 * time.Millisecond
)

// A Bar counts work from any goroutine.
type Bar struct {
	done atomic.Int64
	stop func()

	mu    sync.Mutex
	bar   *progressbar.ProgressBar // nil off a terminal
	shown bool
}

// New starts a bar on w, if w is a terminal. A total of 0 or less is unknown. Call Close when the work ends.
func New(w io.Writer, title string, total int64) *Bar {
	if f, ok := w.(*os.File); !ok || !term.IsTerminal(int(f.Fd())) {
		return &Bar{stop: func() {}}
	}
	return start(w, title, total, patience)
}

func start(w io.Writer, title string, total int64, wait time.Duration) *Bar {
	if total <= 0 {
		total = -1
	}
	b := &Bar{bar: progressbar.NewOptions64(total,
		progressbar.OptionSetWriter(w), progressbar.OptionSetDescription(title),
		progressbar.OptionSetWidth(30), progressbar.OptionSetSpinnerChangeInterval(0))}
	quit := make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() {
		for timer := time.NewTimer(wait); ; timer.Reset(interval) {
			select {
			case <-quit:
				return
			case <-timer.C:
				b.draw(total)
			}
		}
	})
	b.stop = sync.OnceFunc(func() {
		close(quit)
		drawing.Wait()
	})
	return b
}

func (b *Bar) draw(total int64) {
	done := b.done.Load()
	if total > 0 {
		done = min(done, total-1) // a full bar would finish, and could not be wiped
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	_ = b.bar.Set64(done) // a bar that cannot be drawn harms no result
	b.shown = true
}

func (b *Bar) wipe() {
	if b.shown {
		_ = b.bar.Clear()
		b.shown = false
	}
}

// Add counts n more units of work as done.
func (b *Bar) Add(n int64) { b.done.Add(n) }

// Writer returns w, but wiping the bar before each write, for output that shares the terminal.
func (b *Bar) Writer(w io.Writer) io.Writer { return wiper{b, w} }

type wiper struct {
	bar *Bar
	w   io.Writer
}

func (w wiper) Write(p []byte) (int, error) {
	w.bar.mu.Lock()
	defer w.bar.mu.Unlock()
	w.bar.wipe()
	return w.w.Write(p)
}

// Close removes the bar. It may be called more than once.
func (b *Bar) Close() {
	b.stop()
	b.mu.Lock()
	defer b.mu.Unlock()
	b.wipe()
}
