package etcs

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
)

// A Respect is one in which a message can permit more than another.
type Respect string

// The respects.
const (
	InAuthority   Respect = "authority" // the order, V_MAIN, the length or the speed at the end
	InSpeed       Respect = "speed profile"
	InRestriction Respect = "restriction"
	InDangerPoint Respect = "danger point"
	InOverlap     Respect = "overlap"
	InRelease     Respect = "release speed"
	InGradient    Respect = "gradient"
	InMode        Respect = "mode" // with the stops for Shunting and Staff Responsible
	InTimer       Respect = "timer"
	InLinking     Respect = "linking"
)

// An Excess is one way in which a message permits more than another.
type Excess struct {
	Respect Respect
	Words   string // "100 km/h instead of 60 km/h"
	plain   bool
}

// Excesses is empty if one message is safe in the place of the other.
type Excesses []Excess

// Words returns those of each excess.
func (all Excesses) Words() (words []string) {
	for _, e := range all {
		words = append(words, e.Words)
	}
	return words
}

// Plain returns those of the order, the speeds and the mode up to the end of authority.
func (all Excesses) Plain() Excesses {
	return slices.DeleteFunc(slices.Clone(all), func(e Excess) bool { return !e.plain })
}

func (all Excesses) worded(format string) Excesses {
	for i := range all {
		all[i].Words = fmt.Sprintf(format, all[i].Words)
	}
	return all
}

// Permits is what a message permits in nominal and in reverse direction.
type Permits [2]Permit

// Permits returns what t permits in both directions.
func (t *Telegram) Permits() Permits { return Permits{t.PermitFor(Nominal), t.PermitFor(Reverse)} }

// Compare is [Permit.Compare] in both directions.
func (p Permits) Compare(limit Permits) Excesses {
	return append(p[0].Compare(limit[0]), p[1].Compare(limit[1]).worded("%s in reverse direction")...)
}

// Exceeds words the ways in which t permits more than limit, in either direction.
func (t *Telegram) Exceeds(limit *Telegram) []string {
	return t.Permits().Compare(limit.Permits()).Words()
}

// Exceeds words the ways in which p permits more than limit.
func (p Permit) Exceeds(limit Permit) []string { return p.Compare(limit).Words() }

// Compare lists the respects in which p permits more than limit, both sent by one group. It knows no braking
// curves, so a higher end speed always counts; nor national values, so it takes the national release speed as 40 km/h.
func (p Permit) Compare(limit Permit) Excesses {
	c := comparison{found: append(p.Main.compare(limit.Main), p.Infill.compare(limit.Infill).worded("in-fill with %s")...)}
	if p.Infill.Order == Proceed && limit.Infill.Order == Proceed && *p.Reference != *limit.Reference {
		c.add(InAuthority, "in-fill from group %s instead of %s", p.Reference, limit.Reference)
	}
	if limit.StopsShunting && !p.StopsShunting {
		c.plain(InMode, "no stop for shunting")
	}
	if limit.StopsStaffResponsible && !p.StopsStaffResponsible {
		c.plain(InMode, "no stop in Staff Responsible")
	}
	return c.found
}

// CompareInfill lists the respects in which the in-fill of p permits more than the message of the main group that it
// names. That is taken in the direction in which p announces it, or else in the one for which it has an order.
func (p Permits) CompareInfill(main Permits) (all Excesses) {
	for _, permit := range p {
		if permit.Infill.Order != Proceed {
			continue
		}
		infill, link := permit.Infill, permit.Main.Link(*permit.Reference)
		limit := main[0].Main
		if link != nil && !link.Nominal || link == nil && limit.Order == NoAuthority {
			limit = main[1].Main
		}
		if link != nil { // restrictions from the in-fill group itself reach the train too
			infill.Restrictions = slices.Clip(infill.Restrictions)
			for _, s := range permit.Main.Restrictions {
				s.From, s.To = s.From-link.Distance, s.To-link.Distance
				infill.Restrictions = append(infill.Restrictions, s)
			}
		}
		// The main group's own linking replaces this before it is needed.
		all = append(all, slices.DeleteFunc(infill.compare(limit), func(e Excess) bool { return e.Respect == InLinking })...)
	}
	return all
}

// A comparison holds an authority against a limit.
type comparison struct {
	own, limit Authority
	found      Excesses
}

func (c *comparison) add(r Respect, format string, args ...any) {
	c.found = append(c.found, Excess{Respect: r, Words: fmt.Sprintf(format, args...)})
}

func (c *comparison) plain(r Respect, format string, args ...any) {
	c.found = append(c.found, Excess{r, fmt.Sprintf(format, args...), true})
}

