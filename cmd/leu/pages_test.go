package main

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/testkit/testenv"
)

func printed(t *testing.T, args ...string) string {
	cmd := exec.Command("leu", args...)
	cmd.Dir = testenv.Root(t)
	out, err := cmd.Output()
	require.NoError(t, err)
	return string(out)
}

func saved(t *testing.T, name, content string) string {
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(content), 0o644))
	return path
}

func downloaded(t *testing.T, address string) string {
	response, err := http.Get(address)
	require.NoError(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	require.Equal(t, http.StatusOK, response.StatusCode, "%s", body)
	return string(body)
}

func TestDemoInABrowser(t *testing.T) {
	t.Parallel()
	b := newBrowser(t)
	_, stop := b.visit("demo")
	b.see("#verdict", "^S1$")
	b.see(".balise .words", "^stop$")

	b.press("S7")
	b.see(".balise h3, .balise .words", `^A1 S7\|100 km/h, 100 km/h in 1400 m$`)
	b.see(".chamber .badge", `^OFF\|FLASH\|OFF\|ON\|OFF\|ON\|OFF$`)
	b.see(".state.current", "^S7$")
	for _, phase := range []string{"visible", "hidden", "visible"} {
		b.await(`getComputedStyle(document.querySelector('.lamp[data-chamber="1"] .light')).visibility`, phase)
	}
	b.hasChart("#timeline")

	b.do(chromedp.Focus("#kind"), chromedp.KeyEvent("\tlower\t\r"))
	b.see(".balise h3, .balise .words", `^A1 fallback\|stop$`)
	b.see(".balise .reason", `^lower_orange FAULTY: 12\d V but .* mA \(lit is 200-220 mA\): lamp open\?$`)
	b.see("#events", "balise A1 fallback lower_orange FAULTY")
	b.press("Clear open-filament at A lower_orange")
	b.see("#faults button", "^$")

	capture := saved(t, "minute.cff", downloaded(t, b.value(`document.querySelector("a[download]").href`)))
	assert.Regexp(t, `(?s)A1 <- S7 .*A1 <- fallback +lower_orange FAULTY`, printed(t, "replay", "-c", "configs/pl-entry-signal.yaml", capture))
	b.fitsPhone()

	stop()
	b.see("#alarm", "^No updates since .* unknown")
	b.see("#verdict, .balise .badge, .chamber .badge", `^(unknown\|){8}unknown$`)
	b.see(".state.current, .lamp:not(.unlit), #controls button:enabled", "^$")
}

func TestStationInABrowser(t *testing.T) {
	t.Parallel()
	b := newBrowser(t)
	b.visit("demo", "-c", "configs/station.yaml")
	b.see("nav a", `^A Hp0\|N1 Hp0\|N2 Hp0$`)
	b.press("Ks1")
	b.see(".balise", "A1 still-to-N1 120 km/h, stop in 900 m")
	b.press("diverging")
	b.see(".balise", "A1 fallback stop point_1 is diverging")
	b.press("clear")
	b.press("Ks1-60") // which cannot follow Ks1, so the page goes by Hp0
	b.see(".balise", "A1 still-to-N2 60 km/h, stop in 850 m")
	b.fitsPhone()

	b.press("N1")
	b.see("#lamps", "No lamps are measured")
	b.press("Ks2")
	b.see(".balise", "N1a Ks2-crossing 20 km/h")
	b.press("Cut the connection")
	b.see(".verdict", "^fallback the connection to the interlocking is lost$")
}

func TestServiceInABrowser(t *testing.T) {
	t.Parallel()
	b, dir := newBrowser(t), t.TempDir()
	// The bulb breaks again and again, since a loaded computer may spoil a turn with late samples.
	story := "format: 1\nduration_s: 600\nsteps:\n"
	for at := 2; at < 300; at += 10 {
		story += fmt.Sprintf("  - {at_s: %d, until_s: %d, fault: open-filament, chamber: red}\n", at, at+3)
	}
	b.visit("run", "-c", "configs/pl-entry-signal.yaml", "--source", saved(t, "story.yaml", story), "--journal", dir, "--faults", dir)
	b.see("#events", "balise A1 fallback red FAULTY: [^?]* lamp open")
	b.see("#journal", "balise A1 fallback red FAULTY: [^?]* lamp open")
	b.see("#recordings", "fault-000001-.* signal A fell to the fallback")
	b.see("#controls, a[download]", "^$")
	latest := b.value(`document.querySelector("#journal .time").innerText`)
	b.press("Older")
	b.await(fmt.Sprintf(`document.querySelector("#journal .time").innerText < %q`, latest), "^true$")
	b.hasChart("#timeline")
	assert.Contains(t, downloaded(t, b.value(`document.querySelector("#recordings a").href`)), "red_u")
	b.fitsPhone()
}

func TestReportsInABrowser(t *testing.T) {
	t.Parallel()
	b := newBrowser(t)
	b.open("file://" + saved(t, "check.html", printed(t, "check", "-c", "configs/pl-entry-signal.yaml", "--format", "html")))
	b.see("h1, .state.stop", `^Entry signal A\|S1$`)

	b.open("file://" + saved(t, "incident.html", printed(t, "replay", "-c", "configs/pl-entry-signal.yaml", "--format", "html", "testdata/lamp-faults.cfg")))
	b.see(".fallback > p", `^3\.77 s Signal A fell from S10 .* lamp open\?.*\|.*“S10 to S2 is not a permitted transition.*\|.*“all lamps dark`)
	b.hasChart("#timeline")
	b.hasChart(".fallback")
	b.press("3.77 s")
	b.press("+")
	b.await("chart.range()", `^2,6$`)
	// What is drawn is what was measured: lower_orange has its voltage, and has lost its current.
	b.await(`[6, 7].map(series => envelope(chart.traces, series, 4, 2, 1).high[0].toFixed(0))`, `^12\d,1\d$`)
	b.fitsPhone()

	// A dip of one step in an hour is there at any zoom, until a finer trace takes the place of its column.
	b.value(`window.hour = {from: 0, to: 3600, step: 0.01, curves: [(v => ({low: v, high: v}))(new Float32Array(360000).fill(120).fill(7, 123456, 123457))]}`)
	b.await(`envelope([hour], 0, 0, 900, 4).low`, `^120,7,120,120$`)
	b.await(`envelope([hour], 0, 1234.555, 0.005, 4).low`, `^120,7,7,120$`)
	b.await(`envelope([{...hour, step: 1800, curves: [{low: [0, 0], high: [120, 120]}]}, {...hour, to: 900, curves: [{low: hour.curves[0].low.slice(0, 90000), high: hour.curves[0].high}]}], 0, 0, 900, 4).low`, `^120,0,0,0$`)
}

func TestMarkupStaysText(t *testing.T) {
	t.Parallel()
	const markup = `</script><img src=x>&amp;"`
	shipped, err := configs.Shipped.ReadFile("pl-entry-signal.yaml")
	require.NoError(t, err)
	names := regexp.MustCompile(`((?:name|signal|aspect|degrades_to|voltage): |\[)(Entry signal A|A|A1|S1|red|red_u)([,\]}\n])`)
	config := saved(t, "<img src=y>.yaml", names.ReplaceAllString(string(shipped), "$1'$2"+markup+"'$3"))
	b, text := newBrowser(t), regexp.QuoteMeta(markup)

	_, stop := b.visit("demo", "-c", config)
	b.see("h1, #verdict, .balise h3", `^Entry signal A`+text+`\|S1`+text+`\|A1`+text+` S1`+text+`$`)
	b.press("Inject")
	b.see("#reason", "^red"+text+" FAULTY")
	b.see("#faults button", "^Clear open-filament at A"+text+" red"+text+"$")
	b.see("#events", "balise A1"+text+" fallback red"+text)
	b.await("document.images.length", "^0$")
	capture := saved(t, "<img src=z>.cff", downloaded(t, b.value(`document.querySelector("a[download]").href`)))
	b.do(chromedp.Navigate("about:blank"))
	stop()

	b.open("file://" + saved(t, "incident.html", printed(t, "replay", "-c", config, "--format", "html", capture)))
	b.see("h1", `^<img src=z>\.cff$`)
	b.see(".fallback .reason", "^red"+text+" FAULTY")
	b.hasChart(".fallback")
	b.await("document.images.length", "^0$")
}
