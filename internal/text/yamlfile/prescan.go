package yamlfile

import (
	"bytes"
	"fmt"
	"regexp"
)

// lineBeyond returns the line by which a text has more than limit values, or 0. It is an
// estimate, from the marks that begin or part values, and takes a hundredth of the time of parsing.
func lineBeyond(text []byte, limit int) (line int) {
	if len(text) <= limit/2 {
		return 0
	}
	const commentCost = 4 // the parser keeps each run of comments, in as much memory as so many values
	var brackets []byte
	inComment := false
	for content := range bytes.Lines(text) {
		if line++; len(bytes.TrimSpace(content)) > 0 {
			limit--
		}
		if start := bytes.TrimLeft(content, " \t"); len(start) > 0 && start[0] == '#' && bytes.IndexByte(bytes.TrimRight(start, "\r\n"), '\r') < 0 {
			if !inComment {
				limit -= commentCost
			}
			inComment = true
			continue
		}
		if inComment = false; bytes.Contains(content, []byte(" #")) {
			limit -= commentCost
		}
		keyed := false
		for i, c := range content {
			blankFollows := i+1 == len(content) || content[i+1] <= ' '
			switch {
			case c == '[' || c == '{':
				limit, brackets, keyed = limit-1, append(brackets, c), false
			case (c == ']' || c == '}') && len(brackets) > 0:
				brackets, keyed = brackets[:len(brackets)-1], true
			case c == ',' && !keyed && len(brackets) > 0 && brackets[len(brackets)-1] == '{':
				limit -= 2 // a key without a value has an empty one
			case c == ',':
				limit, keyed = limit-1, false
			case c == ':' && len(brackets) > 0 && brackets[len(brackets)-1] == '[':
				limit -= 2 // a pair in a list is a map
			case c == ':', (c == '-' || c == '?') && blankFollows, c == '\r' && i+2 < len(content):
				limit, keyed = limit-1, true
			}
			if limit < 0 {
				return line
			}
		}
	}
	return 0
}

// oddBlanks finds what looks like a blank and is none: in the indentation, or next to a key's colon or a list's dash.
var oddBlanks = regexp.MustCompile(`(?m)^[ -]*` + odd + `|^[^#"'\n]*?(?::` + odd + `|` + odd + `:)`)

const odd = `([\x{A0}\x{2000}-\x{200B}\x{202F}\x{3000}])`

// oddBlank returns the first line that has one, or 0, and its name.
func oddBlank(text []byte) (line int, name string) {
	if len(text) > maxSearched {
		return 0, ""
	}
	match := oddBlanks.FindSubmatchIndex(text)
	if match == nil {
		return 0, ""
	}
	at := max(match[2], match[4], match[6])
	blank, name := bytes.Runes(text[at:min(at+4, len(text))])[0], "an invisible character"
	if blank == '\u00A0' || blank == '\u202F' {
		name = "a no-break space"
	}
	return bytes.Count(text[:at], []byte("\n")) + 1, fmt.Sprintf("%s (%U)", name, blank)
}
