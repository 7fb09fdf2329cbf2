package check_test

import (
	"fmt"
	"testing"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/check"
	"github.com/leu/leu/internal/testkit/testenv"
)

const rulesIntro = `# The checker's rules

What [leu check](check.md) looks for. A configuration with an error does not load. One with an *error that loads* was accepted
by an earlier release: the checker fails it, and the other commands warn and go on. In a configuration with a plan, it is a plain error.

This page is written from the rules themselves:

    go test ./internal/site/check -run RulesPage -update

| Rule | Severity | Finds |
|---|---|---|
`

func TestRulesPageIsCurrent(t *testing.T) {
	page := rulesIntro + "| `format` | error | a key, value or telegram that cannot be read |\n" +
		"| `plan` | error | a [track plan](track-plan.md) that contradicts itself |\n" +
		"| `derivation` | error | a group whose telegrams cannot be derived, or do not fit |\n"
	for _, r := range check.Rules {
		severity := fmt.Sprint(r.Severity)
		if r.Severity == site.LaterError {
			severity = "error that loads"
		}
		page += fmt.Sprintf("| `%s` | %s | %s |\n", r.Name, severity, r.Finds)
	}
	testenv.GeneratedPage(t, "check-rules.md", page)
}
