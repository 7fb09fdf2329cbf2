package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/etcs/telegramfile"
)

// decode returns nil for a telegram that cannot be unshaped, and otherwise all that could be read.
func (f foundTelegram) decode() (*etcs.Telegram, error) {
	user, err := f.Content()
	if err != nil {
		return nil, err
	}
	t, err := etcs.Decode(user)
	if err != nil {
		return t, wrongTelegram{err}
	}
	return t, nil
}

// decodedTelegram is a telegram in JSON.
type decodedTelegram struct {
	Input    string      `json:"input"`
	Line     int         `json:"line,omitempty"`
	Balise   string      `json:"balise,omitempty"`
	Name     string      `json:"name,omitempty"`
	UserData string      `json:"user_data"`
	Size     string      `json:"size"`
	Bits     int         `json:"bits"`
	Permits  string      `json:"permits"`
	Tree     []etcs.Node `json:"tree"`
}

func newDecodeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "decode [INPUT...]",
		Short: "Show the packets of telegrams, with meanings and units",
		Long: `Show the header and packets of user data or shaped telegrams.

  text    a tree with meanings, units and running distances
  yaml    what 'leu telegram encode' turns back into the same bits
  json    the tree, as one object on a line for each telegram
  fields  NAME=decimal in the order of sending, on a line for each telegram`,
		Example: "  leu telegram decode A00200802032431024A0007FE000001128061088061FFFFFFFFFC0",
	}
	format := addFormat(cmd, "what to print", "text", "yaml", "json", "jsonl", "fields")
	var config string
	configFlag(cmd, &config)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		w, first := newWorkbench(cmd), true
		if w.config = config; config != "" {
			args = append([]string{config}, args...)
		}
		return w.run(args, func(f foundTelegram) error {
			t, err := f.decode()
			if t == nil || err != nil && format.chosen != "text" {
				return err
			}
			switch format.chosen {
			case "text":
				if !first {
					w.line("")
				}
				printTelegram(w.out, f, t, err == nil)
			case "yaml":
				if first {
					fmt.Fprint(w.out, telegramfile.YAMLStart)
				}
				item := t.YAML()
				if f.Label() != "" {
					item = strings.Replace(item, "- ", fmt.Sprintf("- name: %.100q\n    ", f.Label()), 1)
				}
				fmt.Fprint(w.out, item)
			case "fields":
				w.line(t.Fields())
			default:
				user, _ := f.Content()
				err = json.NewEncoder(w.out).Encode(decodedTelegram{f.input, f.Line, f.Balise, f.Name, user.String(), t.Size.String(), t.Bits(), t.Permit().String(), t.Tree()})
			}
			first = false
			return err
		})
	}
	return cmd
}

func printTelegram(out io.Writer, f foundTelegram, t *etcs.Telegram, whole bool) {
	title := f.where()
	if f.Label() != "" {
		title += " " + strconv.Quote(f.Label())
	}
	if permit := t.Permit(); whole {
		fmt.Fprintf(out, "%s: %s telegram, %d bits used; %s direction: %s\n", title, t.Size, t.Bits(), permit.Direction, permit)
	} else {
		fmt.Fprintf(out, "%s: %s telegram, as far as it can be read\n", title, t.Size)
	}
	printNodes(out, t.Tree(), "  ")
}

func printNodes(out io.Writer, nodes []etcs.Node, indent string) {
	for _, n := range nodes {
		if n.Children != nil {
			line := indent + n.Name
			if n.Title != "" {
				line += ": " + n.Title
			}
			if n.Note != "" {
				line += ", " + n.Note
			}
			fmt.Fprintln(out, line)
			printNodes(out, n.Children, indent+"  ")
			continue
		}
		value, meaning := "", n.Meaning
		if n.Value != nil {
			value = strconv.FormatUint(*n.Value, 10)
		}
		switch {
		case meaning == value:
			meaning = n.Note
		case n.Note != "":
			meaning += ", " + n.Note
		}
		fmt.Fprintf(out, "%-28s %5s  %-26s %s\n", indent+n.Name, value, meaning, n.Title)
	}
}
