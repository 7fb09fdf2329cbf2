package leu_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/telegrams"
)

func TestReplacementsApplyAllOrNone(t *testing.T) {
	config, err := configs.Load("configs/station.yaml")
	require.NoError(t, err)
	encoder, err := leu.NewEncoder(config, 2000, leu.Options{})
	require.NoError(t, err)
	_, err = encoder.Command("N1", "Hp0")
	require.NoError(t, err)
	before := encoder.Status().Balises
	other := before[0].Fallback
	held := leu.Replacement{Balise: "N1a", Fallback: other, Why: "works"}

	for _, wrong := range []leu.Replacement{
		held, {Balise: "N1b", Fallback: other}, {Balise: "A1"}, {Balise: "A1", Fallback: other, Telegrams: []*telegrams.Telegram{other}},
	} {
		_, err := encoder.Replace([]leu.Replacement{held, wrong})
		require.Error(t, err)
		require.Equal(t, before, encoder.Status().Balises)
	}

	events, err := encoder.Replace([]leu.Replacement{held})
	require.NoError(t, err)
	require.Len(t, events, 1)
	assert.Same(t, other, events[0].Telegram)
	assert.Equal(t, "works", encoder.Status().Balises[2].Reason.String())

	events, err = encoder.Replace(nil)
	require.NoError(t, err)
	require.Len(t, events, 1)
	assert.Same(t, before[2].Telegram, events[0].Telegram)

	encoder, err = leu.NewEncoder(config, 2000, leu.Options{Replacements: []leu.Replacement{held}})
	require.NoError(t, err)
	assert.Same(t, other, encoder.Feed(nil)[2].Telegram)
}
