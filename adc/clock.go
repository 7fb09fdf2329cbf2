package adc

import "time"

// A Clock is the monotonic time against which a converter's driver counts its
// samples. The drivers take nil for the system's clock.
type Clock interface {
	// Now returns the time since some fixed moment.
	Now() time.Duration
	Sleep(time.Duration)
}
