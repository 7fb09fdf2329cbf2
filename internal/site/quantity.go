package site

import "github.com/leu/leu/sinterface"

// QuantityKeys are a configuration's keys for the windows, by [sinterface.Quantity].
var QuantityKeys = [...]string{"voltage_v", "current_ma", "power_w", "frequency_hz", "phase_deg"}

// InKeyUnit returns a value in the unit that a configuration has for its quantity.
func InKeyUnit(q sinterface.Quantity, x float64) float64 {
	if q == sinterface.Current {
		return x * 1000
	}
	return x
}
