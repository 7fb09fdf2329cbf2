package etcs

import (
	"fmt"
	"strconv"
	"strings"
)

// YAML returns the telegram as an item of a list of telegrams, which
// [Template.Read] turns into the same bits. What Read works out is left out.
func (t *Telegram) YAML() string {
	var out strings.Builder
	fmt.Fprintf(&out, "  - header: {%s}\n", strings.Join(pairs(t.Header), ", "))
	if t.Size != Smallest {
		fmt.Fprintf(&out, "    size: %s\n", t.Size)
	}
	if len(t.Packets) == 0 {
		out.WriteString("    packets: []\n")
	} else {
		out.WriteString("    packets:\n")
	}
	for _, p := range t.Packets {
		fmt.Fprintf(&out, "      - packet: %d # %s\n", p.ID, p.title())
		for i, f := range p.Fields {
			if workedOut(p.Fields, i) && (p.Known() || f.kind != kindBits) {
				continue
			}
			if f.step.form != formList {
				fmt.Fprintf(&out, "        %s: %s\n", f.Key(), yamlValue(f))
				continue
			}
			fmt.Fprintf(&out, "        %s:\n", f.Key())
			for _, item := range f.Items {
				fmt.Fprintf(&out, "          - %s\n", yamlItem(item))
			}
		}
	}
	if strings.Contains(t.Fill, "1") {
		fmt.Fprintf(&out, "    fill: %q\n", t.Fill)
	} else if t.Fill != "" {
		out.WriteString("    fill: zeros\n")
	}
	return out.String()
}

func (p Packet) title() string {
	if p.Infill(Both) {
		return p.Name() + " (in-fill)"
	}
	return p.Name()
}

// workedOut reports whether a reader would arrive at field i without being told.
func workedOut(fields Fields, i int) bool {
	switch f := fields[i]; {
	case f.Name == "NID_PACKET" || f.Name == "L_PACKET":
		return true
	case f.Name == "Q_SCALE":
		return f.Value == scalePreference[0]
	case f.kind == kindPresence:
		return f.Value == 0 || i+1 < len(fields) // packet 51 of 1.x ends with a lone Q_TRACKINIT
	case f.kind == kindBits:
		return f.Data == ""
	default:
		return f.step.form == formList && len(f.Items) == 0
	}
}

func pairs(fields Fields) (all []string) {
	for i, f := range fields {
		if !workedOut(fields, i) {
			all = append(all, f.Key()+": "+yamlValue(f))
		}
	}
	return all
}

func yamlItem(item Fields) string { return "{" + strings.Join(pairs(item), ", ") + "}" }

func yamlValue(f Field) string {
	switch {
	case f.step.form == formList:
		items := make([]string, len(f.Items))
		for i, item := range f.Items {
			items[i] = yamlItem(item)
		}
		return "[" + strings.Join(items, ", ") + "]"
	case f.step.form == formText, f.kind == kindBits, f.kind == kindDigits:
		return strconv.Quote(f.String())
	}
	return f.String()
}
