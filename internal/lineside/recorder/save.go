package recorder

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/leu/leu/adc/comtrade"
	"github.com/leu/leu/internal/capture"
	"github.com/leu/leu/internal/text/atomicfile"
)

// Recordings are ordered by number, since a computer without a battery forgets the
// date. The pattern also fits the temporary files that a kill leaves behind.
var filePattern = regexp.MustCompile(`^\.?fault-(\d{6,18})-\d{8}T\d{6}Z\.(cfg|dat|hdr)(\.\w+)?$`)

type file struct {
	name   string
	number int64
}

func files(dir string) ([]file, error) {
	entries, err := os.ReadDir(dir)
	var found []file
	for _, e := range entries {
		if m := filePattern.FindStringSubmatch(e.Name()); m != nil {
			number, _ := strconv.ParseInt(m[1], 10, 64) // the pattern bounds it
			found = append(found, file{e.Name(), number})
		}
	}
	slices.SortStableFunc(found, func(a, b file) int { return cmp.Compare(a.number, b.number) })
	return found, err
}

// List returns the names of the recordings' .cfg files, oldest first. Beside each are a .dat and a .hdr.
func List(dir string) (names []string, err error) {
	found, err := files(dir)
	for _, f := range found {
		if strings.HasSuffix(f.name, ".cfg") {
			names = append(names, f.name)
		}
	}
	if errors.Is(err, fs.ErrNotExist) {
		err = nil
	}
	return names, err
}

// Save writes the recording into dir, which then holds at most keep, and returns its .cfg file.
func (r *Recording) Save(dir string, keep int) (string, error) {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return "", err
	}
	found, err := files(dir)
	if err != nil {
		return "", err
	}
	number := int64(1)
	if len(found) > 0 {
		number += found[len(found)-1].number
	}
	// The oldest go first, which on a full disk makes the room.
	for _, f := range found {
		if f.number <= number-int64(keep) || f.name[0] == '.' {
			if err := os.Remove(filepath.Join(dir, f.name)); err != nil {
				return "", err
			}
		}
	}
	stem := filepath.Join(dir, fmt.Sprintf("fault-%06d-%s", number, r.Time.UTC().Format("20060102T150405Z")))
	opts := capture.WriteOptions{Record: comtrade.WriteOptions{Station: r.Station, Trigger: r.trigger}}
	if err := capture.WriteWith(stem+".cfg", r, opts); err != nil {
		return "", err
	}
	return stem + ".cfg", atomicfile.Write(stem+".hdr", func(w io.Writer) error {
		_, err := fmt.Fprintf(w, "%s\r\nconfiguration %s\r\n", strings.Join(r.Notes, "\r\n"), r.Fingerprint)
		return err
	})
}
