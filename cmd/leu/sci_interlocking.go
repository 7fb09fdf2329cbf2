package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/leu/leu/internal/lineside/lightsignal"
	"github.com/leu/leu/internal/sci"
	"github.com/leu/leu/internal/sci/interlocking"
	"github.com/leu/leu/internal/site"
)

type interlockingFlags struct {
	interlocking.Interlocking
	endpoint        sci.Endpoint
	config, dialect string
	timeout         time.Duration
}

func newInterlockingCommand() *cobra.Command {
	f := interlockingFlags{endpoint: sci.Endpoint{KeepAlive: sci.UsualKeepAlive}}
	cmd := &cobra.Command{
		Use:   "interlocking [-c CONFIG] --connect ADDRESS [SCRIPT]",
		Short: "Command aspects over SCI-LS, from a script or the terminal",
		Long: `Interlocking starts up light signals, sends them commands, and prints the
telegrams of both directions. It has no routes and no locking. Its lines are:

` + interlocking.Usage + `

An ASPECT is a name from the configuration, or a vector in hex such as 04FF06.
A command waits for its answer. The status is 1 if a signal does not do what is
expected. At the end the connection is closed, so the signals fall back.`,
		Example: `  leu run -c configs/station.yaml --source emulator --sci-listen 127.0.0.1:5100 &
  leu sci interlocking -c configs/station.yaml --connect 127.0.0.1:5100 scenarios/live/interlocking.txt`,
		Args: cobra.MaximumNArgs(1),
		RunE: f.run,
	}
	configFlag(cmd, &f.config)
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.endpoint.Connect, "connect", "", "be the gRPC client of this `ADDRESS`")
	flags.StringVar(&f.endpoint.Listen, "listen", "", "be a gRPC server at this `ADDRESS`")
	flags.DurationVar(&f.timeout, "timeout", 30*time.Second, "how long to wait for the connection")
	flags.StringVar(&f.dialect, "dialect", string(sci.Baseline4), "baseline4 or legacy")
	flags.StringVar(&f.Name, "name", "INTERLOCKING", "its own `NAME` in the telegrams")
	flags.Uint8Var(&f.Version, "sci-version", 1, "the version that it states")
	flags.StringVar(&f.endpoint.Certificate, "sci-cert", "", "its TLS certificate, a PEM `FILE`")
	flags.StringVar(&f.endpoint.Key, "sci-key", "", "that certificate's key, a PEM `FILE`")
	flags.StringVar(&f.endpoint.Authority, "sci-ca", "", "check the other side's certificate against this PEM `FILE`")
	flags.BoolVar(&f.endpoint.Insecure, "sci-insecure", false, "listen beyond loopback without checking certificates")
	flags.IntVar(&f.endpoint.RastaID, "sci-rasta-id", 1, "the rasta-id that it tells a server")
	return cmd
}

func (f *interlockingFlags) run(cmd *cobra.Command, args []string) error {
	f.Site, f.Out, f.Dialect = &site.Site{}, cmd.OutOrStdout(), sci.Dialect(strings.ToLower(f.dialect))
	switch {
	case f.Dialect != sci.Baseline4 && f.Dialect != sci.Legacy:
		return fmt.Errorf("unknown dialect %q; use %s or %s", f.dialect, sci.Baseline4, sci.Legacy)
	case (f.endpoint.Listen == "") == (f.endpoint.Connect == ""):
		return errors.New("give either --connect or --listen, with an address such as 127.0.0.1:5100")
	}
	if err := sci.CheckName(f.Name); err != nil {
		return err
	}
	if cmd.Flags().Changed("config") {
		config, err := loadConfig(f.config)
		if err == nil {
			err = lightsignal.Check(config)
		}
		if err != nil {
			return err
		}
		f.Site = site.Of(config)
	}
	steps, mistake, err := f.steps(cmd, append(args, "-")[0])
	if err != nil {
		return err
	}
	if err = f.converse(cmd, steps); errors.Is(err, interlocking.ErrSignal) {
		fmt.Fprintln(cmd.ErrOrStderr(), "leu:", err)
		return errWrong
	}
	select {
	case err = <-mistake:
	default:
	}
	return err
}

// steps checks a whole file before anything is sent. Standard input is taken as it comes: a mistake ends a pipe, but not a terminal.
func (f *interlockingFlags) steps(cmd *cobra.Command, path string) (<-chan *interlocking.Step, <-chan error, error) {
	var mistakes []error
	complain := func(err error) { mistakes = append(mistakes, err) }
	read := func(take func(*interlocking.Step)) error {
		err := eachLine(path, bufio.NewWriter(io.Discard), func(where, line string) bool {
			step, err := interlocking.Parse(line, f.Site)
			if err != nil {
				complain(fmt.Errorf("%s: %w", where, err))
			} else if step != nil && mistakes == nil {
				step.Where = where
				take(step)
			}
			return err == nil
		})
		return errors.Join(append(mistakes, err)...)
	}
	if path != "-" {
		var script []*interlocking.Step
		err := read(func(step *interlocking.Step) { script = append(script, step) })
		steps := make(chan *interlocking.Step, len(script))
		for _, step := range script {
			steps <- step
		}
		close(steps)
		return steps, nil, err
	}
	steps, mistake := make(chan *interlocking.Step), make(chan error, 1)
	end := sync.OnceFunc(func() { close(steps) })
	if term.IsTerminal(int(os.Stdin.Fd())) {
		fmt.Fprintln(cmd.ErrOrStderr(), interlocking.Usage)
		complain = func(err error) { fmt.Fprintln(cmd.ErrOrStderr(), "leu:", err) }
		f.Forgive = complain
	} else {
		complain = func(err error) {
			if mistakes = append(mistakes, err); len(mistakes) == 1 {
				mistake <- err
				end()
			}
		}
	}
	go func() {
		defer end()
		if err := read(func(step *interlocking.Step) { steps <- step }); err != nil && mistakes == nil {
			complain(err)
		}
	}()
	return steps, mistake, nil
}

// converse runs the steps on the first connection.
func (f *interlockingFlags) converse(cmd *cobra.Command, steps <-chan *interlocking.Step) error {
	transport, err := f.endpoint.Open()
	if err != nil {
		return err
	}
	if f.endpoint.Listen != "" {
		fmt.Fprintln(cmd.ErrOrStderr(), "leu: listening at", transport.Address())
	}
	ctx, stop := context.WithCancel(cmd.Context())
	defer stop()
	waiting := time.AfterFunc(f.timeout, stop)
	err = fmt.Errorf("no connection at %s within %v", transport.Address(), f.timeout)
	transport.Run(ctx, func(link *sci.Link) {
		if waiting.Stop() {
			err = f.Run(link, steps)
			link.Close()
			stop()
		}
	}, func(err error) { fmt.Fprintln(cmd.ErrOrStderr(), "leu:", err) })
	return err
}
