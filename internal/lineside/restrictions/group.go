package restrictions

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/leu/leu"
	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/etcs/lint"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/telegrams"
	"github.com/leu/leu/telegrams/subset036"
)

// A draft is a telegram on its way to being amended.
type draft struct {
	name    string
	source  *site.Telegram
	decoded *etcs.Telegram // as configured
	user    subset036.UserData
}

// A table is one balise's drafts, of which a switched balise's last is the fallback.
type table struct {
	*site.Balise
	drafts []draft
}

func newTable(b *site.Balise) (table, error) {
	t := table{Balise: b}
	for _, c := range b.Telegrams {
		t.drafts = append(t.drafts, draft{name: c.Name, source: c.Telegram})
	}
	t.drafts = append(t.drafts, draft{name: telegrams.FallbackName, source: cmp.Or(b.Fixed, b.Fallback)})
	for i := range slices.Backward(t.drafts) { // the fallback first, since it is needed after a failure too
		d := &t.drafts[i]
		var err error
		if d.decoded, err = etcs.Decode(d.source.UserData); err != nil {
			return t, fmt.Errorf("the telegrams of balise %s are not in the ETCS language: %w", b.Name, err)
		}
		if d.user = d.source.UserData; b.Switched() {
			if _, err := (etcs.Amendment{}).Apply(d.user); err != nil {
				return t, fmt.Errorf("telegram %s of balise %s cannot be changed: %w", d.name, b.Name, err)
			}
		}
	}
	return t, nil
}

// amendGroup places the items, and returns the last message counter that it gave out after cursor.
func amendGroup(g site.Group, items []item, cursor int) (amended, int, error) {
	a := amended{items: items, misfits: map[int]error{}}
	var tables []table
	var obstacle error
	for i := range g.Balises {
		t, err := newTable(&g.Balises[i])
		tables, obstacle = append(tables, t), cmp.Or(obstacle, err)
	}
	var counters map[int]int
	if obstacle == nil {
		counters, cursor, obstacle = freshCounters(tables, cursor)
	}
	var placed []string
	for k, it := range items {
		err := obstacle
		if err == nil {
			err = place(tables, it)
		}
		if err == nil {
			placed = append(placed, it.String())
		} else {
			a.misfits[k] = err
		}
	}
	for _, t := range tables {
		if !t.Switched() {
			continue
		}
		r, drafts := leu.Replacement{Balise: t.Name, Why: "with " + strings.Join(slices.Compact(placed), ", ")}, t.drafts
		if len(a.misfits) > 0 {
			drafts = []draft{drafts[len(drafts)-1].warning(items)}
		}
		for _, d := range drafts {
			finished, err := d.finish(counters)
			if err != nil {
				return a, cursor, fmt.Errorf("balise %s: %w", t.Name, err)
			}
			r.Telegrams = append(r.Telegrams, finished)
		}
		r.Telegrams, r.Fallback = r.Telegrams[:len(drafts)-1], r.Telegrams[len(drafts)-1]
		a.replacements = append(a.replacements, r)
	}
	return a, cursor, nil
}

// freshCounters maps each message counter of a group to one that none of its configured telegrams has. It goes on
// downwards from cursor, in a circle, so a train that passes during a change finds that the counters differ.
func freshCounters(tables []table, cursor int) (map[int]int, int, error) {
	var taken [etcs.AlwaysMatches + 1]bool
	var old []int
	for _, t := range tables {
		for _, d := range t.drafts {
			c := d.decoded.Counter()
			if !t.Switched() && c != etcs.AlwaysMatches {
				return nil, cursor, fmt.Errorf("fixed balise %s has M_MCOUNT %d, and would not match a new counter; give it 255", t.Name, c)
			}
			if !taken[c] && c < etcs.NeverMatches {
				old = append(old, c)
			}
			taken[c] = true
		}
	}
	for _, t := range tables {
		if t.Default != nil {
			if decoded, err := etcs.Decode(t.Default.UserData); err == nil {
				taken[decoded.Counter()] = true
			}
		}
	}
	const highest = 251 // 0 and 252 stay those of fallback and default telegrams
	var free []int
	for i := range highest {
		if c := (max(cursor, 1)-2-i+2*highest)%highest + 1; !taken[c] {
			free = append(free, c)
		}
	}
	if len(free) < 2*len(old) {
		return nil, cursor, fmt.Errorf("its %d message counters leave too few for two amended sets", len(old))
	}
	counters := map[int]int{}
	for i, c := range old {
		counters[c], cursor = free[i], free[i]
	}
	return counters, cursor, nil
}

