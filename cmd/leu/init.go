package main

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/draft"
	"github.com/leu/leu/internal/site/rulebook"
	"github.com/leu/leu/internal/text/suggest"
)

func init() { commands = append(commands, newInitCommand) }

func newInitCommand() *cobra.Command {
	var (
		output  newFile
		signal  string
		aspects []string
		list    bool
		station bool
		tracks  int
	)
	cmd := &cobra.Command{
		Use:     "init [BOOK]",
		GroupID: groupDesign,
		Short:   "Write a first configuration from a national rule book",
		Long: `Init writes a commented, working configuration for one signal of a rule book, with
example lamp windows and telegrams. With --station it writes a track plan with
several signals, whose telegrams are derived. Without a book it lists the books.`,
		Example: `  leu init pl-main -o signal.yaml
  leu init de-ks --station --tracks 3 -o station.yaml
  leu init pl-main --list
  leu init pl-main --aspects 'S2,S5,S13,S13 with W24' --signal B`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return listBooks(cmd.OutOrStdout())
			}
			book, err := findBook(args[0])
			if err != nil {
				return err
			}
			if list {
				return listAspects(cmd.OutOrStdout(), book)
			}
			if station || cmd.Flags().Changed("tracks") {
				s, err := draft.NewStation(book, signal, tracks, aspects)
				if err != nil {
					return err
				}
				return writeDraft(cmd, s, &output, "")
			}
			d, err := draft.FromBook(book, signal, aspects)
			if err != nil {
				return err
			}
			return writeDraft(cmd, d, &output, "")
		},
	}
	output.flags(cmd, "the configuration")
	cmd.Flags().StringVar(&signal, "signal", "A", "the signal's `NAME`; of a station, the entry signal's")
	cmd.Flags().BoolVar(&station, "station", false, "write a station: a distant, an entry and an exit signal for each track")
	cmd.Flags().IntVar(&tracks, "tracks", 2, "the station's `NUMBER` of tracks")
	cmd.Flags().StringSliceVar(&aspects, "aspects", nil, "only these `NAMES`, with commas between, and the stop aspect")
	cmd.Flags().BoolVar(&list, "list", false, "list the book's aspects and indicators, and write nothing")
	return cmd
}

func findBook(name string) (*rulebook.Book, error) {
	if book := rulebook.Find(name); book != nil {
		return book, nil
	}
	return nil, fmt.Errorf("unknown rule book %q; %s", name, suggest.Remedy(name, rulebook.Names()))
}

// writeDraft writes even a configuration with errors, since that is where they are mended.
func writeDraft(cmd *cobra.Command, d interface{ Write(io.Writer) error }, output *newFile, source string) error {
	var text bytes.Buffer
	if err := d.Write(&text); err != nil {
		return err
	}
	_, wrong := configs.Parse(cmp.Or(output.path, "output"), text.Bytes())
	if err := output.write(cmd, source, func(w io.Writer) error { _, err := text.WriteTo(w); return err }); err != nil || wrong == nil {
		return err
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "leu: the configuration is written, but has errors:\n%v\n", wrong)
	return errWrong
}

func listBooks(out io.Writer) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, book := range rulebook.All() {
		fmt.Fprintf(w, "%s\t%s\n", book.Name, book.Title)
	}
	return w.Flush()
}

func listAspects(out io.Writer, book *rulebook.Book) error {
	w, head := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0), &site.Signal{}
	fmt.Fprintf(w, "%s\n%s\n\n", book.Title, strings.Join(book.Notes, "\n"))
	for _, a := range book.Aspects {
		fmt.Fprintf(w, "%s\t%s\t%s\n", a.Name, a.On(head, 0), a.Means)
		for _, optional := range a.Optional {
			fmt.Fprintf(w, "\t%s\tonly where the signal lists it under also\n", optional.On(head, 0))
		}
	}
	for _, i := range book.Indicators {
		fmt.Fprintf(w, "... with %s\t%s\t%s\n", i.Name, i.Chamber, i.Means)
	}
	return w.Flush()
}
