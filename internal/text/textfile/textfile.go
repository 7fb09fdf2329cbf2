// Package textfile reads small text files in the encodings that editors save.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Read returns the bytes of a file of at most limit bytes. The path "-" is standard input.
func Read(path string, limit int) ([]byte, error) {
	in := os.Stdin
	if path != "-" {
		f, err := os.Open(path)
		if err != nil {
			return nil, cannotRead(path, err)
		}
		defer f.Close()
		in = f
	}
	var data bytes.Buffer
	if info, err := in.Stat(); err == nil {
		data.Grow(int(min(max(info.Size(), 0), int64(limit))) + 2*bytes.MinRead)
	}
	if _, err := data.ReadFrom(io.LimitReader(in, int64(limit)+1)); err != nil {
		return nil, cannotRead(path, err)
	}
	if data.Len() > limit {
		return nil, fmt.Errorf("%s: larger than the limit of %d MB for such a file; is it the right one?", path, limit>>20)
	}
	return data.Bytes(), nil
}

func cannotRead(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot read %s: %w", path, err)
}

// Decode turns UTF-8, UTF-16 or UTF-32 into UTF-8 without a byte-order mark.
// Other bytes stay as they are: nothing in a file says which code page it has.
func Decode(data []byte) []byte {
	if wide := WideEncoding(data); wide != nil {
		if decoded, err := wide.NewDecoder().Bytes(data); err == nil {
			data = decoded
		}
	}
	data = bytes.TrimPrefix(data, []byte("\uFEFF"))
	return bytes.TrimSuffix(data, []byte{0x1A}) // the end-of-file mark of DOS
}

// WideEncoding returns UTF-16 or UTF-32 if data begins like it, or else nil.
func WideEncoding(data []byte) encoding.Encoding {
	starts := func(prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
	switch {
	case len(data) < 2:
		return nil
	case starts("\xFF\xFE\x00\x00"), starts("\x00\x00\xFE\xFF"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xFF\xFE"), data[0] != 0 && data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case starts("\xFE\xFF"), data[0] == 0 && data[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}
