package settings

import (
	"encoding/hex"
	"math"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/leu/leu/internal/sci"
)

// station reads the settings of SCI-LS and of the speed restrictions.
func (r *reader) station(s *Settings) {
	s.SCI = sci.Endpoint{
		Listen: r.text("sci_listen"), Connect: r.text("sci_connect"), Insecure: r.toggle("sci_insecure"),
		Certificate: r.text("sci_cert"), Key: r.text("sci_key"), Authority: r.text("sci_ca"),
		KeepAlive: time.Duration(r.number("sci_keepalive_s", sci.MinKeepAlive.Seconds(), 60) * float64(time.Second)),
		RastaID:   r.whole("sci_rasta_id", 0, math.MaxInt32),
	}
	if !strings.EqualFold(r.text("sci_version"), "any") {
		s.SCIVersion = new(byte(r.whole("sci_version", 0, math.MaxUint8)))
	}
	var err error
	if s.SCIChecksum, err = hex.DecodeString(strings.Join(strings.Fields(r.text("sci_checksum")), "")); err != nil || len(s.SCIChecksum) > math.MaxUint8 {
		r.fail("sci_checksum", "%q is not up to %d bytes in hex", r.text("sci_checksum"), math.MaxUint8)
	}

	kept := filepath.Join(s.Journal, "restrictions.in-force")
	switch s.Restrictions = r.text("restrictions"); {
	case s.Restrictions == "":
		if _, err := os.Stat(kept); err == nil && s.Journal != "" {
			s.Warnings = append(s.Warnings, "the speed restrictions of an earlier run are not sent; give --restrictions, or delete "+kept)
		}
	case s.Restrictions == "-":
		r.fail("restrictions", "the service needs them in a file, to follow it")
	case s.Journal != "":
		s.RestrictionsCopy = kept
	default:
		s.RestrictionsCopy = s.Restrictions + ".in-force"
	}
}
