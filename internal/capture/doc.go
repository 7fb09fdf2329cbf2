// Package capture opens and writes recordings in any of the formats beneath adc.
//
// Beneath it is whatever looks into a recording without an encoder: measuring and calibrating.
package capture
