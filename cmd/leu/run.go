package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"
	"syscall"

	"github.com/coreos/go-systemd/v22/daemon"
	"github.com/spf13/cobra"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/board"
	"github.com/leu/leu/internal/board/watchdog"
	"github.com/leu/leu/internal/lab/replay"
	"github.com/leu/leu/internal/lineside/monitor"
	"github.com/leu/leu/internal/lineside/service"
	"github.com/leu/leu/internal/lineside/settings"
	"github.com/leu/leu/internal/pages/livepage"
	"github.com/leu/leu/internal/text/textfile"
)

func init() { commands = append(commands, newRunCommand) }

func newRunCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "run -c CONFIG --source SOURCE",
		GroupID: groupOperate,
		Short:   "Run the encoder on live samples, and drive the balises",
		Long: `Run is the lineside service. It sends the fallback first, and after a start it
waits for a proved stop aspect, unless the signal says "start: any".

Sources:
  iio:NAME                  a Linux IIO converter (recommended)
  ads131m08:SPI0.0,SPI0.1   ADS131M08 chips, one on each SPI port
  mcp3208:SPI0.0,SPI0.1     MCP3208 chips, one on each SPI port
  gpio                      contacts alone; see --contact
  -                         a WAV stream on standard input, as it arrives
  a named pipe              the same, opened again when it ends
  a capture                 played in real time
  a scenario (.yaml)        emulated in real time, with its commands unless SCI is on
  emulator                  emulated signals that obey the SCI commands
  (none)                    for a configuration without channels

Each flag is also a variable (LEU_SYNC_LINE) and a key of the settings file
(sync_line). SIGHUP or 'leu reload' loads the configuration again, if it has no
errors. A mistake in the settings is an error. A device, port or directory that is
not there is a warning, and is tried again; --check tries them all, and ends.`,
		Example: `  leu run -c configs/pl-entry-signal.yaml --source testdata/lamp-faults.cfg --listen 127.0.0.1:9464
  leu run -c signal.yaml --source iio:ads131e08 --c1 A1=hw:0,0 --journal /var/lib/leu`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return run(cmd) },
	}
	settings.AddFlags(cmd.Flags())
	cmd.Flags().Bool("check", false, "try the settings and the devices, send nothing, and end; the status is 1 if a device fails")
	return cmd
}

// minThreads lets the kernel share a small processor. Go would let a busy writer keep an output waiting for 10 ms at a time.
const minThreads = 4

// gcPercent keeps the heap near what is in use. That is mostly the recorder's samples, which cost a collection nothing.
const gcPercent = 30

func run(cmd *cobra.Command) error {
	ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	hangUps := make(chan os.Signal, 1)
	signal.Notify(hangUps, syscall.SIGHUP)
	signal.Ignore(syscall.SIGPIPE) // a reader that leaves must not take the telegram with it
	runtime.GOMAXPROCS(max(minThreads, runtime.GOMAXPROCS(0)))
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}

	set, config, err := loadSite(cmd)
	if err != nil {
		return err
	}
	printer, err := replay.NewPrinter(cmd.OutOrStdout(), set.Format)
	if err != nil {
		return err
	}
	var svc *service.Service
	opts := service.Options{
		Config: config, Print: printer.Take, Log: cmd.ErrOrStderr(), Version: buildVersion(),
		Journal: set.Journal, JournalBytes: int64(set.JournalMB) * 1e6, Faults: set.Faults, KeepFaults: set.KeepFaults,
		Restrictions: set.Restrictions, RestrictionsCopy: set.RestrictionsCopy,
	}
	if opts.Emulation, err = liveEmulation(set, config); err == nil && opts.Emulation == nil {
		err = liveSources(&opts, set, func(text string) { svc.Logf("warning: %s", text) })
	}
	if err != nil {
		return err
	}
	if opts.Outputs, err = liveOutputs(set); err != nil {
		return err
	}
	token, err := monitoringToken(set)
	if err != nil {
		return err
	}
	if only, _ := cmd.Flags().GetBool("check"); only {
		if svc, err = service.New(opts); err != nil {
			return err
		}
		return tryDevices(cmd.OutOrStdout(), svc, set, opts, token)
	}
	if set.HealthLine != "" {
		opts.Health = &board.LazyOutput{Line: board.ParseLine(set.HealthLine)}
	}
	dog, err := watchdog.Open(set.Watchdog)
	if err != nil {
		return err
	}
	if dog.Wanted() {
		opts.Watchdog = dog
	}
	opts.Ready = func() {
		_, _ = daemon.SdNotify(false, daemon.SdNotifyReady) // systemd times out if it does not hear this
	}
	page := &livepage.Page{History: &livepage.History{}, Journal: set.Journal, Faults: set.Faults}
	if set.Listen != "" {
		opts.Observe = page.History.Observe
	}
	if svc, err = service.New(opts); err == nil {
		page.Service = svc
		// A reload reads the settings afresh too, so that a new configuration can come with its fingerprint.
		load := func() (*configs.Config, error) {
			_, config, err := loadSite(cmd)
			return config, err
		}
		go reloadOn(ctx, hangUps, load, svc)
		err = serve(ctx, page, set, token, load)
		if svc.Broken() {
			return err // a watchdog device now restarts the computer
		}
	}
	return errors.Join(err, dog.Disarm())
}

