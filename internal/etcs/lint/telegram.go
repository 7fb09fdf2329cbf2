package lint

import (
	"slices"

	"github.com/leu/leu/internal/etcs"
)

func (l *linter) header(t *etcs.Telegram) {
	h := t.Header
	l.spare("the header", h)
	if value(h, "Q_UPDOWN") != 1 || value(h, "Q_MEDIA") != 0 {
		l.report(Error, "header", "8.4.2.1", "Q_UPDOWN and Q_MEDIA say %s by %s, not track to train by balise", h.Get("Q_UPDOWN"), h.Get("Q_MEDIA"))
	}
	position, last := value(h, "N_PIG"), value(h, "N_TOTAL")
	if position > last {
		l.report(Error, "header", "8.4.2.1", "N_PIG makes this the %s of %s", h.Get("N_PIG"), h.Get("N_TOTAL"))
	}
	if dup := value(h, "M_DUP"); dup == copyOfNext && position == last || dup == copyOfPrevious && position == 0 {
		l.report(Error, "header", "8.4.2.1", "M_DUP says %s, but the %s of %s has no such neighbour", h.Get("M_DUP"), h.Get("N_PIG"), h.Get("N_TOTAL"))
	}
	if h.Get("NID_BG").Special() {
		l.report(Error, "header", "8.4.2.1", "NID_BG 16383 means unknown, and cannot name a group")
	}
	switch v := t.Version(); {
	case v.Major() == 0:
		l.report(Error, "version", "3.17.3.5", "a train ignores a balise of version %s", v)
	case v > etcs.Version21:
		l.report(Warning, "version", "3.17.3.5", "version %s is newer than 2.1, whose layouts and rules are the last known here; an X above its own trips a train", v)
	}
	if t.Counter() == etcs.NeverMatches {
		l.report(Warning, "counter-254", "3.16.2.4.7", "with M_MCOUNT 254 a train rejects the message and obeys no packet in it; its reaction may be none")
	}
}

// Values of M_DUP.
const (
	copyOfNext     = 1
	copyOfPrevious = 2
)

func (l *linter) spare(where string, fields etcs.Fields) {
	for f := range fields.All() {
		if f.Spare(f.Value) {
			l.report(Error, "spare-value", "3.16.1.1", "%s has the spare value %d in %s, so a train rejects the message", where, f.Value, f.Name)
		}
	}
}

func (l *linter) packets(t *etcs.Telegram) {
	version, afterReference := t.Version(), false
	for i, p := range t.Packets {
		l.spare(p.String(), p.Fields)
		if !p.Known() {
			if version >= etcs.Version10 && version <= etcs.Version21 {
				l.report(Error, "unknown-packet", "7.3.3.4", "version %s has no packet %d for balises", version, p.ID)
			}
			continue
		}
		if version < p.Since() {
			l.report(Error, "version", "6.5.1.7.1", "%s needs version %s, not %s", p, p.Since(), version)
		}
		if isCoverMarker(p) && i > 0 && !isCoverMarker(t.Packets[i-1]) {
			l.report(Error, "cover-marker", "8.4.2", "%s must come straight after the header", p)
		}
		if value(t.Header, "N_TOTAL") == 0 && p.Direction() != etcs.Both {
			l.report(Warning, "single-balise", "3.6.3.1.4", "a train rejects data for one direction from a lone balise, unless linking has told it the orientation")
		}
		if p.ID == 5 && value(t.Header, "Q_LINK") == 0 && !p.Infill(etcs.Both) {
			l.report(Error, "unlinked", "040 4.2.4.8.2", "an unlinked group may send %s only as in-fill", p)
		}
		if p.Infill(etcs.Both) {
			l.infill(p, version)
		} else if afterReference && p.ID != 136 {
			l.report(Note, "infill-direction", "8.4.1.3", "%s follows a packet 136 for the other direction, and is not taken as in-fill; put it first to leave no doubt", p)
		}
		afterReference = afterReference || p.ID == 136
		l.identities(p)
		l.dimensions(p)
		l.content(p, version)
	}
}

func isCoverMarker(p etcs.Packet) bool { return p.ID == 0 || p.ID == 200 }

var infillPackets = map[int]struct {
	clause string
	ids    []int
}{
	1: {"040 6.2.1.1.1", []int{5, 12, 21, 27, 39, 41, 44, 49, 51, 65, 66, 67, 68, 70, 71, 80, 138, 139, 206, 207, 239}},
	2: {"040 4.2.4.5.1", []int{5, 12, 21, 27, 39, 40, 41, 44, 49, 51, 52, 65, 66, 67, 68, 69, 70, 71, 80, 88, 133, 138, 139}},
}

