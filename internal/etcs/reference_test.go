package etcs

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/leu/leu/internal/testkit/testenv"
)

func TestReferenceIsCurrent(t *testing.T) {
	testenv.GeneratedPage(t, "etcs-reference.md", referencePage())
}

const referenceIntro = `# ETCS packets and variables

Every packet that a balise may carry in system versions 1.0 to 2.1. [Telegrams](telegrams.md) says how to write
them, and [evidence](evidence.md#telegrams) how far these tables have been checked. This page is generated from the tables that encode and decode:

    go test ./internal/etcs -run Reference -update

Variables stand in the order of sending, under their keys in YAML. Those in (brackets) are worked out. A key that
ends in ` + "`_2`" + ` is the second variable of that name.

`

func referencePage() string {
	var page strings.Builder
	fmt.Fprintf(&page, "%s## Header\n\n%s\n## Packets\n\n", referenceIntro, outline(headerLayout, "    "))
	for _, d := range packetTable {
		versions := fmt.Sprintf("%s to %s", d.since, d.until)
		if d.since == d.until {
			versions = d.since.String()
		}
		fmt.Fprintf(&page, "### %d %s (%s)\n\n%s\n", d.id, d.name, versions, outline(define(d.since, uint8(d.id)).layout, "    "))
	}
	page.WriteString("## Variables\n\nA named value has its number in brackets. Any value not listed is spare.\n\n")
	page.WriteString("| Variable | Bits | Meaning | Values |\n|---|---|---|---|\n")
	for _, name := range slices.Sorted(maps.Keys(variablesByName)) {
		for _, v := range variablesByName[name] {
			bits := fmt.Sprint(v.Bits)
			if v.kind == kindBits {
				bits = "any"
			}
			fmt.Fprintf(&page, "| `%s`%s | %s | %s | %s |\n", name, [...]string{"", " in 1.x", " in 2.x"}[v.only], bits, v.Title, v.values())
		}
	}
	page.WriteString("\n## Old names\n\n| Accepted | For |\n|---|---|\n")
	for _, old := range slices.Sorted(maps.Keys(oldNames)) {
		fmt.Fprintf(&page, "| `%s` | `%s` |\n", old, oldNames[old])
	}
	return page.String()
}

func outline(l layout, indent string) (text string) {
	var run []string
	flush := func() {
		for line := range slices.Chunk(run, 7) {
			text += indent + strings.Join(line, " ") + "\n"
		}
		run = nil
	}
	for _, s := range l {
		var title string
		switch {
		case s.form == formBlock:
			var values []string
			for _, value := range s.values {
				values = append(values, s.variable.text(value, 0))
			}
			title = fmt.Sprintf("%s %s is %q", map[bool]string{false: "if", true: "unless"}[s.negated], s.name, strings.Join(values, " or "))
		case s.form == formList:
			title = s.key + map[bool]string{false: ", 0 to 31 of", true: ", 1 to 32 of"}[s.leading]
		case s.form == formText:
			run = append(run, "(L_TEXT)", s.key)
		case s.variable.kind == kindPresence || slices.Contains([]string{"NID_PACKET", "L_PACKET", "Q_SCALE"}, s.name):
			run = append(run, "("+s.key+")")
		default:
			run = append(run, s.key)
		}
		if title != "" {
			flush()
			text += indent + title + ":\n" + outline(s.body, indent+"    ")
		}
	}
	flush()
	return text
}
