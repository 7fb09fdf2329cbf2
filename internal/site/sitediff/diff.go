// Package sitediff says how two configurations differ in meaning.
//
// It walks the same fields that give the fingerprint, so that it finds nothing
// exactly when the fingerprints agree, whatever fields a site gains.
package sitediff

import (
	"cmp"
	"encoding/json"
	"fmt"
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

	// PermitsMore lists the ways in which a new telegram is less restrictive than the old one.
	PermitsMore []string `json:"permits_more,omitempty"`
}

const absent = "absent"

// Compare returns the changes from one site to another.
func Compare(before, after *site.Site) []Change {
	changes := changes{}
	changes.fields("", reflect.ValueOf(*before), reflect.ValueOf(*after))
	return changes
}

type changes []Change

func within(where, what string) string {
	if where == "" || what == "" {
		return where + what
	}
	return where + ", " + what
}

func same(a, b reflect.Value) bool {
	if a.Kind() == reflect.Slice && a.Len()+b.Len() == 0 {
		return true
	}
	x, _ := json.Marshal(a.Interface()) // as the fingerprint does
	y, _ := json.Marshal(b.Interface())
	return string(x) == string(y)
}

func (c *changes) value(where, name string, a, b reflect.Value) {
	if same(a, b) {
		return
	}
	old, worded := words(a)
	now, _ := words(b)
	switch before, isTelegram := a.Interface().(*site.Telegram); {
	case isTelegram && !a.IsNil() && !b.IsNil():
		c.telegram(within(where, name), before, b.Interface().(*site.Telegram))
	case worded, a.Kind() == reflect.Pointer && (a.IsNil() || b.IsNil()):
		*c = append(*c, Change{Where: within(where, name), Old: old, New: now})
	case a.Kind() == reflect.Slice:
		c.items(where, name, a, b)
	default:
		c.fields(within(where, name), reflect.Indirect(a), reflect.Indirect(b))
	}
}

func (c *changes) fields(where string, a, b reflect.Value) {
	for field := range a.Type().Fields() {
		if field.IsExported() && field.Tag.Get("json") != "-" {
			c.value(where, label(a.Type(), field), a.FieldByIndex(field.Index), b.FieldByIndex(field.Index))
		}
	}
}

// items pairs the items of two lists by name, or else by place.
func (c *changes) items(where, plural string, a, b reflect.Value) {
	namesA, placesA := itemNames(a)
	namesB, placesB := itemNames(b)
	kind := strings.TrimSuffix(plural, "s") + " "
	var orderA, orderB []string
	for i, name := range namesA {
		if j, kept := placesB[name]; kept {
			c.value(where, strings.TrimSpace(kind+name), a.Index(i), b.Index(j))
			orderA = append(orderA, name)
		} else {
			*c = append(*c, Change{Where: within(where, kind+name), Old: outline(a.Index(i)), New: absent})
		}
	}
	for j, name := range namesB {
		if _, kept := placesA[name]; kept {
			orderB = append(orderB, name)
		} else {
			*c = append(*c, Change{Where: within(where, kind+name), Old: absent, New: outline(b.Index(j))})
		}
	}
	if !slices.Equal(orderA, orderB) {
		*c = append(*c, Change{Where: within(where, "order of "+plural), Old: strings.Join(orderA, ", "), New: strings.Join(orderB, ", ")})
	}
}

func itemNames(list reflect.Value) (names []string, places map[string]int) {
	places = map[string]int{}
	for i := range list.Len() {
		name := fmt.Sprint(i + 1)
		switch item := list.Index(i).Interface().(type) {
		case site.Named:
			name = item.Ref().Name
		case site.Limit:
			name = item.Quantity.String()
		}
		if _, taken := places[name]; taken {
			name = fmt.Sprintf("%s (%d)", name, i+1)
		}
		names, places[name] = append(names, name), i
	}
	return names, places
}

func (c *changes) telegram(where string, before, after *site.Telegram) {
	a, errA := etcs.Decode(before.UserData)
	b, errB := etcs.Decode(after.UserData)
	if errA != nil || errB != nil || before.UserData == after.UserData {
		*c = append(*c, Change{Where: within(where, "shaped bits"), Old: before.Shaped.String(), New: after.Shaped.String()})
		return
	}
	if old, now, more := a.Permit().String(), b.Permit().String(), b.Exceeds(a); old != now || more != nil {
		*c = append(*c, Change{where, old, now, more})
	}
	for _, d := range etcs.Diff(a, b) {
		*c = append(*c, Change{Where: within(where, d.Where), Old: d.A, New: d.B})
	}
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
