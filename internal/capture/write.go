package capture

import (
	"compress/gzip"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/adc/comtrade"
	"github.com/leu/leu/adc/csv"
	"github.com/leu/leu/adc/wav"
	"github.com/leu/leu/internal/text/atomicfile"
)

// WriteOptions are for [WriteWith].
type WriteOptions struct {
	// Compact writes WAV and COMTRADE in 16 bits, not as floating point. It needs each channel's FullScale.
	Compact bool

	// Record describes a COMTRADE record. A WAV file keeps the device.
	Record comtrade.WriteOptions
}

// Write replaces path by the samples of src, whole or not at all. The extension
// gives the format: .csv, .csv.gz, .wav, .cff, or .cfg with a .dat beside it.
// Missing and clipped samples stay so.
func Write(path string, src adc.Source) error { return WriteWith(path, src, WriteOptions{}) }

// WriteWith is [Write] with options.
func WriteWith(path string, src adc.Source, opts WriteOptions) error {
	encoding := wav.Float32
	if opts.Compact {
		encoding, opts.Record.Encoding = wav.Int16, comtrade.Binary
	}
	var write func(io.Writer) error
	switch strings.ToLower(path[len(Stem(path)):]) {
	case ".csv":
		write = func(w io.Writer) error { return csv.Write(w, src) }
	case ".csv.gz":
		write = func(w io.Writer) error {
			packed := gzip.NewWriter(w)
			if err := csv.Write(packed, src); err != nil {
				return err
			}
			return packed.Close()
		}
	case ".wav":
		write = func(w io.Writer) error { return wav.WriteWithNote(w, src, encoding, opts.Record.Device) }
	case ".cff":
		write = func(w io.Writer) error { return comtrade.WriteCFF(w, src, opts.Record) }
	case ".cfg", ".dat":
		cfgPath, datPath := Stem(path)+".cfg", Stem(path)+".dat"
		if ext := filepath.Ext(path); ext == strings.ToUpper(ext) {
			cfgPath, datPath = Stem(path)+".CFG", Stem(path)+".DAT"
		}
		// The .cfg comes last, so that whoever sees a new one finds its samples.
		path, write = cfgPath, func(cfg io.Writer) error {
			return atomicfile.Write(datPath, func(dat io.Writer) error { return comtrade.Write(cfg, dat, src, opts.Record) })
		}
	default:
		return fmt.Errorf("%s: the name must end in .csv, .csv.gz, .wav, .cfg or .cff, to say which format to write", path)
	}
	return atomicfile.Write(path, write)
}
