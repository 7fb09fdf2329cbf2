package rawpipe

import (
	"os"
	"time"
)

// An impatient file gives a write up after a time, if it is of a kind that can.
type impatient struct {
	*os.File
	patience time.Duration
}

func (f impatient) Write(data []byte) (int, error) {
	_ = f.SetWriteDeadline(time.Now().Add(f.patience))
	return f.File.Write(data)
}
