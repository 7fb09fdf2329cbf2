package derive

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"unicode"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/telegrams/subset036"
)

// A packer turns the messages of one group into telegrams. It keeps the first failure, and does nothing useful after it.
type packer struct {
	*line
	own   *site.PlanGroup
	train etcs.Direction
	wrong *failure
}

// A spread is the packets of a message, for as many balises as it needs.
type spread [][]etcs.Packet

func (l *line) group(g *site.PlanGroup) (site.Group, *failure) {
	p := packer{line: l, own: g, train: etcs.Direction(etcs.Bit(l.approaches[g].nominal))}
	group := site.Group{ID: g.ID, PreSignal: g.PreSignal}
	if g.Signal.Name != "" {
		group.Balises = p.switched()
	}
	if need := len(group.Balises) + etcs.Bit(g.NationalValues); need > g.Balises {
		p.fail(fmt.Sprintf("its longest message needs %d balises, but it has %d", need, g.Balises),
			fmt.Sprintf("give it balises: %d (a group has at most 8), or plan fewer changes of speed and gradient ahead of it", need))
	}
	for i := len(group.Balises); i < g.Balises; i++ {
		var packets []etcs.Packet
		if g.NationalValues && i == g.Balises-1 {
			packets = append(packets, p.packet(etcs.Both, nationalValues(l.National, g.Country)))
		}
		group.Balises = append(group.Balises, site.Balise{ID: p.balise(i), Fixed: p.telegram(i, etcs.AlwaysMatches, g.Line, packets)})
	}
	return group, p.wrong
}

func (p *packer) fail(message, remedy string) {
	if p.wrong == nil {
		p.wrong = &failure{message, remedy}
	}
}

// balise names the balises of group A as A1, A2, and those of N1 as N1a, N1b.
func (p *packer) balise(position int) site.ID {
	suffix := strconv.Itoa(position + 1)
	if unicode.IsDigit(rune(p.own.Name[len(p.own.Name)-1])) {
		suffix = string(rune('a' + position))
	}
	return site.ID{Name: p.own.Name + suffix, Line: p.own.Line}
}

// switched returns as many switched balises as the longest message needs.
func (p *packer) switched() []site.Balise {
	messages, wrong := p.messages(p.own)
	if p.wrong = wrong; wrong != nil {
		return nil
	}
	fault := p.spread(p.atStop(p.own, false), p.packet(etcs.Both, etcs.Outline{ID: 254}))
	spreads, need, count := make([]spread, len(messages)), len(fault), map[string]int{}
	for i, m := range messages {
		spreads[i] = p.spread(m.saying)
		need = max(need, len(spreads[i]))
		count[m.aspect]++
	}
	balises := make([]site.Balise, need)
	if need > p.own.Balises || p.wrong != nil {
		return balises
	}
	line, aspects := p.own.Line, p.states[p.own.Signal.Name]
	for at := range balises {
		balises[at] = site.Balise{
			ID: p.balise(at), Signal: p.own.Signal, ReadBack: p.own.ReadBack,
			Fallback: p.telegram(at, site.FallbackCounter, line, fault.of(at)), Default: p.telegram(at, site.DefaultCounter, line, fault.of(at)),
		}
	}
	further := len(aspects)
	for i, m := range messages {
		counter := slices.Index(aspects, m.aspect) + 1
		if i > 0 && messages[i-1].aspect == m.aspect {
			further++
			counter = further
		}
		if counter >= site.DefaultCounter {
			p.fail(fmt.Sprintf("it would have %d messages, but counters for only %d", len(messages), site.DefaultCounter-1), "give its signal fewer aspects, or the routes ahead fewer conditions")
			break
		}
		for at := range balises {
			balises[at].Telegrams = append(balises[at].Telegrams, site.Choice{
				ID: site.ID{Name: m.name(count[m.aspect] > 1), Line: m.line}, Aspect: site.Ref{Name: m.aspect, Line: m.line},
				When: m.conditions(), Telegram: p.telegram(at, counter, m.line, spreads[i].of(at)),
			})
		}
	}
	return balises
}

func (s spread) of(balise int) []etcs.Packet {
	if balise < len(s) {
		return s[balise]
	}
	return nil
}

