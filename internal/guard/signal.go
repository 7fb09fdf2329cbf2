package guard

import "slices"

// A State is all that the guard remembers of a signal. States that are equal have the same future. Times are in steps.
type State struct {
	view

	alarm         uint8 // for how long a lamp has been defective, or a stop lamp lit
	restless      uint8 // the pictures that have come since one was judged, or an aspect proved
	bound, former int16 // the two aspects that are justified, with all that they permit
	last          int16 // the aspect that was proved last, or Stop
	free          bool  // an aspect that may follow last may have been shown since
}

// A view is what is known of the present picture: the latest reading that has stood for longer than a disturbance.
type view struct {
	picture, age int16

	seen        int16 // the latest reading
	stood, away uint8 // for how long that has stood, and the picture has not been seen
	glimpse     int16 // the latest reading meanwhile that was no mixture
	stub        int16 // the glimpse when the picture last came back
	broken      bool  // it has come back at all

	before int16 // the picture before this one, if the two are the phases of a flashing aspect
	fitted uint8 // a bit for each rate that the phase before this one fitted
	gap    int16 // the length up to which this picture may be a gap in a changeover
}

// never is a length that no picture reaches.
const never = 1 << 14

// mostPictures is how many a change, and the proof of a fast flash, may take.
const mostPictures = 6

// Start is the state in which nothing has been seen.
func Start() State { return State{bound: Stop, former: Stop, last: Stop} }

// Bound returns the least restrictive aspect that the lamps justify.
func (st State) Bound() int { return int(st.bound) }

// Former returns one more, which a proof has just replaced. Mostly it is [Stop].
func (st State) Former() int { return int(st.former) }

// Proved returns the aspect that was proved last, or [Stop] before any.
func (st State) Proved() int { return int(st.last) }

// ShowsStop reports whether the lamps are at this moment proved to show an aspect that degrades to no other.
func (s *Signal) ShowsStop(st State) bool {
	steady := s.pictures[st.picture].steady
	return st.away == 0 && steady != Stop && s.restricts(steady) && s.outlasts(&st)
}

// Step returns the state after a reading of the lamps.
func (s *Signal) Step(st State, lit Lamps, defective bool) State {
	seen := mixture
	if !defective {
		seen = s.known[lit]
	}
	s.follow(&st, seen)
	if pic := &s.pictures[st.picture]; st.away == 0 || st.picture == mixture {
		s.lower(&st)
		if pic.steady != Stop && s.outlasts(&st) {
			s.prove(&st, pic.steady, s.lasts(&st, pic.longest))
			st.before, st.fitted, st.gap = mixture, 0, 0
		}
	}
	// A defective reading may be a few disturbances, blurred into one. A stop lamp that is none of the bound's own counts double.
	switch {
	case defective:
		st.alarm++
	case st.bound != Stop && lit&s.StopLamps&^s.uses[st.bound] != 0:
		st.alarm += 2
	default:
		st.alarm = 0
	}
	if int(st.alarm) > s.settle {
		if st.bound, st.former, st.alarm = Stop, Stop, uint8(s.settle); defective {
			st.view, st.restless = view{picture: mixture, age: never}, 0
		}
	}
	return st
}

// follow keeps the clocks, and takes a reading for the picture once it has stood for longer than a disturbance.
func (s *Signal) follow(st *State, seen int) {
	st.age = min(st.age+1, never)
	if seen == int(st.picture) {
		if st.away > 0 {
			st.broken, st.stub = true, st.glimpse
		}
		if st.seen, st.stood, st.away, st.glimpse = st.picture, 0, 0, mixture; st.age > st.gap {
			st.gap = 0
		}
		if !s.lasts(st, s.pictures[st.picture].longest) {
			st.view = view{picture: st.picture, seen: st.picture, age: never, before: st.before} // no rule tells older ones apart
		}
		return
	}
	if int(st.seen) != seen {
		st.seen, st.stood = int16(seen), 0
	}
	st.stood, st.away = st.stood+1, st.away+1
	fitted, paired := s.endPhase(st)
	if paired {
		st.glimpse = st.seen
	}
	switch stood := int(st.stood); {
	case seen == mixture && stood > s.smear, seen != mixture && stood > s.debounce:
		changing := int(st.away) - stood
		if st.picture == mixture {
			changing = int(st.age) - stood
		}
		// A dark phase is a lamp's own only if it began in a changeover, and not in a fault or in another lamp's flashing.
		next := view{picture: st.seen, seen: st.seen, age: int16(stood), fitted: fitted, gap: never}
		if paired {
			next.before, next.age = st.picture, int16(max(stood, int(st.away)-steps(Blur)))
		} else if changing <= s.settle+s.smear {
			next.gap = int16(max(0, s.changeover+steps(Blur)-changing))
		}
		if st.view, st.restless = next, min(st.restless+1, mostPictures); !slices.ContainsFunc(s.pictures[seen].phases, func(p phase) bool { return !p.lit }) {
			st.gap = 0
		}
	case st.picture == mixture:
		st.away = st.stood
	case int(st.away) > 2*(s.smear-1): // the lamps have not come to rest
		st.view = view{picture: mixture, age: int16(st.away)}
	}
}

