// Package board finds a computer's buses and lines by name, and hands them to the drivers.
package board

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"
	"periph.io/x/conn/v3/spi/spireg"
	"periph.io/x/host/v3"
	"periph.io/x/host/v3/gpioioctl"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/adc/ads131m08"
	"github.com/leu/leu/adc/contacts"
	"github.com/leu/leu/adc/iio"
	"github.com/leu/leu/adc/mcp3208"
)

// Drivers are the kinds of input, as they stand before the colon of a source.
var Drivers = []string{"iio", "ads131m08", "mcp3208", "gpio"}

// Inputs say what is wired to the computer.
type Inputs struct {
	Driver   string   // one of Drivers
	Devices  []string // the IIO device, or an SPI port for each chip
	Rate     float64
	SPISpeed physic.Frequency // 0 for the driver's own
	Sync     Line             // to SYNC/RESET of the ADS131M08
	Trigger  string           // of the IIO device
	Contacts []Contact
}

// A Contact is a digital channel on a GPIO line.
type Contact struct {
	Channel string
	Line    Line
}

// ParseSource splits a source such as "mcp3208:SPI0.0,SPI0.1", and reports whether it names a driver.
func ParseSource(source string) (in Inputs, ok bool) {
	driver, devices, _ := strings.Cut(source, ":")
	in.Driver = strings.ToLower(driver)
	in.Devices = strings.FieldsFunc(devices, func(r rune) bool { return r == ',' || r == ' ' })
	return in, slices.Contains(Drivers, in.Driver)
}

// Check finds the mistakes that no retry would cure.
func (in Inputs) Check() error {
	switch {
	case in.Driver == "gpio" && (len(in.Contacts) == 0 || len(in.Devices) > 0):
		return errors.New("the source gpio takes its lines from --contact CHANNEL=LINE")
	case in.Driver == "iio" && len(in.Devices) != 1:
		return errors.New("name one IIO device, as in iio:ads131e08, and any other with --next-source CHANNEL=iio:NAME")
	case in.Driver != "gpio" && len(in.Devices) == 0:
		return fmt.Errorf("name an SPI port for each chip, as in %s:SPI0.0,SPI0.1", in.Driver)
	case in.Driver == "ads131m08" && len(in.Devices) > 1 && in.Sync.Name == "":
		return errors.New("several ADS131M08 need --sync-line to sample together")
	}
	return in.checkRate()
}

// A Source is an open input, and the buses and lines that it holds.
type Source struct {
	adc.Source
	held []io.Closer
}

// Close releases the buses and lines.
func (s *Source) Close() (err error) {
	for _, c := range s.held {
		err = errors.Join(err, c.Close())
	}
	return err
}

// Open starts the converters and the contacts.
func (in Inputs) Open() (*Source, error) {
	s := &Source{}
	err := s.openConverters(in)
	if err == nil && len(in.Contacts) > 0 {
		err = s.openContacts(in.Contacts)
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *Source) openConverters(in Inputs) error {
	switch in.Driver {
	case "gpio":
		return nil
	case "iio":
		name := in.Devices[0]
		if number, ok := strings.CutPrefix(name, "device"); ok {
			name = "iio:device" + number
		}
		dev, err := iio.Open(name, iio.Opts{Rate: in.Rate, Trigger: in.Trigger})
		if err == nil {
			s.Source, s.held = dev, append(s.held, dev)
		}
		return err
	}
	ports, err := s.openPorts(in.Devices)
	if err != nil {
		return err
	}
	if in.Driver == "mcp3208" {
		s.Source, err = mcp3208.NewSPI(ports, mcp3208.Opts{Rate: in.Rate, Speed: in.SPISpeed})
		return err
	}
	opts := ads131m08.Opts{Rate: in.Rate, Speed: in.SPISpeed}
	if in.Sync.Name != "" {
		sync, err := OpenOutput(in.Sync)
		if err != nil {
			return err
		}
		opts.Sync, s.held = sync, append(s.held, sync)
	}
	s.Source, err = ads131m08.NewSPI(ports, opts)
	return err
}

func (s *Source) openPorts(names []string) (ports []spi.Port, err error) {
	if _, err := host.Init(); err != nil {
		return nil, err
	}
	if len(spireg.All()) == 0 {
		return nil, errors.New("this computer has no /dev/spidev; on a Raspberry Pi, set dtparam=spi=on")
	}
	for _, name := range names {
		port, err := spireg.Open(name)
		if err != nil {
			return nil, err
		}
		ports, s.held = append(ports, port), append(s.held, port)
	}
	return ports, nil
}

func (s *Source) openContacts(wired []Contact) error {
	var lines []Line
	var named []contacts.Contact
	for _, c := range wired {
		lines, named = append(lines, c.Line), append(named, contacts.Contact{Name: c.Channel, ActiveLow: c.Line.ActiveLow})
	}
	if len(lines) > contacts.Max {
		return fmt.Errorf("%d contacts are beyond the limit of %d", len(lines), contacts.Max)
	}
	set, err := request(gpioioctl.LineInput, gpio.NoEdge, lines...)
	if err != nil {
		return err
	}
	s.held = append(s.held, set)
	s.Source, err = contacts.New(set, named, contacts.Opts{Beside: s.Source})
	return err
}
