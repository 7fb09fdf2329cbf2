package check

import "github.com/leu/leu/internal/site"

var dataRules = []Rule{
	{"telegram-for-each-aspect", site.Error, "an aspect without a telegram on one of its signal's balises, or with two", eachBalise(telegramForEachAspect)},
}

func telegramForEachAspect(p *pass, b *site.Balise) {
	s := site.Find(p.Signals, b.Signal.Name)
	if s == nil || len(b.Telegrams) == 0 {
		return
	}
	lines := map[string]int{}
	for _, choice := range b.Telegrams {
		if first, twice := lines[choice.Aspect.Name]; twice && choice.Aspect.Name != "" {
			p.report(choice.Line, "remove one", "balise %s has a second telegram for %s; the first is on line %d", b.Name, choice.Aspect.Name, first)
		}
		lines[choice.Aspect.Name] = choice.Line
	}
	for _, a := range s.Aspects {
		if _, ok := lines[a.Name]; !ok && a.Name != "" {
			p.report(b.Line, "add one to its telegrams", "balise %s has no telegram for aspect %s of signal %s", b.Name, a.Name, s.Name)
		}
	}
}
