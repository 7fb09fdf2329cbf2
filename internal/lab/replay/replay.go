// Package replay runs samples through an encoder, and presents the events.
package replay

import (
	"cmp"
	"errors"
	"io"
	"time"

	"github.com/leu/leu"
	"github.com/leu/leu/adc"
)

// A Sink takes the events of one run.
type Sink interface {
	// Take is given the events in time order. They are valid during the call.
	Take(events []leu.Event) error

	// End is told how much time the samples covered. It is called after an error too, so that the results so far are kept.
	End(elapsed time.Duration) error
}

// A Watcher is a [Sink] that wants the samples too.
type Watcher interface {
	// Watch returns the source to read in the place of src.
	Watch(src adc.Source) adc.Source
}

// Watched returns src as it comes through every [Watcher] among the sinks.
func Watched(src adc.Source, sinks []Sink) adc.Source {
	for _, sink := range sinks {
		if watcher, is := sink.(Watcher); is {
			src = watcher.Watch(src)
		}
	}
	return src
}

// Run feeds the encoder until the source ends or fails. The source must deliver the encoder's inputs.
func Run(encoder *leu.Encoder, src adc.Source, sinks ...Sink) error {
	return RunWith(encoder, src, nil, sinks...)
}

// A Teller gives the encoder what it learns beside the samples, such as commands. It is called with each block
// before that is fed, and hands the results of each call on the encoder to take.
type Teller func(block adc.Block, take func([]leu.Event, error))

// RunWith is [Run] with a [Teller], which may be nil.
func RunWith(encoder *leu.Encoder, src adc.Source, tell Teller, sinks ...Sink) (err error) {
	if len(src.Format().Channels) > 0 {
		src = Watched(src, sinks)
	}
	take := func(events []leu.Event, failure error) {
		for i := 0; i < len(sinks) && len(events) > 0; i++ {
			failure = errors.Join(failure, sinks[i].Take(events))
		}
		err = cmp.Or(err, failure)
	}
	for take(encoder.Feed(nil), nil); err == nil; {
		var block adc.Block
		if block, err = src.Read(); err == nil && tell != nil {
			tell(block, take)
		}
		if err == nil {
			take(encoder.Feed(block), nil)
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	for _, sink := range sinks {
		err = cmp.Or(err, sink.End(encoder.Elapsed()))
	}
	return err
}
