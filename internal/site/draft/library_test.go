package draft_test

import (
	"bytes"
	"io/fs"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lab/campaign"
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

func TestLibraryPassesCheckAndCampaign(t *testing.T) {
	for name, text := range library(t) {
		t.Run(name, func(t *testing.T) {
			config, err := configs.Parse(name, text)
			require.NoError(t, err)
			cases, err := campaign.Plan(config, nil, 1, 1)
			require.NoError(t, err)
			report, err := campaign.Run(t.Context(), cases, func() {})
			require.NoError(t, err)
			assert.Positive(t, report.Cases)
			assert.Empty(t, report.Failures)
		})
	}
}
