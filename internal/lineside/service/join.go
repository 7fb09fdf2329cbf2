package service

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/sinterface"
)

// A Part is one of several sources, each on its own clock. One that fails takes only its own channels with it.
type Part struct {
	Source
	Channels []string // of the configuration, in the order in which it delivers those that it does not name
}

const (
	// A part's samples wait about so long, which covers blocks of 10 ms that come at any moment.
	cushion = 15 * time.Millisecond
	// Any that have waited for longer are late.
	longestWait = 60 * time.Millisecond
	// The least that waited is looked at after so many steps, to follow a part's clock.
	trimSteps = 50
)

// A junction takes each part's samples by the computer's clock. A part that is a little fast
// or slow loses or repeats one sample now and then, on all its channels alike.
type junction struct {
	*Service
	rate   float64
	parts  []*part
	format adc.Format

	start time.Time
	steps int64
	block adc.Block
}

type part struct {
	Part
	mu      sync.Mutex
	waiting adc.Block
	flowing bool
	least   int // that waited after a step, since the last trim
}

func (s *Service) join(parts []Part, rate float64) (*junction, error) {
	j := &junction{Service: s, rate: rate, format: adc.Format{Rate: rate}}
	for _, p := range parts {
		j.parts = append(j.parts, &part{Part: p, waiting: make(adc.Block, len(p.Channels))})
		for _, in := range p.inputs(s.opts.Config) {
			j.format.Channels = append(j.format.Channels, adc.Channel{Name: in.Name, Unit: in.Unit, Digital: in.Unit == ""})
		}
	}
	j.block = make(adc.Block, len(j.format.Channels))
	return j, j.fits(s.opts.Config)
}

// inputs leaves gain, offset and skew to the loop, which applies them to any source.
func (p Part) inputs(config *configs.Config) (inputs []adc.Input) {
	channels := site.Of(config).Channels
	for _, name := range p.Channels {
		in := adc.Input{Name: name, Gain: 1}
		if c := site.Find(channels, name); c != nil {
			in.Unit, in.FullScale = c.Unit, c.FullScale
		}
		inputs = append(inputs, in)
	}
	return inputs
}

// fits fails if a lamp's channels, or a pair of contacts, are on two clocks. A nil junction fits all.
func (j *junction) fits(config *configs.Config) error {
	if j == nil {
		return nil
	}
	partOf := map[string]*part{}
	for _, p := range j.parts {
		for _, name := range p.Channels {
			partOf[name] = p
		}
	}
	var circuits [][]site.Ref
	for _, s := range site.Of(config).Signals {
		for _, c := range s.Chambers {
			all, contact := c.Channels(), c.Contact.Channels()
			circuits = append(circuits, all[:len(all)-len(contact)], contact)
		}
	}
	for _, in := range site.Of(config).Inputs {
		circuits = append(circuits, in.Contact.Channels())
	}
	for _, channels := range circuits {
		for _, c := range channels {
			if first := channels[0].Name; partOf[c.Name] != partOf[first] {
				return fmt.Errorf("%s:%d: channels %s and %s belong together, but come from two sources; let the next source begin at another channel", site.Of(config).File, c.Line, first, c.Name)
			}
		}
	}
	return nil
}

// follow reads a part until the context ends.
func (j *junction) follow(ctx context.Context, p *part) {
	retry(ctx, func() error {
		err := j.drain(ctx, p)
		if ctx.Err() != nil {
			return nil
		}
		if j.sourceFailures.Add(1); errors.Is(err, io.EOF) {
			err = errors.New("the stream ended")
		}
		if p.Reopen {
			return err
		}
		j.report(note{Event: "source", Reason: p.Name + " has failed for good: " + err.Error()})
		return nil
	}, func(err error) {
		j.report(note{Event: "source", Reason: p.Name + " failed, and will be opened again: " + err.Error()})
	})
}

