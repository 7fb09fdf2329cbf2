package board

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/internal/testkit/testenv"
)

func TestTheOverlayCompiles(t *testing.T) {
	overlay := filepath.Join(testenv.Root(t), "packaging", "ads131e08-overlay.dts")
	out, err := exec.CommandContext(t.Context(), testenv.Program(t, "dtc"), "-@", "-O", "dts", overlay).CombinedOutput()
	require.NoError(t, err, "%s", out)
	assert.NotContains(t, string(out), "Warning")
	assert.Equal(t, 16, strings.Count(string(out), "channel@"))
}
