package site

// An Encoder is what the unit's hardware can do. A zero value or a nil range is not described.
type Encoder struct {
	Line int     `json:"-"`
	Bits int     `json:",omitzero"` // of the converter
	Rate float64 `json:",omitzero"` // samples a second

	Chambers  int     `json:",omitzero"` // the most, of all signals together
	Terminals int     `json:",omitzero"` // for each chamber
	Cables    int     `json:",omitzero"` // the most, of all signals together
	Wire      *Range  `json:",omitzero"` // mm² that a terminal takes
	Cable     *Range  `json:",omitzero"` // diameters in mm that a gland takes
	Shield    string  `json:",omitzero"` // required, optional or none
	Spare     float64 `json:",omitzero"` // the least spare cable, in m

	Insulation  float64 `json:",omitzero"` // in kΩ, across a lamp circuit
	Current     float64 `json:",omitzero"` // the greatest, in mA
	Drop        float64 `json:",omitzero"` // its own, in V
	Disturbance float64 `json:",omitzero"` // the longest that it tolerates, in ms
	Phase       *Range  `json:",omitzero"` // in degrees
}

// A Connection is the signal's side of the cable to the encoder. A zero value or a nil is not described.
type Connection struct {
	Lines map[string]int `json:"-"` // of its keys

	Wires    int      `json:",omitzero"` // for each chamber
	Cables   int      `json:",omitzero"`
	Wire     float64  `json:",omitzero"` // in mm²
	Cable    float64  `json:",omitzero"` // diameter in mm
	Shielded *bool    `json:",omitzero"`
	Spare    *float64 `json:",omitzero"` // in m

	Impedance   *Range  `json:",omitzero"` // of a lit lamp's circuit, in Ω
	Leakage     float64 `json:",omitzero"` // the most that may flow past a lamp, in mA
	Drop        float64 `json:",omitzero"` // the most that the encoder may cause, in V
	Disturbance float64 `json:",omitzero"` // the longest that switching causes, in ms
	Phase       *Range  `json:",omitzero"` // in degrees
}

// A Range includes both ends.
type Range struct{ Min, Max float64 }

// Contains reports whether x is in the range.
func (r Range) Contains(x float64) bool { return r.Min <= x && x <= r.Max }