func (a Authority) compare(limit Authority) Excesses {
	c := comparison{own: a, limit: limit}
	switch {
	case a.Order == Stop:
	case a.Order == NoAuthority && limit.Order == Stop:
		c.plain(InAuthority, "no order to stop")
	case a.Order == NoAuthority:
		if limit.Order == NoAuthority { // else the train keeps an authority that cannot be seen from here
			c.speeds()
		}
		c.revocations()
	case limit.Order != Proceed:
		c.plain(InAuthority, "%s instead of %s", a, limit)
	default:
		for _, respect := range []func(){c.authority, c.speeds, c.modes, c.end, c.gradients, c.timers, c.links, c.revocations} {
			respect()
		}
	}
	return c.found
}

func (c *comparison) authority() {
	a, limit := c.own, c.limit
	if a.Speed > limit.Speed {
		c.plain(InAuthority, "%d km/h instead of %d km/h", a.Speed, limit.Speed)
	}
	if a.Distance > limit.Distance {
		c.plain(InAuthority, "an authority of %s instead of %s", a.Distance, limit.Distance)
	}
	if a.EndSpeed > limit.EndSpeed {
		c.plain(InAuthority, "%d km/h at the end instead of %s", a.EndSpeed, speedWords(limit.EndSpeed))
	}
}

// Changes returns the places, from 0 and before an end, at which any of some profiles changes.
func Changes(end Distance, profiles ...[]Stretch) []Distance {
	places := []Distance{0}
	for _, s := range slices.Concat(profiles...) {
		places = append(places, s.From, s.To)
	}
	slices.Sort(places)
	return slices.DeleteFunc(slices.Compact(places), func(at Distance) bool { return at < 0 || at >= end })
}

// shared is how far both authorities go.
func (c *comparison) shared() Distance { return min(c.own.Distance, c.limit.Distance) }

func (c *comparison) speeds() {
	a, limit := c.own, c.limit
	if a.Speed > limit.Speed {
		return
	}
	// Without its own packet 27 a telegram relies on a profile that cannot be seen from here.
	if a.Profile == nil || limit.Profile == nil {
		a.Profile, limit.Profile = nil, nil
	}
	end := c.shared()
	if a.EndSpeed > 0 || a.Order == NoAuthority { // the train runs on
		end = endless
	}
	categories := map[string]int{"": 0}
	for _, s := range slices.Concat(a.Profile, limit.Profile) {
		maps.Copy(categories, s.categories)
	}
	for _, category := range slices.Sorted(maps.Keys(categories)) {
		for _, at := range Changes(end, a.Profile, a.Restrictions, limit.Profile, limit.Restrictions) {
			if at >= c.shared() && a.Profile != nil && at >= a.Profile[len(a.Profile)-1].To {
				break
			}
			if c.faster(a.speedAt(at, category), limit.speedAt(at, category), at, category) {
				return
			}
		}
	}
}

// A ceiling is the lowest speed at a place, for a train's front and for one that has just begun to leave what ends there.
type ceiling struct {
	front, leaving int
	respect        Respect
}

// SpeedAt returns the highest speed that the authority allows at a distance.
func (a Authority) SpeedAt(at Distance) int { return a.speedAt(at, "").front }

func (a Authority) speedAt(at Distance, category string) ceiling {
	const unlimited = 600
	top := cmp.Or(a.Speed, unlimited)
	c := ceiling{top, top, InSpeed}
	for i, s := range slices.Concat(a.Profile, a.Restrictions) {
		speed := cmp.Or(s.categories[category], s.Value)
		if s.Holds(at) && speed < c.front {
			if c.front = speed; i >= len(a.Profile) {
				c.respect = InRestriction
			}
		}
		if s.Holds(at) || s.To == at && !s.front {
			c.leaving = min(c.leaving, speed)
		}
	}
	return c
}

func (c *comparison) faster(own, limit ceiling, at Distance, category string) bool {
	switch {
	case own.front > limit.front && category != "":
		c.add(limit.respect, "%d km/h instead of %d km/h at %s for trains of category %s", own.front, limit.front, at, category)
	case own.front > limit.front && at < c.shared():
		c.plain(limit.respect, "%d km/h instead of %d km/h at %s", own.front, limit.front, at)
	case own.front > limit.front:
		c.add(limit.respect, "no limit of %d km/h at %s", limit.front, at)
	case own.leaving > limit.leaving:
		c.add(limit.respect, "an end to %d km/h at %s before the train's rear has passed", limit.leaving, at)
	default:
		return false
	}
	return true
}

func stretchAt(profile []Stretch, at Distance) (Stretch, bool) {
	if i := slices.IndexFunc(profile, func(s Stretch) bool { return s.Holds(at) }); i >= 0 {
		return profile[i], true
	}
	return Stretch{}, false
}

