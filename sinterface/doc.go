// Package sinterface is the physical layer: it measures the circuits of the
// S interface, between signal and encoder, and judges them against their windows.
//
// Every [Step], an [Interface] measures each [Circuit] over the last whole
// period of its supply and gives a [Reading]: dark (level 0), lit (level 1) or
// defective. Time is the sample count, so the readings do not depend on how
// the samples are cut into blocks. Nothing allocates after [New].
package sinterface
