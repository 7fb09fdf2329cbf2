// Package logic is the logic layer: from the levels of a signal's chambers it
// works out which aspect's telegram the lamps justify.
//
// The trouble is that lamps do not show an aspect at a glance. The first lit
// phase of a flashing green looks like a steady green, and while the relays
// change over the lamps show a mixture, or nothing. So a [Signal] reasons in stages:
//
//	level    dark, lit or defective, at every step
//	lamp     the level without its disturbances                lamp.go
//	chamber  ON, OFF, FLASH or FAULTY                          chamber.go, flash.go
//	change   the aspects still possible, and the proof of one  change.go, evidence.go, stray.go
//	verdict  the aspect whose telegram is sent                 signal.go, automaton.go, witness.go
//
// and by five rules:
//
//  1. Suspicion is enough to restrict. When the lamps contradict the aspect, its
//     telegram is kept through the changeover, unless a stop lamp lights. Then it is
//     degraded until it is safe for every aspect that the lamps could be showing.
//  2. Only proof permits. Any other telegram needs one aspect left, and a whole
//     valid period of each of its flashing lamps.
//  3. Doubt ends in the fallback: at start-up, on a FAULTY chamber, when no aspect
//     fits, and when a change is not proved in time. The lamps must then be sound
//     for the recovery time.
//  4. An aspect must be one that may follow the last one proved.
//  5. What was seen counts: it must also be able to follow each picture that stood on the way.
//
// Time comes in with the levels. Nothing allocates after [New].
package logic
