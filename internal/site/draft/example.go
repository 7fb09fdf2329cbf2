package draft

import (
	"slices"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/sinterface"
)

// LampTypes is the example with which every first configuration begins, in YAML.
const LampTypes = `# An example: a 24 W bulb behind a signal transformer. 'leu calibrate' proposes windows from a capture.
lamp_types:
  - name: bulb
    voltage_v: {dark: [0, 15], lit: [110, 135]}
    current_ma: {dark: [0, 1], lit: [200, 220]}
    frequency_hz: {dark: [0, 45], lit: [45, 65]}
    inrush_ms: 250`

// The identity of a first signal's group. Those of a first station follow it.
const (
	exampleCountry = 1
	exampleGroup   = 100
)

// exampleKms are those of a first station's signals and groups, in metres.
var exampleKms = []site.Length{101_180, 101_200, 102_980, 103_000, 104_180, 104_200, 106_480, 106_500}

// IsExampleLamp reports whether a lamp type is still that of [LampTypes].
func IsExampleLamp(t *site.LampType) bool {
	volts, _ := t.Lit[0].Window.Limit(sinterface.Voltage)
	amperes, _ := t.Lit[0].Window.Limit(sinterface.Current)
	return t.Name == "bulb" && volts.Min == 110 && volts.Max == 135 && amperes.Min == 0.2 && amperes.Max == 0.22
}

// IsExampleGroup reports whether an identity is one that a first signal or station has.
func IsExampleGroup(id etcs.GroupID) bool {
	return id.Country == exampleCountry && id.Number >= exampleGroup && id.Number <= exampleGroup+20
}

// IsExampleAuthority reports whether an authority still has the length and the level track of a first signal's.
func IsExampleAuthority(a etcs.Authority) bool {
	const length = section * etcs.Metre
	level := len(a.Gradients) == 1 && a.Gradients[0].Value == 0 && a.Gradients[0].To%length == 0
	return a.Distance%length == 0 && len(a.Profile) == 1 && a.Profile[0].To%length == 0 && (level || a.Profile[0].Value == lineSpeed && a.Profile[0].To == 2*length)
}

// IsExampleKm reports whether a signal or a group lies where one of a first station does.
func IsExampleKm(km site.Length) bool {
	return km%site.Metre == 0 && slices.Contains(exampleKms, km/site.Metre)
}
