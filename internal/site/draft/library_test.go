package draft_test

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lab/drive"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/draft"
	"github.com/leu/leu/internal/site/rulebook"
	"github.com/leu/leu/internal/testkit/shipped"
	"github.com/leu/leu/internal/testkit/testenv"
)

func TestMain(m *testing.M) { testenv.Seeded(m) }

func TestLibraryAndStationsPassCheckAndDrive(t *testing.T) {
	all := shipped.Configurations(t)
	for _, book := range rulebook.All() {
		for tracks := 1; tracks <= 3 && book.Kind == rulebook.Main; tracks += 2 {
			s, err := draft.NewStation(book, "A", tracks, nil)
			require.NoError(t, err)
			var text bytes.Buffer
			require.NoError(t, s.Write(&text))
			all[fmt.Sprint(book.Name, " with ", tracks)], err = configs.Parse(book.Name, text.Bytes())
			require.NoError(t, err)
		}
	}
	for name, config := range all {
		require.NoError(t, site.Errors(config))
		report, err := drive.New(config, drive.DefaultTrains(), nil).Run(t.Context(), func() {})
		require.NoError(t, err)
		assert.Positive(t, report.Runs, name)
		assert.Empty(t, report.Findings, name)
	}
}

func TestAStationOfAnyAspectsLoads(t *testing.T) {
	books := slices.DeleteFunc(slices.Clone(rulebook.All()), func(b *rulebook.Book) bool { return b.Kind != rulebook.Main })
	rapid.Check(t, func(t *rapid.T) {
		book := rapid.SampledFrom(books).Draw(t, "book")
		aspects := rapid.SliceOfN(rapid.SampledFrom(book.AspectNames()), 1, 8).Draw(t, "aspects")
		s, err := draft.NewStation(book, "A", rapid.IntRange(1, 3).Draw(t, "tracks"), aspects)
		if err != nil {
			require.ErrorContains(t, err, "needs a proceed aspect")
			return
		}
		var text bytes.Buffer
		require.NoError(t, s.Write(&text))
		_, err = configs.Parse(book.Name, text.Bytes())
		require.NoError(t, err)
	})
}
