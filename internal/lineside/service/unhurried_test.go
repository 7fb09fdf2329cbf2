package service

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

func TestUnhurriedSamplesAreNeverLateAndDriveNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source := newRig(t).sampling(stopThen(red), func(l *lamps) error {
			if l.next == 1500*ms {
				time.Sleep(time.Second)
			}
			return nil
		})
		source.Unhurried = true
		opts := Options{Config: loadConfig(t), Source: source, Outputs: []Output{{Balise: "A1"}}}
		_, err := New(opts)
		require.ErrorContains(t, err, "must not drive a balise")

		opts.Outputs = nil
		s, err := New(opts)
		require.NoError(t, err)
		ctx, stop := context.WithTimeout(t.Context(), 3*time.Second)
		defer stop()
		require.NoError(t, s.Run(ctx))
		require.Zero(t, s.Snapshot().Stalls)
		require.Equal(t, "S1", s.Snapshot().Signals[0].Aspect)
	})
}
