package sci

import (
	"context"
	"errors"
	"io"
	"time"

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
	// maxUnsent is several start-ups of the largest site.
	maxUnsent = 1 << 16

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
	unsent chan []byte
}

// converse runs handle on a stream, and then gives what it has sent a moment to leave.
func converse(ctx context.Context, s stream, peer string, handle func(*Link)) {
	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	received, flushed := make(chan []byte), make(chan struct{})
	l := &Link{Peer: peer, Received: received, Lost: ctx.Done(), ctx: ctx, end: end, unsent: make(chan []byte, maxUnsent)}
	go l.receive(s, received)
	go func() {
		defer close(flushed)
		for data := range l.unsent {
			if s.SendMsg(&packet{Value: data}) != nil {
				return // receive learns why
			}
		}
	}()
	handle(l)
	close(l.unsent)
	select {
	case <-flushed:
	case <-time.After(flushTime):
		return
	}
	if client, ok := s.(interface{ CloseSend() error }); ok && client.CloseSend() == nil {
		select {
		case <-l.Lost:
		case <-time.After(flushTime):
		}
	}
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
