package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/telegrams"
	"github.com/leu/leu/telegrams/interfacec"
	"github.com/leu/leu/telegrams/subset036"
)

// receivedTelegram is a reception in JSON. Times are seconds from the first half-cell.
type receivedTelegram struct {
	T        float64 `json:"t"`
	Accepted float64 `json:"accepted"`
	Telegram string  `json:"telegram,omitempty"`
	Hash     string  `json:"hash,omitempty"`
	Shaped   string  `json:"shaped"`
	UserData string  `json:"user_data,omitempty"`
	Inverted bool    `json:"inverted,omitempty"`
	Permits  string  `json:"permits"`
}

func newReceiveCommand() *cobra.Command {
	var config string
	cmd := &cobra.Command{
		Use:   "receive [FILE]",
		Short: "Find the telegrams in a stream of half-cells",
		Long: `Run the receiver of SUBSET-036 over what 'leu replay --c1' writes: half-cells,
eight to a byte, in either polarity and from any start. A telegram is listed when
it begins, and again after a fault has interrupted it. The status is 1 if there is none.

With --format hex, the shaped telegrams can be piped into the other commands.`,
		Args: cobra.MaximumNArgs(1),
	}
	format := addFormat(cmd, "what to print", "text", "jsonl", "hex")
	cmd.Flags().StringVarP(&config, "config", "c", "", "name the telegrams after the configuration in this `FILE`")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		names, err := telegramNames(config)
		if err != nil {
			return err
		}
		w, input := newWorkbench(cmd), append(args, "-")[0]
		in, name, err := w.open(input)
		if err != nil {
			return fmt.Errorf("cannot read %s: %w", name, err)
		}
		defer in.Close()

		receiver, count := interfacec.NewReceiver(flushFirst{in, w.out}), 0
		for ; ; count++ {
			got, err := receiver.Next()
			if errors.Is(err, io.EOF) {
				break
			}
			if err != nil {
				return fmt.Errorf("cannot read %s: %w", name, err)
			}
			if err := printReception(w.out, got, names[got.Telegram], format.chosen); err != nil {
				return fmt.Errorf("writing the results: %w", err)
			}
		}
		if count == 0 {
			w.report(name, wrongTelegram{fmt.Errorf("no telegram in %s of half-cells; is it what --c1 writes?", receiver.Elapsed().Round(time.Microsecond))})
		} else if format.chosen == "text" {
			fmt.Fprintf(w.out, "telegrams: %d in %.3f s\n", count, receiver.Elapsed().Seconds())
		}
		return w.finish()
	}
	return cmd
}

// telegramNames gives the name that replay has for each telegram of a configuration, if there is one.
func telegramNames(path string) (map[subset036.Telegram]string, error) {
	names := map[subset036.Telegram]string{}
	if path == "" {
		return names, nil
	}
	config, err := loadConfig(path)
	if err != nil {
		return nil, err
	}
	for _, b := range site.Of(config).SwitchedBalises() {
		names[b.Fallback.Shaped] = telegrams.FallbackName
		for _, choice := range b.Telegrams {
			names[choice.Telegram.Shaped] = cmp.Or(names[choice.Telegram.Shaped], choice.Name)
		}
	}
	return names, nil
}

func printReception(out io.Writer, got interfacec.Reception, name, format string) (err error) {
	r := receivedTelegram{
		T: got.Start.Round(time.Microsecond).Seconds(), Accepted: got.Accepted.Round(time.Microsecond).Seconds(),
		Telegram: name, Shaped: got.Telegram.String(), UserData: got.UserData.String(), Inverted: got.Inverted,
	}
	if verified, err := telegrams.New(name, got.Telegram); err == nil {
		r.Hash = verified.Hash()
	}
	t, err := etcs.Decode(got.UserData)
	header := ""
	switch {
	case got.UserData.Len() == 0:
		r.Permits = "unknown telegram format"
	case err != nil:
		r.Permits = "cannot be decoded: " + err.Error()
	default:
		r.Permits = t.Permit().String()
		header = fmt.Sprintf("%-5s  group %s/%s %s  counter %-3d  ", t.Size, t.Header.Get("NID_C"), t.Header.Get("NID_BG"), t.Header.Get("N_PIG"), t.Counter())
	}
	switch format {
	case "jsonl":
		return json.NewEncoder(out).Encode(r)
	case "hex":
		_, err = fmt.Fprintf(out, "%s # %.4f s\n", r.Shaped, r.T)
	default:
		if r.Inverted {
			r.Permits += " (every bit inverted)"
		}
		if name != "" {
			r.Permits = name + ": " + r.Permits
		}
		_, err = fmt.Fprintf(out, "%10.4f s  %-16s  %s%s\n", r.T, r.Hash, header, r.Permits)
	}
	return err
}
