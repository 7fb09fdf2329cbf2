package sigrok

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
)

// A track reads the chunks of one name as one stream.
type track struct {
	name   string
	width  int // bytes a sample
	chunks []*zip.File
	open   io.ReadCloser
	err    error
}

// find gathers the chunks, of which so many have a number, and returns the number of samples in them.
func (t *track) find(files map[string]*zip.File, numbered int) (int64, error) {
	var size uint64
	for i := 1; ; i++ {
		f := files[fmt.Sprintf("%s-%d", t.name, i)]
		if f == nil && i == 1 {
			f = files[t.name] // the first version had no chunks
		}
		if f == nil {
			break
		}
		t.chunks, size = append(t.chunks, f), size+min(f.UncompressedSize64, 1<<40)
	}
	if t.chunks == nil || numbered > len(t.chunks) {
		return 0, fmt.Errorf("the session lacks its chunk %s-%d; save it again", t.name, len(t.chunks)+1)
	}
	return int64(min(size, 1<<62)) / int64(t.width), nil
}

func (t *track) Read(p []byte) (n int, err error) {
	defer func() { t.err = err }() // io.ReadFull drops an error that comes with its last bytes
	for err = t.err; n == 0 && err == nil; {
		if t.open == nil {
			if len(t.chunks) == 0 {
				return 0, io.EOF
			}
			if t.open, err = t.chunks[0].Open(); err != nil {
				return 0, err
			}
			t.chunks = t.chunks[1:]
		}
		if n, err = t.open.Read(p); errors.Is(err, io.EOF) {
			err, t.open = t.open.Close(), nil
		}
	}
	return n, err
}

// damaged does not wrap err, which may be io.EOF.
func (t *track) damaged(err error) error {
	return errors.New(t.name + " is cut short or damaged: " + err.Error())
}
