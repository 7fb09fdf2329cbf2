package iio

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// A device is the directories that control one converter.
type device struct{ dir, buffer, elements string }

func newDevice(dir string) device {
	if merged := filepath.Join(dir, "buffer0"); exists(merged) { // since Linux 5.11
		return device{dir, merged, merged}
	}
	return device{dir, filepath.Join(dir, "buffer"), filepath.Join(dir, "scan_elements")}
}

// find returns the one directory that is called name, or whose name file says so.
func find(parent, pattern, name string) (string, error) {
	dirs, _ := filepath.Glob(filepath.Join(parent, pattern))
	var found, others []string
	for _, dir := range dirs {
		own, _ := read(filepath.Join(dir, "name"))
		if own == name || filepath.Base(dir) == name {
			found = append(found, dir)
		}
		others = append(others, fmt.Sprintf("%s (%s)", own, filepath.Base(dir)))
	}
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(dirs) == 0:
		return "", fmt.Errorf("%s holds no %s: is the driver loaded?", parent, pattern)
	default:
		return "", fmt.Errorf("%d have the name %q; choose from %s", len(found), name, strings.Join(others, ", "))
	}
}

// start sets the device up, in the order that the kernel demands, and enables its buffer.
func (d device) start(opts Opts, length int) (layout, error) {
	if !exists(d.buffer) {
		return layout{}, errors.New("its driver offers no buffered capture")
	}
	enable := filepath.Join(d.buffer, "enable")
	if err := set(enable, "0"); err != nil {
		return layout{}, err
	}
	if opts.Trigger != "" {
		if err := set(filepath.Join(d.dir, "trigger/current_trigger"), opts.Trigger); err != nil {
			return layout{}, err
		}
	}
	if err := d.setRate(opts.Rate); err != nil {
		return layout{}, err
	}
	fields, err := d.enableChannels()
	if err != nil {
		return layout{}, err
	}
	// From 32000 on that chip converts 16 bits, which its driver extends to the 24 of its unchanged type.
	for i := 0; i < len(fields) && d.isADS131E0() && opts.Rate >= 32_000; i++ {
		fields[i].bits = 16
	}
	if err := set(filepath.Join(d.buffer, "length"), strconv.Itoa(length)); err != nil {
		return layout{}, err
	}
	return newLayout(fields), set(enable, "1")
}

// setRate sets the device's rate, or else its trigger's. Where neither has one,
// only the count against the clock checks it.
func (d device) setRate(rate float64) error {
	paths := []string{filepath.Join(d.dir, "sampling_frequency"), filepath.Join(d.dir, "in_voltage_sampling_frequency")}
	if name, _ := read(filepath.Join(d.dir, "trigger/current_trigger")); name != "" {
		if trigger, err := find(filepath.Dir(d.dir), "trigger*", name); err == nil {
			paths = append(paths, filepath.Join(trigger, "sampling_frequency"))
		}
	}
	i := slices.IndexFunc(paths, exists)
	if i < 0 {
		return nil
	}
	if d.isADS131E0() && i < 2 {
		rate /= 1000 // that driver counts in thousands
	}
	return set(paths[i], strconv.FormatFloat(rate, 'f', -1, 64))
}

func (d device) isADS131E0() bool {
	name, _ := read(filepath.Join(d.dir, "name"))
	return strings.HasPrefix(name, "ads131e0")
}

// enableChannels enables the voltages and currents, and nothing else.
func (d device) enableChannels() ([]field, error) {
	switches, _ := filepath.Glob(filepath.Join(d.elements, "in_*_en"))
	byIndex := map[int]field{}
	for _, path := range switches {
		if name := filepath.Base(path); !strings.HasPrefix(name, "in_voltage") && !strings.HasPrefix(name, "in_current") {
			if err := set(path, "0"); err != nil {
				return nil, err
			}
			continue
		}
		stem := strings.TrimSuffix(path, "_en")
		indexText, indexErr := read(stem + "_index")
		typeText, typeErr := read(stem + "_type")
		if err := errors.Join(indexErr, typeErr, set(path, "1")); err != nil {
			return nil, err
		}
		index, indexErr := strconv.Atoi(indexText)
		f, typeErr := parseType(typeText)
		if err := errors.Join(indexErr, typeErr); err != nil {
			return nil, fmt.Errorf("%s: %w", stem, err)
		}
		byIndex[index] = f
	}
	if len(byIndex) == 0 {
		return nil, errors.New("it has no voltage or current input to capture")
	}
	var fields []field
	for _, index := range slices.Sorted(maps.Keys(byIndex)) {
		fields = append(fields, byIndex[index])
	}
	return fields, nil
}

// set writes an attribute and reads it back, since a driver may round without a word.
func set(path, value string) error {
	if err := write(path, value); err != nil {
		return fmt.Errorf("setting %s: %w", value, err)
	}
	got, err := read(path)
	if err != nil || got == value {
		return err
	}
	x, errX := strconv.ParseFloat(got, 64)
	y, errY := strconv.ParseFloat(value, 64)
	if errX != nil || errY != nil || math.Abs(x-y) > 1e-4*y {
		return fmt.Errorf("%s reads %s after %s was written", path, got, value)
	}
	return nil
}

func write(path, value string) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_TRUNC, 0)
	if err != nil {
		return err
	}
	_, err = f.WriteString(value + "\n")
	return errors.Join(err, f.Close())
}

func read(path string) (string, error) {
	data, err := os.ReadFile(path)
	return strings.TrimSpace(string(data)), err
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
