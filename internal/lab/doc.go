// Package lab is the subject of trying an encoder: replay of a capture, scenarios on the emulator, campaigns and
// their oracle, trial runs of a train, and commissioning. What judges the encoder shares no decision with it.
package lab
