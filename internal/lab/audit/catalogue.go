package audit

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/leu/leu"
	"github.com/leu/leu/internal/etcs/telegramfile"
	"github.com/leu/leu/internal/guard"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/guarded"
	"github.com/leu/leu/internal/text/suggest"
	"github.com/leu/leu/telegrams"
	"github.com/leu/leu/telegrams/subset036"
)

// The names of what is none of a balise's telegrams.
const (
	silence = "silence"
	unknown = "unknown"
)

// A Catalogue knows the telegrams of a site's balises by their names, their hashes and their content.
type Catalogue struct {
	config       *site.Config
	site         *site.Site
	replacements []guarded.Replacement
	balises      map[string]*balise
}

type balise struct {
	*site.Balise
	signal  int
	entries []entry
}

type entry struct {
	name, hash string
	aspect     int
	user       subset036.UserData
	bits       subset036.Telegram
}

// NewCatalogue returns that of a configuration, with the telegrams that speed restrictions put in the place of some.
func NewCatalogue(config *site.Config, replacements []leu.Replacement) *Catalogue {
	c := &Catalogue{config: config, site: site.Of(config), balises: map[string]*balise{}}
	signals := site.Indexes(c.site.Signals)
	for _, at := range c.site.SwitchedBalises() {
		b := &balise{Balise: at, signal: signals[at.Signal.Name]}
		c.balises[at.Name] = b
		add := func(name, aspect string, bits subset036.Telegram) {
			e := entry{name: name, aspect: site.Index(c.site.Signals[b.signal].Aspects, aspect), bits: bits}
			e.user, _ = subset036.Unshape(bits) // they have been verified
			if t, err := telegrams.New(name, bits); err == nil {
				e.hash = t.Hash()
			}
			b.entries = append(b.entries, e)
		}
		if i := slices.IndexFunc(replacements, func(r leu.Replacement) bool { return r.Balise == at.Name }); i >= 0 {
			r := replacements[i]
			c.replacements = append(c.replacements, guarded.Replacement{Balise: r.Balise, Telegrams: r.Telegrams, Fallback: r.Fallback})
			add(telegrams.FallbackName, "", r.Fallback.Bits())
			for j, t := range r.Telegrams {
				add(at.Telegrams[j].Name, at.Telegrams[j].Aspect.Name, t.Bits())
			}
			continue
		}
		add(telegrams.FallbackName, "", at.Fallback.Shaped)
		for _, choice := range at.Telegrams {
			add(choice.Name, choice.Aspect.Name, choice.Telegram.Shaped)
		}
	}
	return c
}

func (c *Catalogue) newChannel(rate float64, observe func(time.Duration, int, guard.Lamps, bool, guard.State)) *guarded.Channel {
	channel := guarded.New(c.config, rate, guarded.Options{NoCommands: true, Observe: observe})
	channel.Replace(c.replacements)
	return channel
}

// Balise returns the name of a switched balise as the configuration spells it.
func (c *Catalogue) Balise(name string) (string, error) {
	names := site.Names(c.site.SwitchedBalises())
	if i := suggest.IndexFold(names, name); i >= 0 {
		return names[i], nil
	}
	return "", fmt.Errorf("%q is not a switched balise; %s", name, suggest.Remedy(name, names))
}

func (b *balise) find(is func(entry) bool) (entry, bool) {
	if i := slices.IndexFunc(b.entries, is); i >= 0 {
		return b.entries[i], true
	}
	return entry{name: unknown, aspect: guard.Stop}, false
}

func (b *balise) entry(bits subset036.Telegram) entry {
	e, _ := b.find(func(e entry) bool { return e.bits == bits })
	if e.bits = bits; bits.Len() == 0 {
		e.name = silence
	}
	return e
}

func (b *balise) named(name string) entry {
	e, _ := b.find(func(e entry) bool { return e.name == name })
	return e
}

// ours returns the configuration's own bits for some user data, which another maker may have shaped otherwise; or else the other bits.
// The balise's default telegram is as good as silence.
func (b *balise) ours(user subset036.UserData, otherwise subset036.Telegram) subset036.Telegram {
	if e, known := b.find(func(e entry) bool { return e.user == user }); known {
		return e.bits
	} else if b.Default != nil && b.Default.UserData == user {
		return subset036.Telegram{}
	}
	return otherwise
}

// foreign stands for bits that are known to be none of a balise's, and no more.
var foreign, _ = subset036.NewTelegram(make([]byte, 128))

// resolve returns the bits of a name, a hash, or a telegram in hex.
func (b *balise) resolve(text string) (subset036.Telegram, error) {
	names := b.TelegramNames()
	if i := suggest.IndexFold(names, text); i >= 0 {
		if e, known := b.find(func(e entry) bool { return e.name == names[i] }); known {
			return e.bits, nil
		}
		return foreign, nil // a restriction has taken it away
	}
	if e, known := b.find(func(e entry) bool { return strings.EqualFold(e.hash, text) }); known {
		return e.bits, nil
	}
	switch lower := strings.ToLower(text); {
	case slices.Contains([]string{silence, "silent", "default", "none"}, lower):
		return subset036.Telegram{}, nil
	case len(lower) == 16 && strings.Trim(lower, "0123456789abcdef") == "":
		return foreign, nil
	case !telegramfile.IsLiteral(text):
		return foreign, fmt.Errorf("balise %s has no telegram %.40q; %s", b.Name, text, suggest.Remedy(text, append(names, silence)))
	}
	written := telegramfile.ParseLine(text)
	if written.Err != nil {
		return foreign, written.Err
	}
	user, err := written.Content()
	if err != nil || written.Shaped.Len() == 0 {
		return b.ours(user, foreign), nil
	}
	return b.ours(user, written.Shaped), nil
}
