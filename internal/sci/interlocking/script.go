// Package interlocking is a stand-in for an interlocking, which commands light signals over SCI-LS. It has no routes and no locking.
package interlocking

import (
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/leu/leu/internal/sci"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/suggest"
)

// Usage lists the lines of a script.
const Usage = `show SIGNAL ASPECT [hint N] [dark]   command an aspect
expect SIGNAL ASPECT [within S]      wait for its report, 5 s unless said otherwise
day SIGNAL, night SIGNAL             command the luminosity
close SIGNAL, start SIGNAL           end a signal's connection; start it up again
send HEX                             send any bytes
wait S                               let seconds pass
quit                                 end here`

var verbs = []string{"show", "expect", "day", "night", "close", "start", "send", "wait", "quit"}

const (
	usualPatience = 5 * time.Second
	longestWait   = 1e6 // seconds
)

// A Step is one line of a script.
type Step struct {
	Where  string // file and line
	verb   string
	signal string
	vector site.Vector
	dark   bool
	hint   byte
	time   time.Duration
	data   []byte
}

var word = regexp.MustCompile(`#.*|"[^"]*"|\S+`)

// Parse reads a line. Aspects are those of the site, which may have no signals, or else vectors in hex. An empty line gives nil.
func Parse(line string, at *site.Site) (*Step, error) {
	var words []string
	for _, w := range word.FindAllString(line, -1) {
		if w[0] != '#' {
			words = append(words, strings.Trim(w, `"`))
		}
	}
	if words == nil {
		return nil, nil
	}
	s, rest := &Step{verb: strings.ToLower(words[0]), time: usualPatience, hint: sci.NotApplicable}, words[1:]
	var err error
	switch {
	case !slices.Contains(verbs, s.verb):
		err = fmt.Errorf("unknown command %q; %s", words[0], suggest.Remedy(s.verb, verbs))
	case s.verb == "quit" && len(rest) == 0:
	case s.verb == "wait" && len(rest) == 1:
		s.time, err = seconds(rest[0])
	case s.verb == "send":
		s.data, err = ParseHex(strings.Join(rest, ""))
	case (s.verb == "show" || s.verb == "expect") && len(rest) >= 2:
		if err = s.readSignal(rest[0], at); err == nil {
			err = errors.Join(s.readAspect(rest[1], site.Find(at.Signals, s.signal)), s.readOptions(rest[2:]))
		}
	case slices.Contains([]string{"day", "night", "close", "start"}, s.verb) && len(rest) == 1:
		err = s.readSignal(rest[0], at)
	default:
		err = fmt.Errorf("%s has too few or too many words; put a name with blanks in \"quotes\", and see 'leu sci interlocking --help'", s.verb)
	}
	return s, err
}

func (s *Step) readSignal(name string, at *site.Site) error {
	if s.signal = name; len(at.Signals) > 0 && !slices.Contains(commanded(at), name) {
		return fmt.Errorf("there is no signal %q that takes commands; %s", name, suggest.Remedy(name, commanded(at)))
	}
	return sci.CheckName(name)
}

func commanded(at *site.Site) (names []string) {
	for _, s := range at.Signals {
		if s.Drive != site.ByLamps {
			names = append(names, s.Name)
		}
	}
	return names
}

func (s *Step) readAspect(name string, signal *site.Signal) error {
	remedy := "give a vector such as 04FF06, or a configuration with -c"
	if signal != nil {
		if a := site.Find(signal.Aspects, name); a != nil {
			s.vector, s.dark = *a.Vector, a.Dark
			return nil
		}
		remedy = suggest.Remedy(name, site.Names(signal.Aspects))
	}
	given, err := ParseHex(name)
	if s.vector = sci.NoAspect; err != nil || len(given) == 0 || len(given) > len(s.vector) {
		return fmt.Errorf("%q is neither an aspect of signal %s nor a vector; %s", name, s.signal, remedy)
	}
	copy(s.vector[:], given)
	return nil
}

func (s *Step) readOptions(words []string) (err error) {
	for ; len(words) > 0 && err == nil; words = words[1:] {
		switch option := strings.ToLower(words[0]); {
		case option == "dark":
			s.dark = true
		case option == "within" && s.verb == "expect" && len(words) > 1:
			words = words[1:]
			s.time, err = seconds(words[0])
		case option == "hint" && s.verb == "show" && len(words) > 1:
			words = words[1:]
			hint, _ := strconv.Atoi(words[0])
			if s.hint = byte(hint); hint < 1 || hint > 254 {
				err = fmt.Errorf("hint %q is not a number from 1 to 254", words[0])
			}
		default:
			err = fmt.Errorf("%q is out of place; see 'leu sci interlocking --help'", words[0])
		}
	}
	return err
}

func seconds(text string) (time.Duration, error) {
	s, err := strconv.ParseFloat(strings.TrimSuffix(strings.Replace(text, ",", ".", 1), "s"), 64)
	if err != nil || !(s >= 0 && s <= longestWait) {
		return 0, fmt.Errorf("%q is not a number of seconds from 0 to %.0f", text, longestWait)
	}
	return time.Duration(s * float64(time.Second)), nil
}

var hexLayout = strings.NewReplacer("0x", "", "0X", "", " ", "", "\t", "", "\u00a0", "", ":", "", "-", "", ",", "", ";", "", `"`, "")

// ParseHex reads bytes as packet analysers and programs print them.
func ParseHex(text string) ([]byte, error) {
	data, err := hex.DecodeString(hexLayout.Replace(text))
	if err != nil {
		return nil, fmt.Errorf("%.24q is not whole bytes in hex", text)
	}
	return data, nil
}
