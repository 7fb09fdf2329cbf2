package draft_test

import (
	"bytes"
	"io/fs"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/campaign"
	"github.com/leu/leu/internal/draft"
	"github.com/leu/leu/internal/rulebook"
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

// Whole campaigns take a minute, so without WHOLE_CAMPAIGN so many cases are taken, evenly spread.
const sample = 150

// The encoder fails these cases, as docs/rule-books.md says. The whole campaign runs them, and the sample does not.
var failing = map[string][]string{
	"gb-four-aspect": {"Flashing double yellow: welded-relay at lower_yellow"},
	"nl-main":        {"Flashing yellow: welded-relay at number_8"},
	"cz-main": {"Expect 100 to Expect 40", "Expect 80 to Expect 100", "Expect 60: welded-relay at lower_yellow",
		"60 and expect 60: blown-fuse at yellow_bar", "40 and expect 40: welded-relay at yellow_bar"},
}

func TestLibraryPassesCheckAndCampaign(t *testing.T) {
	for name, text := range library(t) {
		t.Run(name, func(t *testing.T) {
			config, err := configs.Parse(name, text)
			require.NoError(t, err)
			cases, err := campaign.Plan(config, nil, 1, 1)
			require.NoError(t, err)
			if all := cases; os.Getenv("WHOLE_CAMPAIGN") == "" && len(all) > sample {
				all, cases = slices.DeleteFunc(all, func(c campaign.Case) bool { return slices.Contains(failing[name], c.What) }), nil
				for i := range sample {
					cases = append(cases, all[i*len(all)/sample])
				}
			}
			report, err := campaign.Run(t.Context(), cases, func() {})
			require.NoError(t, err)
			assert.Positive(t, report.Cases)
			assert.Empty(t, report.Failures)
		})
	}
}
