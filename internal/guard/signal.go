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
	astray        bool  // last could not follow the one before, so an encoder may not have believed it
}

// A view is what is known of the present picture: the latest reading that has stood for longer than a disturbance.
type view struct {
	picture, age int16

	seen        int16 // the latest reading
	stood, away uint8 // for how long that has stood, and the picture has not been seen
	glimpses    set   // the readings meanwhile, before that one
	ending      uint8 // a bit for each rate that the picture fitted when its other phase was among them
	stubs       set   // the glimpses just before the picture came, and whenever it came back
	broken      bool  // it has come back at all

	before int16 // the picture before this one, if the two are the phases of a flashing aspect
	fitted uint8 // a bit for each rate that the phase before this one fitted
	gap    int16 // the length up to which this picture may be a gap in a changeover
}

// A set has a bit for each picture but the mixture. Beyond 64, pictures share bits.
type set uint64

func only(picture int16) set {
	if picture == mixture {
		return 0
	}
	return 1 << (picture % 64)
}

// never is a length that no picture reaches.
const never = 1 << 14

// mostPictures is how many some hurried changes, and the proof of a fast flash, may take.
const mostPictures = 12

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
	s.follow(&st, int16(seen))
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
		st.alarm, st.free = st.alarm+2, true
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
func (s *Signal) follow(st *State, seen int16) {
	st.age = min(st.age+1, never)
	if st.seen != seen {
		if st.away > 0 {
			st.glimpses |= only(st.seen)
		}
		st.seen, st.stood = seen, 0
	}
	if seen == st.picture {
		st.broken, st.stubs = st.broken || st.away > 0, st.stubs|st.glimpses&s.pictures[seen].others
		if st.away, st.ending = 0, 0; seen != mixture {
			st.glimpses = 0
		}
		if st.age > st.gap {
			st.gap = 0
		}
		if !s.lasts(st, s.pictures[seen].longest) {
			st.view = view{picture: seen, seen: seen, age: never, before: st.before} // no rule tells older ones apart
		}
		return
	}
	if st.stood, st.away = st.stood+1, st.away+1; seen != mixture && st.glimpses&s.pictures[st.picture].others&^only(seen) != 0 {
		st.ending = 0 // that was another lamp's
	}
	st.ending |= s.endPhase(st)
	needs := s.debounce
	if seen == mixture {
		needs = s.smear
	} else if st.stubs&only(seen) != 0 && st.broken {
		needs-- // twice is no accident
	}
	switch {
	case int(st.stood) > needs:
		s.take(st)
	case st.picture == mixture:
		st.away = st.stood
	case int(st.away) > 2*(s.smear-1): // the lamps have not come to rest
		st.view = view{picture: mixture, age: int16(st.away), seen: seen, stood: st.stood, away: st.stood, glimpses: st.glimpses}
	}
}

// take makes the latest reading the picture.
func (s *Signal) take(st *State) {
	pic, changing := &s.pictures[st.seen], int(st.away-st.stood)
	if st.picture == mixture {
		changing = int(st.age) - int(st.stood)
	}
	next := view{picture: st.seen, seen: st.seen, age: int16(st.stood), stubs: st.glimpses & pic.others}
	paired := slices.ContainsFunc(pic.phases, func(p phase) bool { return p.other == int(st.picture) })
	switch {
	case paired:
		next.before, next.fitted, next.age = st.picture, st.ending, max(next.age, int16(st.away)-int16(steps(Blur)))
	case st.seen == mixture:
		next.glimpses = st.glimpses
	case st.glimpses&only(st.seen) != 0: // it began earlier, and was disturbed
		next.age += int16(s.smear)
	}
	// A first dark phase may be a gap between relays. After a fault, or after flashing at what may be another rate, it says nothing.
	if slices.ContainsFunc(pic.phases, func(p phase) bool { return !p.lit }) {
		if next.gap = int16(max(0, s.changeover+steps(Blur)-changing)); changing > s.settle+s.smear || paired && len(s.Rates) > 1 {
			next.gap = never
		}
	}
	if st.restless++; int(st.alarm) >= s.smear {
		st.restless += mostPictures / 3 // a defective lamp that flashes too fast for the alarm
	}
	st.view, st.restless = next, min(st.restless, mostPictures)
	st.free = st.free || pic.steady != Stop && s.Follows(int(st.last), pic.steady) ||
		slices.ContainsFunc(pic.phases, func(p phase) bool { return s.Follows(int(st.last), p.aspect) })
}

// endPhase takes the reading for the end of a flash phase, and returns the rates that this fits.
// It proves a flashing aspect when its lamps, and only they, have made two phases of its rate.
func (s *Signal) endPhase(st *State) (fitted uint8) {
	length, first := int(st.age)-int(st.stood), st.before != st.seen
	proved, whole, due := 0, false, 0
	for _, p := range s.pictures[st.picture].phases {
		if p.other != int(st.seen) {
			continue
		}
		if due = s.debounce - 1; !p.lit {
			due++ // a lamp is sooner read as lit than as dark
		}
		rate, fits := uint8(1)<<p.rate, length >= p.fits[0] && length <= p.fits[1]
		switch {
		case (fits || st.ending&rate != 0 && st.glimpses&only(st.seen) != 0) && !first && st.fitted&rate != 0:
			if !whole {
				proved, whole = p.aspect, true
			}
			fitted, proved = fitted|rate, s.meet(proved, p.aspect)
		case first && length <= p.fits[1] && (p.lit || length > int(st.gap)), // a change may have cut it short
			!first && fits && length >= p.noGap,
			st.stubs&only(st.seen) != 0 && length >= p.noGap && (first || length > s.pictures[st.picture].longest) && length <= 2*p.fits[1]: // it began at a stub that passed for a disturbance
			fitted |= rate
		}
	}
	if whole && int(st.stood) == due {
		st.free = s.prove(st, proved, false) || st.free // an encoder may not have got as far
	}
	return fitted
}

// outlasts reports whether the picture is too old to be part of a changeover, or of a flash that began in one.
func (s *Signal) outlasts(st *State) bool {
	return int(st.age) > s.changeover+s.debounce-1+s.pictures[st.picture].longest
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
		if pic.steady != Stop || st.picture == mixture { // a flash must be proved as well
			st.restless = 0
		}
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
		st.bound, st.former = int16(lowest), Stop
	}
}

// prove makes an aspect the bound, unless the signal cannot have got there. An encoder may take the same lamps
// for a phase of the former one a little longer, so that stays until the next proof that does not keep it.
func (s *Signal) prove(st *State, aspect int, keep bool) bool {
	old := int(st.bound)
	follows := s.Follows(int(st.last), aspect)
	if s.Enforce && !follows && !st.free && !st.astray {
		return false
	}
	st.astray = !follows || st.astray && aspect == int(st.last)
	if !s.Permits(aspect, old) && s.uses[aspect]&^s.uses[old] == 0 && slices.ContainsFunc(s.pictures[st.picture].phases, func(p phase) bool { return p.aspect == old }) {
		st.former = st.bound
	} else if !keep || aspect != old {
		st.former = Stop
	}
	st.bound, st.last, st.free, st.restless = int16(aspect), int16(aspect), keep, 0
	return true
}
