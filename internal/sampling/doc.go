// Package sampling is the subject of time in a stream of samples: the rate and the gaps of a recording's
// timestamps, and a converter's samples counted against the clock.
package sampling
