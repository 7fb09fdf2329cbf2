package main

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/internal/testkit/testenv"
)

// patience is for a loaded computer. Nothing waits this long unless it fails.
const patience = 90 * time.Second

// A browser is headless Chromium with one page. It fails its test on any console error, and on a request to another host.
type browser struct {
	t   *testing.T
	ctx context.Context

	mu         sync.Mutex
	home       string // what every request must begin with
	serverGone bool   // so requests may fail
	requests   int
	complaints []string
}

func newBrowser(t *testing.T) *browser {
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testenv.Program(t, "chromium")), chromedp.WindowSize(1400, 1000), chromedp.StartTimeout(patience))
	allocator, closeAllocator := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closePage := chromedp.NewContext(allocator)
	b := &browser{t: t, ctx: ctx}
	t.Cleanup(func() {
		closePage()
		closeAllocator()
		b.mu.Lock()
		defer b.mu.Unlock()
		assert.Empty(t, b.complaints)
		assert.Positive(t, b.requests, "the browser's events were not heard")
	})
	require.NoError(t, chromedp.Listen(ctx, b.hear))
	return b
}

func (b *browser) hear(event any) {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch e := event.(type) {
	case *network.EventRequestWillBeSent:
		if b.requests++; !strings.HasPrefix(e.Request.URL, b.home) && !strings.HasPrefix(e.Request.URL, "data:") {
			b.complaints = append(b.complaints, "a request to "+e.Request.URL)
		}
	case *runtime.EventExceptionThrown:
		b.complaints = append(b.complaints, e.ExceptionDetails.Text+" "+e.ExceptionDetails.Exception.Description)
	case *runtime.EventConsoleAPICalled:
		b.complaints = append(b.complaints, fmt.Sprint("console.", e.Type))
	case *log.EventEntryAdded:
		if e.Entry.Level == log.EntryLevelError && (!b.serverGone || e.Entry.Source != log.EntrySourceNetwork) {
			b.complaints = append(b.complaints, e.Entry.Text+" "+e.Entry.URL)
		}
	}
}

func (b *browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	require.NoError(b.t, chromedp.Do(ctx, steps...))
}

func (b *browser) open(address string) {
	b.t.Helper()
	b.mu.Lock()
	b.home = address
	b.mu.Unlock()
	b.do(chromedp.Navigate(address))
}

// value gives a JavaScript expression as text, or else why it cannot.
func (b *browser) value(expression string) string {
	text, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")"))
	if err != nil {
		return err.Error()
	}
	return text
}

func (b *browser) await(expression, pattern string) {
	b.t.Helper()
	want := regexp.MustCompile(pattern)
	for deadline := time.Now().Add(patience); ; time.Sleep(50 * time.Millisecond) {
		if got := b.value(expression); want.MatchString(got) {
			return
		} else if time.Now().After(deadline) {
			require.Failf(b.t, "the page never got there", "%s is %q, and should match %s", expression, got, pattern)
		}
	}
}

// see waits until the visible text of what a selector finds matches.
func (b *browser) see(selector, pattern string) {
	b.t.Helper()
	b.await(fmt.Sprintf(`[...document.querySelectorAll(%q)].filter(e => e.checkVisibility()).map(e => e.innerText ?? e.textContent).join("|").replace(/\s+/g, " ")`, selector), pattern)
}

// press works a button or a link from the keyboard. On a loaded computer the page may
// go stale and disable it just then, so the key is pressed until a click has come of it.
func (b *browser) press(label string) {
	b.t.Helper()
	focus := fmt.Sprintf(`([...document.querySelectorAll("button, a")].find(e => (e.textContent + " ").startsWith(%q))?.focus(),
		sessionStorage.clicked = "", document.onclick = () => { sessionStorage.clicked = "yes" }, document.activeElement.textContent)`, label+" ")
	for range 10 {
		b.await(focus, "^"+regexp.QuoteMeta(label)+"( |$)")
		b.do(chromedp.KeyEvent("\r"))
		b.await("sessionStorage.clicked", "^(yes)?$") // a link may be leaving the page
		if b.value("sessionStorage.clicked") != "" {
			return
		}
	}
	require.Fail(b.t, "the key does not work "+label)
}

// fitsPhone checks that nothing is wider than a small screen.
func (b *browser) fitsPhone() {
	b.t.Helper()
	b.do(chromedp.EmulateViewport(360, 700))
	b.await("document.documentElement.scrollWidth <= 360", "true")
	b.do(chromedp.EmulateViewport(1400, 1000))
}

// hasChart checks that a canvas has been painted with curves in the voltage's own colour.
func (b *browser) hasChart(selector string) {
	b.t.Helper()
	b.await(fmt.Sprintf(`((c) => new Uint32Array(c.getContext("2d").getImageData(110, 0, c.width - 210, c.height).data.buffer).filter(p => p === 0xffad5c0b).length > 20)(document.querySelector(%q))`, selector+" canvas"), "true")
}

// visit starts a command that serves the page, and opens that. Stop ends the command as Ctrl-C would.
func (b *browser) visit(args ...string) (address string, stop func()) {
	cmd := exec.Command("leu", append(args, "--listen", "127.0.0.1:0")...)
	output, input, err := os.Pipe()
	require.NoError(b.t, err)
	cmd.Dir, cmd.Stdout, cmd.Stderr = testenv.Root(b.t), input, input
	require.NoError(b.t, cmd.Start())
	require.NoError(b.t, input.Close())
	stop = sync.OnceFunc(func() {
		b.mu.Lock()
		b.serverGone = true
		b.mu.Unlock()
		assert.NoError(b.t, cmd.Process.Signal(os.Interrupt))
		assert.NoError(b.t, cmd.Wait())
		assert.NoError(b.t, output.Close())
	})
	b.t.Cleanup(stop)
	lines, said := bufio.NewScanner(output), ""
	for address == "" {
		require.True(b.t, lines.Scan(), "no address in: %s", said)
		address, said = regexp.MustCompile(`http://127\.0\.0\.1:\d+`).FindString(lines.Text()), said+lines.Text()
	}
	go func() {
		for more := true; more; {
			more = lines.Scan()
		}
	}()
	b.open(address + "/")
	return address, stop
}
