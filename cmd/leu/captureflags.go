package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/capture"
	"github.com/leu/leu/internal/text/progress"
	"github.com/leu/leu/internal/text/textscan"
)

// captureFlags are the flags of every command that reads captures.
type captureFlags struct {
	rate     float64
	encoding string
	from, to seconds
	join     bool
	mappings []capture.Mapping
}

func (f *captureFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Float64Var(&f.rate, "rate", 0, "samples a second, for a capture that states none or a wrong one")
	flags.StringVar(&f.encoding, "encoding", "", "code page of a capture that is not Unicode, such as windows-1250")
	flags.Var(&f.from, "from", "skip the samples before this time, such as 12.5 or 1m30s")
	flags.Var(&f.to, "to", "stop at this time after the first sample")
	flags.BoolVar(&f.join, "join", false, "the files are one recording, with some of its channels in each")
	flags.Var(mappingFlag{f, "CHANNEL=COLUMN", setColumn}, "map", "take a channel from a column of the capture, by name or number")
	flags.Var(mappingFlag{f, "CHANNEL=FACTOR", setGain}, "gain", "multiply a channel: -1 for a reversed sensor, 0.1A for a clamp of 0.1 A a volt")
	flags.Var(mappingFlag{f, "CHANNEL=VALUE", setOffset}, "offset", "add to a channel after its gain, such as -2.5mA")
	flags.Var(mappingFlag{f, "CHANNEL=TIME", setSkew}, "skew", "a channel was sampled so much later than the others, such as 55us")
}

// recordings returns the files of each recording that the arguments name.
func (f *captureFlags) recordings(args []string) ([][]string, error) {
	if i := slices.Index(args, "-"); i >= 0 && slices.Contains(args[i+1:], "-") {
		return nil, errors.New("standard input can be read only once")
	}
	if f.join {
		return [][]string{args}, nil
	}
	return slices.Collect(slices.Chunk(args, 1)), nil
}

// only returns the files of a command that takes one recording.
func (f *captureFlags) only(args []string) ([]string, error) {
	all, err := f.recordings(args)
	if err == nil && len(all) != 1 {
		err = errors.New("give one capture, or several files of one recording with --join")
	}
	if err != nil {
		return nil, err
	}
	return all[0], nil
}

// untouched reports whether the samples are those of one file, as it holds them.
func (f *captureFlags) untouched() bool {
	return f.from == 0 && f.to == 0 && !f.join && len(f.mappings) == 0
}

// open returns a recording as the flags shape it, and the time of its first sample.
func (f *captureFlags) open(paths []string, inputs []adc.Input, opts capture.Options) (*capture.Capture, time.Duration, error) {
	opts.Rate, opts.Encoding = f.rate, f.encoding
	c, err := capture.Join(paths, opts)
	if err != nil {
		return nil, 0, err
	}
	first, err := c.Trim(time.Duration(f.from), time.Duration(f.to))
	if err == nil {
		err = c.Map(f.mappings, inputs)
	}
	if err != nil {
		c.Close()
		return nil, 0, err
	}
	return c, first, nil
}

// captureOptions sends warnings and progress to standard error.
func captureOptions(cmd *cobra.Command, bar *progress.Bar) capture.Options {
	stderr := bar.Writer(cmd.ErrOrStderr())
	return capture.Options{
		Warn:  func(text string) { fmt.Fprintln(stderr, "leu: warning:", text) },
		Note:  func(text string) { fmt.Fprintln(stderr, "leu: note:", text) },
		Stdin: cmd.InOrStdin(), Progress: bar.Add,
	}
}

// A mappingFlag sets one part of a channel's mapping, and may be repeated.
type mappingFlag struct {
	flags *captureFlags
	form  string
	set   func(m *capture.Mapping, value string) error
}

func (f mappingFlag) String() string { return "" }
func (f mappingFlag) Type() string   { return f.form }

func (f mappingFlag) Set(text string) error {
	name, value, _ := strings.Cut(text, "=")
	if name, value = strings.TrimSpace(name), strings.TrimSpace(value); name == "" || value == "" {
		return fmt.Errorf("write it as %s", f.form)
	}
	all := &f.flags.mappings
	i := slices.IndexFunc(*all, func(m capture.Mapping) bool { return strings.EqualFold(m.Name, name) })
	if i < 0 {
		i, *all = len(*all), append(*all, capture.Mapping{Name: name})
	}
	return f.set(&(*all)[i], value)
}

func setColumn(m *capture.Mapping, value string) error {
	if m.Column != "" {
		return fmt.Errorf("%s is already taken from %s", m.Name, m.Column)
	}
	m.Column = value
	return nil
}

func setGain(m *capture.Mapping, value string) (err error) {
	if m.Gain, m.Unit, err = parseQuantity(strings.TrimSuffix(value, "/V")); err == nil && m.Gain == 0 {
		return errors.New("a gain of 0 would make any lamp look dark")
	}
	return err
}

func setOffset(m *capture.Mapping, value string) (err error) {
	m.Offset, _, err = parseQuantity(value)
	return err
}

func setSkew(m *capture.Mapping, value string) (err error) {
	m.Skew, err = time.ParseDuration(value)
	return err
}

// parseQuantity reads a number with an optional unit, and returns it in volts or amperes.
func parseQuantity(text string) (float64, string, error) {
	x, end := textscan.Number([]byte(text), 0, '.')
	base, scale := textscan.Unit(text[end:])
	if end == 0 || math.IsInf(x, 0) || end < len(text) && base != "V" && base != "A" {
		return 0, "", fmt.Errorf("%q is not a number such as -1, 0.25 or 100mA", text)
	}
	return x * scale, base, nil
}

// seconds is a flag that takes plain seconds as well as 1m30s.
type seconds time.Duration

func (s *seconds) Type() string { return "TIME" }

func (s *seconds) String() string {
	if *s == 0 {
		return ""
	}
	return time.Duration(*s).String()
}

func (s *seconds) Set(text string) error {
	unit := "s"
	if _, err := strconv.ParseFloat(text, 64); err != nil {
		unit = ""
	}
	d, err := time.ParseDuration(text + unit)
	if err != nil || d < 0 {
		return errors.New("give a time such as 12.5, 250ms or 1m30s")
	}
	*s = seconds(d)
	return nil
}
