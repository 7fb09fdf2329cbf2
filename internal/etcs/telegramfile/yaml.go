package telegramfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/text/yamlfile"
)

// YAMLStart is what comes before the items of [etcs.Telegram.YAML] in a file.
const YAMLStart = "format: 1\ntelegrams:\n"

// exportedKeys are those with which "leu telegram export" says what a telegram is.
var exportedKeys = []string{"group", "balise", "telegram", "kind", "identity", "hash"}

// readYAML yields each telegram, or the mistakes in it. A mistake in what they
// share spoils them all.
func readYAML(r io.Reader, yield func(Entry) bool) {
	data, err := io.ReadAll(io.LimitReader(r, yamlfile.MaxBytes+1))
	var file *yamlfile.File
	if err == nil {
		file, err = yamlfile.Parse("", data)
	}
	if syntax, is := errors.AsType[*yamlfile.Error](err); is {
		yield(Entry{Line: syntax.Line, Err: errors.New(syntax.Reason)})
		return
	} else if err != nil {
		yield(Entry{Err: err})
		return
	}
	root := file.Root()
	var top yamlfile.Map
	var rows []yamlfile.Node
	several := slices.ContainsFunc(root.Entries(), func(n yamlfile.Node) bool { return n.Key() == "telegrams" })
	if several {
		top = root.Map(append([]string{"format", "telegrams", "site", "fingerprint"}, etcs.TemplateKeys...)...)
		rows = top.Get("telegrams").List()
	} else {
		top, rows = etcs.Row(root, "format", "name", "packet_sets", "user_data", "shaped"), []yamlfile.Node{root}
	}
	if format := top.Get("format"); format.Present() && format.Text() != "1" {
		format.Fail(fmt.Sprintf("format %q is not known to this version of leu", format.Text()), "write format: 1; for long or short, write size")
	}
	template := etcs.Template{}.With(top)

	var all []Entry
	spoilt := file.Failures() > 0
	for _, n := range rows {
		before, row := file.Failures(), top
		if several {
			row = etcs.Row(n, append([]string{"name", "user_data", "shaped"}, exportedKeys...)...)
		}
		if e, ok := ReadRow(row, template, etcs.Alone); ok && !spoilt && file.Failures() == before {
			e.Balise, e.Name = row.Get("balise").Name(), cmp.Or(e.Name, row.Get("telegram").Name())
			all = append(all, e)
		}
	}
	for _, m := range file.Mistakes() {
		all = append(all, Entry{Line: m.Line, Err: fmt.Errorf("%s; %s", m.Message, m.Remedy)})
	}
	slices.SortStableFunc(all, func(a, b Entry) int { return a.Line - b.Line })
	slices.Values(all)(yield)
}

// ReadRow reads a telegram from an [etcs.Row] with the keys user_data and
// shaped: from those, or from its packets. Mistakes are recorded in the file, and give false.
func ReadRow(row yamlfile.Map, template etcs.Template, at etcs.Position) (e Entry, ok bool) {
	e = Entry{Line: row.Line(), Name: row.Get("name").Name()}
	user, shaped := row.Get("user_data"), row.Get("shaped")
	if !user.Present() && !shaped.Present() {
		if !row.Get("packets").Present() {
			row.Fail("a telegram needs packets, user_data or shaped", "give one of them; packets: [] is a telegram with only a header")
			return e, false
		}
		e.User, ok = template.Read(row, at)
		return e, ok
	}
	ok = true
	fail := func(n yamlfile.Node, message, remedy string) {
		n.Fail(message, remedy)
		ok = false
	}
	for _, n := range row.Entries() {
		if key := n.Key(); etcs.IsVariable(key) || slices.Contains([]string{"packets", "header", "size", "fill"}, key) {
			fail(n, key+" cannot change a telegram that is given in hex", "give either the hex or the packets")
		}
	}
	for _, n := range []yamlfile.Node{user, shaped} {
		if !n.Present() {
			continue
		}
		var one Entry
		if err := one.take(n.Text()); err != nil {
			fail(n, fmt.Sprintf("%s: %v", n.Key(), err), "copy the whole telegram")
		} else if (n.Key() == "shaped") != (one.Shaped.Len() > 0) {
			fail(n, n.Key()+" has the length of the other form", "exchange the keys user_data and shaped")
		}
		e.User, e.Shaped = cmp.Or(one.User, e.User), cmp.Or(one.Shaped, e.Shaped)
	}
	return e, ok
}
