package capture

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/adc/comtrade"
	"github.com/leu/leu/adc/csv"
	"github.com/leu/leu/adc/sigrok"
	"github.com/leu/leu/adc/wav"
	"github.com/leu/leu/internal/sampling/pcm"
	"github.com/leu/leu/internal/sampling/timebase"
)

// Options guide the reading of a capture. The zero value suits most files.
type Options struct {
	Rate     float64      // replaces the file's own rate, or stands in for none
	Encoding string       // the code page of text that is not Unicode
	Warn     func(string) // is told, with the file's name, what is odd about it
	Note     func(string) // is told which column was taken for which channel, where the names do not say it
	Stdin    io.Reader    // what "-" reads; nil for standard input

	// Progress is told of bytes as they are read. They add up to [Size].
	Progress func(bytes int64)

	// Recorded sees the samples as the file holds them, before gaps are filled
	// with NaN and several rates are brought to one.
	Recorded func(adc.Block)
}

// A Capture is an [adc.Source] whose errors name its file.
type Capture struct {
	Name string // the path, or "standard input"
	How  string // its format, and how it is read

	Simulated bool // the file says that it is

	src      adc.Source
	reader   adc.Source // of the file, beneath any mapping or trimming
	format   adc.Format
	unnamed  bool // no file names its channels
	observe  func(adc.Block)
	files    []io.Closer
	plain    *io.SectionReader // the file, if it is a regular one and not compressed
	preamble []string          // the lines of text before the samples
	opts     Options
}

// Open finds a file's format by its content, and failing that by its extension.
// Either file of a COMTRADE pair may be named. The path "-" is standard input.
func Open(path string, opts Options) (*Capture, error) {
	c := &Capture{Name: path, opts: opts}
	if path == "-" {
		c.Name = "standard input"
	}
	if err := c.open(path, opts); err != nil {
		c.Close()
		return nil, c.named(err)
	}
	return c, nil
}

// Format describes the samples.
func (c *Capture) Format() adc.Format { return c.format }

// Read returns the next samples.
func (c *Capture) Read() (adc.Block, error) {
	block, err := c.src.Read()
	if err != nil {
		return nil, c.named(err)
	}
	if c.observe != nil {
		c.observe(block)
	}
	return block, nil
}

// Prescale passes on what [adc.Select] asks, unless the samples are mapped or observed on their way.
func (c *Capture) Prescale(scalings []*pcm.Scaling) {
	src := c.src
	if t, is := src.(*trimmed); is {
		src = t.Source
	}
	if scaler, can := src.(pcm.Scaler); can && c.observe == nil {
		scaler.Prescale(scalings)
	}
}

// MeanRate returns the rate over the samples read so far, which follows a drifting clock.
func (c *Capture) MeanRate() float64 {
	if timed, ok := c.reader.(interface{ MeanRate() float64 }); ok {
		return timed.MeanRate()
	}
	return c.format.Rate
}

// Close closes the files.
func (c *Capture) Close() (err error) {
	for _, f := range c.files {
		err = errors.Join(err, f.Close())
	}
	c.files = nil
	return err
}

func (c *Capture) named(err error) error {
	if errors.Is(err, io.EOF) {
		return io.EOF
	}
	if _, ok := errors.AsType[*namedError](err); ok {
		return err
	}
	if pathErr, ok := err.(*fs.PathError); ok && pathErr.Path == c.Name { //nolint:errorlint // a wrapped one has more to say
		err = pathErr.Err
	}
	return &namedError{c.Name, err}
}

type namedError struct {
	name string
	err  error
}

func (e *namedError) Error() string { return e.name + ": " + e.err.Error() }
func (e *namedError) Unwrap() error { return e.err }

var saysSimulated = regexp.MustCompile(`(?i)simulated|simulation|emulated|spice`)

type reader interface {
	adc.Source
	fmt.Stringer
}

func (c *Capture) open(path string, opts Options) error {
	read := adc.ReadOptions{Rate: opts.Rate, Encoding: opts.Encoding, Recorded: opts.Recorded}
	if opts.Warn != nil {
		read.Warn = func(text string) { opts.Warn(c.Name + ": " + text) }
	}
	if opts.Rate != 0 {
		if err := timebase.CheckRate(opts.Rate); err != nil {
			return err
		}
	}
	r, err := c.newReader(path, opts, read)
	if err != nil {
		return err
	}
	c.src, c.reader, c.format, c.How = r, r, r.Format(), r.String()
	c.unnamed = !slices.ContainsFunc(c.format.Channels, func(c adc.Channel) bool { return c.Name != "" })
	switch r := r.(type) {
	case *csv.Reader:
		c.preamble = r.Preamble()
		c.Simulated = slices.ContainsFunc(c.preamble, saysSimulated.MatchString)
	case *comtrade.Reader:
		c.Simulated = saysSimulated.MatchString(r.Recorder())
	case *wav.Reader:
		c.Simulated = saysSimulated.MatchString(r.Note())
	}
	if opts.Rate != 0 {
		c.format.Rate = opts.Rate
	}
	return nil
}

