package main

import (
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/leu/leu/internal/testkit/testenv"
)

func TestTrainInABrowser(t *testing.T) {
	t.Parallel()
	b := newBrowser(t)
	b.visit("demo")
	b.press("S13")
	b.see("#train .run .name", `^passenger train\|A S13\|`)
	b.see("#cab", `^Full Supervision \d+ km/h \d+ km/h permitted`)

	// The lamps still look like proceed to the driver, but the group has fallen back.
	b.do(chromedp.Focus("#kind"), chromedp.KeyEvent("\tlower\t\r"))
	b.see("#train text", "A: fallback")
	b.press("Freight train")
	b.see("#train .run .name", `^freight train\|`)
	b.fitsPhone()
}

func TestDriveReportInABrowser(t *testing.T) {
	t.Parallel()
	b := newBrowser(t)
	b.open("file://" + saved(t, "runs.html", printed(t, "drive", "-c", filepath.Join(testenv.Root(t), "configs", "planned-station.yaml"), "--format", "html")))
	b.see("h1, header .badge", `^Lipno\|passed$`)
	b.see("figcaption", "route A to D with A S13, D S1")
	b.await(`["limit", "emergency", "permitted", "speed"].every(c => document.querySelector("figure .curve." + c).getTotalLength() > 500)`, "^true$")
	b.fitsPhone()
}
