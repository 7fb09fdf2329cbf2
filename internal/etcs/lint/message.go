package lint

import (
	"slices"

	"github.com/leu/leu/internal/etcs"
)

// A view is the packets that a train takes together: those for its direction,
// either as in-fill or not.
type view struct {
	packets  []sent
	infill   bool
	complete bool // no balise is missing, so an absent packet is really absent
}

func (v view) find(id int) (sent, bool) {
	if i := slices.IndexFunc(v.packets, func(s sent) bool { return s.ID == id }); i >= 0 {
		return v.packets[i], true
	}
	return sent{}, false
}

func (v view) has(id int) bool {
	_, found := v.find(id)
	return found
}

func (v view) lacks(id int) bool { return v.complete && !v.has(id) }

func (l *linter) message(telegrams []*etcs.Telegram, complete bool) {
	for i, t := range telegrams {
		l.telegram = i
		l.header(t)
		l.packets(t)
	}
	all := view{packets: collect(telegrams), complete: complete}
	l.quantities(all)
	for _, train := range []etcs.Direction{etcs.Nominal, etcs.Reverse} {
		for _, infill := range []bool{false, true} {
			v := view{infill: infill, complete: complete}
			for _, s := range all.packets {
				if s.Direction().Covers(train) && s.Infill(train) == infill {
					v.packets = append(v.packets, s)
				}
			}
			for i, s := range v.packets {
				l.telegram = s.telegram
				l.repetition(s, v.packets[:i])
				l.company(s, v, telegrams[s.telegram])
			}
		}
	}
	if s, found := all.find(254); found && telegrams[s.telegram].Counter() != etcs.NeverMatches &&
		!slices.ContainsFunc(all.packets, func(s sent) bool { return isStop(s.Packet) && !s.Infill(etcs.Both) }) {
		l.telegram = s.telegram
		l.report(Warning, "default-no-stop", "", "packet 254 only tells the driver of a fault; nothing here stops a train")
	}
}

func (l *linter) quantities(all view) {
	const most = 10
	count := map[int]int{}
	for _, s := range all.packets {
		if count[s.ID]++; count[s.ID] == most+1 && (s.ID == 6 || s.ID == 65 || s.ID == 88) {
			l.telegram = s.telegram
			l.report(Error, "dimensioning", "040 4.3.2.1.1", "the message has %s more than %d times", s, most)
		}
	}
}

// repetition holds s against the packets before it.
func (l *linter) repetition(s sent, earlier []sent) {
	for _, other := range earlier {
		if other.ID != s.ID {
			continue
		}
		same := func(key string) bool { return value(s.Fields, key) == value(other.Fields, key) }
		twice := func(key string) {
			l.report(Error, "repeated-packet", "8.4.1.4", "%s comes twice for one direction with %s %s", s, key, s.Fields.Get(key))
		}
		switch s.ID {
		case 0, 44, 145, 200, 254:
		case 6:
			if same("NID_VBCMK") && same("NID_C") {
				twice("NID_VBCMK")
			}
		case 65, 66:
			if same("NID_TSR") && !s.Fields.Get("NID_TSR").Special() {
				twice("NID_TSR")
			}
		case 88:
			if same("NID_LX") {
				twice("NID_LX")
			}
			start, end := crossing(s)
			if otherStart, otherEnd := crossing(other); start == otherStart || start < otherEnd && otherStart < end {
				l.report(Error, "crossing-overlap", "040 4.2.4.13", "level crossings %s and %s coincide", other.Fields.Get("NID_LX"), s.Fields.Get("NID_LX"))
			}
		case 136:
			if s.telegram == other.telegram {
				l.report(Error, "infill-reference", "8.4.1.4.4", "the telegram has %s twice for one direction", s)
			} else if !same("Q_NEWCOUNTRY") || !same("NID_C") || !same("NID_BG") {
				l.report(Error, "infill-reference", "8.4.1.4.4", "%s differs from that of another balise of the group", s)
			}
		default:
			l.report(Error, "repeated-packet", "8.4.1.4", "the message has %s twice for one direction", s)
		}
	}
}

func crossing(s sent) (start, end etcs.Distance) {
	start = s.Fields.Get("D_LX").Distance()
	return start, start + s.Fields.Get("L_LX").Distance()
}

