package main

import (
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/require"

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
	b.see("figure .clean", `^\+2 ‰\|level\|−4.5 ‰\|`)
	b.await(`["limit", "emergency", "permitted", "speed"].every(c => document.querySelector("figure .curve." + c).getTotalLength() > 500)`, "^true$")
	b.fitsPhone()
}

func TestAuditReportInABrowser(t *testing.T) {
	t.Parallel()
	b, root := newBrowser(t), testenv.Root(t)
	page := filepath.Join(t.TempDir(), "audit.html")
	err := exec.Command("leu", "audit", "-c", filepath.Join(root, "configs", "pl-entry-signal.yaml"), "-o", page,
		"--sent", "A1="+saved(t, "sent.csv", "t,telegram\n0,S1\n12.7,S2\n14.5,S1\n"), filepath.Join(root, "testdata", "lamp-faults.cfg")).Run()
	require.EqualError(t, err, "exit status 1")
	b.open("file://" + page)
	b.see(".objection", "^12.70 s too much balise A1 was sent S2, but the lamps of signal A justified only S1$")
	b.hasChart("#timeline")
	b.fitsPhone()
}
