package campaign

import (
	"regexp"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/check"
	"github.com/leu/leu/internal/testkit/shipped"
)

// unseen are the cases from which the undetectable faults come. Of the others, a test has time for every fifth.
var unseen = regexp.MustCompile(`(blown-fuse|welded-relay|crossed-flasher|flasher-stuck-lit).* with the command$|: welded-relay at \w+$`)

func TestTheLibraryPassesAndCheckFindsTheSameFaults(t *testing.T) {
	for name, config := range shipped.Configurations(t) {
		t.Run(name, func(t *testing.T) {
			cases, err := Plan(config, usual)
			require.NoError(t, err)
			report := run(t, slices.DeleteFunc(cases, func(c Case) bool { return c.Number%5 != 0 && !unseen.MatchString(c.What) }))
			assert.Positive(t, report.Cases)
			assert.Empty(t, report.Failures)
			assert.ElementsMatch(t, dangersOfCheck(config), dangers(report))
		})
	}
}

// A danger is a signal, the aspect that it shows, and one that permits more and is read instead.
type danger [3]string

func dangers(r *Report) (all []danger) {
	for _, u := range r.UndetectableFaults {
		if d := (danger{u.Signal, u.Shown, u.ReadsAs}); u.PermitsMore && u.Shown != "" && !slices.Contains(all, d) {
			all = append(all, d)
		}
	}
	return all
}

func dangersOfCheck(config *configs.Config) (all []danger) {
	for i, analysis := range check.Analyse(site.Of(config)) {
		s := &site.Of(config).Signals[i]
		for _, f := range analysis.Faults {
			if f.Permits == nil || s.Drive != site.ByLamps {
				continue
			}
			if d := (danger{s.Name, f.Aspect.Name, f.ReadsAs.Name}); !slices.Contains(all, d) {
				all = append(all, d)
			}
		}
	}
	return all
}
