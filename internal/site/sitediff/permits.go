package sitediff

import (
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/logic"
	"github.com/leu/leu/sinterface"
)

// A side is one of the two sites.
type side struct {
	*site.Site
	stored map[*site.Telegram]site.Stored
}

func newSide(s *site.Site) *side {
	d := &side{s, map[*site.Telegram]site.Stored{}}
	for _, t := range s.Stored() {
		d.stored[t.Telegram] = t
	}
	return d
}

// exceeds compares as the checker does: each message that the telegram is a part of.
// A fixed balise's gradient permits nothing by itself, but does beside each authority.
func (c *differ) exceeds(before, after *site.Telegram) (ways []string) {
	old, now := c.before.stored[before], c.after.stored[after]
	names := []string{now.Name}
	if now.Kind == site.KindFixed {
		for _, b := range now.Group.Balises {
			names = append(names, b.TelegramNames()...)
		}
	}
	for _, name := range names {
		for _, way := range now.Group.Message(name).Exceeds(old.Group.Message(name)) {
			if !slices.Contains(ways, way) {
				ways = append(ways, way)
			}
		}
	}
	return ways
}

// when returns the way if it holds.
func when(holds bool, format string, args ...any) []string {
	if !holds {
		return nil
	}
	return []string{fmt.Sprintf(format, args...)}
}

// loosens words how a change in one field of a thing lets more pass for an aspect, or lets it pass for longer.
func (c *differ) loosens(field string, before, after any) []string {
	switch old := before.(type) {
	case logic.Timing:
		now := after.(logic.Timing)
		return map[string][]string{
			"Disturbance": when(now.Disturbance > old.Disturbance, "a longer deviation is ignored"),
			"Changeover":  when(now.Changeover > old.Changeover, "the old telegram stays for longer in a change"),
			"Recovery":    when(now.Recovery < old.Recovery, "a fault is forgotten sooner"),
		}[field]
	case sinterface.TestPulses:
		now := after.(sinterface.TestPulses)
		return map[string][]string{
			"Longest": when(now.Longest > old.Longest, "longer pulses on a dark lamp are ignored"),
			"Apart":   when(now.Apart < old.Apart && now.Longest > 0, "more pulses on a dark lamp are ignored"),
		}[field]
	case site.Flash:
		now := after.(site.Flash)
		return when(field == "Flash" && (now.MinHertz < old.MinHertz || now.MaxHertz > old.MaxHertz || now.MinFill < old.MinFill || now.MaxFill > old.MaxFill), "more passes for flashing")
	case site.LampType:
		return lampLoosens(old, after.(site.LampType))[field]
	case site.LitState:
		return when(field == "Luminosity" && after.(site.LitState).Luminosity == sinterface.AnyLuminosity, "it passes by day and by night")
	case site.Channel:
		return when(field == "LiveZero" && after.(site.Channel).LiveZero == 0, "an unplugged sensor passes for a dark lamp")
	case site.Contact:
		now := after.(site.Contact)
		return map[string][]string{
			"Open": wider(old.Open, now.Open), "Closed": wider(old.Closed, now.Closed),
			"Wiring": when(now.Wiring == sinterface.Single, "a broken wire passes for a position"),
		}[field]
	case site.Chamber:
		return c.chamberLoosens(old, after.(site.Chamber))[field]
	case site.Signal:
		return signalLoosens(field, old, after.(site.Signal))
	case site.Aspect:
		return c.aspectLoosens(field, old, after.(site.Aspect))
	case site.PlanSignal:
		return placeLoosens(old, after.(site.PlanSignal))[field]
	case site.Balise:
		now := after.(site.Balise)
		return map[string][]string{
			"Default":  when(old.Default != nil && now.Default == nil, "nothing is known of what the balise sends by itself"),
			"ReadBack": when(now.ReadBack.Name == "", "the signal is released without a read-back"),
		}[field]
	}
	return nil
}

// placeLoosens holds even if no telegram of this site ends at the signal: another encoder's may.
func placeLoosens(old, now site.PlanSignal) map[string][]string {
	stays := now.Place == old.Place // the distances are from the signal
	return map[string][]string{
		"Danger":  when(stays && now.Danger > old.Danger, "a danger point further on"),
		"Release": when(now.Release > old.Release && old.Release != site.NationalRelease && now.Release > 0, "a higher release speed"),
		"Overlap": when(stays && now.Clear() > old.Clear() && now.Clear() > now.Danger, "a longer overlap"),
	}
}

func wider(old, now sinterface.Limit) []string {
	return when(now.Min < old.Min || now.Max > old.Max, "a wider window")
}

// widens is [differ.loosens] for an item of a list.
func widens(before, after any) []string {
	switch old := before.(type) {
	case site.Limit:
		return wider(old.Limit, after.(site.Limit).Limit)
	case site.Condition:
		return when(!subset(after.(site.Condition).Is, old.Is), "it holds in more cases")
	}
	return nil
}

