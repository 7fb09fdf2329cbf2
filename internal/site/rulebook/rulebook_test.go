package rulebook_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/draft"
	"github.com/leu/leu/internal/site/rulebook"
	"github.com/leu/leu/internal/testkit/testenv"
)

func TestMain(m *testing.M) { testenv.Seeded(m) }

// signal drafts some aspects of a book, and requires that the checker finds no error in them.
func signal(t require.TestingT, book string, aspects ...string) *site.Signal {
	d, err := draft.FromBook(rulebook.Find(book), "A", aspects)
	require.NoError(t, err)
	var text bytes.Buffer
	require.NoError(t, d.Write(&text))
	config, err := configs.Parse(book, text.Bytes())
	require.NoError(t, err)
	return &site.Of(config).Signals[0]
}

// withIndicators returns each aspect alone, and with each indicator that it may have.
func withIndicators(book *rulebook.Book) []string {
	names := book.AspectNames()
	for _, i := range book.Indicators {
		for _, aspect := range i.With {
			// A signal is a repeater or is not, so these two share their vectors.
			if i.Name != "white below" {
				names = append(names, aspect+" with "+i.Name)
			}
		}
	}
	return names
}

func TestEveryAspectOfEveryBookPassesTheChecker(t *testing.T) {
	for _, book := range rulebook.All() {
		names := withIndicators(book)
		s := signal(t, book.Name, names...)
		assert.Len(t, s.Aspects, len(names))
		for _, a := range s.Aspects {
			assert.Equal(t, strings.HasPrefix(book.Name, "de-"), a.Vector != nil, "%s: vector of %s", book.Name, a.Name)
		}
		for _, a := range book.Aspects {
			assert.NotEmpty(t, a.Means, a.Name)
			assert.True(t, a.DegradesTo == "" || slices.Contains(book.AspectNames(), a.DegradesTo), "%s: %s", book.Name, a.Name)
		}
	}
}

func TestAnySubsetPassesTheChecker(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		book := rapid.SampledFrom(rulebook.All()).Draw(t, "book")
		signal(t, book.Name, rapid.SliceOfN(rapid.SampledFrom(withIndicators(book)), 1, 40).Draw(t, "aspects")...)
	})
}

func describe(s *site.Signal) (lines []string) {
	for i := range s.Aspects {
		a, to := &s.Aspects[i], "-"
		if degraded := s.Degraded(a); degraded != nil {
			to = degraded.Name
		}
		lines = append(lines, fmt.Sprintf("%s: %s > %s; %s", a.Name, a.Patterns[0], to, strings.Join(site.Names(a.Next), ", ")))
	}
	return lines
}

// The reference was written out by itself, from the same instruction.
func TestPolishBookGivesTheReferenceSignal(t *testing.T) {
	reference, err := configs.Load(testenv.Shared(t, "acceptance/signal-a.yaml"))
	require.NoError(t, err)
	want := &site.Of(reference).Signals[0]
	got := signal(t, "pl-main", site.Names(want.Aspects)...)
	assert.Equal(t, describe(want), describe(got))
	assert.Equal(t, want.Flashes[0].Flash, got.Flashes[0].Flash)
}

func TestSubsetDegradesWithinItsRoute(t *testing.T) {
	assert.Equal(t, []string{
		"S1: red > -; S10 with W21, S10a with W24, S13, S13a, S13a with W24, S2, S5, S5 with W20",
		"S2: green > S5; S5, S5 with W20",
		"S5: upper_orange > S5 with W20; S2, S5 with W20",
		"S5 with W20: upper_orange + w20 > S1; S2, S5",
		"S10a with W24: green + lower_orange + orange_bar + w24 > S13a with W24; S13a with W24",
		"S13a: lower_orange + orange_bar + upper_orange > S1; ",
		"S13a with W24: lower_orange + orange_bar + upper_orange + w24 > S1; S10a with W24",
		"S10 with W21: green + lower_orange + w21 > S13; S13",
		"S13: lower_orange + upper_orange > S1; S10 with W21",
	}, describe(signal(t, "pl-main", "S2", "S5", "S5 with W20", "S10a with W24", "S13a", "S13a with W24", "S10 with W21", "S13")))
}

// The first three are the examples of EULYNX Eu.Doc.10, 6.1.3, the third with 80 km/h for its 90.
func TestGermanVectors(t *testing.T) {
	s := signal(t, "de-ks", "Ks 2", "Ks 1 + Zs 3v (6) with white above and Zs 3 (8)", "Hp 0 + Zs 1")
	var vectors []string
	for _, a := range s.Aspects {
		vectors = append(vectors, a.Vector.String())
	}
	assert.Equal(t, []string{"01 FF FF FF FF FF", "07 FF FF FF FF FF", "06 FF 08 06 FF FF", "01 01 FF FF FF FF"}, vectors)
}

func TestSignalOverridesItsBook(t *testing.T) {
	config, err := configs.Parse("t", []byte(`format: 1
channels: [{name: a, unit: digital}, {name: b, unit: digital}, {name: c, unit: digital}]
signals:
  - name: A
    rule_book: PL-main
    chambers:
      - {name: green, contact: {reference: a}}
      - {name: czerwona, serves: red, contact: {reference: b}}
      - {name: orange, serves: [upper_orange, lower_orange], contact: {reference: c}}
    aspects: [S1, {name: S2, degrades_to: S1}, {name: S5, next: []}, S10]
  - {name: B, rule_book: de-ks, drive: command, aspects: [Hp 0, Ks 1, {name: off, dark: true, vector: FF}]}
`))
	require.NoError(t, err)
	signals := site.Of(config).Signals
	assert.Equal(t, []string{"S1: czerwona > -; S10, S2, S5", "S2: green > S1; S5", "S5: orange > S1; ", "S10: green + orange > S1; "}, describe(&signals[0]))
	assert.Equal(t, "red", signals[0].Chambers[1].Colour)
	assert.Equal(t, "Hp 0: all dark > -; Ks 1, off", describe(&signals[1])[0])
}

func TestManualListsEveryBook(t *testing.T) {
	manual, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", "rule-books.md"))
	require.NoError(t, err)
	for _, book := range rulebook.All() {
		assert.Contains(t, string(manual), fmt.Sprintf("| `%s` | %s |", book.Name, book.Title))
	}
}
