package lint

import (
	"slices"

	"github.com/leu/leu/internal/etcs"
)

// group compares the headers, and reports whether every balise is there.
func (l *linter) group(telegrams []*etcs.Telegram) (complete bool) {
	first, counter := telegrams[0], etcs.AlwaysMatches
	var taken [8]bool
	for i, t := range telegrams {
		l.telegram = i
		for _, key := range []string{"NID_C", "NID_BG", "N_TOTAL", "Q_LINK"} {
			if value(t.Header, key) != value(first.Header, key) {
				l.report(Error, "group-header", "8.4.2.1", "%s is %s here, but %s in the group's first telegram", key, t.Header.Get(key), first.Header.Get(key))
			}
		}
		if t.Version().Major() != first.Version().Major() {
			l.report(Warning, "group-header", "", "the version is %s here, but %s in the group's first telegram", t.Version(), first.Version())
		}
		position := t.Header.Get("N_PIG")
		if taken[position.Value] {
			l.report(Error, "group-position", "8.4.2.1", "two balises are the %s of the group", position)
		}
		taken[position.Value] = true

		switch {
		case t.Counter() >= etcs.NeverMatches:
		case counter == etcs.AlwaysMatches:
			counter = t.Counter()
		case counter != t.Counter():
			l.report(Error, "counter-mismatch", "3.16.2.4.7", "M_MCOUNT is %d here, but %d in another balise, so a train rejects the message", t.Counter(), counter)
		}
	}
	l.telegram = 0
	missing := slices.Index(taken[:value(first.Header, "N_TOTAL")+1], false)
	if missing >= 0 {
		l.report(Error, "group-position", "3.16.2.4.1", "N_TOTAL says %s, but none has N_PIG %d", first.Header.Get("N_TOTAL"), missing)
	}
	return missing < 0
}

// sent is a packet and the telegram that it is in.
type sent struct {
	etcs.Packet
	telegram int
	version  etcs.Version
}

// collect returns the known packets of a message. Copies in duplicated balises count once (8.4.1.6).
func collect(telegrams []*etcs.Telegram) (packets []sent) {
	for i, t := range telegrams {
		for _, p := range t.Packets {
			copied := slices.ContainsFunc(packets, func(s sent) bool {
				return s.ID == p.ID && duplicates(telegrams[s.telegram], t) && equal(s.Fields, p.Fields)
			})
			if p.Known() && !copied {
				packets = append(packets, sent{p, i, t.Version()})
			}
		}
	}
	return packets
}

func duplicates(a, b *etcs.Telegram) bool {
	if value(a.Header, "N_PIG") > value(b.Header, "N_PIG") {
		a, b = b, a
	}
	return value(a.Header, "N_PIG")+1 == value(b.Header, "N_PIG") &&
		(value(a.Header, "M_DUP") == copyOfNext || value(b.Header, "M_DUP") == copyOfPrevious)
}

func equal(a, b etcs.Fields) bool {
	return slices.EqualFunc(a, b, func(f, g etcs.Field) bool {
		return f.Value == g.Value && f.Data == g.Data && slices.EqualFunc(f.Items, g.Items, equal)
	})
}
