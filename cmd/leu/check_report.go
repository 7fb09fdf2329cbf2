package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/pages/checkreport"
)

// reportFlags say what the checker's report has beside its findings.
type reportFlags struct {
	all    bool
	trials []string
	since  string
}

var trialCommands = []string{"campaign", "drive", "prove"}

func (f *reportFlags) register(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.all, "all", false, "print every finding in full, also where there are many of one kind")
	cmd.Flags().StringSliceVar(&f.trials, "with", nil, "run these `TRIALS` too, and put their results in the HTML report: "+strings.Join(trialCommands, ", "))
	cmd.Flags().StringVar(&f.since, "since", "", "put the changes since this earlier `FILE` in the HTML report")
}

// writer returns what writes the report. It runs the trials first, and reports whether one failed.
func (f *reportFlags) writer(cmd *cobra.Command, format, path string, config *configs.Config) (write func(io.Writer) error, failed bool, err error) {
	plain := map[string]func(io.Writer, *configs.Config) error{"text": checkreport.Text, "json": checkreport.JSON, "dot": checkreport.DOT}[format]
	if format == "text" && f.all {
		plain = checkreport.FullText
	}
	switch {
	case plain == nil && format != "html":
		return nil, false, fmt.Errorf("unknown format %q; use text, json, html or dot", format)
	case plain != nil && (f.trials != nil || f.since != ""):
		return nil, false, errors.New("--with and --since are for the report in HTML; give -o report.html")
	case plain != nil:
		return func(w io.Writer) error { return plain(w, config) }, false, nil
	case f.trials != nil && path == "-":
		return nil, false, errors.New("--with reads the configuration again, so it must be a file")
	}
	var extras checkreport.Extras
	if err := allKnown("trial", f.trials, trialCommands); err != nil {
		return nil, false, err
	}
	if f.since != "" {
		if extras.Since, err = loadReadable(f.since); err != nil {
			return nil, false, err
		}
	}
	for _, name := range f.trials {
		trial := runTrial(cmd, name, path)
		if extras.Trials = append(extras.Trials, trial); trial.Failed {
			failed = true
			cmd.PrintErrf("leu: 'leu %s' fails\n", name)
		}
	}
	return func(w io.Writer) error { return checkreport.HTMLWith(w, config, buildVersion(), extras) }, failed, nil
}

// runTrial gives what the command itself prints. One that cannot run has failed.
func runTrial(cmd *cobra.Command, name, path string) checkreport.Trial {
	var output strings.Builder
	root := newRootCommand()
	root.PersistentPreRun = nil
	root.SetArgs([]string{name, "--config=" + path})
	root.SetOut(&output)
	root.SetErr(cmd.ErrOrStderr())
	err := root.ExecuteContext(cmd.Context())
	if err != nil && !errors.Is(err, errWrong) {
		fmt.Fprintln(&output, "It could not be run:", err)
	}
	return checkreport.Trial{Command: name, Output: output.String(), Failed: err != nil}
}