func subset(some, all []site.Ref) bool {
	return !slices.ContainsFunc(some, func(r site.Ref) bool { return site.Index(all, r.Name) < 0 })
}

func lampLoosens(old, now site.LampType) map[string][]string {
	return map[string][]string{
		"Inrush":    when(now.Inrush > old.Inrush, "too high a current is excused for longer"),
		"Agreement": when(now.Agreement > old.Agreement, "the measuring resistors may differ more"),
		"Dim":       when(len(old.Dim) == 0, "a dim lamp passes for dark"),
	}
}

func (c *differ) chamberLoosens(old, now site.Chamber) map[string][]string {
	ways := map[string][]string{
		"Voltage":       when(now.Voltage.Name == "", "the voltage is no longer sensed"),
		"Current":       when(now.Current.Name == "", "the current is no longer sensed"),
		"SecondCurrent": when(now.SecondCurrent.Name == "", "the current is no longer measured twice"),
		"Contact":       when(now.Contact == nil, "the contact is no longer sensed"),
	}
	if from, to := site.Find(c.before.LampTypes, old.Type.Name), site.Find(c.after.LampTypes, now.Type.Name); from != nil && to != nil {
		types := differ{before: c.before, after: c.after}
		types.fields("", reflect.ValueOf(*from), reflect.ValueOf(*to))
		for _, change := range types.changes {
			for _, way := range change.PermitsMore {
				ways["Type"] = append(ways["Type"], fmt.Sprintf("%s (%s)", way, change.Where))
			}
		}
	}
	return ways
}

func signalLoosens(field string, old, now site.Signal) []string {
	strictness := map[logic.Transitions]int{logic.Enforce: 1}
	return map[string][]string{
		"Transitions": when(strictness[now.Transitions] < strictness[old.Transitions], "a step that is not permitted is believed"),
		"StartAny":    when(now.StartAny, "any aspect is believed after a start"),
		"Drive":       when(old.Drive == site.ByBoth, "lamps and command are no longer held against each other"),
	}[field]
}

func (c *differ) aspectLoosens(field string, old, now site.Aspect) []string {
	switch field {
	case "Next":
		return when(!subset(now.Next, old.Next), "more aspects may follow")
	case "Stop":
		return when(old.Stop, "its lamps no longer cut a change short")
	case "Patterns":
		known := func(p site.Pattern) bool {
			return slices.ContainsFunc(old.Patterns, func(other site.Pattern) bool { return same(reflect.ValueOf(p), reflect.ValueOf(other)) })
		}
		return when(!now.Restricts() && len(slices.DeleteFunc(slices.Clone(now.Patterns), known)) > 0, "other lamps are taken for it")
	case "DegradesTo":
		return c.degradesToMore(old, now)
	}
	return nil
}

// degradesToMore compares the telegrams that are sent in an aspect's place.
func (c *differ) degradesToMore(old, now site.Aspect) []string {
	ways := map[string]bool{}
	for _, signal := range c.after.Signals {
		a := site.Find(signal.Aspects, now.Name)
		if a == nil || a.Line != now.Line || a.DegradesTo != now.DegradesTo || signal.Degraded(a) == nil || signal.Degraded(&old) == nil {
			continue
		}
		for _, g := range c.after.Groups {
			if slices.ContainsFunc(g.Balises, func(b site.Balise) bool { return b.Signal.Name == signal.Name }) {
				for _, way := range g.Message(signal.Degraded(a).Name).Exceeds(g.Message(signal.Degraded(&old).Name)) {
					ways[way+" while it is in doubt"] = true
				}
			}
		}
	}
	return slices.Sorted(maps.Keys(ways))
}

// adding words how a new item of a list permits more.
func (c *differ) adding(item any) []string {
	switch now := item.(type) {
	case site.LitState:
		return []string{"a further state passes for lit"}
	case site.Flash:
		return []string{"a further rate passes for flashing"}
	case site.LampFailure:
		return when(true, "%s may follow", now.Show.Name)
	case site.Choice:
		if stored, known := c.after.stored[now.Telegram]; known {
			return stored.Group.Message(now.Name).Exceeds(stored.Group.Message(site.KindFallback))
		}
	case site.Group:
		for _, b := range now.Balises {
			if slices.ContainsFunc(b.TelegramNames(), func(name string) bool { return now.Message(name).Exceeds(&etcs.Telegram{}) != nil }) {
				return []string{"it gives an authority where there was none"}
			}
		}
	}
	return nil
}

// removing words how it permits more that an item is gone.
func (c *differ) removing(item any) []string {
	switch old := item.(type) {
	case site.Limit:
		return when(true, "the %s is no longer limited", old.Quantity)
	case site.Condition:
		return []string{"it holds in more cases"}
	case site.Chamber:
		return []string{"it is no longer sensed"}
	case site.Balise:
		return (&etcs.Telegram{}).Exceeds((&site.Group{Balises: []site.Balise{old}}).Message(site.KindFallback))
	case site.Group:
		return (&etcs.Telegram{}).Exceeds(old.Message(site.KindFallback))
	}
	return nil
}