// endPhase takes the reading for the end of a flash phase, and returns the rates that this fits, if the two pictures are a pair at all.
// It proves a flashing aspect when its lamps, and only they, have made two phases of its rate.
func (s *Signal) endPhase(st *State) (fitted uint8, paired bool) {
	length, first := int(st.age)-int(st.stood), st.before != st.seen
	proved, whole, due := 0, false, 0
	for _, p := range s.pictures[st.picture].phases {
		if p.other != int(st.seen) {
			continue
		}
		if paired, due = true, s.debounce; !p.lit {
			due++ // a lamp is sooner read as lit than as dark
		}
		rate, fits := uint8(1)<<p.rate, length >= p.fits[0] && length <= p.fits[1]
		switch {
		case fits && !first && st.fitted&rate != 0:
			if !whole {
				proved, whole = p.aspect, true
			}
			fitted, proved = fitted|rate, s.meet(proved, p.aspect)
		case first && length <= p.fits[1] && (p.lit || length > int(st.gap)), // a change may have cut it short
			!first && fits && length >= p.noGap,
			st.stub == st.seen && length >= p.noGap && (first || length > s.pictures[st.picture].longest) && length <= 2*p.fits[1]: // it began at a stub that passed for a disturbance
			fitted |= rate
		}
	}
	if whole && int(st.stood) == due {
		s.prove(st, proved, false)
	}
	return fitted, paired
}

// outlasts reports whether the picture is too old to be part of a changeover, or of a flash that began in one.
func (s *Signal) outlasts(st *State) bool {
	return int(st.age) > s.changeover+s.debounce+s.pictures[st.picture].longest
}

// lasts reports whether an encoder may still take the picture for a phase of some length, which a stub may have begun anew.
func (s *Signal) lasts(st *State, length int) bool {
	if st.broken {
		length *= 2
	}
	return int(st.age) <= length+s.settle
}

// lower acts once an encoder must have: it drops the bound to what every aspect permits that the lamps could be showing.
func (s *Signal) lower(st *State) {
	pic, last := &s.pictures[st.picture], int(st.last)
	if !s.lasts(st, 0) && (st.picture != mixture || !s.lasts(st, pic.longest)) {
		st.restless = 0
	} else if st.restless < mostPictures {
		return
	}
	lowest, found, follows := Stop, false, false
	consider := func(aspect int, lit bool) {
		// Aspects that cannot follow the last count only if there is no other. Of dark phases the encoder may know which it is.
		switch meet, may := s.meet(int(st.bound), aspect), s.Follows(last, aspect); {
		case !found || may && !follows:
			lowest, found, follows = meet, true, may
		case may != follows:
		case lit || pic.steady != Stop:
			lowest = s.meet(lowest, meet)
		case s.Permits(meet, lowest):
			lowest = meet
		}
	}
	holds := pic.steady != Stop && pic.steady == last && st.before == mixture
	if pic.steady != Stop {
		consider(pic.steady, true)
	}
	for _, p := range pic.phases {
		if s.lasts(st, p.longest) || !s.outlasts(st) && p.longest+s.changeover >= pic.longest {
			consider(p.aspect, p.lit)
			holds = holds || p.aspect == last
		}
	}
	if !holds {
		st.bound, st.former, st.free = int16(lowest), Stop, st.free || follows && pic.steady != last
	}
}

// prove makes an aspect the bound, unless the signal cannot have got there. An encoder may take the same lamps
// for a phase of the former one a little longer, so that stays until the next proof that does not keep it.
func (s *Signal) prove(st *State, aspect int, keep bool) {
	old := int(st.bound)
	if s.Enforce && !st.free && !s.Follows(int(st.last), aspect) {
		return
	}
	if !s.Permits(aspect, old) && s.uses[aspect]&^s.uses[old] == 0 && slices.ContainsFunc(s.pictures[st.picture].phases, func(p phase) bool { return p.aspect == old }) {
		st.former = st.bound
	} else if !keep || aspect != old {
		st.former = Stop
	}
	st.bound, st.last, st.free, st.restless = int16(aspect), int16(aspect), false, 0
}
