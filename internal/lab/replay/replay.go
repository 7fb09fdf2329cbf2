// Package replay runs samples through an encoder, and presents the events.
package replay

import (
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
	var block adc.Block
	var err error
	src = Watched(src, sinks)
	for err == nil {
		if events := encoder.Feed(block); len(events) > 0 {
			for _, sink := range sinks {
				err = errors.Join(err, sink.Take(events))
			}
		}
		if err == nil {
			block, err = src.Read()
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	for _, sink := range sinks {
		if endErr := sink.End(encoder.Elapsed()); err == nil {
			err = endErr
		}
	}
	return err
}
