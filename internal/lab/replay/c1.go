package replay

import (
	"io"
	"time"

	"github.com/leu/leu"
	"github.com/leu/leu/telegrams/interfacec"
)

// A BitStream is a [Sink] that writes what one balise is sent, as half-cells.
type BitStream struct {
	balise  string
	out     io.Writer
	stream  *interfacec.Stream
	written int64
}

// NewBitStream returns the sink for a switched balise.
func NewBitStream(w io.Writer, balise string) *BitStream {
	return &BitStream{balise: balise, out: w}
}

// Take switches the stream at each of the balise's telegrams.
func (b *BitStream) Take(events []leu.Event) error {
	for i := range events {
		switch e := &events[i]; {
		case e.Kind != leu.TelegramEvent || e.Balise != b.balise:
		case b.stream == nil:
			b.stream = interfacec.NewStream(e.Telegram.Bits())
		default:
			if err := b.End(e.Time); err != nil {
				return err
			}
			b.stream.Switch(e.Telegram.Bits())
		}
	}
	return nil
}

// End writes the stream up to a time.
func (b *BitStream) End(at time.Duration) error {
	if b.stream == nil {
		return nil
	}
	due := at.Microseconds() * interfacec.BytesPerSecond / 1e6
	n, err := io.CopyN(b.out, b.stream, due-b.written)
	b.written += n
	return err
}
