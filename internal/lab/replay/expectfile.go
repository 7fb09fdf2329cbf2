package replay

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/suggest"
	"github.com/leu/leu/internal/text/textfile"
	"github.com/leu/leu/internal/text/textscan"
)

const (
	maxExpectBytes = 64 << 20
	maxIntervals   = 200_000
	maxSeconds     = 1e9
)

// LoadExpectations reads a table with the columns from_s, to_s and allowed, and perhaps what and balise.
// Without a balise, a row is about the configuration's first switched one.
func LoadExpectations(path string, config *configs.Config) (*Expectations, error) {
	data, err := textfile.Read(path, maxExpectBytes)
	if err != nil {
		return nil, err
	}
	intervals, err := parseIntervals(data, site.Of(config).SwitchedBalises())
	if err != nil {
		return nil, fmt.Errorf("%s:%w", path, err)
	}
	return NewExpectations(path, intervals), nil
}

func parseIntervals(data []byte, balises []*site.Balise) ([]Interval, error) {
	text := textfile.Decode(data)
	if page, err := textscan.FindCodePage("", text); err == nil {
		text = page.Decode(text)
	}
	text = bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	number := 0
	for line := range bytes.Lines(text) {
		if number++; number > maxIntervals || len(line) > textscan.MaxLine {
			return nil, fmt.Errorf("%d: beyond the limit of %d lines, each of %d KiB; split the table and the capture", number, maxIntervals, textscan.MaxLine>>10)
		}
	}
	table, columns := textscan.FindTable(text, "from_s", "to_s", "allowed")
	if table == nil {
		return nil, errors.New("1: no header row; begin the table with from_s,to_s,allowed,what")
	}
	var intervals []Interval
	for {
		cells, err := table.Read()
		if parse, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, fmt.Errorf("%d: %w; check the row's quotes", parse.StartLine, parse.Err)
		} else if err != nil {
			break
		}
		if strings.TrimSpace(strings.Join(cells, "")) == "" {
			continue
		}
		in, err := parseInterval(func(name string) string {
			if i := slices.Index(columns, name); 0 <= i && i < len(cells) {
				return strings.TrimSpace(cells[i])
			}
			return ""
		}, balises)
		if in.Line, _ = table.FieldPos(0); err != nil {
			return nil, fmt.Errorf("%d: %w", in.Line, err)
		}
		intervals = append(intervals, in)
	}
	if intervals == nil {
		return nil, errors.New("1: the table has no rows, so it would check nothing; add some")
	}
	return intervals, nil
}

func parseInterval(cell func(column string) string, balises []*site.Balise) (in Interval, err error) {
	for i, to := range []*time.Duration{&in.From, &in.To} {
		column := []string{"from_s", "to_s"}[i]
		s, err := strconv.ParseFloat(strings.Replace(cell(column), ",", ".", 1), 64)
		if err != nil || !(0 <= s && s <= maxSeconds) {
			return in, fmt.Errorf("%s %q is not a time; write seconds from the first sample, such as 1.25", column, cell(column))
		}
		*to = time.Duration(s*1e6+0.5) * time.Microsecond
	}
	if in.To < in.From {
		return in, errors.New("the interval ends before it begins; swap from_s and to_s")
	}
	in.What = cell("what")
	return in, in.Resolve(balises, cell("balise"), strings.Fields(cell("allowed")))
}

// Resolve sets the interval's balise, the first if none is named, and its allowed telegrams.
// A name may be in any letter case, and one with blanks may be spread over several words.
func (in *Interval) Resolve(balises []*site.Balise, balise string, words []string) error {
	if len(balises) == 0 {
		return errors.New("the configuration has no switched balise to expect anything of; add one")
	}
	b := balises[0]
	if balise != "" {
		i := suggest.IndexFold(site.Names(balises), balise)
		if i < 0 {
			return fmt.Errorf("%q is not a switched balise; %s", balise, suggest.Remedy(balise, site.Names(balises)))
		}
		b = balises[i]
	}
	if in.Balise = b.Name; len(words) == 0 {
		return errors.New("no telegram is allowed; list their names, separated by blanks")
	}
	names, longest := b.TelegramNames(), 0
	for _, name := range names {
		longest = max(longest, len(strings.Fields(name)))
	}
	for len(words) > 0 {
		n := min(len(words), longest)
		for n > 0 && suggest.IndexFold(names, strings.Join(words[:n], " ")) < 0 {
			n--
		}
		if n == 0 {
			return fmt.Errorf("balise %s has no telegram %q; %s", b.Name, words[0], suggest.Remedy(words[0], names))
		}
		in.Allowed, words = append(in.Allowed, names[suggest.IndexFold(names, strings.Join(words[:n], " "))]), words[n:]
	}
	return nil
}
