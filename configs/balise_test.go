package configs_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/etcs/lint"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/testkit/testenv"
)

func decoded(t *testing.T, telegram *site.Telegram) *etcs.Telegram {
	t.Helper()
	d, err := etcs.Decode(telegram.UserData)
	require.NoError(t, err)
	return d
}

func balisesOf(t *testing.T, path string) []site.Balise {
	t.Helper()
	config, err := configs.Load(path)
	require.NoError(t, err)
	return site.Of(config).Groups[0].Balises
}

// The reference has the same telegrams in hex, packed by another program.
func TestShippedTableAddsOnlyADangerPointToTheReference(t *testing.T) {
	got, want := balisesOf(t, "pl-entry-signal.yaml"), balisesOf(t, testenv.Shared(t, "acceptance/signal-a.yaml"))
	require.Len(t, got[0].Telegrams, len(want[0].Telegrams))
	for i, choice := range want[0].Telegrams {
		var added []string
		for _, d := range etcs.Diff(decoded(t, choice.Telegram), decoded(t, got[0].Telegrams[i].Telegram)) {
			added = append(added, strings.TrimPrefix(d.Where, "packet 12 nominal, ")+": "+d.B)
		}
		if decoded(t, choice.Telegram).Permit().Stops() {
			assert.Equal(t, choice.Telegram.Shaped, got[0].Telegrams[i].Telegram.Shaped, choice.Name)
		} else {
			assert.Equal(t, []string{"Q_DANGERPOINT: follows", "D_DP: 200 m", "V_RELEASEDP: 20 km/h"}, added, choice.Name)
		}
	}
	assert.Equal(t, want[1].Fixed.Shaped, got[1].Fixed.Shaped)
	assert.Equal(t, []etcs.Difference{{Where: "header, M_MCOUNT", A: "100", B: "0"}}, etcs.Diff(decoded(t, want[0].Fallback), decoded(t, got[0].Fallback)))
	assert.Equal(t, []etcs.Difference{{Where: "header, M_MCOUNT", A: "101", B: "252"}}, etcs.Diff(decoded(t, want[0].Default), decoded(t, got[0].Default)))
}

func TestShippedTableKeepsTheEngineeringRules(t *testing.T) {
	balises := balisesOf(t, "pl-entry-signal.yaml")
	for _, choice := range append(balises[0].Telegrams, site.Choice{Telegram: balises[0].Fallback}, site.Choice{Telegram: balises[0].Default}) {
		assert.Empty(t, lint.Group([]*etcs.Telegram{decoded(t, choice.Telegram), decoded(t, balises[1].Fixed)}), choice.Name)
	}
}

const twoSignalsAndPackets = `format: 1
channels: [{name: a, unit: V}, {name: b, unit: V}, {name: c, unit: V}, {name: d, unit: V}]
lamp_types: [{name: lamp, voltage_v: {dark: [0, 15], lit: [110, 135]}}]
signals:
  - name: A
    chambers: [{name: red, type: lamp, voltage: a}, {name: green, type: lamp, voltage: b}]
    aspects: &aspects [{name: red, steady: [red], stop: true, next: [green]}, {name: green, steady: [green]}]
  - name: B
    chambers: [{name: red, type: lamp, voltage: c}, {name: green, type: lamp, voltage: d}]
    aspects: *aspects
header: {M_VERSION: 1.0, NID_C: 7, Q_LINK: linked}
packet_sets:
  authority: &authority {packet: 12, Q_DIR: nominal, V_EMA: 0, T_EMA: infinite, L_ENDSECTION: 900 m}
balise_groups:
  - name: G
    header: {NID_BG: 9}
    balises:
      - name: first
        signal: A
        telegrams:
          - &red {aspect: red, packets: authority, V_MAIN: stop}
          - &green {aspect: green, packets: authority, V_MAIN: 80 km/h}
        fallback: &stop {packets: authority, V_MAIN: stop}
        default: {<<: *stop, M_MCOUNT: 99}
      - {name: second, signal: A, header: {M_DUP: copy of previous}, telegrams: [*green, *red], fallback: *stop}
      - {name: other, signal: B, telegrams: [*red, *green], fallback: *stop, packet_sets: {authority: {<<: *authority, Q_DIR: reverse}}}
`

func TestHeaderComesFromTheGroup(t *testing.T) {
	text := twoSignalsAndPackets
	for i := range 5 {
		text += fmt.Sprintf("      - {name: fixed%d, fixed: {packets: []}}\n", i)
	}
	config, err := configs.Parse("t", []byte(text))
	require.NoError(t, err)
	b := site.Of(config).Groups[0].Balises
	for _, c := range []struct {
		telegram             *site.Telegram
		position, dup, count int
	}{
		{b[0].Telegrams[0].Telegram, 0, 0, 1}, {b[0].Telegrams[1].Telegram, 0, 0, 2}, {b[0].Fallback, 0, 0, 0}, {b[0].Default, 0, 0, 99},
		{b[1].Telegrams[0].Telegram, 1, 2, 2}, {b[1].Telegrams[1].Telegram, 1, 2, 1}, {b[1].Fallback, 1, 2, 0},
		{b[2].Telegrams[1].Telegram, 2, 0, 255}, {b[7].Fixed, 7, 0, 255},
	} {
		assert.Contains(t, decoded(t, c.telegram).Fields(),
			fmt.Sprintf("M_VERSION=16 Q_MEDIA=0 N_PIG=%d N_TOTAL=7 M_DUP=%d M_MCOUNT=%d NID_C=7 NID_BG=9 Q_LINK=1 ", c.position, c.dup, c.count))
	}
}

func TestMistakeInPacketsIsReportedOnceWithItsLine(t *testing.T) {
	for _, c := range [][3]string{
		{"80 km/h", "81 km/h", `t:22: V_MAIN "81 km/h" falls between two steps`},
		{"900 m", "900", `t:13: L_ENDSECTION "900" has no unit`},
		{", NID_C: 7", "", "t:11: the header lacks NID_C"},
		{"{<<: *stop, M_MCOUNT: 99}", "{packets: authority}", "t:24: packet 12 (Movement authority) of line 13 lacks V_MAIN"},
		{"{<<: *stop, M_MCOUNT: 99}", "{packets: athority}", `t:24: no packet set is named "athority"`},
		{"{<<: *stop, M_MCOUNT: 99}", "{}", "t:24: a telegram needs packets, user_data or shaped"},
		{"{<<: *stop, M_MCOUNT: 99}", "{user_data: A002}", "t:24: user_data: 4 hex digits"},
	} {
		_, err := configs.Parse("t", []byte(strings.Replace(twoSignalsAndPackets, c[0], c[1], 1)))
		require.ErrorContains(t, err, c[2])
		assert.NotContains(t, err.Error(), "\n")
	}
}

// BenchmarkLoad400Balises has 8400 telegrams in packets.
func BenchmarkLoad400Balises(b *testing.B) {
	shipped, err := configs.Shipped.ReadFile("pl-entry-signal.yaml")
	require.NoError(b, err)
	signals, group, _ := strings.Cut(string(shipped), "balise_groups:\n")
	text := []byte(signals + "balise_groups:\n")
	for i := range 400 {
		text = append(text, strings.NewReplacer("name: A", fmt.Sprintf("name: %dA", i), "NID_BG: 100", fmt.Sprint("NID_BG: ", i)).Replace(group)...)
	}
	for b.Loop() {
		_, err := configs.Parse("t", text)
		require.NoError(b, err)
	}
}
