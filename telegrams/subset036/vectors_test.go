package subset036

import (
	"encoding/csv"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/internal/testkit/testenv"
)

func vectors(t *testing.T, name string) [][]string {
	t.Helper()
	file, err := os.Open(testenv.Shared(t, "vectors/"+name))
	require.NoError(t, err)
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	require.NoError(t, err)
	require.Greater(t, len(rows), 1)
	return rows[1:]
}

// The pairs are the output of balise_codec 9.
func TestShapingVectors(t *testing.T) {
	for _, row := range vectors(t, "shaping.csv") {
		user, err := ParseUserData(row[0])
		require.NoError(t, err)
		shaped, err := Shape(user)
		require.NoError(t, err)
		require.Equal(t, row[1], shaped.String())

		shaped, err = ParseTelegram(row[1])
		require.NoError(t, err)
		user, err = Unshape(shaped)
		require.NoError(t, err)
		require.Equal(t, row[0], user.String())
	}
}

func TestInvalidVectors(t *testing.T) {
	for i, row := range vectors(t, "invalid.csv") {
		shaped, err := ParseTelegram(row[0])
		require.NoError(t, err)
		want := []Rule{Rule(row[1])}
		assert.Equal(t, want, Verify(shaped), "row %d", i+1)

		_, err = Unshape(shaped)
		var invalid *InvalidError
		require.ErrorAs(t, err, &invalid)
		assert.Equal(t, want, invalid.Broken)
	}
}
