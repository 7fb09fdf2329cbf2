package monitor

import (
	"encoding/json"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lab/scenario"
	"github.com/leu/leu/internal/lineside/service"
)

func TestRoutesShowCommandsInputsAndRestrictions(t *testing.T) {
	config, err := configs.Load("../../../configs/station.yaml")
	require.NoError(t, err)
	story, err := scenario.Load("../../../scenarios/station.yaml", config)
	require.NoError(t, err)
	synctest.Test(t, func(t *testing.T) {
		player, err := story.Play(config)
		require.NoError(t, err)
		s, err := service.New(service.Options{
			Config: config, Emulation: &service.Emulation{Player: player},
			Restrictions: "../../../scenarios/live/restrictions.yaml", RestrictionsCopy: filepath.Join(t.TempDir(), "copy"),
		})
		require.NoError(t, err)
		go func() { assert.NoError(t, s.Run(t.Context())) }()
		defer time.Sleep(story.Duration)
		time.Sleep(17 * time.Second) // the green lamp is broken, and the point is in doubt

		var status Status
		require.NoError(t, json.Unmarshal(ask(Routes(s, ""), "GET", "/api/v1/status").Body.Bytes(), &status))
		a := status.Signals[0]
		assert.Equal(t, []*string{new("Ks1"), new("Ks2"), new("night")}, []*string{a.Commanded, a.Shown, a.Luminosity})
		assert.Equal(t, []Input{{"point_1", nil}, {"track_2", new("occupied")}}, status.Inputs[:2])
		assert.Nil(t, status.Restrictions.Problem)
		assert.Equal(t, new(40), status.Restrictions.Entries[0].Speed)

		metrics := ask(Routes(s, ""), "GET", "/metrics").Body.String()
		for _, series := range []string{
			`leu_signal_commanded{aspect="Ks1",signal="A"}`, `leu_input_in_doubt{input="point_1"}`,
			`leu_input_position{input="crossing",position="protected"}`, `leu_speed_restriction_fits{id="1"}`,
		} {
			assert.Equal(t, 1.0, value(t, metrics, series))
		}
		assert.Zero(t, value(t, metrics, "leu_speed_restrictions_problem"))
	})
}
