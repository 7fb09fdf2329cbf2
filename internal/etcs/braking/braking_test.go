package braking

import (
	"encoding/csv"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/leu/leu/internal/testkit/testenv"
)

func TestMain(m *testing.M) { testenv.Seeded(m) }

func TestAgreesWithERAsTool(t *testing.T) {
	file, err := os.Open(testenv.Shared(t, "vectors/braking.csv"))
	require.NoError(t, err)
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	require.NoError(t, err)
	require.Len(t, rows, 97)

	worst := 0.0
	for _, row := range rows[1:] {
		text := func(column string) string { return row[slices.Index(rows[0], column)] }
		number := func(column string) float64 { x, _ := strconv.ParseFloat(text(column), 64); return x }
		model := New(Train{
			Brake:  map[string]Position{"Passenger in P": Passenger, "Freight in P": FreightP, "Freight in G": FreightG}[text("brake_position")],
			Lambda: number("lambda_pct"), Length: number("length_m"), RotatingMass: number("rotating_mass_pct"),
			CutOffTime: number("t_traction_cut_off_s"), CutOffCommand: text("traction_cut_off_command") == "yes",
		}, National{
			Kv: Constant(number("kv_int")), Kr: Constant(number("kr_int")), Kt: number("kt_int"),
			ServiceBrake: text("service_brake_command") == "yes", ExactSpeed: number("v_ura_kmh") == 0,
		}, gradientsBefore(text("gradient")))
		target := model.Stop(0, 0)
		if text("target") == "speed" {
			target = model.Slow(0, number("target_kmh")*Kmh)
		}
		l := target.Limits(number("speed_kmh")*Kmh, 0)
		if strings.HasPrefix(text("source"), "WEAK") {
			// This row is from a port of the tool, and its EBI is 5 m off. The gaps between its limits hold.
			assert.InDelta(t, number("ebi_m"), -l.EBI, 5.5)
			assert.InDelta(t, number("permitted_m")-number("ebi_m"), l.EBI-l.Permitted, 0.5)
			continue
		}
		for column, got := range map[string]float64{
			"ebd_m": l.EBD, "sbd_m": l.SBD, "ebi_m": l.EBI, "sbi_m": l.SBI,
			"warning_m": l.Warning, "permitted_m": l.Permitted, "indication_m": l.Indication,
		} {
			if text(column) != "" {
				assert.InDelta(t, number(column), -got, 0.5, "%s at %s km/h: %s", text("case"), text("speed_kmh"), column)
				worst = max(worst, math.Abs(number(column)+got))
			}
		}
	}
	t.Logf("the worst difference is %.2f m", worst)
}

// gradientsBefore reads pairs "metres before the target:per mille", each of which holds from there backwards.
func gradientsBefore(text string) (p Profile) {
	from := math.Inf(-1)
	for _, pair := range slices.Backward(strings.Split(text, ";")) {
		metres, perMille, _ := strings.Cut(pair, ":")
		before, _ := strconv.ParseFloat(metres, 64)
		gradient, _ := strconv.ParseFloat(perMille, 64)
		p, from = append(p, Step{from, gradient}), -before
	}
	return p
}

// The distances were worked out apart from this code, from the same formulas.
func TestNationalValuesDecide(t *testing.T) {
	dutch := National{Kv: Constant(0.9), Kr: Constant(1), Kt: 1, ExactSpeed: true}
	for _, c := range []struct {
		train               Train
		kmh, standard, inNL float64
	}{
		{Train{Brake: Passenger, Lambda: 150, Length: 200}, 120, 1320, 815},
		{Train{Brake: FreightP, Lambda: 100, Length: 500}, 100, 1580, 812},
		{Train{Brake: FreightG, Lambda: 70, Length: 700}, 80, 1656, 866},
	} {
		assert.InDelta(t, -c.standard, New(c.train, Defaults(), Constant(0)).Stop(0, 0).Limits(c.kmh*Kmh, 0).Permitted, 1)
		assert.InDelta(t, -c.inNL, New(c.train, dutch, Constant(0)).Stop(0, 0).Limits(c.kmh*Kmh, 0).Permitted, 1)
	}
}

// ERA's rows have none of these trains. The distances are from a second implementation of the formulas, with the default national values.
func TestAtTheEdgesOfTheModel(t *testing.T) {
	for _, c := range []struct {
		train                     Train
		kmh, sbd, ebi, indication float64
	}{
		{Train{Brake: FreightP, Lambda: 65, Length: 1200}, 100, 684.65, 1900.42, 4024.53},
		{Train{Brake: FreightG, Lambda: 200, Length: 1500}, 160, 983.94, 2589.96, 7231.74},
		{Train{Brake: FreightG, Lambda: 100, Length: 300}, 25, 29.19, 156.76, 360.54},
		{Train{Brake: Passenger, Lambda: 250, Length: 900}, 200, 1690.44, 2438.66, 5120.88},
	} {
		l := New(c.train, Defaults(), Constant(0)).Stop(0, 0).Limits(c.kmh*Kmh, 0)
		assert.InDeltaSlice(t, []float64{c.sbd, c.ebi, c.indication}, []float64{-l.SBD, -l.EBI, -l.Indication}, 0.01, c.train)
	}
}

// The curve is integrated backwards in arcs. Here a train is braked forwards in small steps of time.
func TestATrainBrakedOnTheCurveStopsAtTheTarget(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		train := Train{
			Brake:  rapid.SampledFrom([]Position{Passenger, FreightP, FreightG}).Draw(t, "brake"),
			Lambda: rapid.Float64Range(60, 250).Draw(t, "lambda"), Length: rapid.Float64Range(20, 900).Draw(t, "length"),
		}
		var gradients Profile
		for x := -4000.0; x < 0; x += rapid.Float64Range(100, 1500).Draw(t, "stretch") {
			gradients = append(gradients, Step{x, rapid.Float64Range(-15, 25).Draw(t, "gradient")})
		}
		model := New(train, Defaults(), gradients)
		v := rapid.Float64Range(1, TopSpeed).Draw(t, "speed")
		x := model.Stop(0, 0).Limits(v, 0).EBD
		const dt = 0.002
		for v > 0 {
			a := model.safe.At(v) + train.slope(gradients.Lowest(x-train.Length, x))
			x, v = x+v*dt-a*dt*dt/2, v-a*dt
		}
		assert.InDelta(t, 0, x, 1)
	})
}

func TestReleaseSpeedIsTheHighestThatStopsInTime(t *testing.T) {
	// With all factors 1 and no speed error: 5.02 s unbraked, then 0.826 m/s². 100 m allow 33.7 km/h.
	exact := National{Kv: Constant(1), Kr: Constant(1), Kt: 1, ExactSpeed: true}
	target := New(Train{Brake: Passenger, Lambda: 100, Length: 200}, exact, Constant(0)).Stop(0, 130)
	assert.InDelta(t, 33, target.ReleaseSpeed(30)/Kmh, 1e-9)
	assert.Zero(t, target.ReleaseSpeed(131))
}

func TestRefusesTrainsOutsideTheModel(t *testing.T) {
	assert.NoError(t, Train{Brake: FreightG, Lambda: 30, Length: 1500}.Validate())
	assert.ErrorContains(t, Train{Brake: Passenger, Lambda: 100, Length: 901}.Validate(), "up to 900 m")
	assert.ErrorContains(t, Train{Brake: FreightP, Lambda: math.NaN(), Length: 100}.Validate(), "30 to 250")
	assert.ErrorContains(t, Train{Brake: "tram", Lambda: 100, Length: 100}.Validate(), "freight-g")
}
