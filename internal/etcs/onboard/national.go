package onboard

import (
	"maps"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/etcs/braking"
)

// National is the national values that the unit uses.
type National struct {
	braking.National
	Speeds   map[Mode]float64 // not to be changed in place
	Release  float64
	Accuracy float64 // of a group's place, where linking gives none
}

// Defaults returns the values that hold where a country gives none (A.3.2).
func Defaults() National {
	return National{
		National: braking.Defaults(), Release: 40 * braking.Kmh, Accuracy: 12,
		Speeds: map[Mode]float64{
			StaffResponsible: 40 * braking.Kmh, OnSight: 30 * braking.Kmh, Shunting: 30 * braking.Kmh, LimitedSupervision: 100 * braking.Kmh,
		},
	}
}

// takeNational stores packet 3, or the packet 203 that completes it in version 1.1 (3.18.2).
func (u *Unit) takeNational(p etcs.Packet, at float64) {
	if u.coming == nil {
		u.coming, u.comingFrom = new(u.national), at
	}
	if from := p.Fields.Get("D_VALIDNV"); from.Present() && !from.Special() {
		u.comingFrom = at + length(p.Fields, "D_VALIDNV")
	}
	*u.coming = u.coming.with(p.Fields, u.train.Train)
	if u.front >= u.comingFrom {
		u.national, u.coming = *u.coming, nil
	}
}

func (n National) with(f etcs.Fields, train braking.Train) National {
	has := func(key string) bool { return f.Get(key).Present() }
	n.Speeds = maps.Clone(n.Speeds)
	for key, mode := range map[string]Mode{"V_NVSTFF": StaffResponsible, "V_NVONSIGHT": OnSight, "V_NVSHUNT": Shunting, "V_NVLIMSUPERV": LimitedSupervision} {
		if has(key) {
			n.Speeds[mode] = speed(f, key)
		}
	}
	if has("V_NVREL") {
		n.Release, n.ServiceBrake = speed(f, "V_NVREL"), number(f, "Q_NVSBTSMPERM") == 1
	}
	if has("Q_NVLOCACC") {
		n.Accuracy = float64(number(f, "Q_NVLOCACC"))
	}
	if has("Q_NVINHSMICPERM") {
		n.ExactSpeed = number(f, "Q_NVINHSMICPERM") == 1
	}
	if has("M_NVKTINT") {
		n.Kt, n.Kr = 0.05*float64(number(f, "M_NVKTINT")), nil
		for _, step := range f.Get("length_factors").Items {
			n.Kr = append(n.Kr, braking.Step{From: trainLength(number(step, "L_NVKRINT")), Value: 0.05 * float64(number(step, "M_NVKRINT"))})
		}
		for _, set := range f.Get("speed_factors").Items {
			if forPassengers := number(set, "Q_NVKVINTSET") == 1; forPassengers == (train.Brake == braking.Passenger) {
				n.Kv = speedFactors(set, train)
			}
		}
	}
	return n
}

func trainLength(code int) float64 {
	if short := []float64{0, 25, 50, 75, 100, 150}; code < len(short) {
		return short[code]
	}
	return float64(code-4) * 100
}

// speedFactors reads Kv_int. A passenger train's lies between two sets, by how well it brakes (3.13.6.2.1.8).
func speedFactors(set etcs.Fields, train braking.Train) (kv braking.Profile) {
	weak, strong := 0.05*float64(number(set, "A_NVP12")), 0.05*float64(number(set, "A_NVP23"))
	share := 0.0
	if a := train.Deceleration(); train.Brake == braking.Passenger && a > weak {
		share = min((a-weak)/max(strong-weak, 0), 1)
	}
	for _, step := range set.Get("steps").Items {
		factor := (1-share)*float64(number(step, "M_NVKVINT")) + share*float64(number(step, "M_NVKVINT_2"))
		kv = append(kv, braking.Step{From: speed(step, "V_NVKVINT"), Value: 0.02 * factor})
	}
	return kv
}
