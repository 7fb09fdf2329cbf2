package drive

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/leu/leu/internal/etcs/braking"
	"github.com/leu/leu/internal/etcs/onboard"
)

// A Train is one that is driven.
type Train struct {
	onboard.Train
	Name         string
	Acceleration float64 // in m/s²
}

// DefaultTrains returns a passenger and a freight train.
func DefaultTrains() []Train {
	return []Train{
		newTrain("passenger", braking.Train{Brake: braking.Passenger, Lambda: 150, Length: 200}, 200),
		newTrain("freight", braking.Train{Brake: braking.FreightP, Lambda: 100, Length: 500}, 100),
	}
}

// newTrain puts the antennas of the two kinds at the two ends of what SUBSET-040 4.1.2.2 allows.
func newTrain(name string, t braking.Train, kmh float64) Train {
	if t.Brake == braking.Passenger {
		return Train{onboard.Train{Train: t, TopSpeed: kmh * braking.Kmh, Antenna: 2}, name, 1}
	}
	return Train{onboard.Train{Train: t, TopSpeed: kmh * braking.Kmh, Antenna: 12.5}, name, 0.3}
}

// ParseTrain reads a brake position, a brake percentage, a length in m and a top speed in km/h, between commas.
func ParseTrain(text string) (Train, error) {
	parts := strings.Split(strings.ToLower(strings.ReplaceAll(text, " ", "")), ",")
	var numbers []float64
	for _, part := range parts[1:] {
		if x, err := strconv.ParseFloat(part, 64); err == nil {
			numbers = append(numbers, x)
		}
	}
	if len(parts) != 4 || len(numbers) != 3 {
		return Train{}, fmt.Errorf("%q is no train; give its brake position, brake percentage, length in m and top speed in km/h, as in freight-g,70,700,80", text)
	}
	t := newTrain(strings.Join(parts, ","), braking.Train{Brake: braking.Position(parts[0]), Lambda: numbers[0], Length: numbers[1]}, numbers[2])
	if kmh := numbers[2]; !(kmh >= 5 && kmh <= 200) {
		return Train{}, fmt.Errorf("a top speed of %g km/h is outside the conversion model; use 5 to 200", kmh)
	}
	return t, t.Validate()
}

func (t Train) String() string {
	return fmt.Sprintf("%s, %g %% of brake, %g m, up to %.0f km/h", t.Brake, t.Lambda, t.Length, t.TopSpeed/braking.Kmh)
}

// MarshalText is String.
func (t Train) MarshalText() ([]byte, error) { return []byte(t.String()), nil }
