// Package testkit is the subject of what serves tests alone: fakes, models of chips, and the way to programs and
// files outside the module. No other code may import it.
package testkit
