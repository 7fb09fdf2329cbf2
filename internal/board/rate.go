package board

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"github.com/leu/leu/adc/ads131m08"
	"github.com/leu/leu/adc/mcp3208"
)

// UsualRate returns the samples a second at which the converters run unless told otherwise.
func (in Inputs) UsualRate() float64 {
	if in.Driver == "mcp3208" {
		return 1000 // three chips fill a bus of 1 MHz with that
	}
	return 4000
}

var ads131e08Rates = []float64{1000, 2000, 4000, 8000, 16_000, 32_000, 64_000}

// checkRate asks the driver itself, which looks at its options before it touches a port.
func (in Inputs) checkRate() (err error) {
	ports := slices.Repeat([]spi.Port{absent{}}, len(in.Devices))
	switch in.Driver {
	case "mcp3208":
		_, err = mcp3208.NewSPI(ports, mcp3208.Opts{Rate: in.Rate, Speed: in.SPISpeed})
	case "ads131m08":
		_, err = ads131m08.NewSPI(ports, ads131m08.Opts{Rate: in.Rate, Speed: in.SPISpeed, Sync: absent{}})
	case "iio":
		if strings.HasPrefix(in.Devices[0], "ads131e0") && !slices.Contains(ads131e08Rates, in.Rate) {
			err = fmt.Errorf("%s: cannot sample at %g a second, only at one of %v", in.Devices[0], in.Rate, ads131e08Rates)
		}
	}
	if err == nil || errors.Is(err, errAbsent) {
		return nil
	}
	return fmt.Errorf("%w; change the setting rate", err)
}

var errAbsent = errors.New("no device")

// absent is a port and a line that are not there.
type absent struct{}

func (absent) String() string       { return "no device" }
func (absent) Out(gpio.Level) error { return errAbsent }

func (absent) Connect(physic.Frequency, spi.Mode, int) (spi.Conn, error) { return nil, errAbsent }