func (l *linter) infill(p etcs.Packet, version etcs.Version) {
	switch allowed := infillPackets[version.Major()]; {
	case !slices.Contains(allowed.ids, p.ID):
		l.report(Error, "infill-packet", allowed.clause, "%s may not be in-fill; put it before packet 136", p)
	case p.ID == 41 && p.Fields.Get("D_LEVELTR").Special():
		l.report(Error, "infill-level", "040 4.2.4.5.2", "as in-fill, an immediate level transition has D_LEVELTR 0 m, not now")
	case isStop(p):
		l.report(Warning, "infill-stop", "3.11.6.5", "a train ignores V_MAIN 0 in in-fill")
	}
}

func isStop(p etcs.Packet) bool { return p.ID == 12 && value(p.Fields, "V_MAIN") == 0 }

func (l *linter) identities(p etcs.Packet) {
	const lastForBalises = 126
	for f := range p.Fields.All() {
		switch {
		case f.Name == "NID_TSR" && f.Value > lastForBalises && (p.ID == 66 || !f.Special()), f.Name == "NID_LX" && f.Value > lastForBalises:
			l.report(Error, "identity", "7.5.1", "%s has %s %d, but balises use 0 to %d", p, f.Name, f.Value, lastForBalises)
		case f.Name == "NID_BG" && f.Special() && p.ID != 5:
			l.report(Error, "identity", "7.5.1", "%s has NID_BG unknown, which only linking may have", p)
		case f.Name == "NID_RBC" && f.Special() && p.ID != 42:
			l.report(Error, "identity", "040 4.2.4.11, 4.2.4.14", "%s may not name the last known RBC", p)
		}
	}
}

// mostIterations is the largest N_ITER of a packet's list, where that is below 31.
var mostIterations = map[int]map[string]uint64{
	5: {"links": 29}, 12: {"sections": 5}, 49: {"groups": 15}, 51: {"segments": 14, "loads": 3}, 52: {"areas": 2},
	67: {"areas": 4}, 68: {"areas": 19}, 69: {"platforms": 4}, 70: {"conditions": 2}, 80: {"areas": 2},
}

func (l *linter) dimensions(p etcs.Packet) {
	for f := range p.Fields.All() {
		if most, limited := mostIterations[p.ID][f.Key()]; limited && f.Value > most {
			l.report(Error, "dimensioning", "040 4.3.2.1.1", "%s has %d %s, %d too many", p, len(f.Items), f.Key(), f.Value-most)
		}
	}
}

// content applies the rules within one packet.
func (l *linter) content(p etcs.Packet, version etcs.Version) {
	switch p.ID {
	case 3, 203:
		if countries := p.Fields.Get("countries"); countries.Present() && len(countries.Items) == 0 {
			l.report(Error, "national-values", "040 6.2.1.5", "%s names no country", p)
		}
		for f := range p.Fields.All() {
			if key := f.Key(); (key == "steps" || key == "length_factors") && f.Items[0][0].Value != 0 {
				l.report(Error, "national-values", "7.5.1", "the first %s of %s is %s, not 0", f.Items[0][0].Name, p, f.Items[0][0])
			}
		}
	case 12:
		sections := p.Fields.Get("sections").Items
		if isStop(p) && len(sections) > 0 {
			l.report(Error, "stop-sections", "7.4.2.3", "an order to stop has only the end section, but this one has %d more", len(sections))
		}
		for _, s := range sections {
			l.sectionTimer(s, "L_SECTION")
		}
		l.sectionTimer(p.Fields, "L_ENDSECTION")
	case 72, 76:
		if p.Fields.Get("D_TEXTDISPLAY").Special() && !p.Fields.Get("L_TEXTDISPLAY").Special() {
			l.report(Error, "text-distance", "040 4.2.4.10", "%s ends by distance but does not start by distance", p)
		}
	case 80:
		areas := p.Fields.Get("areas").Items
		for i := 1; i < len(areas); i++ {
			if length := areas[i-1].Get("L_MAMODE"); length.Special() || length.Distance() > areas[i].Get("D_MAMODE").Distance() {
				l.report(Error, "mode-overlap", "040 4.2.4.6.1", "area %d of %s begins inside area %d", i+1, p, i)
			}
		}
	case 27:
		for _, s := range p.Fields.Get("segments").Items {
			if n := len(s.Get("categories").Items); n > 15 && version.Major() == 1 {
				l.report(Warning, "dimensioning", "040 (2.3.0) 4.3.2.1.1", "%s has %d categories in a segment; a Baseline 2 train need only take 15", p, n)
			}
		}
	}
}

func (l *linter) sectionTimer(section etcs.Fields, length string) {
	if stop := section.Get("D_SECTIONTIMERSTOPLOC"); stop.Distance() > section.Get(length).Distance() {
		l.report(Error, "section-timer", "3.8.3.4", "the timer stops after %s, outside its section of %s", stop, section.Get(length))
	}
}
