package leu_test

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leu/leu"
	"github.com/leu/leu/configs"
)

func BenchmarkFeed(b *testing.B) {
	config, samples := lampFaults(b)
	encoder := newEncoder(b, config, leu.Options{})
	encoder.Feed(samples)
	b.ReportAllocs()
	for b.Loop() {
		encoder.Feed(samples)
	}
	perSecond := float64(b.N*samples.Len()) / b.Elapsed().Seconds()
	b.ReportMetric(perSecond*float64(len(samples)), "samples/s")
	b.ReportMetric(perSecond/2000, "x-real-time")
}

// hundredSignals repeats the entry signal, and gives each copy four groups with one switched balise of 21 telegrams.
func hundredSignals(b *testing.B) []byte {
	data, err := os.ReadFile(entrySignal)
	require.NoError(b, err)
	sections := regexp.MustCompile(`(?m)^(channels|lamp_types|signals|balise_groups):\n`).Split(string(data), -1)
	require.Len(b, sections, 5)
	channel := regexp.MustCompile(`\w+_[ui]\b`)
	var channels, signals, groups strings.Builder
	for s := range 100 {
		own := fmt.Sprintf("s%d_$0", s)
		channels.WriteString(channel.ReplaceAllString(sections[1], own))
		signals.WriteString(strings.Replace(channel.ReplaceAllString(sections[3], own), "name: A\n", fmt.Sprintf("name: A%d\n", s), 1))
		for g := 4 * s; g < 4*s+4; g++ {
			groups.WriteString(strings.NewReplacer("name: A", fmt.Sprintf("name: G%d_", g), "signal: A", fmt.Sprintf("signal: A%d", s), "NID_BG: 100", fmt.Sprintf("NID_BG: %d", g)).Replace(sections[4]))
		}
	}
	return fmt.Appendf(nil, "format: 1\nchannels:\n%slamp_types:\n%ssignals:\n%sbalise_groups:\n%s", &channels, sections[2], &signals, &groups)
}

func BenchmarkHundredSignals(b *testing.B) {
	text := hundredSignals(b)
	var encoder *leu.Encoder
	load := func(b *testing.B) {
		config, err := configs.Parse("hundred.yaml", text)
		require.NoError(b, err)
		encoder = newEncoder(b, config, leu.Options{})
	}
	b.Run("load", func(b *testing.B) {
		for b.Loop() {
			load(b)
		}
	})
	b.Run("run", func(b *testing.B) {
		_, one := lampFaults(b)
		samples := slices.Repeat(one, 100)
		load(b)
		require.Len(b, encoder.Status().Balises, 400)
		for b.Loop() {
			encoder.Feed(samples)
		}
		b.ReportMetric(encoder.Elapsed().Seconds()/b.Elapsed().Seconds(), "x-real-time")
	})
}
