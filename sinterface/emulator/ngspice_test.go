package emulator

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/internal/testkit/testenv"
)

// netlist is the typical circuit with a reserve bulb, from its parts: the transformer as two
// coupled coils, and each filament's temperature as the voltage on a capacitor.
const netlist = `lamp circuit
Bsupply supply 0 V = %[1]g * sqrt(2) * (sin(2*pi*50*time + %[2]g) + 0.04 * sin(3 * (2*pi*50*time + %[2]g))) / sqrt(1 + 0.04^2)
Rsource supply tap 3
Rmeasure tap a 1
Rcable a b {2 * 300 * 0.0175 / 1}
Rinsulation b 0 50k
Rcore b 0 {122.5 / (0.3 * 0.018)}
Lprimary b 0 {122.5 / (0.954 * 0.018) / 314.159}
Lsecondary c 0 {122.5 / (0.954 * 0.018) / 314.159 / (9.75 * 9.75)}
K1 Lprimary Lsecondary 1
Rwinding c lamp {15 / (9.75 * 9.75)}
Xmain lamp bulb watts=24
Xreserve lamp bulb watts=12

.subckt bulb p watts=1
.func ohms(t) {144 / watts * t * (0.7 + 0.3*t)}
.func loss(t) {0.9*t^4 + 0.1*t}
Bfilament p 0 I = v(p) / ohms(v(t))
Bheat 0 t I = v(p)^2 / ohms(v(t)) / watts - (loss(v(t)) - loss(0.11)) / (1 - loss(0.11))
Cheat t 0 0.2 ic=0.11
.ends

.control
tran 0.5m 1 0 50u uic
linearize
wrdata out.txt v(tap) v(tap)-v(a)
quit
.endc
.end
`

func TestAgainstNgspice(t *testing.T) {
	ngspice := testenv.Program(t, "ngspice")
	for seed := range uint64(3) { // the seed sets the moment of switching on
		circuit := Typical()
		circuit.ReserveWatts, circuit.InsulationOhms, circuit.InducedVolts = 12, 50e3, 0
		p := plant(circuit, 2)
		p.Seed, p.Signals[0].Mains.Harmonics[0] = seed, 0.04
		e := start(t, p, stop)
		phasor := e.signals[0].mains.phasor

		dir := t.TempDir()
		require.NoError(t, os.WriteFile(filepath.Join(dir, "lamp.cir"), fmt.Appendf(nil, netlist, circuit.Volts, math.Atan2(imag(phasor), real(phasor))), 0o600))
		cmd := exec.Command(ngspice, "-b", "lamp.cir")
		cmd.Dir = dir
		log, err := cmd.CombinedOutput()
		require.NoError(t, err, "%s", log)
		volts, amperes := readSolution(t, filepath.Join(dir, "out.txt"))
		require.GreaterOrEqual(t, len(volts), 2000)

		block := e.Run(1000 * ms)
		var worstInrush float64
		for from := 0; from < 600; from += 40 {
			// The first sample is left out: ngspice begins with every node at 0 V.
			want, got := rms(amperes[max(1, from):from+40]), rms(block[1][max(1, from):from+40])
			assert.InEpsilon(t, want, got, 0.05, "current in period %d", from/40)
			worstInrush = max(worstInrush, math.Abs(got/want-1))
		}
		require.Greater(t, rms(amperes[1:40]), 2.5*rms(amperes[1600:2000]), "there is an inrush to compare")
		assert.InEpsilon(t, rms(volts[1600:2000]), rms(block[0][1600:]), 0.01)
		assert.InEpsilon(t, rms(amperes[1600:2000]), rms(block[1][1600:]), 0.01)
		t.Logf("steady current differs by %.2f %%, inrush by at most %.2f %%", 100*(rms(block[1][1600:])/rms(amperes[1600:2000])-1), 100*worstInrush)
	}
}

func readSolution(t *testing.T, path string) (volts, amperes []float64) {
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	for line := range strings.Lines(string(text)) {
		fields := strings.Fields(line) // time, the first value, time, the second
		require.Len(t, fields, 4)
		u, err := strconv.ParseFloat(fields[1], 64)
		require.NoError(t, err)
		i, err := strconv.ParseFloat(fields[3], 64)
		require.NoError(t, err)
		volts, amperes = append(volts, u), append(amperes, i)
	}
	return volts, amperes
}
