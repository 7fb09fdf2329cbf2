package configs

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/rulebook"
	"github.com/leu/leu/internal/text/yamlfile"
)

// The largest values of NID_C, NID_BG and Q_LOCACC, and the furthest danger point in metres.
const (
	maxCountry  = 1023
	maxNumber   = 16382
	maxAccuracy = 63
	maxBeyond   = 3000
)

var endKeys = []string{"name", "track", "km", "direction", "danger_km", "danger_m", "release_kmh"}

func (r *planReader) readEnd(n yamlfile.Node) site.PlanSignal {
	return r.readStop(n.Map(endKeys...), site.End)
}

func (r *planReader) readStop(m yamlfile.Map, role site.Role) site.PlanSignal {
	s := site.PlanSignal{ID: readID(m), Place: r.readPlace(m, site.Place{}), Role: role, Release: readRelease(m.Get("release_kmh"), site.CalculatedRelease)}
	if danger := readOffset(m, "danger", s.Place, 0); danger != nil {
		s.Danger = *danger
	}
	return s
}

func (r *planReader) readSignal(n yamlfile.Node, meanings map[string]site.Meaning) site.PlanSignal {
	m := n.Map(append(slices.Clip(endKeys), "announces", "overlap_km", "overlap_m", "overlap_release_kmh", "overlap_s", "overlap_start_m",
		"stopping_km", "stopping_m", "detection_km", "detection_m")...)
	s := r.readStop(m, site.MainSignal)
	s.Stopping, s.Detection = readOffset(m, "stopping", s.Place, -maxBeyond), readOffset(m, "detection", s.Place, -maxBeyond)
	if length := readOffset(m, "overlap", s.Place, 0); length != nil {
		s.Overlap = &site.Overlap{Length: *length, Release: readRelease(m.Get("overlap_release_kmh"), s.Release), Seconds: readWhole(m.Get("overlap_s"), 1, 1022, 0)}
		if s.Overlap.Seconds > 0 {
			s.Overlap.Start = readMetres(m.Need("overlap_start_m"), 0, 10_000, 0)
		}
	} else if other := either(m.Get("overlap_release_kmh"), either(m.Get("overlap_s"), m.Get("overlap_start_m"))); other.Present() {
		other.Fail("signal "+s.Name+" has "+other.Key()+", but no overlap", "give its end as overlap_km")
	}
	if s.Announces = readRef(m.Get("announces")); s.Announces.Name != "" {
		s.Role = site.DistantSignal
	}
	i, own := r.own[s.Name]
	if !own {
		return s
	}
	signal := &r.site.Signals[i]
	switch book := rulebook.Find(signal.RuleBook.Name); {
	case book != nil && book.Kind == rulebook.Shunting:
		s.Role = site.ShuntingSignal
	case signal.CannotStop():
		s.Role = site.DistantSignal
		m.Need("announces")
	case s.Role == site.DistantSignal:
		m.Get("announces").Fail("signal "+s.Name+" can order a stop, so it is a main signal", "remove announces, and give it routes")
	}
	s.Meanings = map[string]site.Meaning{}
	for i := range signal.Aspects {
		a := &signal.Aspects[i]
		if meaning, given := meanings[a.Name]; given && !a.Restricts() {
			s.Meanings[a.Name] = meaning
		} else if meaning, known := rulebook.MeaningOf(signal, a); known {
			s.Meanings[a.Name] = meaning
		}
	}
	return s
}

// readOffset returns how far beyond a signal something lies, by its kilometre or in metres; or nil.
func readOffset(m yamlfile.Map, what string, signal site.Place, least float64) *site.Length {
	km, metres := m.Get(what+"_km"), m.Get(what+"_m")
	switch {
	case km.Present() && metres.Present():
		metres.Fail(fmt.Sprintf("%s and %s say the same thing", km.Key(), metres.Key()), "remove one")
	case metres.Present():
		return new(readMetres(metres, least, maxBeyond, 0))
	case km.Present():
		mark := readKm(km)
		offset := (mark - signal.Km) * site.Length(signal.Direction)
		if offset.Metres() >= least && offset.Metres() <= maxBeyond {
			return &offset
		}
		km.Fail(fmt.Sprintf("%s is %s, but the signal stands at %s for %s kilometres, so it would lie %s beyond it", km.Key(), mark.Km(), signal.Km.Km(), signal.Direction, offset),
			fmt.Sprintf("correct the kilometre or the signal's direction; where the kilometres jump, give %s_m", what))
	}
	return nil
}

func readRelease(n yamlfile.Node, usual int) int {
	if release, named := map[string]int{"calculated": site.CalculatedRelease, "national": site.NationalRelease}[strings.ToLower(n.Text())]; named {
		return release
	}
	if !n.Present() {
		return usual
	}
	return readSteps(n, 0, 0)
}

