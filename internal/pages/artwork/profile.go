package artwork

import (
	"fmt"
	"html/template"
	"math"

	"github.com/leu/leu/internal/etcs"
)

// The parts of a profile, from the top.
const (
	profileWidth, profileLeft, profileRight = 340.0, 26.0, 14.0

	speedTop, speedBase = 14.0, 76.0
	gradientBase        = 106.0
	profileHeight       = 112.0
)

// A profile draws one authority over distance.
type profile struct {
	canvas
	etcs.Authority
	length  etcs.Distance
	fastest int
}

// Profiles draws authorities to one scale: the speed that each allows, its end, what lies beyond that, and the gradients.
func Profiles(authorities []etcs.Authority) (drawings []template.HTML) {
	length, fastest := etcs.Distance(1), 1
	for _, a := range authorities {
		reach, _ := a.Supervised()
		length, fastest = max(length, reach+reach/8), max(fastest, a.Speed, a.EndSpeed)
	}
	for _, a := range authorities {
		p := profile{Authority: a, length: length, fastest: fastest}
		p.axes()
		p.speeds()
		p.end()
		p.gradients()
		drawings = append(drawings, p.svg("profile", a.String(), profileWidth, profileHeight))
	}
	return drawings
}

func (p *profile) x(at etcs.Distance) float64 {
	return profileLeft + (profileWidth-profileLeft-profileRight)*float64(min(at, p.length))/float64(p.length)
}

func (p *profile) y(speed int) float64 {
	return speedBase - (speedBase-speedTop)*float64(speed)/float64(p.fastest)
}

// label writes a text between two places, if it has room there.
func (p *profile) label(from, to etcs.Distance, y float64, text string) {
	if p.x(to)-p.x(from) >= 0.65*textWidth(text) {
		p.draw(`<text class="middle" x="%.1f" y="%.1f">%s</text>`, (p.x(from)+p.x(to))/2, y, text)
	}
}

func (p *profile) axes() {
	const metre = 10 // a distance counts tenths
	p.draw(`<text x="0" y="%g">km/h</text><text x="0" y="%g">m</text><text x="0" y="%g">‰</text>`, speedTop+4, speedBase+11, gradientBase)
	step := etcs.Distance(math.Max(roundStep(float64(p.length)/metre/6), 1) * metre)
	for at := etcs.Distance(0); at <= p.length; at += step {
		p.draw(`<path class="rule" d="M%.1f %gV%g"/><text class="middle" x="%.1[1]f" y="%[4]g">%d</text>`, p.x(at), speedTop, speedBase+2, speedBase+11, int64(at/metre))
	}
}

func (p *profile) speeds() {
	places := append(etcs.Changes(p.Distance, p.Profile, p.Restrictions), p.Distance)
	outline := fmt.Sprintf("M%.1f %g", p.x(0), speedBase)
	for i, at := range places[:len(places)-1] {
		outline += fmt.Sprintf("V%.1fH%.1f", p.y(p.SpeedAt(at)), p.x(places[i+1]))
	}
	p.draw(`<path class="allowed" d="%sV%gz"/>`, outline, speedBase)
	for from, i := etcs.Distance(0), 1; i < len(places); i++ {
		if speed := p.SpeedAt(from); i == len(places)-1 || p.SpeedAt(places[i]) != speed {
			p.label(from, places[i], p.y(speed)-3, fmt.Sprint(speed))
			from = places[i]
		}
	}
	for _, m := range p.Modes {
		p.draw(`<path class="mode" d="M%.1f %gH%.1f"/>`, p.x(m.From), speedBase-2, p.x(m.To))
		p.label(m.From, m.To, speedBase-5, m.Mode)
	}
	for _, l := range p.Links {
		if l.Distance <= p.length {
			p.draw(`<path class="group" d="M%.1f %gl3-6h-6z"/>`, p.x(l.Distance), speedBase)
		}
	}
}

// end draws the speed at the end of the authority, or the stop with its release speed and what is kept clear beyond it.
func (p *profile) end() {
	at := p.x(p.Distance)
	if p.EndSpeed > 0 {
		p.draw(`<path class="onward" d="M%.1f %.1fH%g"/><text x="%.1f" y="%.1f">%d</text>`, at, p.y(p.EndSpeed), profileWidth-profileRight, at+3, p.y(p.EndSpeed)-3, p.EndSpeed)
		return
	}
	reach, release := p.Supervised()
	p.draw(`<path class="stop" d="M%.1f %gV%gH%.1f"/>`, at, speedTop, speedBase, p.x(reach))
	if release > 0 && release < etcs.Calculated {
		p.draw(`<path class="onward" d="M%.1f %.1fH%.1f"/><text x="%.1f" y="%.1f">%d</text>`, at, p.y(int(release)), p.x(reach)+6, at+3, p.y(int(release))-3, int(release))
	}
}

func (p *profile) gradients() {
	for _, g := range p.Gradients {
		if g.From < p.length {
			rise := float64(min(max(g.Value, -4), 4)) / 2
			p.draw(`<path class="slope" d="M%.1f %gv6v-3L%.1f %g"/>`, p.x(g.From), gradientBase-16+rise, p.x(g.To), gradientBase-13-rise)
			p.label(g.From, g.To, gradientBase, fmt.Sprintf("%+d", g.Value))
		}
	}
}
