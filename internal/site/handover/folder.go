package handover

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/leu/leu/internal/text/atomicfile"
)

// Checksums is the name of a folder's list of them, which "sha256sum -c" reads.
const Checksums = "SHA256SUMS"

var (
	notInFileName = regexp.MustCompile(`[^\pL\pN_+-]`)
	deviceName    = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d|-.*)$`) // of Windows, or like a flag
)

// WriteFolder writes a file for each balise in one of the [Formats], and then their checksums.
// It returns the folder's other files, which may be those of balises that are gone.
func WriteFolder(dir, format string, l List) (others []string, err error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	var sums bytes.Buffer
	written := map[string]bool{strings.ToLower(Checksums): true}
	for _, balise := range l.byBalise() {
		stem := fmt.Sprintf("%.50s", deviceName.ReplaceAllString(notInFileName.ReplaceAllString(balise.Telegrams[0].Balise, "_"), "_$0"))
		name := stem + "." + format
		for n := 2; written[strings.ToLower(name)]; n++ {
			name = fmt.Sprintf("%s~%d.%s", stem, n, format)
		}
		written[strings.ToLower(name)] = true
		hash := sha256.New()
		if err := atomicfile.Write(filepath.Join(dir, name), func(w io.Writer) error { return Formats[format](io.MultiWriter(w, hash), balise) }); err != nil {
			return nil, err
		}
		fmt.Fprintf(&sums, "%x  %s\n", hash.Sum(nil), name)
	}
	if err := atomicfile.Write(filepath.Join(dir, Checksums), func(w io.Writer) error { _, err := sums.WriteTo(w); return err }); err != nil {
		return nil, err
	}
	files, err := os.ReadDir(dir)
	for _, f := range files {
		if !written[strings.ToLower(f.Name())] {
			others = append(others, f.Name())
		}
	}
	return others, err
}
