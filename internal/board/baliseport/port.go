// Package baliseport keeps a balise fed with its telegram over interface C1, and falls
// silent rather than send one that nobody vouches for.
package baliseport

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync/atomic"
	"time"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/sampling/sampleclock"
	"github.com/leu/leu/telegrams/interfacec"
	"github.com/leu/leu/telegrams/subset036"
)

const (
	// chunkBytes is 4 ms of the stream, and a whole number of I2S frames.
	chunkBytes = 560
	chunkTime  = chunkBytes * time.Second / interfacec.BytesPerSecond

	// Lease is how long a telegram is sent without being confirmed. With a chunk
	// and the device's queue, a hung encoder is silent within 150 ms.
	Lease = 120 * time.Millisecond

	// blockingChunks is the 10 ms for which a pulse on C4 keeps the telegram (SUBSET-036, annex D).
	blockingChunks = 3
)

// ErrUnconfirmed ends a stream whose lease ran out.
var ErrUnconfirmed = errors.New("the encoder stopped confirming the telegram")

type order struct{ telegram, fallback subset036.Telegram }

// A Port is the output to one balise. The encoder's side never waits.
type Port struct {
	clock     adc.Clock
	order     atomic.Pointer[order]
	confirmed atomic.Int64 // when, by the clock
	written   atomic.Int64 // when the device last took a chunk; -1 while no stream runs
	pulsed    atomic.Bool
}

// NewPort returns a port with the fallback set and confirmed. A nil clock is the system's.
func NewPort(fallback subset036.Telegram, clock adc.Clock) *Port {
	p := &Port{clock: sampleclock.OrSystem(clock)}
	p.written.Store(-1)
	p.Set(fallback, fallback)
	p.Confirm()
	return p
}

// Set changes the telegram, and the fallback with which every stream begins.
func (p *Port) Set(telegram, fallback subset036.Telegram) { p.order.Store(&order{telegram, fallback}) }

// Confirm renews the [Lease].
func (p *Port) Confirm() { p.confirmed.Store(int64(p.clock.Now())) }

// Pulse reports a pulse on C4: a train is over the balise.
func (p *Port) Pulse() { p.pulsed.Store(true) }

// Advancing reports whether the device is taking the stream.
func (p *Port) Advancing() bool { return p.TookWithin(2 * Lease) }

// TookWithin reports whether a stream runs, and its device has lately taken a part of it.
func (p *Port) TookWithin(d time.Duration) bool {
	written := p.written.Load()
	return written >= 0 && p.clock.Now()-time.Duration(written) < d
}

// Send streams half-cells to a device, which sets the pace, until the context
// ends or something fails. The caller then closes the device.
func (p *Port) Send(ctx context.Context, device io.Writer) error {
	defer p.written.Store(-1)
	var (
		stream  = interfacec.NewStream(subset036.Telegram{})
		sending subset036.Telegram
		chunk   = make([]byte, chunkBytes)
		blocked int // chunks for which the telegram is still kept
	)
	for first := true; first || ctx.Err() == nil; first = false {
		if p.clock.Now()-time.Duration(p.confirmed.Load()) > Lease {
			return ErrUnconfirmed
		}
		o := p.order.Load()
		next := o.telegram
		if first {
			next = o.fallback
		}
		// A change that has waited out one pulse goes ahead of the next, and the fallback waits for none.
		expired := blocked == 1
		blocked = max(blocked-1, 0)
		if p.pulsed.Swap(false) && blocked == 0 && (!expired || next == sending) {
			blocked = blockingChunks
		}
		if first || next != sending && (blocked == 0 || next == o.fallback) {
			if broken := subset036.Verify(next); len(broken) > 0 {
				return fmt.Errorf("the telegram is damaged in memory: it breaks %v", broken)
			}
			stream.Switch(next)
			sending = next
		}
		_, _ = stream.Read(chunk) // never fails
		if _, err := device.Write(chunk); err != nil {
			return err
		}
		p.written.Store(int64(p.clock.Now()))
	}
	return nil
}
