package etcs

import (
	"fmt"
	"strconv"
	"strings"
)

// Fields returns the telegram as NAME=decimal in the order of sending, through the end packet.
func (t *Telegram) Fields() string {
	text := make([]byte, 0, 1024)
	for f := range t.wire {
		switch {
		case f.kind != kindBits:
			text = strconv.AppendUint(append(append(text, f.Name...), '='), f.Value, 10)
		case f.Data != "":
			text = append(append(text, "DATA="...), f.Data...)
		default:
			continue
		}
		text = append(text, ' ')
	}
	return string(text[:len(text)-1])
}

// ParseFields is the reverse of [Telegram.Fields], to a long telegram. It takes old names too.
func ParseFields(text string) (*Telegram, error) {
	in := &fieldSource{strings.Fields(text)}
	t, err := parse(in)
	if err != nil {
		return nil, err
	}
	if len(in.left) > 0 {
		return nil, fmt.Errorf("%.40q follows the end packet; remove it", in.left[0])
	}
	t.Size = Long
	return t, nil
}

type fieldSource struct{ left []string }

func (s *fieldSource) take(want string) (string, error) {
	if len(s.left) == 0 {
		return "", fmt.Errorf("the line ends before %s", want)
	}
	name, value, _ := strings.Cut(s.left[0], "=")
	if name != want && currentName(name) != want {
		return "", fmt.Errorf("found %.40q where %s=... must come", s.left[0], want)
	}
	s.left = s.left[1:]
	return value, nil
}

func (s *fieldSource) next(v *Variable) (uint64, error) {
	text, err := s.take(v.Name)
	if err != nil {
		return 0, err
	}
	value, err := strconv.ParseUint(text, 10, v.Bits)
	if err != nil {
		return 0, fmt.Errorf("%s=%.40s is not a decimal number from 0 to %d", v.Name, text, v.allOnes())
	}
	return value, nil
}

func (s *fieldSource) opaque(bits int) (string, error) {
	text, err := s.take("DATA")
	switch {
	case err != nil && bits == 0:
		return "", nil
	case err != nil:
		return "", err
	case !isBits(text) || len(text) != bits:
		return "", fmt.Errorf("DATA has %d characters, but L_PACKET leaves %d bits, each to be written as 0 or 1", len(text), bits)
	}
	return text, nil
}

func isBits(text string) bool { return strings.Trim(text, "01") == "" }
