package sitediff

import (
	"cmp"
	"fmt"
	"reflect"
	"strings"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/logic"
	"github.com/leu/leu/sinterface"
)

// labels are for the fields whose names are not the file's.
var labels = map[string]string{
	"Site.Groups": "balise groups", "Signal.Flashes": "flash rates", "Signal.LineSpeed": "line_speed_kmh", "Aspect.Patterns": "lamps",
	"LampType.Lit": "lit states", "LampType.Dark": "dark windows", "LitState.Window": "windows", "Choice.Telegram": "",
	"LampType.Dim": "dim windows", "Choice.When": "conditions", "Condition.Is": "", "PlanSignal.Danger": "danger point beyond it", "PlanSignal.Release": "release speed",
}

// words returns a value in words, and whether they say all of it.
func words(v reflect.Value) (text string, whole bool) {
	if v.Kind() == reflect.Pointer && v.IsNil() {
		_, whole = words(reflect.Zero(v.Type().Elem()))
		return absent, whole
	}
	switch x := v.Interface().(type) {
	case site.Ref:
		return cmp.Or(x.Name, absent), true
	case []site.Ref:
		return cmp.Or(strings.Join(site.Names(x), ", "), "none"), true
	case []site.Pattern:
		return lamps(x), true
	case site.Aspect:
		return lamps(x.Patterns), false
	case site.Choice:
		text, _ = words(reflect.ValueOf(x.Telegram))
		return text, false
	case *site.Telegram:
		if decoded, err := etcs.Decode(x.UserData); err == nil {
			return decoded.Permit().String(), false
		}
		return "malformed", false
	case site.Place:
		return fmt.Sprintf("%s, %s", x, x.Direction), true
	case site.Span:
		return x.From.Km() + " to " + x.To.Km(), true
	case site.Condition:
		return strings.Join(site.Names(x.Is), " or "), true
	case site.Range:
		return fmt.Sprintf("%g to %g", x.Min, x.Max), true
	case logic.Flash:
		return fmt.Sprintf("%g-%g Hz and %.10g-%.10g %% lit", x.MinHertz, x.MaxHertz, 100*x.MinFill, 100*x.MaxFill), true
	case logic.Transitions:
		return []string{logic.Enforce: "enforce", logic.Warn: "warn", logic.Ignore: "off"}[x], true
	case sinterface.Wiring:
		return []string{sinterface.Single: "single", sinterface.Antivalent: "antivalent", sinterface.Equivalent: "equivalent"}[x], true
	case sinterface.Luminosity:
		return []string{sinterface.AnyLuminosity: "any", sinterface.Day: "day", sinterface.Night: "night"}[x], true
	case site.Named:
		return "", false
	case fmt.Stringer:
		return x.String(), true
	}
	switch v.Kind() {
	case reflect.Pointer:
		text, whole = words(v.Elem())
		return cmp.Or(text, "present"), whole
	case reflect.Struct, reflect.Slice, reflect.Map:
		return "", false
	default:
		return cmp.Or(fmt.Sprint(v.Interface()), absent), true
	}
}

func lamps(patterns []site.Pattern) string {
	var all []string
	for _, p := range patterns {
		all = append(all, p.String())
	}
	return strings.Join(all, ", or ")
}