func (j *junction) drain(ctx context.Context, p *part) (err error) {
	defer recovered(&err)
	src, err := p.Open()
	if err != nil {
		return err
	}
	if c, ok := src.(io.Closer); ok {
		defer c.Close()
	}
	if err := j.checkRate(src); err != nil {
		return err
	}
	var config *configs.Config
	var selected adc.Source
	from := &relay{}
	for ctx.Err() == nil {
		if from.block, err = src.Read(); err != nil {
			return err
		}
		if now := j.Snapshot().Config; now != config {
			config, from.format = now, nameChannels(src.Format(), p.inputs(now))
			if selected, err = adc.Select(from, p.inputs(now)); err != nil {
				return err
			}
		}
		block, _ := selected.Read() // a relay does not fail
		p.put(block, j.samples(longestWait))
	}
	return nil
}

func (j *junction) checkRate(src adc.Source) error {
	if rate := src.Format().Rate; rate != j.rate {
		return fmt.Errorf("it has %g samples a second, and the setting rate is %g", rate, j.rate)
	}
	return nil
}

func (j *junction) samples(d time.Duration) int { return int(math.Ceil(d.Seconds() * j.rate)) }

func (p *part) put(block adc.Block, most int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.waiting.Len()+block.Len() > most {
		p.flowing = false
		p.drop(p.waiting.Len())
		return
	}
	for c := range block {
		p.waiting[c] = append(p.waiting[c], block[c]...)
	}
}

func (p *part) drop(n int) {
	for c, samples := range p.waiting {
		p.waiting[c] = samples[:copy(samples, samples[n:])]
	}
}

// take fills a block with the part's oldest samples, or else with missing ones.
func (p *part) take(into adc.Block, cushion int, trim bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	n, have := into.Len(), p.waiting.Len()
	if !p.flowing && have >= n+cushion {
		p.flowing, p.least = true, have
		p.drop(have - n - cushion)
	}
	if p.flowing = p.flowing && have >= n; !p.flowing {
		for _, samples := range into {
			for k := range samples {
				samples[k] = math.NaN()
			}
		}
		return
	}
	for c := range into {
		copy(into[c], p.waiting[c])
	}
	if p.least = min(p.least, p.waiting.Len()-n); trim {
		// A sample for each thousand follows a crystal that is 0.1 % off.
		slip := max(1, n*trimSteps/1000)
		if p.least > cushion {
			n += min(slip, p.least)
		} else if p.least < cushion/3 {
			n -= slip
		}
		p.least = math.MaxInt
	}
	p.drop(n)
}

func (j *junction) Format() adc.Format { return j.format }

// Read returns the next step's samples when they are due.
func (j *junction) Read() (adc.Block, error) {
	// After a pause of the computer, catching up would only empty the parts.
	if time.Since(j.start)-time.Duration(j.steps)*sinterface.Step > longestWait {
		j.start, j.steps = time.Now(), 0
	}
	j.steps++
	time.Sleep(time.Duration(j.steps)*sinterface.Step - time.Since(j.start))
	upTo := func(steps int64) float64 { return math.Round(float64(steps) * j.rate * sinterface.Step.Seconds()) }
	n := int(upTo(j.steps) - upTo(j.steps-1))
	for c := range j.block {
		j.block[c] = slices.Grow(j.block[c][:0], n)[:n]
	}
	first := 0
	for _, p := range j.parts {
		p.take(j.block[first:][:len(p.Channels)], j.samples(cushion), j.steps%trimSteps == 0)
		first += len(p.Channels)
	}
	return j.block, nil
}

// problems may be asked of a nil junction.
func (j *junction) problems() (problems []string) {
	for i := 0; j != nil && i < len(j.parts); i++ {
		p := j.parts[i]
		p.mu.Lock()
		if !p.flowing {
			problems = append(problems, "no samples come from "+p.Name)
		}
		p.mu.Unlock()
	}
	return problems
}