// ModeAt returns the mode of packet 80 at a distance, or "".
func (a Authority) ModeAt(at Distance) string {
	s, _ := stretchAt(a.Modes, at)
	return s.Mode
}

// GradientAt returns the per mille uphill at a distance, if the profile covers it.
func (a Authority) GradientAt(at Distance) (int, bool) {
	s, found := stretchAt(a.Gradients, at)
	return s.Value, found
}

func (c *comparison) modes() {
	for _, at := range Changes(c.shared(), c.own.Modes, c.limit.Modes) {
		switch own, limit := c.own.ModeAt(at), c.limit.ModeAt(at); {
		case own == limit:
		case limit != "":
			c.plain(InMode, "no %s mode at %s", limit, at)
			return
		case own != "on sight": // the others lift some of the supervision
			c.add(InMode, "%s mode at %s", own, at)
			return
		}
	}
}

// defaultRelease is V_NVREL of SUBSET-026 A.3.2.
const defaultRelease = 40

// Above reports whether a release speed permits more than another. A calculated one stops the train in time, so it is above none but 0.
func (r Release) Above(limit Release) bool {
	rank := func(r Release) Release {
		return cmp.Or(map[Release]Release{Calculated: 1, National: defaultRelease}[r], r)
	}
	return rank(r) > rank(limit)
}

// end compares what lies beyond the end of authority: while an overlap lasts, and after it.
func (c *comparison) end() {
	a, limit := c.own, c.limit
	// A limit of authority has no use for a danger point, but one that it states is true of the track.
	if a.EndSpeed > 0 && (a.Danger == nil || limit.Danger == nil) || a.Distance > limit.Distance {
		return
	}
	before := len(c.found)
	if c.beyond(a, limit); len(c.found) > before || limit.Overlap == nil || limit.Overlap.Seconds == 0 {
		return
	}
	timed := *limit.Overlap
	limit.Overlap = nil
	if own := a.Overlap; own != nil && own.Seconds > 0 && own.Seconds <= timed.Seconds && a.Distance-own.Start <= limit.Distance-timed.Start {
		a.Overlap = nil
	}
	if c.beyond(a, limit); len(c.found) > before && a.Overlap != nil {
		c.found = c.found[:before]
		c.add(InTimer, "no overlap timer of %d s or less", timed.Seconds)
	}
}

func (c *comparison) beyond(a, limit Authority) {
	reach, release := a.Supervised()
	most, highest := limit.Supervised()
	switch {
	case limit.EndSpeed > 0 && limit.Danger == nil && limit.Overlap == nil:
		highest = Release(limit.EndSpeed)
	case reach > most && a.Overlap != nil:
		c.add(InOverlap, "an overlap to %s instead of %s", reach, most)
	case reach > most:
		c.add(InDangerPoint, "a danger point at %s instead of %s", reach, most)
	}
	if reach >= limit.Distance && release.Above(highest) {
		c.add(InRelease, "a release speed of %s instead of %s", release, highest)
	}
}

func (c *comparison) gradients() {
	end, _ := c.own.Supervised()
	if c.own.EndSpeed > 0 {
		end = endless
	}
	for _, at := range Changes(end, c.own.Gradients, c.limit.Gradients) {
		own, given := c.own.GradientAt(at)
		if limit, known := c.limit.GradientAt(at); given && known && own > limit {
			c.add(InGradient, "a gradient of %+d per mille instead of %+d at %s", own, limit, at)
			return
		}
	}
}

func (c *comparison) timers() {
	for _, t := range c.limit.timers {
		matters := c.own.Distance > t.from || t.name != "section" && c.own.Distance == t.from
		if t.name == "end speed" {
			matters = c.own.EndSpeed > 0
		}
		if matters && !slices.ContainsFunc(c.own.timers, func(own timer) bool { return own.name == t.name && own.from <= t.from && own.seconds <= t.seconds }) {
			c.add(InTimer, "no %s timer of %d s or less", t.name, t.seconds)
		}
	}
}

func (c *comparison) links() {
	for _, limit := range c.limit.Links {
		switch own := c.own.Link(limit.Group); {
		case limit.Distance >= c.own.Distance:
		case own == nil && limit.Reaction != NoReaction:
			c.add(InLinking, "no linking to group %s", limit.Group)
		case own != nil && own.Reaction > limit.Reaction:
			c.add(InLinking, "%s instead of %s if group %s is missed", own.Reaction, limit.Reaction, limit.Group)
		}
	}
}

func (c *comparison) revocations() {
	for _, id := range c.own.revoked {
		if !slices.Contains(c.limit.revoked, id) {
			c.add(InRestriction, "an end to restriction %d", id)
		}
	}
}