// place adds an item to the first balise that has room in all its telegrams, and to that one's duplicate.
func place(tables []table, it item) (first error) {
	for _, t := range tables {
		for _, d := range t.drafts {
			if slices.ContainsFunc(d.decoded.Packets, it.clashes) {
				return fmt.Errorf("balise %s has NID_TSR %d in the configuration already; use another id", t.Name, it.ID)
			}
		}
	}
	for i := range tables {
		if !tables[i].Switched() {
			continue
		}
		carriers := withDuplicates(tables, i)
		amended := make([][]draft, len(carriers))
		var err error
		for k := 0; k < len(carriers) && err == nil; k++ {
			amended[k], err = tables[carriers[k]].with(it)
		}
		if first = cmp.Or(first, err); err == nil {
			for k, carrier := range carriers {
				tables[carrier].drafts = amended[k]
			}
			return nil
		}
	}
	return first
}

func (i item) clashes(p etcs.Packet) bool {
	return p.Known() && (p.ID == 65 || p.ID == 66) && i.ID != irrevocable && int(p.Fields.Get("NID_TSR").Value) == i.ID
}

// withDuplicates returns a balise and those that a train may read in its place.
func withDuplicates(tables []table, i int) (indexes []int) {
	const copyOfNext, copyOfPrevious = 1, 2
	dup := func(k int) uint64 { return tables[k].drafts[0].decoded.Header.Get("M_DUP").Value }
	paired := func(k int) bool { return k+1 < len(tables) && (dup(k) == copyOfNext || dup(k+1) == copyOfPrevious) }
	for i > 0 && paired(i-1) {
		i--
	}
	for indexes = []int{i}; paired(i); i++ {
		indexes = append(indexes, i+1)
	}
	return indexes
}

// with returns the drafts with one more item. A fallback restricts too, but revokes nothing.
func (t table) with(it item) ([]draft, error) {
	if !t.Switched() {
		return nil, fmt.Errorf("its duplicate %s is fixed", t.Name)
	}
	drafts := slices.Clone(t.drafts)
	for i := range drafts {
		d := &drafts[i]
		if it.Revokes && i == len(drafts)-1 {
			break
		}
		if err := d.add(it); err != nil {
			return nil, fmt.Errorf("telegram %s of balise %s: %w", d.name, t.Name, err)
		}
	}
	return drafts, nil
}

func (d *draft) add(it item) (err error) {
	a := etcs.Amendment{Counter: d.decoded.Counter()}
	if it.Revokes {
		a.Revocations = []etcs.Revocation{{ID: it.ID, Direction: it.Direction}}
	} else {
		a.Restrictions = []etcs.Restriction{{ID: it.ID, Direction: it.Direction, Start: it.Start, Length: it.Length, Speed: it.Speed}}
	}
	if d.user, err = a.Apply(d.user); err != nil {
		return err
	}
	again, err := etcs.Decode(d.user)
	if err != nil {
		return err
	}
	before := lint.Telegram(d.decoded)
	for _, f := range lint.Telegram(again) {
		if f.Severity == lint.Error && !slices.Contains(before, f) {
			return errors.New(f.Message)
		}
	}
	return nil
}

// finish sets the counter, shapes the telegram, and reads it back. Without counters it keeps its own.
func (d draft) finish(counters map[int]int) (*telegrams.Telegram, error) {
	if counters == nil && (d.decoded == nil || d.user == d.source.UserData) {
		return telegrams.New(d.name, d.source.Shaped)
	}
	user, err := etcs.Amendment{Counter: cmp.Or(counters[d.decoded.Counter()], d.decoded.Counter())}.Apply(d.user)
	if err != nil {
		return nil, err
	}
	shaped, err := subset036.Shape(user)
	if err != nil {
		return nil, err
	}
	if again, err := subset036.Unshape(shaped); err != nil || again != user {
		return nil, fmt.Errorf("telegram %s does not read back as it was written", d.name)
	}
	return telegrams.New(d.name, shaped)
}
