package livepage

import (
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lineside/service"
)

func TestABaliseThatTheGuardHasCutOffIsSilent(t *testing.T) {
	config, err := configs.Load("../../../configs/pl-entry-signal.yaml")
	require.NoError(t, err)
	page, err := NewDemo(config, "test")
	require.NoError(t, err)
	v := page.view(httptest.NewRequest("GET", "/", nil))
	cut := *v.Snapshot
	cut.Silenced, v.Snapshot = map[string]string{"A1": "balise A1 was sent S2"}, &cut

	f := newFrame(v, service.Counts{})
	assert.True(t, f.Balises[0].Silent)
	assert.Equal(t, "cut off by the guard until a stop aspect is proved: balise A1 was sent S2", f.Balises[0].Reason)
	assert.Contains(t, page.runTrain(v, f.Balises).Drawing, "A: default", "which is what the demo's train reads")
}
