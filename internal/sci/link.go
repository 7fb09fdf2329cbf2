package sci

import (
	"context"
	"errors"
	"io"
	"sync"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/wrapperspb"
)

// A packet has the wire form of the bridge's SciPacket: bytes as field 1.
type packet = wrapperspb.BytesValue

// stream is what gRPC's client and server streams have in common.
type stream interface {
	SendMsg(m any) error
	RecvMsg(m any) error
}

const (
	// maxUnsent holds the start-up of 3000 signals at once.
	maxUnsent = 1 << 14

	flushTime = 300 * time.Millisecond
)

var errClosed = errors.New("the other side closed it")

// A Link is one connection. It belongs to one goroutine, which it never keeps waiting.
type Link struct {
	Peer string

	// Received gives the telegrams' bytes, and Lost ends with the connection: see [Link.Err].
	Received <-chan []byte
	Lost     <-chan struct{}

	ctx    context.Context
	end    context.CancelCauseFunc
	stream stream
	unsent chan []byte

	closing sync.Once
	flushed chan struct{}
}

func converse(ctx context.Context, s stream, peer string, handle func(*Link)) {
	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	received := make(chan []byte)
	l := &Link{Peer: peer, Received: received, Lost: ctx.Done(), ctx: ctx, end: end, stream: s, unsent: make(chan []byte, maxUnsent), flushed: make(chan struct{})}
	go l.receive(s, received)
	go func() {
		defer close(l.flushed)
		for data := range l.unsent {
			if s.SendMsg(&packet{Value: data}) != nil {
				return // receive learns why
			}
		}
	}()
	defer l.Close()
	handle(l)
}

// Close gives what has been sent a moment to arrive. Nothing may be sent afterwards.
func (l *Link) Close() {
	l.closing.Do(func() {
		close(l.unsent)
		deadline := time.After(flushTime)
		select {
		case <-l.flushed:
		case <-deadline:
			return
		}
		if client, ok := l.stream.(grpc.ClientStream); ok {
			_ = client.CloseSend() // never fails
		}
		select {
		case <-l.Lost:
		case <-deadline:
		}
	})
}

func (l *Link) receive(s stream, received chan<- []byte) {
	for {
		var p packet
		if err := s.RecvMsg(&p); errors.Is(err, io.EOF) {
			l.end(errClosed)
			return
		} else if err != nil {
			l.end(errors.New(status.Convert(err).Message()))
			return
		}
		select {
		case received <- p.Value:
		case <-l.Lost:
			return
		}
	}
}

// Err says why the connection is lost, or is nil.
func (l *Link) Err() error {
	if err := context.Cause(l.ctx); !errors.Is(err, context.Canceled) {
		return err
	}
	return errors.New("it was cut, or fell silent")
}

// Send queues a telegram. One that cannot be encoded ends the connection.
func (l *Link) Send(t Telegram) {
	if data, err := t.Encode(); err != nil {
		l.end(err)
	} else {
		l.SendBytes(data)
	}
}

// SendBytes queues anything. A peer that does not read loses the connection.
func (l *Link) SendBytes(data []byte) {
	select {
	case l.unsent <- data:
	default:
		l.end(errors.New("the other side does not read"))
	}
}
