package capture

import (
	"bytes"
	"errors"
	"fmt"
	"unicode"

	"github.com/leu/leu/internal/text/textfile"
)

const saveAsText = "save the waveform as CSV on the instrument or in its maker's program"

// foreign are the formats that people try and that cannot be read, by a mark near their start.
var foreign = []struct {
	mark   string
	within int // bytes that may come before it
	advice string
}{
	{"\xD0\xCF\x11\xE0", 0, "an Excel workbook; save the sheet as CSV"},
	{"TDSm", 0, "a TDMS file; export it as CSV or LVM"},
	{"fLaC", 0, "a FLAC file; convert it to WAV"},
	{"MATLAB", 0, "a MATLAB file; export it as CSV"},
	{"\x89HDF", 0, "a binary HDF5 file; export it as CSV"},
	{"AG10", 0, "a binary waveform of a Keysight oscilloscope; " + saveAsText},
	{"RG01", 0, "a binary waveform of a Rigol oscilloscope; " + saveAsText},
	{":WFM", 2, "a binary waveform of a Tektronix oscilloscope; " + saveAsText},
	{"WAVEDESC", 32, "a binary waveform of a LeCroy or Siglent oscilloscope; " + saveAsText},
	{"<SALEAE>", 0, "a binary export of Saleae Logic; export it as CSV"},
}

// refuseForeign fails for a file that is not text.
func refuseForeign(head []byte, ext string) error {
	for _, f := range foreign {
		if at := bytes.Index(head, []byte(f.mark)); at >= 0 && at <= f.within {
			return errors.New("this is " + f.advice)
		}
	}
	switch {
	case ext == ".wav":
		return errors.New("not a WAV file: it does not begin with RIFF or RF64, and WAVE")
	case ext == ".dat" && bytes.Contains(head[:min(len(head), 44)], []byte{0, 0, 0}):
		return errors.New("binary COMTRADE data cannot be read without its .cfg file, and there is none beside it")
	case isBinary(head):
		return fmt.Errorf("this is a binary file, and neither WAV, COMTRADE nor a sigrok session; %s", saveAsText)
	}
	return nil
}

// isBinary goes by control characters. Raw samples can pass for UTF-16, but are then mostly not ASCII.
func isBinary(head []byte) bool {
	var all, control, ascii int
	for _, r := range string(textfile.Decode(bytes.TrimRight(head, "\x1a"))) {
		if all++; r <= unicode.MaxASCII {
			ascii++
		}
		if r < ' ' && !unicode.IsSpace(r) {
			control++
		}
	}
	if text := bytes.TrimRight(head, "\x00"); bytes.HasSuffix(text, []byte("\n")) && textfile.WideEncoding(head) == nil {
		control -= len(head) - len(text) // padding
	}
	return control >= 2 && control*50 > all || ascii*2 < all && textfile.WideEncoding(head) != nil
}