// company applies the rules on which packets go with s.
func (l *linter) company(s sent, v view, t *etcs.Telegram) {
	switch s.ID {
	case 12:
		if isStop(s.Packet) {
			l.stop(s, v)
		} else {
			l.coverage(s, v, 21, "D_GRADIENT", "G_A")
			l.coverage(s, v, 27, "D_STATIC", "V_STATIC")
		}
		if !v.infill && v.has(16) {
			l.report(Error, "repositioning", "3.8.5.2.3", "an authority may not share its message and direction with packet 16")
		}
	case 46:
		if s.version.Major() == 1 && v.has(41) {
			l.report(Error, "level-transition", "040 6.2.1.3.1", "in version 1, %s may not share a message with packet 41", s)
		}
	case 49:
		modes, _ := v.find(80)
		shunting := slices.ContainsFunc(modes.Fields.Get("areas").Items, func(area etcs.Fields) bool { return value(area, "M_MAMODE") == 1 })
		if !shunting && (v.complete || v.has(80)) {
			l.report(Error, "shunting-list", "040 4.2.4.3", "%s needs a packet 80 that orders shunting", s)
		}
	case 136:
		if linking, found := v.find(5); found && !announces(linking, s, value(t.Header, "NID_C")) {
			l.report(Warning, "infill-reference", "3.8.4.6.4", "a train uses in-fill only if linking announces group %s, and this packet 5 does not", s.Fields.Get("NID_BG"))
		}
	case 145:
		if slices.ContainsFunc(v.packets, func(o sent) bool { return slices.Contains(restrictive, o.ID) }) {
			l.report(Warning, "inhibited-reaction", "040 4.2.4.1", "with %s a train does not brake if it loses the restrictions of this message", s)
		}
	case 203:
		if v.lacks(3) {
			l.report(Error, "national-values", "6.5.1.7.5", "%s needs packet 3 in the same message", s)
		}
	}
}

// restrictive packets are this project's reading of "safety-related data".
var restrictive = []int{12, 21, 27, 41, 51, 52, 65, 71, 80, 88, 132, 137}

func (l *linter) stop(s sent, v view) {
	if modes, found := v.find(80); found {
		if s.version.Major() == 1 {
			l.report(Error, "stop-mode-profile", "040 6.2.1.2.1", "in version 1, an order to stop may not share a message with packet 80")
		} else if start := modes.Fields.Get("areas").Items[0].Get("D_MAMODE"); start.Value != 0 {
			l.report(Error, "stop-mode-profile", "040 4.2.4.6.2", "beside an order to stop, packet 80 must start at 0 m, not %s", start)
		}
	}
	if !v.infill && v.lacks(132) {
		l.report(Note, "stop-other-modes", "4.4.8.1.1", "without packet 132, the order to stop does not reach a train in Shunting")
	}
	if !v.infill && v.lacks(137) {
		l.report(Note, "stop-other-modes", "4.4.11.1.3", "the order to stop comes without packet 137 for a train in Staff Responsible")
	}
}

// coverage requires a profile to reach the supervised location.
func (l *linter) coverage(authority sent, v view, id int, distance, quantity string) {
	profile, found := v.find(id)
	if !found {
		if v.complete {
			l.report(Warning, "profile-missing", "3.7.2.3", "the authority comes without packet %d; a train refuses it unless it has that profile stored", id)
		}
		return
	}
	f := authority.Fields
	supervised := f.Get("L_ENDSECTION").Distance() + max(f.Get("D_DP").Distance(), f.Get("D_OL").Distance())
	for _, section := range f.Get("sections").Items {
		supervised += section.Get("L_SECTION").Distance()
	}
	var at etcs.Distance
	for _, segment := range profile.Fields.Get("segments").Items {
		if at += segment.Get(distance).Distance(); segment.Get(quantity).Special() && at < supervised {
			l.report(Error, "profile-short", "3.7.2.3", "%s ends at %s, before the supervised location at %s, so a train refuses the authority", profile, at, supervised)
			return
		}
	}
}

func announces(linking, reference sent, home uint64) bool {
	countryOf := func(fields etcs.Fields, previous uint64) uint64 {
		if f := fields.Get("NID_C"); f.Present() {
			return f.Value
		}
		return previous
	}
	country := home
	for _, link := range linking.Fields.Get("links").Items {
		country = countryOf(link, country)
		if country == countryOf(reference.Fields, home) && value(link, "NID_BG") == value(reference.Fields, "NID_BG") {
			return true
		}
	}
	return false
}