// readMeanings reads what aspects mean that are in no rule book.
func readMeanings(n yamlfile.Node) map[string]site.Meaning {
	meanings := map[string]site.Meaning{}
	for _, entry := range n.Entries() {
		m := entry.Map("speed", "next_speed", "sections", "on_sight", "shunts")
		meaning := site.Meaning{
			Speed: readMeantSpeed(m.Get("speed"), site.LineSpeed), Next: readMeantSpeed(m.Get("next_speed"), site.Halt),
			Sections: readWhole(m.Get("sections"), 1, 5, 1), OnSight: m.Get("on_sight").Bool(), Shunts: m.Get("shunts").Bool(),
		}
		if meaning.Shunts {
			meaning.Speed = site.Halt
		}
		meanings[entry.Key()] = meaning
	}
	return meanings
}

func readMeantSpeed(n yamlfile.Node, usual int) int {
	speed := rulebook.Speed(usual)
	if err := speed.UnmarshalText([]byte(n.Text())); err != nil && n.Present() {
		message, remedy, _ := strings.Cut(err.Error(), "; ")
		n.Fail(n.Key()+" "+message, remedy)
	}
	return int(speed)
}

func readSpacing(n yamlfile.Node, usual site.Length) site.Length {
	return readMetres(n, 0.1, 100, usual)
}

// derivedKeys are those of a group whose telegrams are not written.
var derivedKeys = []string{"nid_c", "nid_bg", "signal", "infill", "balises", "switching", "read_back", "linked", "national_values"}

func (r *planReader) readGroup(n yamlfile.Node) site.PlanGroup {
	m := n.Map(append([]string{"name", "track", "km", "direction", "spacing_m", "accuracy_m", "reaction", "proposed"}, derivedKeys...)...)
	g := site.PlanGroup{
		ID: readID(m), Source: site.Derived, Spacing: readSpacing(m.Get("spacing_m"), r.spacing),
		Accuracy: readWhole(m.Get("accuracy_m"), 0, maxAccuracy, r.accuracy),
		Reaction: m.Get("reaction").OneOf("trip", "service brake", "none"), Proposed: m.Get("proposed").Bool(),
	}
	if i, written := r.written[g.Name]; written {
		for _, key := range derivedKeys {
			if m.Get(key).Present() {
				m.Get(key).Fail(fmt.Sprintf("group %s is written under balise_groups, on line %d, which gives its %s", g.Name, r.site.Groups[i].Line, key),
					"remove "+key+" here; or remove the written group, to have its telegrams derived")
			}
		}
		describeWritten(&g, &r.site.Groups[i])
	} else {
		r.readDerived(m, &g)
	}
	var usual site.Place
	if i, placed := r.signals[g.Signal.Name]; placed {
		usual = r.plan.Signals[i].Place
		g.Infill = g.Infill && r.plan.Signals[i].Role != site.DistantSignal
	}
	g.Place = r.readPlace(m, usual)
	return g
}

func (r *planReader) readDerived(m yamlfile.Map, g *site.PlanGroup) {
	if g.Infill = m.Get("infill").Present(); g.Infill && m.Get("signal").Present() {
		m.Get("infill").Fail("group "+g.Name+" has both signal and infill", "keep signal if it lies at the signal, and infill if it repeats it from afar")
	}
	g.Signal = readRef(either(m.Get("infill"), m.Get("signal")))
	if _, own := r.own[g.Signal.Name]; !own && g.Signal.Name != "" {
		g.Source = site.Foreign
	}
	g.Country, g.Number = readWhole(m.Get("nid_c"), 0, maxCountry, r.country), readWhole(m.Need("nid_bg"), 0, maxNumber, 0)
	g.Balises = readWhole(m.Get("balises"), 1, maxBalises, 2)
	g.Linked = !m.Get("linked").Present() || m.Get("linked").Bool()
	if !g.Linked && g.Signal.Name != "" {
		m.Get("linked").Fail("group "+g.Name+" is switched, and unlinked it could not announce other groups", "remove linked")
	}
	g.PreSignal = m.Get("switching").OneOf("pre-signal", "post-signal") == "pre-signal"
	g.ReadBack, g.NationalValues = readRef(m.Get("read_back")), m.Get("national_values").Bool()
}

// describeWritten takes from a group's own telegrams what the plan need not say again.
func describeWritten(g *site.PlanGroup, written *site.Group) {
	g.Source, g.Balises, g.PreSignal = site.Written, len(written.Balises), written.PreSignal
	var authority, infill bool
	for _, b := range written.Balises {
		g.Signal = cmp.Or(g.Signal, b.Signal)
		for _, sent := range b.All() {
			t, err := etcs.Decode(sent.UserData)
			if err != nil {
				continue // the checker says so
			}
			g.Country, g.Number, g.Linked = int(t.Header.Get("NID_C").Value), int(t.Header.Get("NID_BG").Value), t.Header.Get("Q_LINK").Value == 1
			permit := t.Permit()
			authority = authority || permit.Main.Order != etcs.NoAuthority
			infill = infill || slices.ContainsFunc(t.Packets, func(p etcs.Packet) bool { return p.Infill(etcs.Both) })
		}
	}
	g.Infill = infill && !authority
}
