package campaign

import (
	"bytes"
	"io/fs"
	"regexp"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/check"
	"github.com/leu/leu/internal/site/draft"
	"github.com/leu/leu/internal/site/rulebook"
)

// library returns every configuration that leu ships or drafts.
func library(t *testing.T) map[string][]byte {
	t.Helper()
	texts := map[string][]byte{}
	names, err := fs.Glob(configs.Shipped, "*.yaml")
	require.NoError(t, err)
	for _, name := range names {
		texts[name], err = configs.Shipped.ReadFile(name)
		require.NoError(t, err)
	}
	for _, book := range rulebook.All() {
		d, err := draft.FromBook(book, "A", nil)
		require.NoError(t, err)
		var text bytes.Buffer
		require.NoError(t, d.Write(&text))
		texts[book.Name] = text.Bytes()
	}
	return texts
}

// unseen are the cases from which the undetectable faults come. Of the others, a test has time for every fifth.
var unseen = regexp.MustCompile(`(blown-fuse|welded-relay|crossed-flasher|flasher-stuck-lit).* with the command$|: welded-relay at \w+$`)

func TestTheLibraryPassesAndCheckFindsTheSameFaults(t *testing.T) {
	for name, text := range library(t) {
		t.Run(name, func(t *testing.T) {
			config, err := configs.Parse(name, text)
			require.NoError(t, err)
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
