// Package livepage is the live page. It reads a service's snapshots and a ring that
// takes no lock, so no page can delay a telegram. Only that of [NewDemo] has controls.
//
// A page shows one signal in full. The server draws it, and the script asks for
// a frame about ten times a second. Nothing is kept for a page between requests.
package livepage

import (
	"embed"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lab/drive"
	"github.com/leu/leu/internal/lineside/monitor"
	"github.com/leu/leu/internal/lineside/service"
	"github.com/leu/leu/internal/pages/timeline"
	"github.com/leu/leu/internal/site"
)

//go:embed page.html page.css *.js
var files embed.FS

// A Page is the routes of the live page. It must not be copied.
type Page struct {
	Service *service.Service
	History *History // which the service must observe with

	Journal, Faults string // the service's directories, if it has them

	twin *twin // nil unless it is the service's source

	train   *drive.Live // likewise, and if no group gives an authority; it needs the drawing lock
	trainAt time.Duration

	// Each is held while an answer is made, but not while it is sent. So however
	// many pages are open, they leave a processor to the encoder.
	drawing, reading sync.Mutex

	config *configs.Config
	layout *timeline.Layout
}

const policy = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

// Serve is [monitor.Serve], with the page beside the monitor's routes.
func (p *Page) Serve(listener net.Listener, token, version string) *http.Server {
	mux := monitor.Routes(p.Service, version)
	mux.HandleFunc("GET /{$}", p.servePage)
	mux.Handle("GET /page/style.css", asset("text/css", string(timeline.Style()), "page.css"))
	mux.Handle("GET /page/script.js", asset("text/javascript", string(timeline.Script()), "controls.js", "records.js", "page.js"))
	mux.HandleFunc("GET /page/frame", p.serveFrame)
	if p.Journal != "" {
		mux.HandleFunc("GET /page/journal", p.serveJournal)
	}
	if p.Faults != "" {
		mux.HandleFunc("GET /page/recordings", p.serveRecordings)
		mux.HandleFunc("GET /page/recordings/{name}", p.serveRecording)
	}
	if p.twin != nil {
		mux.Handle("POST /page/twin", http.NewCrossOriginProtection().Handler(http.HandlerFunc(p.serveOrder)))
		mux.HandleFunc("GET /page/last-minute.cff", p.twin.serveCapture)
	}
	return monitor.Serve(listener, mux, token, p.Service.Logf)
}

func asset(kind, text string, names ...string) http.HandlerFunc {
	for _, name := range names {
		content, err := files.ReadFile(name)
		if err != nil {
			panic(err) // it is embedded
		}
		text += "\n" + string(content)
	}
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", kind+"; charset=utf-8")
		_, _ = io.WriteString(w, text) // the client may have left
	}
}

// A view is the service at one moment, and the signal that a page shows.
type view struct {
	*service.Snapshot
	layout *timeline.Layout
	signal int
}

// view takes the first signal for an unknown one, which a reload may have removed. It needs the drawing lock.
func (p *Page) view(r *http.Request) view {
	snapshot := p.Service.Snapshot()
	at := site.Of(snapshot.Config)
	if snapshot.Config != p.config {
		p.config, p.layout = snapshot.Config, timeline.NewLayout(at)
	}
	return view{snapshot, p.layout, max(0, site.Index(at.Signals, r.FormValue("signal")))}
}

// edition changes when a page must be drawn again: with a restart or a new configuration.
func (v view) edition() string { return v.Fingerprint + v.Started.UTC().Format(" 20060102T150405.000") }

func answer(w http.ResponseWriter, kind string, body []byte, err error) {
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", kind)
	_, _ = w.Write(body) // the client may have left
}

func answerJSON[T any](w http.ResponseWriter, value T, err error) {
	var body []byte
	if err == nil {
		body, err = json.Marshal(value)
	}
	answer(w, "application/json", body, err)
}
