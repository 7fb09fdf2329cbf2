// Package handover gives a site's telegrams to those who program the balises, and checks what they read back.
package handover

import (
	"encoding/json"
	"io"
	"strconv"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/etcs/telegramfile"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/sheet"
	"github.com/leu/leu/internal/text/xlsx"
	"github.com/leu/leu/telegrams"
)

// An Identity is what a telegram's header says of its balise.
type Identity struct {
	Country  int `json:"nid_c"`
	Group    int `json:"nid_bg"`
	Position int `json:"n_pig"` // 0 for the first
	Counter  int `json:"m_mcount"`
}

func identityOf(t *etcs.Telegram) Identity {
	return Identity{t.Group().Country, t.Group().Number, int(t.Header.Get("N_PIG").Value), t.Counter()}
}

// balise returns what all telegrams of one balise have in common.
func (id Identity) balise() Identity { return Identity{id.Country, id.Group, id.Position, 0} }

// A Telegram is one telegram of one balise.
type Telegram struct {
	Group    string   `json:"group"`
	Balise   string   `json:"balise"`
	Name     string   `json:"telegram"`
	Kind     string   `json:"kind"`
	Identity Identity `json:"identity"`
	UserData string   `json:"user_data"`
	Shaped   string   `json:"shaped"`
	Hash     string   `json:"hash"`

	stored  site.Stored
	decoded *etcs.Telegram
}

// Entry returns the telegram as a file would give it.
func (t *Telegram) Entry() telegramfile.Entry {
	return telegramfile.Entry{Line: t.stored.Line, Balise: t.Balise, Name: t.Name, User: t.stored.UserData, Shaped: t.stored.Shaped}
}

// A List is telegrams of a site, balise after balise.
type List struct {
	Format      int        `json:"format"`
	Site        string     `json:"site"`
	Fingerprint string     `json:"fingerprint"`
	Telegrams   []Telegram `json:"telegrams"`
}

// Of returns all the telegrams of a configuration that loads.
func Of(config *site.Config) (List, error) {
	list := List{Format: 1, Site: config.Name(), Fingerprint: config.Fingerprint()}
	for _, s := range site.Of(config).Stored() {
		named, err := telegrams.New(s.Name, s.Shaped)
		if err != nil {
			return list, err
		}
		decoded, err := etcs.Decode(s.UserData)
		if err != nil {
			return list, err
		}
		list.Telegrams = append(list.Telegrams,
			Telegram{s.Group.Name, s.Balise.Name, s.Name, s.Kind, identityOf(decoded), s.UserData.String(), s.Shaped.String(), named.Hash(), s, decoded})
	}
	return list, nil
}

// Formats are the writers of a list, by the ending of their files.
var Formats = map[string]func(io.Writer, List) error{
	"csv": func(w io.Writer, l List) error { return sheet.WriteRows(w, l.rows()) },
	"xlsx": func(w io.Writer, l List) error {
		about := [][]string{{"site", l.Site}, {"fingerprint", l.Fingerprint}}
		return xlsx.Write(w, []xlsx.Table{{Name: "Telegrams", Rows: l.rows(), Headings: 1, Names: 3, AllText: true}, {Name: "About", Rows: about, Names: 1, AllText: true}})
	},
	"json": func(w io.Writer, l List) error {
		out := json.NewEncoder(w)
		out.SetIndent("", "  ")
		return out.Encode(l)
	},
	"tgm": func(w io.Writer, l List) error { return telegramfile.WriteTGM(w, l.entries()) },
	"udf": func(w io.Writer, l List) error { return telegramfile.WriteUDF(w, l.entries()) },
}

func (l List) rows() [][]string {
	rows := [][]string{{"group", "balise", "telegram", "kind", "user_data", "shaped", "hash", "nid_c", "nid_bg", "n_pig", "m_mcount"}}
	for _, t := range l.Telegrams {
		id := t.Identity
		rows = append(rows, []string{t.Group, t.Balise, t.Name, t.Kind, t.UserData, t.Shaped, t.Hash,
			strconv.Itoa(id.Country), strconv.Itoa(id.Group), strconv.Itoa(id.Position), strconv.Itoa(id.Counter)})
	}
	return rows
}

func (l List) entries() (entries []telegramfile.Entry) {
	for _, t := range l.Telegrams {
		entries = append(entries, t.Entry())
	}
	return entries
}

// byBalise returns a list for each balise.
func (l List) byBalise() (lists []List) {
	for i, t := range l.Telegrams {
		if i == 0 || t.Balise != l.Telegrams[i-1].Balise {
			lists = append(lists, List{l.Format, l.Site, l.Fingerprint, nil})
		}
		last := &lists[len(lists)-1]
		last.Telegrams = append(last.Telegrams, t)
	}
	return lists
}
