// Package lab is the subject of trying an encoder away from the track: replay of a capture, scenarios on the
// emulator, and campaigns with the oracle that judges them. What judges the encoder shares no decision with it.
package lab
