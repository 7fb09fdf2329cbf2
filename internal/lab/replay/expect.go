package replay

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/leu/leu"
)

// An Interval lists the telegrams that a balise may be sent from one time until just before another.
type Interval struct {
	Line     int
	From, To time.Duration
	Balise   string
	Allowed  []string
	What     string
}

// Expectations is a [Sink] that compares the telegrams with intervals.
type Expectations struct {
	file      string
	intervals []Interval
	sent      map[string][]sending
	elapsed   time.Duration
}

type sending struct {
	from     time.Duration
	telegram string
	reason   leu.Reason
}

// NewExpectations returns the sink for the intervals of a file.
func NewExpectations(file string, intervals []Interval) *Expectations {
	return &Expectations{file: file, intervals: intervals, sent: map[string][]sending{}}
}

// Within drops the intervals that do not lie between two times; the second is 0 for the end. It fails if none is left.
func (x *Expectations) Within(from, to time.Duration) error {
	x.intervals = slices.DeleteFunc(x.intervals, func(in Interval) bool { return in.From < from || to != 0 && in.To > to })
	if len(x.intervals) == 0 {
		return fmt.Errorf("%s: no interval lies between --from and --to, so nothing would be checked", x.file)
	}
	return nil
}

// Take notes the telegrams.
func (x *Expectations) Take(events []leu.Event) error {
	for _, e := range events {
		if e.Kind == leu.TelegramEvent {
			x.sent[e.Balise] = append(x.sent[e.Balise], sending{e.Time, e.Telegram.Name(), e.Reason})
		}
	}
	return nil
}

// End notes the length of the run.
func (x *Expectations) End(elapsed time.Duration) error {
	x.elapsed = elapsed
	return nil
}

// Len returns the number of intervals.
func (x *Expectations) Len() int { return len(x.intervals) }

// Times in a table are rounded, so its last interval may end a little after the samples.
const endTolerance = 20 * time.Millisecond

// A Miss is an interval that was not met.
type Miss struct {
	Interval
	File string
	At   time.Duration // the first moment in it that is wrong
	But  string
}

func (m Miss) String() string {
	what := fmt.Sprintf("from %.3f s to %.3f s", m.From.Seconds(), m.To.Seconds())
	if m.What != "" {
		what += " (" + m.What + ")"
	}
	return fmt.Sprintf("%s:%d: %s %s may carry %s, but %s", m.File, m.Line, what, m.Balise, strings.Join(m.Allowed, " or "), m.But)
}

// Missed returns each interval that was not met.
func (x *Expectations) Missed() (misses []Miss) {
	for _, in := range x.intervals {
		if at, but := x.miss(in); but != "" {
			misses = append(misses, Miss{in, x.file, at, but})
		}
	}
	return misses
}

// Misses describes them.
func (x *Expectations) Misses() (misses []string) {
	for _, m := range x.Missed() {
		misses = append(misses, m.String())
	}
	return misses
}

func (x *Expectations) miss(in Interval) (at time.Duration, but string) {
	sent := x.sent[in.Balise]
	next, _ := slices.BinarySearchFunc(sent, in.From, func(s sending, t time.Duration) int {
		if s.from <= t {
			return -1
		}
		return 1
	})
	for _, s := range sent[max(0, next-1):] {
		if max(s.from, in.From) >= in.To {
			break
		}
		if !slices.Contains(in.Allowed, s.telegram) {
			return max(s.from, in.From), fmt.Sprintf("it was sent %s from %.3f s: %s", s.telegram, s.from.Seconds(), s.reason)
		}
	}
	if in.To > x.elapsed+endTolerance {
		return x.elapsed, fmt.Sprintf("the samples end at %.3f s", x.elapsed.Seconds())
	}
	return 0, ""
}
