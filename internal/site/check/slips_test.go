package check_test

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/pages/checkreport"
	"github.com/leu/leu/internal/site/draft"
	"github.com/leu/leu/internal/site/rulebook"
)

// firstDraft is what leu init writes.
func firstDraft(t *testing.T) string {
	d, err := draft.FromBook(rulebook.Find("pl-main"), "A", []string{"S2", "S5", "S13"})
	require.NoError(t, err)
	var text bytes.Buffer
	require.NoError(t, d.Write(&text))
	return text.String()
}

func examineText(t *testing.T, text string) (*configs.Config, error) {
	path := filepath.Join(t.TempDir(), "a.yaml")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return configs.Examine(path)
}

func TestOneSlipGivesOneError(t *testing.T) {
	text := firstDraft(t)
	for _, c := range [][3]string{
		{"rule_book: pl-main", "rule_book: pl_main", `did you mean "pl-main"`},
		{"    aspects:", "    aspect:", `did you mean "aspects"`},
		{"channels:", "chanels:", `did you mean "channels"`},
		{"lamp_types:", "lamp_type:", `did you mean "lamp_types"`},
		{"packet_sets:", "packet_set:", `did you mean "packet_sets"`},
		{"unit: A", "unit: mA", "the choices are V, A, digital"},
		{"S2, packets: proceed, V_MAIN: 160 km/h, V_EMA: 160 km/h, L_ENDSECTION: 1400 m", "S2, packets: proceed, V_MAIN: 160 km/h, V_EMA: 160 km/h, L_ENDSECTION: 1,4 km", "use a decimal point"},
		{text[strings.Index(text, "lamp_types:"):strings.Index(text, "\nsignals:")], "", `unknown lamp type "bulb"; none is defined`},
	} {
		config, err := examineText(t, strings.Replace(text, c[0], c[1], 1))
		require.NoError(t, err)
		require.ErrorContains(t, config.Err(), c[2])
		assert.NotContains(t, config.Err().Error(), "\n")
	}
}

func TestAnyLineMayBeMissingOrMisspelt(t *testing.T) {
	lines := slices.Collect(strings.Lines(firstDraft(t)))
	for i, line := range lines {
		for _, slip := range []string{"", strings.Replace(line, ":", "_of_mine:", 1), strings.Replace(line, ": ", ": x", 1)} {
			config, err := examineText(t, strings.Join(slices.Concat(lines[:i], []string{slip}, lines[i+1:]), ""))
			if err != nil {
				require.ErrorContains(t, err, "not valid YAML")
				continue
			}
			require.NoError(t, checkreport.HTML(io.Discard, config, "test"))
			for _, f := range config.Findings() {
				require.True(t, f.Line > 0 && f.Remedy != "", "%v after line %d became %q", f, i+1, slip)
			}
		}
	}
}