func (c *Capture) newReader(path string, opts Options, read adc.ReadOptions) (reader, error) {
	in, err := c.openFile(path, opts)
	if err != nil {
		return nil, err
	}
	head, _ := in.Peek(44) // no WAV header is shorter, so a live stream is not kept waiting
	switch ext := extension(path); {
	case wav.Detect(head) || len(head) < 12 && bytes.HasPrefix(head, []byte("RIFF")):
		r, err := wav.NewReader(in)
		if err == nil {
			r.Warn, c.observe = read.Warn, read.Recorded
		}
		return r, err
	case comtrade.DetectCFF(head) || ext == ".cff":
		return comtrade.NewCFFReader(in, read)
	case ext == ".cfg" || ext == ".dat" && sibling(path, ".cfg") != "":
		return c.newPairReader(path, in, opts, read)
	case len(head) == 0:
		return nil, errors.New("the file is empty")
	case bytes.HasPrefix(head, []byte("PK\x03\x04")) && ext == ".xlsx":
		return nil, errors.New("this is a workbook; save the sheet as CSV")
	case bytes.HasPrefix(head, []byte("PK\x03\x04")):
		return c.newSessionReader(in, read)
	default:
		head, _ = in.Peek(1024)
		if err := refuseForeign(head, ext); err != nil {
			return nil, err
		}
		return csv.NewReader(in, read)
	}
}

func (c *Capture) newPairReader(path string, in io.Reader, opts Options, read adc.ReadOptions) (reader, error) {
	other := partner(path)
	if other == "" {
		return nil, fmt.Errorf("its samples are missing: there is no %s.dat beside it", filepath.Base(Stem(path)))
	}
	second, err := c.openFile(other, opts)
	if err != nil {
		return nil, err
	}
	if extension(path) == ".dat" {
		c.Name = other // a record goes by its .cfg, whose lines the messages count
		return comtrade.NewReader(second, in, read)
	}
	return comtrade.NewReader(in, second, read)
}

// A zip archive is read from its end, so one that comes through a pipe or gzip is kept in memory.
const maxPipedArchive = 64 << 20

func (c *Capture) newSessionReader(in io.Reader, read adc.ReadOptions) (r reader, err error) {
	if c.plain != nil {
		r, err = sigrok.NewReader(c.plain, c.plain.Size(), read)
	} else {
		data, readErr := io.ReadAll(io.LimitReader(in, maxPipedArchive+1))
		if readErr != nil || len(data) > maxPipedArchive {
			return nil, cmp.Or(readErr, fmt.Errorf("a zip archive from a pipe or gzip has a limit of %d MiB; name the archive's own file", maxPipedArchive>>20))
		}
		r, err = sigrok.NewReader(bytes.NewReader(data), int64(len(data)), read)
	}
	if errors.Is(err, sigrok.ErrNoSession) {
		return nil, errors.New("this is a zip archive or a workbook; unpack it, or save the sheet as CSV")
	}
	return r, err
}

// openFile returns the bytes of a file, unpacked if it is compressed.
func (c *Capture) openFile(path string, opts Options) (*bufio.Reader, error) {
	raw := opts.Stdin
	if path != "-" {
		f, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		raw, c.files = f, append(c.files, f)
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
			c.plain = io.NewSectionReader(f, 0, info.Size())
		}
	} else if raw == nil {
		raw = os.Stdin
	}
	if opts.Progress != nil {
		raw = counter{raw, opts.Progress}
	}
	in := bufio.NewReader(raw)
	head, err := in.Peek(3)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if string(head) != "\x1f\x8b\x08" {
		return in, nil
	}
	c.plain = nil
	unpacked, err := gzip.NewReader(in)
	if err != nil {
		return nil, damaged(err)
	}
	return bufio.NewReader(&unpacker{r: unpacked}), nil
}

type counter struct {
	r   io.Reader
	add func(int64)
}

func (c counter) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	c.add(int64(n))
	return n, err
}

type unpacker struct{ r io.Reader }

func (u *unpacker) Read(p []byte) (int, error) {
	n, err := u.r.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damaged(err)
	}
	return n, err
}

func damaged(err error) error {
	return errors.New("the compressed file is cut short or damaged: " + err.Error())
}
