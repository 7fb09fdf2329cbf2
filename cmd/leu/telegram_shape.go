package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/leu/leu/internal/etcs/telegramfile"
	"github.com/leu/leu/telegrams/subset036"
)

func newShapeCommand() *cobra.Command {
	var all bool
	cmd := &cobra.Command{
		Use:   "shape [INPUT...]",
		Short: "Turn user data into the telegram that a balise sends",
		Long: `Turn user data into the telegram that a balise sends (SUBSET-036), one line of hex
for each. Of all valid telegrams it is the one with the smallest scrambling bits,
and then the smallest extra shaping bits.`,
		Example: "  leu telegram shape A00200802032431024A0007FE000001128061088061FFFFFFFFFC0",
		RunE: func(cmd *cobra.Command, args []string) error {
			w := newWorkbench(cmd)
			return w.run(args, func(f foundTelegram) error {
				if f.User.Len() == 0 {
					return errors.New("this telegram is already shaped; 'leu telegram unshape' gives its user data")
				}
				user, err := f.Content()
				if err != nil {
					return err
				}
				if !all {
					return w.shape(user)
				}
				for shaped := range subset036.Shapings(user) {
					sb, esb := shaped.ShapingBits()
					fmt.Fprintf(w.out, "%d,%d,%s\n", sb, esb, shaped)
				}
				return nil
			})
		},
	}
	cmd.Flags().BoolVar(&all, "all", false, "print SB,ESB,hex for every valid pair of scrambling and extra shaping bits")
	return cmd
}

func (w *workbench) shape(user subset036.UserData) error {
	shaped, err := subset036.Shape(user)
	if err == nil {
		w.line(shaped.String())
	}
	return err
}

var errNotShaped = errors.New("this is user data, not a shaped telegram of 256 or 86 hex digits; 'leu telegram shape' makes one")

func newUnshapeCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "unshape [INPUT...]",
		Short: "Verify shaped telegrams and print their user data",
		RunE: func(cmd *cobra.Command, args []string) error {
			w := newWorkbench(cmd)
			return w.run(args, func(f foundTelegram) error {
				if f.Shaped.Len() == 0 {
					return errNotShaped
				}
				user, err := f.Content()
				if err == nil {
					w.line(user.String())
				}
				return err
			})
		},
	}
}

func newVerifyCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "verify [INPUT...]",
		Short: "Hold shaped telegrams against the coding rules",
		Long: `Print a line for each shaped telegram: ok, or the rules that it breaks, out of
alphabet, off-synch, aperiodicity, under-sampling, control-bits and check-bits.
A telegram that does not carry the user data beside it gives user-data.`,
		RunE: func(cmd *cobra.Command, args []string) error {
			w := newWorkbench(cmd)
			return w.run(args, func(f foundTelegram) error {
				if f.Shaped.Len() == 0 {
					return errNotShaped
				}
				_, err := f.Content()
				verdict := []string{"ok"}
				if invalid, ok := errors.AsType[*subset036.InvalidError](err); ok {
					verdict = nil
					for _, rule := range invalid.Broken {
						verdict = append(verdict, string(rule))
					}
				} else if errors.Is(err, telegramfile.ErrMismatch) {
					verdict = []string{"user-data"}
				}
				w.line(strings.Join(verdict, " "))
				return err
			})
		},
	}
}

func newEncodeCommand() *cobra.Command {
	var shape bool
	cmd := &cobra.Command{
		Use:   "encode [INPUT...]",
		Short: "Turn packets in YAML, or the fields form, into user data",
		Long: `Turn packets in YAML, or lines of NAME=decimal, into user data, one line of hex
for each telegram. Only what does not fit or is a spare value is refused; the
engineering rules are for 'leu telegram lint'.`,
		Example: `  leu telegram encode <<END
  header: {M_VERSION: 2.0, NID_C: 1, NID_BG: 100, Q_LINK: linked}
  packets:
    - {packet: 12, Q_DIR: both, V_MAIN: 100 km/h, V_EMA: 0 km/h, T_EMA: infinite, L_ENDSECTION: 1400 m}
  END`,
	}
	format := addFormat(cmd, "how the input is written", string(telegramfile.Auto), string(telegramfile.YAML), string(telegramfile.Fields))
	cmd.Flags().BoolVar(&shape, "shape", false, "print the shaped telegram instead")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		w := newWorkbench(cmd)
		w.format = telegramfile.Format(format.chosen)
		return w.run(args, func(f foundTelegram) error {
			user, err := f.Content()
			switch {
			case err != nil:
				return err
			case shape:
				return w.shape(user)
			}
			w.line(user.String())
			return nil
		})
	}
	return cmd
}
