package main

import (
	"fmt"
	"net"
	"os"
	"os/signal"
	"runtime"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lineside/monitor"
	"github.com/leu/leu/internal/pages/livepage"
)

func init() { commands = append(commands, newDemoCommand) }

const (
	demoConfig  = "pl-entry-signal.yaml"
	demoAddress = "127.0.0.1:8036"
)

func newDemoCommand() *cobra.Command {
	var path, address string
	cmd := &cobra.Command{
		Use:     "demo [-c CONFIG]",
		GroupID: groupTry,
		Short:   "Watch the encoder work on an emulated signal, in a browser",
		Long: `Demo runs the encoder on emulated lamp circuits, and prints the address of a page
on which you set aspects, inject faults and watch the telegrams. It drives no
output and writes no file. Without -c it shows a Polish entry signal.`,
		Example: `  leu demo
  leu demo -c configs/station.yaml`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return demo(cmd, path, address) },
	}
	configFlag(cmd, &path)
	cmd.Flags().StringVar(&address, "listen", "", "a loopback `ADDRESS` (default "+demoAddress+", or a free port)")
	return cmd
}

func demo(cmd *cobra.Command, path, address string) error {
	ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	runtime.GOMAXPROCS(max(minThreads, runtime.GOMAXPROCS(0)))
	config, err := loadDemoConfig(cmd, path)
	if err != nil {
		return err
	}
	printCircuitNotes(cmd, config)
	page, err := livepage.NewDemo(config, buildVersion())
	if err != nil {
		return err
	}
	listener, err := listenForDemo(address)
	if err != nil {
		return err
	}
	defer page.Serve(listener, "", buildVersion()).Close()
	fmt.Fprintf(cmd.ErrOrStderr(), "%s, simulated. Open this address, and end with Ctrl-C:\n", config.Name())
	fmt.Fprintf(cmd.OutOrStdout(), "http://%s/\n", listener.Addr())
	return page.Service.Run(ctx)
}

func loadDemoConfig(cmd *cobra.Command, path string) (*configs.Config, error) {
	if cmd.Flags().Changed("config") {
		return loadConfig(path)
	}
	data, err := configs.Shipped.ReadFile(demoConfig)
	if err != nil {
		return nil, err
	}
	return configs.Parse(demoConfig, data)
}

func listenForDemo(address string) (net.Listener, error) {
	if address == "" {
		if listener, err := monitor.Listen(demoAddress, ""); err == nil {
			return listener, nil
		}
		address = "127.0.0.1:0"
	}
	if host, _, err := net.SplitHostPort(address); err == nil && !monitor.IsLoopback(host) {
		return nil, fmt.Errorf("other computers could reach %s, and the demo has no token; listen at 127.0.0.1, and forward the port with ssh -L", address)
	}
	return monitor.Listen(address, "")
}
