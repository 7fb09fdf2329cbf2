package livepage

import (
	"context"
	"mime"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/leu/leu/internal/lineside/journal"
	"github.com/leu/leu/internal/lineside/recorder"
	"github.com/leu/leu/internal/text/textfile"
)

// How many are listed at once.
const journalEntries, recordings = 100, 100

// serveJournal gives the latest entries, or those before the time "until".
func (p *Page) serveJournal(w http.ResponseWriter, r *http.Request) {
	filter := journal.Filter{Last: journalEntries}
	if until := r.FormValue("until"); until != "" {
		var err error
		if filter.Until, err = time.Parse(time.RFC3339, until); err != nil {
			http.Error(w, "until must be a time such as 2026-01-31T12:00:00Z", http.StatusBadRequest)
			return
		}
	}
	entries, err := p.readJournal(r.Context(), filter)
	answerJSON(w, entries, err)
}

func (p *Page) readJournal(ctx context.Context, filter journal.Filter) ([]journal.Entry, error) {
	p.reading.Lock()
	defer p.reading.Unlock()
	reader, err := journal.NewReader(p.Journal)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	entries := []journal.Entry{}
	for entry, err := range reader.Entries(ctx, filter) {
		if err != nil {
			return nil, err
		}
		entries = append(entries, entry)
	}
	return entries, nil
}

type recording struct {
	Stem string `json:"stem"`
	Note string `json:"note"`
}

func (p *Page) serveRecordings(w http.ResponseWriter, _ *http.Request) {
	list, err := p.listRecordings()
	answerJSON(w, list, err)
}

func (p *Page) listRecordings() ([]recording, error) {
	p.reading.Lock()
	defer p.reading.Unlock()
	names, err := recorder.List(p.Faults)
	list := []recording{}
	for _, name := range slices.Backward(names[max(0, len(names)-recordings):]) {
		stem := strings.TrimSuffix(name, ".cfg")
		header, _ := textfile.Read(filepath.Join(p.Faults, stem+".hdr"), 1<<20) // it may be yet to come
		note, _, _ := strings.Cut(string(header), "\r\n")
		list = append(list, recording{stem, note})
	}
	return list, err
}

// serveRecording gives only the files of a recording, whatever else is in the directory.
func (p *Page) serveRecording(w http.ResponseWriter, r *http.Request) {
	name := r.PathValue("name")
	extension := filepath.Ext(name)
	names, _ := recorder.List(p.Faults) // what cannot be listed is not found
	if !slices.Contains([]string{".cfg", ".dat", ".hdr"}, extension) || !slices.Contains(names, strings.TrimSuffix(name, extension)+".cfg") {
		http.NotFound(w, r)
		return
	}
	offer(w, name)
	http.ServeFile(w, r, filepath.Join(p.Faults, name))
}

// downloadTime lets a capture through a slow link.
const downloadTime = 10 * time.Minute

const binary = "application/octet-stream"

func offer(w http.ResponseWriter, name string) {
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(downloadTime)) // or else the server's limit stays
	w.Header().Set("Content-Type", binary)
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
}