// spread puts each packet into the first balise that has room. In-fill follows a packet 136 in each of its telegrams.
func (p *packer) spread(s saying, others ...etcs.Packet) spread {
	balises, used := spread{nil}, []int{0}
	put := func(packet etcs.Packet, reference *etcs.Packet) {
		for at := 0; ; at++ {
			if at == len(balises) {
				balises, used = append(balises, nil), append(used, 0)
			}
			packets, bits := []etcs.Packet{packet}, packet.Bits()
			if reference != nil && !slices.ContainsFunc(balises[at], func(p etcs.Packet) bool { return p.ID == reference.ID }) {
				packets, bits = []etcs.Packet{*reference, packet}, bits+reference.Bits()
			}
			if used[at]+bits <= etcs.Room {
				balises[at], used[at] = append(balises[at], packets...), used[at]+bits
				return
			}
			if used[at] == 0 {
				p.fail(fmt.Sprintf("%s takes %d bits, and a telegram has room for %d", packet, bits, etcs.Room), "plan fewer changes of speed ahead of it: join neighbours at the lower speed")
				return
			}
		}
	}
	for _, outline := range slices.Concat(s.main.Outlines(p.own.Country), s.orders) {
		put(p.packet(p.train, outline), nil)
	}
	for _, packet := range others {
		put(packet, nil)
	}
	if s.infill.Order == etcs.Proceed {
		main := identity(p.GroupAt(p.Target(p.own).Name))
		reference := p.packet(p.train, etcs.Outline{ID: 136, Item: etcs.Item{Values: main.Values(p.own.Country)}})
		for _, outline := range s.infill.Outlines(p.own.Country) {
			put(p.packet(p.train, outline), &reference)
		}
	}
	return balises
}

func (p *packer) packet(train etcs.Direction, outline etcs.Outline) etcs.Packet {
	packet, err := etcs.NewPacket(etcs.Version(p.Version), outline.ID, train, outline.Item)
	if err != nil {
		p.fail(err.Error(), "plan a shorter route, or fewer changes of speed on it: join neighbours at the lower speed")
	}
	return packet
}

func (p *packer) telegram(position, counter, line int, packets []etcs.Packet) *site.Telegram {
	header := etcs.Values{
		"M_VERSION": p.Version, "N_PIG": position, "N_TOTAL": p.own.Balises - 1, "M_MCOUNT": counter, "NID_C": p.own.Country, "NID_BG": p.own.Number, "Q_LINK": etcs.Bit(p.own.Linked),
	}
	size := etcs.Long // which leaves room for speed restrictions
	if counter == etcs.AlwaysMatches {
		size = etcs.Smallest
	}
	t := &site.Telegram{Line: line}
	var err error
	if t.UserData, err = etcs.NewTelegram(header, size, packets...).Encode(); err == nil {
		t.Shaped, err = subset036.Shape(t.UserData)
	}
	if err != nil {
		p.fail(err.Error(), "write the group's telegrams under balise_groups")
	}
	return t
}

// nationalValues is packet 3. What a plan does not give has its default of SUBSET-026 A.3.2, and the factors round towards longer braking.
func nationalValues(v site.NationalValues, country int) etcs.Outline {
	const slack = 1e-9
	kv := int(v.Kv*50 + slack)
	steps := map[string][]etcs.Item{"steps": {{Values: etcs.Values{"M_NVKVINT": kv, "M_NVKVINT_2": kv}}}}
	return etcs.Outline{ID: 3, Item: etcs.Item{
		Values: etcs.Values{
			"V_NVSHUNT": v.Shunting / 5, "V_NVSTFF": v.StaffResponsible / 5, "V_NVONSIGHT": v.OnSight / 5, "V_NVREL": v.Release / 5,
			"Q_NVSBTSMPERM": etcs.Bit(v.ServiceBrake), "Q_NVINHSMICPERM": etcs.Bit(v.ExactSpeed), "Q_NVLOCACC": v.Accuracy, "M_NVKTINT": int(math.Ceil(v.Kt*20 - slack)),

			"D_VALIDNV": etcs.Topmost, "V_NVLIMSUPERV": 100 / 5, "V_NVUNFIT": 100 / 5, "D_NVROLL": int(2 * etcs.Metre), "V_NVSUPOVTRP": 30 / 5,
			"D_NVOVTRP": int(200 * etcs.Metre), "T_NVOVTRP": 60, "D_NVPOTRP": int(200 * etcs.Metre), "M_NVCONTACT": 2, "T_NVCONTACT": 255, "M_NVDERUN": 1,
			"D_NVSTFF": etcs.Topmost, "A_NVMAXREDADH1": 20, "A_NVMAXREDADH2": 14, "A_NVMAXREDADH3": 14, "M_NVEBCL": 9,
		},
		Lists: map[string][]etcs.Item{
			"countries":      {{Values: etcs.Values{"NID_C": country}}},
			"speed_factors":  {{Lists: steps}, {Values: etcs.Values{"Q_NVKVINTSET": 1}, Lists: steps}},
			"length_factors": {{Values: etcs.Values{"M_NVKRINT": int(v.Kr*20 + slack)}}},
		},
	}}
}
