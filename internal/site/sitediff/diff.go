// Package sitediff says how two configurations differ in meaning.
//
// It walks the same fields that give the fingerprint, so that it finds nothing
// exactly when the fingerprints agree, whatever fields a site gains.
package sitediff

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/site"
)

// A Change is one difference. A side that lacks the thing is "absent".
type Change struct {
	Where string `json:"where"` // "signal A, aspect S2, degrades to"
	Old   string `json:"old"`
	New   string `json:"new"`

	// PermitsMore lists the ways in which the new site is less restrictive: in a telegram, or in what it takes for an aspect.
	PermitsMore []string `json:"permits_more,omitempty"`
}

const absent = "absent"

// Compare returns the changes from one site to another.
func Compare(before, after *site.Site) []Change {
	c := differ{before: newSide(before), after: newSide(after), changes: []Change{}}
	c.fields("", reflect.ValueOf(*before), reflect.ValueOf(*after))
	return c.changes
}

// Write lists the changes for people.
func Write(w io.Writer, changes []Change) {
	for _, c := range changes {
		if fmt.Fprintf(w, "%s: %s -> %s\n", c.Where, c.Old, c.New); c.PermitsMore != nil {
			fmt.Fprintf(w, "    PERMITS MORE: %s\n", strings.Join(c.PermitsMore, ", "))
		}
	}
}

type differ struct {
	before, after *side
	changes       []Change
}

func (c *differ) add(change Change) { c.changes = append(c.changes, change) }

// blame says of the first change after so many that it permits more, in the ways given.
func (c *differ) blame(since int, ways []string) {
	if since < len(c.changes) && len(ways) > 0 {
		c.changes[since].PermitsMore = append(c.changes[since].PermitsMore, ways...)
	}
}

func within(where, what string) string {
	if where == "" || what == "" {
		return where + what
	}
	return where + ", " + what
}

func same(a, b reflect.Value) bool {
	if (a.Kind() == reflect.Slice || a.Kind() == reflect.Map) && a.Len()+b.Len() == 0 {
		return true
	}
	x, _ := json.Marshal(a.Interface()) // as the fingerprint does
	y, _ := json.Marshal(b.Interface())
	return string(x) == string(y)
}

func (c *differ) value(where, name string, a, b reflect.Value) {
	if same(a, b) {
		return
	}
	old, worded := words(a)
	now, _ := words(b)
	switch before, isTelegram := a.Interface().(*site.Telegram); {
	case isTelegram && !a.IsNil() && !b.IsNil():
		c.telegram(within(where, name), before, b.Interface().(*site.Telegram))
	case worded, a.Kind() == reflect.Pointer && (a.IsNil() || b.IsNil()):
		c.add(Change{Where: within(where, name), Old: old, New: now})
	case a.Kind() == reflect.Slice, a.Kind() == reflect.Map:
		c.items(where, name, a, b)
	default:
		c.fields(within(where, name), reflect.Indirect(a), reflect.Indirect(b))
	}
}

func (c *differ) fields(where string, a, b reflect.Value) {
	for field := range a.Type().Fields() {
		if field.IsExported() && field.Tag.Get("json") != "-" {
			since := len(c.changes)
			if c.value(where, label(a.Type(), field), a.FieldByIndex(field.Index), b.FieldByIndex(field.Index)); len(c.changes) > since {
				c.blame(since, c.loosens(field.Name, a.Interface(), b.Interface()))
			}
		}
	}
}

// items pairs the items of two lists by name, or else by place.
func (c *differ) items(where, plural string, a, b reflect.Value) {
	namesA, itemsA := itemsOf(a)
	namesB, itemsB := itemsOf(b)
	kind := strings.TrimSuffix(plural, "s") + " "
	var orderA, orderB []string
	for _, name := range namesA {
		since, old := len(c.changes), itemsA[name]
		if now, kept := itemsB[name]; kept {
			c.value(where, strings.TrimSpace(kind+name), old, now)
			c.blame(since, widens(old.Interface(), now.Interface()))
			orderA = append(orderA, name)
		} else {
			c.add(Change{within(where, kind+name), outline(old), absent, c.removing(old.Interface())})
		}
	}
	for _, name := range namesB {
		if _, kept := itemsA[name]; kept {
			orderB = append(orderB, name)
		} else {
			c.add(Change{within(where, kind+name), absent, outline(itemsB[name]), c.adding(itemsB[name].Interface())})
		}
	}
	if !slices.Equal(orderA, orderB) {
		c.add(Change{Where: within(where, "order of "+plural), Old: strings.Join(orderA, ", "), New: strings.Join(orderB, ", ")})
	}
}

func itemsOf(list reflect.Value) (names []string, items map[string]reflect.Value) {
	items = map[string]reflect.Value{}
	for key, value := range list.Seq2() {
		name := key.String()
		switch item := value.Interface().(type) {
		case site.Named:
			name = item.Ref().Name
		case site.Limit:
			name = item.Quantity.String()
		case site.Condition:
			name = item.Of.Name
		default:
			if key.CanInt() {
				name = fmt.Sprint(key.Int() + 1)
			}
		}
		if _, taken := items[name]; taken {
			name = fmt.Sprintf("%s (%d)", name, len(names)+1)
		}
		names, items[name] = append(names, name), value
	}
	if list.Kind() == reflect.Map {
		slices.Sort(names)
	}
	return names, items
}

func (c *differ) telegram(where string, before, after *site.Telegram) {
	a, errA := etcs.Decode(before.UserData)
	b, errB := etcs.Decode(after.UserData)
	if errA != nil || errB != nil || before.UserData == after.UserData {
		c.add(Change{Where: within(where, "shaped bits"), Old: before.Shaped.String(), New: after.Shaped.String()})
		return
	}
	old, now, more := a.Permit().String(), b.Permit().String(), c.exceeds(before, after)
	since, differences := len(c.changes), etcs.Diff(a, b)
	if old != now || more != nil && len(differences) > 1 { // a lone difference takes the blame itself
		c.add(Change{Where: where, Old: old, New: now})
	}
	for _, d := range differences {
		change := Change{Where: within(where, d.Where), Old: d.A, New: d.B}
		if more == nil {
			change.PermitsMore = relaxes(d)
		}
		c.add(change)
	}
	c.blame(since, more)
}

var capital = regexp.MustCompile(`\B[A-Z]`)

// label words a field: DegradesTo is "degrades to".
func label(of reflect.Type, field reflect.StructField) string {
	if name, special := labels[of.Name()+"."+field.Name]; special || field.Anonymous {
		return name
	}
	return strings.ToLower(capital.ReplaceAllString(field.Name, " $0"))
}

// outline words an item that only one side has.
func outline(item reflect.Value) string {
	text, _ := words(item)
	return cmp.Or(text, "present")
}
