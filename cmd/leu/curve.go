package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/leu/leu/internal/etcs/braking"
)

func init() { commands = append(commands, newCurveCommand) }

type curveFlags struct {
	train                   braking.Train
	brake, format           string
	speed, target, gradient float64
	kv, kr, kt              float64
	noService, exactSpeed   bool
}

// distances are metres before the target. A drop in speed has no SBD.
type distances struct {
	EBD        float64  `json:"ebd_m"`
	SBD        *float64 `json:"sbd_m"`
	EBI        float64  `json:"ebi_m"`
	SBI        float64  `json:"sbi_m"`
	Warning    float64  `json:"warning_m"`
	Permitted  float64  `json:"permitted_m"`
	Indication float64  `json:"indication_m"`
}

func newCurveCommand() *cobra.Command {
	var f curveFlags
	cmd := &cobra.Command{
		GroupID: groupDesign,
		Use:     "curve --lambda N --length-m N --speed-kmh N",
		Short:   "Work out how far before a target ETCS warns and brakes a train",
		Long: `Curve gives the supervision limits of SUBSET-026 for a train that is given by its
brake percentage, in metres before a stop or a lower speed. Unless told otherwise
it takes level track, the default national values, and no error of position.`,
		Example: `  leu curve --brake passenger --lambda 150 --length-m 200 --speed-kmh 120
  leu curve --brake freight-g --lambda 70 --length-m 700 --speed-kmh 80 --gradient -8 --target-kmh 40`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd.OutOrStdout()) },
	}
	defaults, flags := braking.Defaults(), cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.brake, "brake", string(braking.Passenger), "the brake `POSITION`: passenger, freight-p or freight-g")
	flags.Float64Var(&f.train.Lambda, "lambda", 0, "the brake percentage, 30 to 250")
	flags.Float64Var(&f.train.Length, "length-m", 0, "the train's length")
	flags.Float64Var(&f.speed, "speed-kmh", 0, "its speed, up to 200")
	flags.Float64Var(&f.target, "target-kmh", 0, "the speed to which it must come down, if it need not stop")
	flags.Float64Var(&f.gradient, "gradient", 0, "in per mille, negative downhill")
	flags.Float64Var(&f.train.RotatingMass, "rotating-mass", 0, "in per cent (default: 15 uphill and 2 downhill)")
	flags.Float64Var(&f.train.CutOffTime, "cut-off-s", 0, "the time in which traction ends")
	flags.BoolVar(&f.train.CutOffCommand, "cut-off-command", false, "the on-board cuts the traction at the warning")
	flags.Float64Var(&f.kv, "kv", defaults.Kv.At(0), "the national correction for speed, Kv_int")
	flags.Float64Var(&f.kr, "kr", defaults.Kr.At(0), "that for length, Kr_int")
	flags.Float64Var(&f.kt, "kt", defaults.Kt, "that for the build-up time, Kt_int")
	flags.BoolVar(&f.noService, "no-service-brake", false, "the on-board may not command the service brake")
	flags.BoolVar(&f.exactSpeed, "exact-speed", false, "allow for no error of the measured speed, V_ura")
	flags.StringVar(&f.format, "format", "text", "text or json")
	for _, name := range []string{"lambda", "length-m", "speed-kmh"} {
		cobra.CheckErr(cmd.MarkFlagRequired(name))
	}
	return cmd
}

func (f *curveFlags) validate() error {
	if f.format != "text" && f.format != "json" {
		return fmt.Errorf("unknown format %q; use text or json", f.format)
	}
	for _, flag := range []struct {
		name             string
		value, low, high float64
	}{
		{"speed-kmh", f.speed, 0, 200},
		{"target-kmh", f.target, 0, f.speed},
		{"gradient", f.gradient, -254, 254},
		{"rotating-mass", f.train.RotatingMass, 0, 100},
		{"cut-off-s", f.train.CutOffTime, 0, 60},
		{"kv", f.kv, 0.02, 2.54},
		{"kr", f.kr, 0.05, 1.55},
		{"kt", f.kt, 0, 1.55},
	} {
		if !(flag.value >= flag.low && flag.value <= flag.high) {
			return fmt.Errorf("--%s is %g; use %g to %g", flag.name, flag.value, flag.low, flag.high)
		}
	}
	if f.target > 0 && f.target == f.speed {
		return fmt.Errorf("--target-kmh is the train's own speed, so it need not brake; use less than %g", f.speed)
	}
	return f.train.Validate()
}

func (f *curveFlags) run(out io.Writer) error {
	f.train.Brake = braking.Position(strings.ToLower(f.brake))
	if err := f.validate(); err != nil {
		return err
	}
	model := braking.New(f.train, braking.National{
		Kv: braking.Constant(f.kv), Kr: braking.Constant(f.kr), Kt: f.kt, ServiceBrake: !f.noService, ExactSpeed: f.exactSpeed,
	}, braking.Constant(f.gradient))
	v := f.speed * braking.Kmh
	if !model.Holds(0, v) {
		return fmt.Errorf("the brakes cannot hold this train at %g km/h on %g per mille; lower the speed, or raise --lambda", f.speed, f.gradient)
	}
	target := model.Stop(0, 0)
	if f.target > 0 {
		target = model.Slow(0, f.target*braking.Kmh)
	}
	l := target.Limits(v, 0)
	before := func(place float64) float64 { return max(0, math.Round(-100*place)/100) }
	d := distances{before(l.EBD), nil, before(l.EBI), before(l.SBI), before(l.Warning), before(l.Permitted), before(l.Indication)}
	if f.target == 0 {
		d.SBD = new(before(l.SBD))
	}
	if f.format == "json" {
		return json.NewEncoder(out).Encode(d)
	}
	_, err := io.WriteString(out, f.text(d))
	return err
}

func (f *curveFlags) text(d distances) string {
	var b strings.Builder
	target := "a stop"
	if f.target > 0 {
		target = fmt.Sprintf("a limit of %g km/h", f.target)
	}
	fmt.Fprintf(&b, "A %s train of %g m with %g %% of brake, at %g km/h, before %s:\n", f.train.Brake, f.train.Length, f.train.Lambda, f.speed, target)
	row := func(metres float64, name, meaning string) {
		fmt.Fprintf(&b, "%8.1f m  %-10s  %s\n", metres, name, meaning)
	}
	row(d.Indication, "indication", "the driver is told to brake")
	row(d.Permitted, "permitted", "the permitted speed begins to fall")
	row(d.Warning, "warning", "the driver is warned")
	if !f.noService {
		row(d.SBI, "SBI", "the service brake is commanded")
	}
	row(d.EBI, "EBI", "the emergency brake is commanded")
	row(d.EBD, "EBD", "the emergency brake must be fully on")
	if d.SBD != nil {
		row(*d.SBD, "SBD", "the service brake must be fully on")
	}
	return b.String()
}
