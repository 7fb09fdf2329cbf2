package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/leu/leu/internal/capture/calibrate"
)

func init() { commands = append(commands, newCalibrateCommand) }

func newCalibrateCommand() *cobra.Command {
	var flags lampFlags
	cmd := &cobra.Command{
		Use:     "calibrate CAPTURE",
		GroupID: groupSite,
		Short:   "Propose windows, offsets, inrush time and flash limits from a healthy signal",
		Long: `From a recording of a healthy signal, propose the lamps' windows, the sensors'
offsets and signs, the inrush time and the flash limits, as YAML to paste.

Record every lamp dark, switched on and lit, and a flashing aspect for a few seconds.
A configuration says how the chambers are wired; its windows play no part.
Without one, voltages and currents that are named alike make the chambers.`,
		Example: `  leu calibrate -c signal.yaml healthy.wav
  leu calibrate --pair CH1,CH2 --gain CH2=0.1A scope.csv`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			r, err := flags.openRecording(cmd, args, nil)
			if err != nil {
				return err
			}
			defer r.close()
			if r.site == nil {
				if r.site, err = calibrate.SiteOf(r.capture.Format().Channels, r.pairs); err != nil {
					return fmt.Errorf("%s: %w", r.capture.Name, err)
				}
			}
			src, err := r.inputs(r.capture)
			if err != nil {
				return err
			}
			proposal, err := calibrate.Propose(r.site, src)
			if r.bar.Close(); err != nil {
				return err
			}
			return proposal.WriteYAML(cmd.OutOrStdout(), r.capture.Name)
		},
	}
	flags.register(cmd)
	return withOutput(cmd)
}