func serve(ctx context.Context, page *livepage.Page, set settings.Settings, token string, load func() (*configs.Config, error)) error {
	svc := page.Service
	for _, warning := range set.Warnings {
		svc.Logf("warning: %s", warning)
	}
	var beside sync.WaitGroup
	defer beside.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	if set.Listen != "" {
		beside.Go(func() { serveMonitoring(ctx, page, set.Listen, token) })
	}
	if set.Control != "" {
		beside.Go(func() { svc.Control(ctx, set.Control, load) })
	}
	hangUp, err := answerInterlockings(ctx, svc, set)
	if err != nil {
		return err
	}
	defer hangUp()
	return svc.Run(ctx)
}

func serveMonitoring(ctx context.Context, page *livepage.Page, address, token string) {
	var listener net.Listener
	if page.Service.Retry(ctx, "monitor", "the port "+address, func() (err error) {
		listener, err = monitor.Listen(address, token)
		return err
	}) {
		page.Service.Logf("listening at http://%s", listener.Addr())
		defer page.Serve(listener, token, buildVersion()).Close()
		<-ctx.Done()
	}
}

func monitoringToken(set settings.Settings) (string, error) {
	if set.Listen == "" {
		return "", nil
	}
	token, err := readToken(set.TokenFile)
	if err != nil {
		return "", err
	}
	return token, monitor.CheckAddress(set.Listen, token)
}

func reloadOn(ctx context.Context, signals <-chan os.Signal, load func() (*configs.Config, error), svc *service.Service) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-signals:
			_ = svc.Reload(load) // it logs the outcome
		}
	}
}

// shortestFingerprint is in hex digits.
const shortestFingerprint = 8

func loadSite(cmd *cobra.Command) (settings.Settings, *configs.Config, error) {
	set, err := settings.Load(cmd.Flags())
	if err != nil {
		return set, nil, err
	}
	if set.Config == "-" {
		return set, nil, errors.New("the service needs its configuration in a file, to load it again")
	}
	config, err := loadConfig(set.Config)
	switch want := strings.ToLower(set.Fingerprint); {
	case err != nil:
	case want == "" && !cmd.Flags().Changed("fingerprint"):
	case len(want) < shortestFingerprint:
		err = fmt.Errorf("the fingerprint %q is too short: give %d digits or more", want, shortestFingerprint)
	case !strings.HasPrefix(config.Fingerprint(), want):
		err = fmt.Errorf("%s has the fingerprint %s, not %s: it has changed, or is meant for another site", set.Config, config.Fingerprint(), want)
	}
	return set, config, err
}

func readToken(path string) (string, error) {
	if path == "" {
		return "", nil
	}
	data, err := textfile.Read(path, 4096)
	token := strings.TrimSpace(string(textfile.Decode(data)))
	if err == nil && token == "" {
		err = fmt.Errorf("%s holds no token", path)
	}
	return token, err
}
