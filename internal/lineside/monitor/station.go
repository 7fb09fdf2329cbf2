package monitor

import (
	"strconv"

	"github.com/leu/leu/internal/lineside/service"
	"github.com/leu/leu/sinterface"
)

// Input is a point, a track section or the like.
type Input struct {
	Name     string  `json:"name"`
	Position *string `json:"position"` // null in doubt
}

// Restrictions are the temporary speed restrictions in force.
type Restrictions struct {
	Problem *string       `json:"problem"`
	Entries []Restriction `json:"entries"`
}

// Restriction is one of [Restrictions], or a revocation.
type Restriction struct {
	ID      int      `json:"id"`
	Name    string   `json:"name"`
	Speed   *int     `json:"speed_kmh"` // null for a revocation
	Groups  []string `json:"groups"`
	Misfits []string `json:"does_not_fit"` // groups
}

var luminosities = map[sinterface.Luminosity]string{sinterface.Day: "day", sinterface.Night: "night"}

func orNull(text string) *string {
	if text == "" {
		return nil
	}
	return &text
}

func newInputs(snapshot *service.Snapshot) []Input {
	inputs := []Input{}
	for _, in := range snapshot.Inputs {
		inputs = append(inputs, Input{in.Name, orNull(in.Position)})
	}
	return inputs
}

func newRestrictions(s *service.Service, snapshot *service.Snapshot) *Restrictions {
	plan := snapshot.Restrictions
	if plan == nil {
		return nil
	}
	r := &Restrictions{Problem: orNull(s.RestrictionsProblem()), Entries: []Restriction{}}
	for _, e := range plan.Entries {
		entry := Restriction{ID: e.ID, Name: e.Name, Groups: e.Groups(), Misfits: []string{}}
		if !e.Revokes {
			entry.Speed = &e.Speed
		}
		r.Entries = append(r.Entries, entry)
	}
	for _, m := range plan.Misfits {
		r.Entries[m.Entry].Misfits = append(r.Entries[m.Entry].Misfits, m.Group)
	}
	return r
}

var (
	commandedAspect = gauge("signal_commanded", "The aspect that the interlocking commands. Absent without a command.", "signal", "aspect")
	inputPosition   = gauge("input_position", "The position that the input is in. Absent in doubt.", "input", "position")
	inputInDoubt    = gauge("input_in_doubt", "1 while the input has no position.", "input")

	restrictionFits    = gauge("speed_restriction_fits", "1 if all groups of an entry in force carry it, 0 if they send the fallback instead.", "id")
	restrictionsUnwell = gauge("speed_restrictions_problem", "1 while their file is not the one in force, or no copy of it is kept.")
)

func (s scrape) station(restrictions *Restrictions) {
	for _, signal := range s.snapshot.Signals {
		if signal.Commanded != "" {
			s.put(commandedAspect, 1, signal.Name, signal.Commanded)
		}
	}
	for _, in := range s.snapshot.Inputs {
		if s.put(inputInDoubt, one(in.Position == ""), in.Name); in.Position != "" {
			s.put(inputPosition, 1, in.Name, in.Position)
		}
	}
	if restrictions == nil {
		return
	}
	s.put(restrictionsUnwell, one(restrictions.Problem != nil))
	misfit := map[int]bool{} // those that cannot be revoked share an id
	for _, e := range restrictions.Entries {
		misfit[e.ID] = misfit[e.ID] || len(e.Misfits) > 0
	}
	for id, bad := range misfit {
		s.put(restrictionFits, one(!bad), strconv.Itoa(id))
	}
}
