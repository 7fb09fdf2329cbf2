// Package lineside is the subject of the running service: its loop and outputs, settings, journal, fault recordings,
// monitoring, speed restrictions, and its side of SCI-LS. Here are the clock, the goroutines and the disk that the layers do without.
package lineside
