package main

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/leu/leu/internal/etcs"
)

// locatedDifference is a difference in JSON.
type locatedDifference struct {
	Pair int `json:"pair"`
	etcs.Difference
}

// maxCompared bounds what diff holds in memory, at about 400 bytes a telegram.
const maxCompared = 1_000_000

func newDiffCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "diff INPUT [INPUT]",
		Short: "Compare telegrams field by field",
		Long: `Compare two telegrams field by field, whatever form each is in. Two inputs with
several telegrams are compared in pairs; a single input must hold two telegrams.
The status is 1 if they differ.`,
		Args: cobra.MaximumNArgs(2),
	}
	format := addFormat(cmd, "what to print", "text", "jsonl")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		w := newWorkbench(cmd)
		sides, err := w.readSides(args)
		if err != nil {
			return err
		}
		for i := range sides[0] {
			w.compare(i+1, sides[0][i], sides[1][i], format.chosen == "text")
		}
		if !w.wrong && w.unusable == 0 && format.chosen == "text" {
			w.line("no differences")
		}
		return w.finish()
	}
	return cmd
}

// readSides keeps a bad line in its place, so that the pairs after it stay together.
func (w *workbench) readSides(args []string) (sides [2][]foundTelegram, err error) {
	for side := range max(1, len(args)) {
		w.entries(args[side:min(side+1, len(args))], side, func(f foundTelegram) bool {
			sides[side] = append(sides[side], f)
			return len(sides[side]) <= maxCompared
		})
	}
	if len(args) < 2 && len(sides[0]) == 2 {
		sides[0], sides[1] = sides[0][:1], sides[0][1:]
	}
	switch {
	case max(len(sides[0]), len(sides[1])) > maxCompared:
		return sides, fmt.Errorf("more than the limit of %d telegrams; split the files", maxCompared)
	case len(sides[0]) == len(sides[1]):
		return sides, nil
	}
	for _, f := range append(sides[0], sides[1]...) {
		if f.Err != nil {
			w.report(f.where(), f.Err)
		}
	}
	if len(args) < 2 {
		return sides, errors.New("diff needs two inputs, or one with exactly two telegrams")
	}
	return sides, fmt.Errorf("the inputs have %d and %d telegrams, and so cannot be paired", len(sides[0]), len(sides[1]))
}

func (w *workbench) compare(pair int, a, b foundTelegram, asText bool) {
	var decoded []*etcs.Telegram
	for _, f := range []foundTelegram{a, b} {
		if t, err := f.decode(); err != nil {
			w.report(f.where(), err)
		} else {
			decoded = append(decoded, t)
		}
	}
	if len(decoded) < 2 {
		return
	}
	differences := etcs.Diff(decoded[0], decoded[1])
	if len(differences) == 0 && a.Shaped.Len() > 0 && b.Shaped.Len() > 0 && a.Shaped != b.Shaped {
		differences = []etcs.Difference{{Where: "shaping bits", A: shapingBits(a), B: shapingBits(b)}}
	}
	if len(differences) > 0 && asText {
		fmt.Fprintf(w.out, "%s -> %s\n", a.where(), b.where())
	}
	for _, d := range differences {
		if w.wrong = true; asText {
			fmt.Fprintf(w.out, "  %s: %s -> %s\n", d.Where, d.A, d.B)
		} else {
			_ = json.NewEncoder(w.out).Encode(locatedDifference{pair, d}) // finish reports a failed write
		}
	}
}

func shapingBits(f foundTelegram) string {
	sb, esb := f.Shaped.ShapingBits()
	return fmt.Sprintf("SB %d, ESB %d", sb, esb)
}
