package checkreport_test

import (
	"bytes"
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/graph/formats/dot"
	"gonum.org/v1/gonum/graph/formats/dot/ast"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/pages/checkreport"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/testkit/testenv"
)

const markup = `<img src=x>"\&`

// polish returns the shipped signal with markup in its names, and with further replacements.
func polish(t *testing.T, pairs ...string) *configs.Config {
	t.Helper()
	text, err := configs.Shipped.ReadFile("pl-entry-signal.yaml")
	require.NoError(t, err)
	pairs = append(pairs, "Entry signal A", strconv.Quote(markup), "Ms2", strconv.Quote(markup+"1"), "name: A1", "name: "+strconv.Quote(markup+"2"))
	path := filepath.Join(t.TempDir(), "site.yaml")
	require.NoError(t, os.WriteFile(path, []byte(strings.NewReplacer(pairs...).Replace(string(text))), 0o600))
	config, err := configs.Examine(path)
	require.NoError(t, err)
	return config
}

func TestJSONHasAFingerprintOnlyWithoutErrors(t *testing.T) {
	sound, wrong := polish(t), polish(t, "stop: true", "stop: false")
	for config, fingerprint := range map[*configs.Config]string{sound: sound.Fingerprint(), wrong: ""} {
		var out bytes.Buffer
		require.NoError(t, checkreport.JSON(&out, config))
		var got struct {
			Fingerprint string
			Findings    []site.Finding
		}
		require.NoError(t, json.Unmarshal(out.Bytes(), &got))
		assert.Equal(t, fingerprint, got.Fingerprint)
		assert.Equal(t, config.Findings(), got.Findings)
	}
}

func TestDOTHasEachAspectAndStep(t *testing.T) {
	var out bytes.Buffer
	require.NoError(t, checkreport.DOT(&out, polish(t)))
	file, err := dot.ParseBytes(out.Bytes())
	require.NoError(t, err)
	nodes, edges := 0, 0
	for _, statement := range file.Graphs[0].Stmts[1].(*ast.Subgraph).Stmts {
		switch statement.(type) {
		case *ast.NodeStmt:
			nodes++
		case *ast.EdgeStmt:
			edges++
		}
	}
	assert.Equal(t, 19, nodes)
	assert.Equal(t, 18+18+4*12, edges, "from stop, back to it, and within four routes")
}

func TestPageInABrowser(t *testing.T) {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(testenv.Program(t, "chromium")), chromedp.WSURLReadTimeout(time.Minute))
	config := polish(t)
	var page bytes.Buffer
	require.NoError(t, checkreport.HTML(&page, config, "test"))
	path := filepath.Join(t.TempDir(), "report.html")
	require.NoError(t, os.WriteFile(path, page.Bytes(), 0o600))

	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	defer cancel()
	var mu sync.Mutex
	var stray []string
	ctx, cancel = chromedp.NewContext(ctx, chromedp.WithListener(func(event any) {
		mu.Lock()
		defer mu.Unlock()
		switch e := event.(type) {
		case *log.EventEntryAdded:
			stray = append(stray, e.Entry.Text)
		case *network.EventRequestWillBeSent:
			if !strings.HasSuffix(e.Request.URL, "report.html") && !strings.HasPrefix(e.Request.URL, "data:") {
				stray = append(stray, e.Request.URL)
			}
		}
	}))
	defer cancel()
	require.NoError(t, chromedp.Do(ctx, chromedp.EmulateViewport(390, 800), chromedp.Navigate("file://"+path)))
	text, err := chromedp.Run(ctx, chromedp.Evaluate[string](`document.body.innerText`))
	require.NoError(t, err)
	counts, err := chromedp.Run(ctx, chromedp.Evaluate[[]int](`[...['img, script', '.cell', '.cell .flash', '.state', '.fault .badge'].map(s => document.querySelectorAll(s).length),
		document.documentElement.scrollWidth - innerWidth]`))
	require.NoError(t, err)

	assert.Equal(t, []int{0, 19 * 7, 9, 19, 21}, counts[:5])
	assert.LessOrEqual(t, counts[5], 0, "the page is wider than a phone")
	for _, want := range []string{markup + "1", markup + "2", config.Fingerprint(), "passed", "100 km/h, stop in 1400 m", "S10 without lower_orange", "48\u00a0m"} {
		assert.Contains(t, text, want)
	}
	mu.Lock()
	defer mu.Unlock()
	assert.Empty(t, stray)
}
