package commission

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/leu/leu"
	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/capture/calibrate"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/textscan"
)

// Limits of a recording.
const (
	maxLevels    = 16 << 20 // frames of all channels: six hours of seven chambers
	maxSteps     = 1000
	maxStretches = 1500
	maxEvents    = 200_000
)

// A Session examines one recording as it arrives.
type Session struct {
	config *site.Config
	site   *site.Site
	steps  []Step

	src      adc.Source
	meter    *meter
	surveyor *calibrate.Surveyor
	encoder  *leu.Encoder
	events   []leu.Event
	units    map[string]site.Finding // by the channels that the source has in another unit
}

// NewSession takes a source with the configuration's channels, in any order.
func NewSession(config *site.Config, steps []Step, src adc.Source) (*Session, error) {
	s := &Session{config: config, site: site.Of(config), steps: steps, units: map[string]site.Finding{}}
	roles := rolesOf(s.site, steps)
	if roles == nil {
		return nil, errors.New("the steps name no signal with lamps, and no input")
	}
	if len(steps) > maxSteps {
		return nil, fmt.Errorf("%d steps are more than the limit of %d; take one signal at a time, with --signal", len(steps), maxSteps)
	}
	var err error
	if s.src, err = adc.Select(s.inWantedUnits(src), config.Inputs()); err != nil {
		return nil, err
	}
	format := s.src.Format()
	if s.encoder, err = leu.NewEncoder(config, format.Rate, leu.Options{MidStory: true, NoCommands: true}); err != nil {
		return nil, err
	}
	s.meter, s.surveyor = newMeter(roles, format.Rate), calibrate.NewSurveyor(s.site, format)
	s.surveyor.SkipJumps = true
	return s, nil
}

type relabelled struct {
	adc.Source
	format adc.Format
}

func (r relabelled) Format() adc.Format { return r.format }

// inWantedUnits lets a voltage pass for a current, or the reverse. That is a crossing to find, and no reason to refuse the file.
func (s *Session) inWantedUnits(src adc.Source) adc.Source {
	format := src.Format()
	format.Channels = slices.Clone(format.Channels)
	for _, c := range s.site.Channels {
		for _, i := range adc.Find(format.Channels, c.Name) {
			column := &format.Channels[i]
			if base, _ := textscan.Unit(column.Unit); c.Unit != "" && base != c.Unit && (base == "V" || base == "A") {
				s.units[c.Name] = site.Finding{
					Severity: site.Error, Rule: "unit", Line: c.Line, Message: fmt.Sprintf("%s is in %s in the recording, and not in %s", c.Name, column.Unit, c.Unit),
					Remedy: "see whether it is crossed with another; for a sensor's output, give its gain with --gain",
				}
				column.Unit = c.Unit
			}
		}
	}
	return relabelled{src, format}
}

// Read takes in the source's next block. It returns [io.EOF] at the end.
func (s *Session) Read() error {
	block, err := s.src.Read()
	if err == nil {
		err = s.take(block)
	}
	return err
}

func (s *Session) take(block adc.Block) error {
	if s.meter.frames()*len(s.meter.roles) > maxLevels || len(s.events) > maxEvents {
		return fmt.Errorf("the recording goes on beyond the limit for commissioning, at %.0f s; choose a part with --from and --to", s.Elapsed().Seconds())
	}
	s.meter.feed(block)
	s.surveyor.Feed(block)
	for _, e := range s.encoder.Feed(block) {
		if e.Kind != leu.ChamberEvent {
			s.events = append(s.events, e)
		}
	}
	return nil
}

// Elapsed returns the time that the samples so far cover.
func (s *Session) Elapsed() time.Duration { return s.encoder.Elapsed() }

// atRest returns the picture before the first step.
func (s *Session) atRest() (p picture) {
	rest := resting(s.site)
	for _, r := range s.meter.roles {
		p = append(p, r.wanted(s.site, rest[r.of], 0))
	}
	return p
}

// wanted returns the picture of each step. Of an aspect with several patterns it takes one that is among the stretches, or else the first.
func (s *Session) wanted(stretches []stretch) (pictures []picture) {
	now := s.atRest()
	set := func(of, to string, pattern int) {
		for i, r := range s.meter.roles {
			if r.of == of {
				now[i] = r.wanted(s.site, to, pattern)
			}
		}
	}
	for _, step := range s.steps {
		pattern := 0
		if signal := site.Find(s.site.Signals, step.Of); signal != nil {
			for pattern = len(site.Find(signal.Aspects, step.To).Patterns) - 1; pattern > 0; pattern-- {
				if set(step.Of, step.To, pattern); slices.ContainsFunc(stretches, func(t stretch) bool { return slices.Equal(t.picture, now) }) {
					break
				}
			}
		}
		set(step.Of, step.To, pattern)
		pictures = append(pictures, slices.Clone(now))
	}
	return pictures
}

// Hold returns for how long each step should be shown: time for the slowest proof, and then for measuring.
func Hold(s *site.Site) time.Duration {
	longest := 1.0
	for _, signal := range s.Signals {
		for _, f := range signal.Flashes {
			longest = max(longest, 1/f.MinHertz)
		}
	}
	return time.Duration(math.Ceil(3*longest+1)) * time.Second
}
