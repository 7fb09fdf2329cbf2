package contacts

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/spi"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/adc/mcp3208"
	"github.com/leu/leu/internal/testkit/chipmodel"
)

type lines struct {
	levels gpio.GPIOValue
	err    error
}

func (l *lines) Read(mask gpio.GPIOValue) (gpio.GPIOValue, error) { return l.levels & mask, l.err }

var three = []Contact{{Name: "red"}, {Name: "green"}, {Name: "white", ActiveLow: true}}

func TestAlone(t *testing.T) {
	clock, gpios := &chipmodel.Clock{}, &lines{levels: 0b110}
	d, err := New(gpios, three, Opts{Clock: clock})
	require.NoError(t, err)
	block, err := d.Read()
	require.NoError(t, err)
	assert.Equal(t, adc.Block{{0, 0, 0, 0, 0}, {1, 1, 1, 1, 1}, {0, 0, 0, 0, 0}}, block)

	clock.Sleep(17 * time.Millisecond)
	block, err = d.Read()
	require.NoError(t, err)
	assert.Equal(t, 22, block.Len())
	assert.Equal(t, "[NaN NaN 1]", fmt.Sprint(block[1][:3]), "nobody looked then")

	gpios.err = errors.New("no such device")
	_, err = d.Read()
	assert.ErrorContains(t, err, "contacts: no such device")
}

func TestBesideAConverter(t *testing.T) {
	clock := &chipmodel.Clock{}
	chip := chipmodel.NewMCP3208(clock, func(int, time.Duration) float64 { return 0.5 })
	converter, err := mcp3208.NewSPI([]spi.Port{chip}, mcp3208.Opts{Rate: 2000, Clock: clock})
	require.NoError(t, err)
	d, err := New(&lines{levels: 0b001}, three, Opts{Beside: converter})
	require.NoError(t, err)
	assert.Equal(t, adc.Channel{Name: "red", Digital: true}, d.Format().Channels[8])
	block, err := d.Read()
	require.NoError(t, err)
	assert.Equal(t, []float64{0.5, 1, 0, 1}, []float64{block[7][9], block[8][9], block[9][9], block[10][9]})

	chip.Disturb = chipmodel.Stuck(0)
	_, err = d.Read()
	assert.ErrorContains(t, err, "stuck")
}
