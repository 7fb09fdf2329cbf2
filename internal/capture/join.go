package capture

import (
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/sampling/timebase"
)

// Join opens files that were recorded side by side, as one capture with the
// channels of them all. A file's only channel is called after the file if it has
// no name, or one that is taken. Past the end of a shorter file its samples are missing.
func Join(paths []string, opts Options) (*Capture, error) {
	if len(paths) == 1 {
		return Open(paths[0], opts)
	}
	opts.Recorded = nil
	j := &joined{warn: opts.Warn}
	all := &Capture{Name: strings.Join(paths, " + "), src: j, opts: opts}
	var hows []string
	for _, path := range paths {
		c, err := Open(path, opts)
		if err == nil {
			all.files = append(all.files, c)
			err = j.add(c)
		}
		if err != nil {
			all.Close()
			return nil, err
		}
		all.Simulated = all.Simulated || c.Simulated
		hows, all.preamble = append(hows, c.How), append(all.preamble, c.preamble...)
	}
	all.unnamed = j.name()
	all.format, all.How = j.format, fmt.Sprintf("%d files side by side: %s", len(paths), strings.Join(slices.Compact(hows), "; "))
	return all, nil
}

type joined struct {
	format adc.Format
	parts  []*part
	warn   func(string)
	count  int64
	view   adc.Block
}

type part struct {
	*Capture
	block adc.Block
	next  int
	ended bool
}

func (j *joined) add(c *Capture) error {
	f := c.Format()
	if len(j.parts) == 0 {
		j.format.Rate, j.format.Start = f.Rate, f.Start
	}
	switch apart := f.Start.Sub(j.format.Start).Abs(); {
	case math.Abs(f.Rate/j.format.Rate-1) > 1e-6:
		return fmt.Errorf("%s has %.9g samples a second, but %s has %.9g; files that are joined need one rate", c.Name, f.Rate, j.parts[0].Name, j.format.Rate)
	case !f.Start.IsZero() && !j.format.Start.IsZero() && apart.Seconds()*f.Rate > 1:
		return fmt.Errorf("%s and %s begin %v apart; files that are joined must begin together", j.parts[0].Name, c.Name, apart)
	}
	j.parts, j.format.Channels = append(j.parts, &part{Capture: c}), append(j.format.Channels, f.Channels...)
	return timebase.CheckFormat(j.format)
}

// name gives every channel a name of its own, and reports whether all were made up.
func (j *joined) name() (unnamed bool) {
	taken := map[string]int{}
	for _, c := range j.format.Channels {
		taken[c.Name]++
	}
	rest := j.format.Channels
	for _, p := range j.parts {
		channels, file := p.Format().Channels, filepath.Base(Stem(p.Name))
		for c, channel := range channels {
			switch {
			case channel.Name != "" && taken[channel.Name] == 1:
			case len(channels) == 1:
				rest[c].Name = file
			default:
				rest[c].Name = file + ":" + timebase.Name(channels, c)
			}
		}
		rest = rest[len(channels):]
	}
	return taken[""] == len(j.format.Channels)
}

func (j *joined) Format() adc.Format { return j.format }

func (j *joined) Read() (adc.Block, error) {
	n := math.MaxInt
	var ended []*part
	for _, p := range j.parts {
		if p.next == p.block.Len() {
			if p.next = 0; !p.ended {
				var err error
				if p.block, err = p.Read(); errors.Is(err, io.EOF) {
					p.block, p.ended, ended = timebase.NaNs(len(p.Format().Channels)), true, append(ended, p)
				} else if err != nil {
					return nil, err
				}
			}
		}
		n = min(n, p.block.Len()-p.next)
	}
	if !slices.ContainsFunc(j.parts, func(p *part) bool { return !p.ended }) {
		return nil, io.EOF
	}
	for _, p := range ended {
		if j.warn != nil {
			j.warn(fmt.Sprintf("%s: it ends after %.6g s, before the others; from there its channels count as defective", p.Name, float64(j.count)/j.format.Rate))
		}
	}
	j.view, j.count = j.view[:0], j.count+int64(n)
	for _, p := range j.parts {
		for _, samples := range p.block {
			j.view = append(j.view, samples[p.next:][:n])
		}
		p.next += n
	}
	return j.view, nil
}
