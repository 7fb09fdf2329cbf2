package textscan

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestUnit(t *testing.T) {
	for unit, want := range map[string]struct {
		base  string
		scale float64
	}{
		"V": {"V", 1}, "Volt": {"V", 1}, "kV": {"V", 1e3}, "mV": {"V", 1e-3}, "кВ": {"V", 1e3},
		"ampere": {"A", 1}, "MA": {"A", 1e-3}, "µs": {"s", 1e-6}, "us": {"s", 1e-6}, "min": {"s", 60},
		"Pa": {"", 1}, "m/s^2": {"", 1}, "": {"", 1},
	} {
		base, scale := Unit(unit)
		assert.Equal(t, want.base, base, unit)
		assert.Equal(t, want.scale, scale, unit)
	}
}
