package comtrade

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/sampling/timebase"
)

// WriteOptions describe a record. The zero value will do.
type WriteOptions struct {
	Station, Device string
	Trigger         time.Duration // after the first sample
	LineFrequency   float64       // nominal, in hertz; 50 if not given

	// Encoding is Float32 (the 2013 edition) if not given. Binary (the 1999
	// edition) suits older viewers, and needs each analog channel's FullScale.
	Encoding Encoding
}

// Write writes src as a .cfg and a .dat file, analog channels first. Missing and
// clipped samples stay so. A status word has no mark for a missing contact, so
// such a sample's whole record is left out, and its number skipped.
func Write(cfg, dat io.Writer, src adc.Source, opts WriteOptions) error {
	w, err := newWriter(src.Format(), opts)
	if err != nil {
		return err
	}
	if err := w.writeRecords(dat, src); err != nil {
		return err
	}
	_, err = cfg.Write(w.config())
	return err
}

// WriteCFF is like [Write], but makes one .cff file. That begins with the number
// of records, so unless out is a file they are held in memory first.
func WriteCFF(out io.Writer, src adc.Source, opts WriteOptions) error {
	w, err := newWriter(src.Format(), opts)
	if err != nil {
		return err
	}
	rewind := timebase.Rewinder(out)
	if rewind == nil {
		var dat bytes.Buffer
		if err := w.writeRecords(&dat, src); err != nil {
			return err
		}
		_, err := io.Copy(out, io.MultiReader(bytes.NewReader(w.sections(0)), &dat))
		return err
	}
	const roomForCounts = 40
	room := len(w.sections(0)) + roomForCounts
	if _, err := out.Write(w.sections(roomForCounts)); err != nil {
		return err
	}
	if err := w.writeRecords(out, src); err != nil {
		return err
	}
	return rewind(w.sections(room - len(w.sections(0))))
}

type writer struct {
	WriteOptions
	format          adc.Format
	analog, digital []int     // indexes of channels
	steps           []float64 // the multiplier of each analog channel
	count, size     int64     // samples taken, and bytes written
}

func newWriter(format adc.Format, opts WriteOptions) (*writer, error) {
	w := &writer{WriteOptions: opts, format: format}
	if w.Encoding = cmp.Or(w.Encoding, Float32); w.Encoding != Float32 && w.Encoding != Binary {
		return nil, fmt.Errorf("COMTRADE is written as %s or %s, not as %s", Float32, Binary, w.Encoding)
	}
	for c, channel := range format.Channels {
		step := 1.0
		switch {
		case channel.Digital:
			w.digital = append(w.digital, c)
			continue
		case w.Encoding == Float32:
		case channel.Normalised:
			step = 1.0 / (1 << 15)
		case channel.FullScale > 0:
			step = channel.FullScale / (1 << 15)
		default:
			return nil, fmt.Errorf("channel %s needs a full_scale to be written in 16 bits", timebase.Name(format.Channels, c))
		}
		w.analog, w.steps = append(w.analog, c), append(w.steps, step)
	}
	return w, timebase.CheckFormat(format)
}

func (w *writer) writeRecords(dat io.Writer, src adc.Source) error {
	out := bufio.NewWriterSize(dat, 64<<10)
	var record []byte
	err := timebase.Drain(src, func(frame []float64) error {
		record = w.appendRecord(record[:0], frame)
		w.size += int64(len(record))
		_, err := out.Write(record)
		return err
	})
	return cmp.Or(err, out.Flush())
}

func (w *writer) appendRecord(b []byte, frame []float64) []byte {
	le := binary.LittleEndian
	timestamp := min(math.Round(float64(w.count)/w.format.Rate*1e6), missingStamp) // they run out after 71 minutes
	w.count++
	b = le.AppendUint32(le.AppendUint32(b, uint32(w.count)), uint32(timestamp))
	for i, c := range w.analog {
		switch x := frame[c]; {
		case w.Encoding == Float32:
			b = le.AppendUint32(b, math.Float32bits(float32(x)))
		case math.IsNaN(x):
			b = append(b, 0x00, 0x80)
		default:
			b = le.AppendUint16(b, uint16(int16(math.RoundToEven(min(max(x/w.steps[i], -math.MaxInt16), math.MaxInt16)))))
		}
	}
	for i, c := range w.digital {
		if i%16 == 0 {
			b = append(b, 0, 0)
		}
		if math.IsNaN(frame[c]) {
			return b[:0]
		}
		if frame[c] >= 0.5 {
			b[len(b)-2+i%16/8] |= 1 << (i % 8)
		}
	}
	return b
}

// field keeps text within one field of one line.
var field = strings.NewReplacer(",", ";", "\r", " ", "\n", " ").Replace

func decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

func (w *writer) config() []byte {
	var b []byte
	line := func(format string, args ...any) { b = fmt.Appendf(b, format+"\r\n", args...) }
	year, limit := 2013, "3.4028235E38"
	if w.Encoding == Binary {
		year, limit = 1999, "32767"
	}
	line("%s,%s,%d", field(w.Station), field(cmp.Or(w.Device, "leu")), year)
	line("%d,%dA,%dD", len(w.format.Channels), len(w.analog), len(w.digital))
	for i, c := range w.analog {
		channel := w.format.Channels[c]
		line("%d,%s,,,%s,%s,0,%s,-%s,%[6]s,1,1,P", i+1, field(timebase.Name(w.format.Channels, c)), field(channel.Unit),
			decimal(w.steps[i]), decimal(float64(channel.Skew)/float64(time.Microsecond)), limit)
	}
	for i, c := range w.digital {
		line("%d,%s,,,0", i+1, field(timebase.Name(w.format.Channels, c)))
	}
	line("%s\r\n1\r\n%s,%d", decimal(cmp.Or(w.LineFrequency, 50)), decimal(w.format.Rate), w.count)
	start := w.format.Start
	if start.IsZero() {
		start = time.Unix(0, 0)
	}
	for _, t := range []time.Time{start, start.Add(w.Trigger)} {
		line("%s", t.UTC().Format("02/01/2006,15:04:05.000000"))
	}
	if line("%s\r\n1", w.Encoding); year == 2013 {
		line("0,0\r\nF,0") // UTC, from a clock of unknown quality
	}
	return b
}

// sections returns what precedes the records of a .cff file, with so many blanks as its free text.
func (w *writer) sections(blanks int) []byte {
	return fmt.Appendf(nil, "--- file type: CFG ---\r\n%s--- file type: INF ---\r\n\r\n--- file type: HDR ---\r\n%s\r\n--- file type: DAT %s: %d ---\r\n",
		w.config(), strings.Repeat(" ", blanks), w.Encoding, w.size)
}
