package check

import (
	"slices"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/sinterface"
)

var physicalRules = []Rule{
	{"window-reversed", site.Error, "a window whose lowest value is above its highest", reversedWindows},
	{"window-overlap", site.Error, "windows by which one measurement is both dark and lit", overlappingWindows},
	{"live-zero", site.Error, "a live zero so placed that an unplugged sensor still reads as dark, dim or lit", liveZeros},
	{"channel-used-twice", site.Error, "a channel that two chambers use, or one chamber twice", channelsUsedTwice},
	{"channel-unit", site.Error, "a channel whose unit does not suit its use", channelUnits},
	{"sensing", site.Error, "a chamber that lacks a channel which its lamp type needs, or senses nothing", sensing},
}

func eachContact(p *pass, run func(name string, c *site.Contact)) {
	for _, s := range p.Signals {
		for _, c := range s.Chambers {
			if c.Contact != nil {
				run(c.Name, c.Contact)
			}
		}
	}
	for _, in := range p.Inputs {
		if in.Contact != nil {
			run(in.Name, in.Contact)
		}
	}
}

func reversedWindows(p *pass) {
	const remedy = "write the lowest value first"
	eachLampType(func(p *pass, t *site.LampType) {
		limits := slices.Concat(t.Dark, t.Dim)
		for _, state := range t.Lit {
			limits = append(limits, state.Window...)
		}
		for i, l := range limits {
			if l.Min > l.Max && slices.Index(limits, l) == i {
				p.report(l.Line, remedy, "lamp type %s: the %s window %s is reversed", t.Name, l.Quantity, l.Limit)
			}
		}
	})(p)
	eachContact(p, func(name string, c *site.Contact) {
		if c.Open.Min > c.Open.Max || c.Closed.Min > c.Closed.Max {
			p.report(c.Line, remedy, "%s: a window of the contact is reversed", name)
		}
	})
}

func overlap(a, b sinterface.Limit) bool { return max(a.Min, b.Min) <= min(a.Max, b.Max) }

// windowsMeet leaves out the frequency, which counts as 0 whenever the lamp seems dark.
func windowsMeet(dark, lit site.Window) bool {
	compared, apart := false, false
	for _, d := range dark {
		if l, ok := lit.Limit(d.Quantity); ok && d.Quantity < sinterface.Frequency {
			compared, apart = true, apart || !overlap(d.Limit, l.Limit)
		}
	}
	return compared && !apart
}

func liveZeros(p *pass) {
	channels := site.Indexes(p.Channels)
	for _, s := range p.Signals {
		for _, c := range s.Chambers {
			t := site.Find(p.LampTypes, c.Type.Name)
			for q, r := range []site.Ref{sinterface.Voltage: c.Voltage, sinterface.Current: c.Current} {
				if i, wired := channels[r.Name]; wired && t != nil && p.Channels[i].LiveZero != 0 {
					liveZero(p, p.Channels[i], t, sinterface.Quantity(q))
				}
			}
		}
	}
}

func liveZero(p *pass, c site.Channel, t *site.LampType, q sinterface.Quantity) {
	windows := []site.Window{t.Dark}
	for _, state := range t.Lit {
		windows = append(windows, state.Window)
	}
	if t.Dim != nil {
		windows = append(windows, t.Dim)
	}
	for _, w := range windows {
		if l, limited := w.Limit(q); !limited || l.Contains(c.Unplugged()) {
			p.report(c.Line, "give the sensor a live zero between the dark and the lit window, or above both",
				"without its sensor channel %s reads %s, which a window of lamp type %s holds", c.Name, q.Format(c.Unplugged()), t.Name)
			return
		}
	}
}

func overlappingWindows(p *pass) {
	const remedy = "leave a gap between the dark and the lit window"
	eachLampType(func(p *pass, t *site.LampType) {
		for _, state := range t.Lit {
			if windowsMeet(t.Dark, state.Window) {
				p.report(state.Window[0].Line, remedy, "lamp type %s: one measurement can be both dark and lit", t.Name)
			}
			if windowsMeet(t.Dim, state.Window) {
				p.report(t.Dim[0].Line, "leave a gap between the dim and the lit window", "lamp type %s: one measurement can be both dim and lit", t.Name)
			}
		}
	})(p)
	eachContact(p, func(name string, c *site.Contact) {
		if overlap(c.Open, c.Closed) {
			p.report(c.Line, "leave a gap between open_v and closed_v", "%s: one voltage can be both an open and a closed contact", name)
		}
	})
}

func channelsUsedTwice(p *pass) {
	users := map[string]string{}
	use := func(user string, channels []site.Ref) {
		for _, channel := range channels {
			if first, used := users[channel.Name]; used {
				p.report(channel.Line, "give each use its own channel", "channel %s is used by %s and by %s", channel.Name, first, user)
			}
			users[channel.Name] = user
		}
	}
	for _, s := range p.Signals {
		for _, c := range s.Chambers {
			use(c.Name+" of signal "+s.Name, c.Channels())
		}
	}
	for _, in := range p.Inputs {
		use("input "+in.Name, in.Contact.Channels())
	}
}

func channelUnits(p *pass) {
	channels := site.Indexes(p.Channels)
	names := map[string]string{"V": "in V", "A": "in A", "": "digital"}
	want := func(unit string, refs ...site.Ref) {
		for _, r := range refs {
			if i, ok := channels[r.Name]; ok && r.Name != "" && p.Channels[i].Unit != unit && p.Channels[i].Unit != site.UnknownUnit {
				p.report(r.Line, "correct the channel's unit, or name another; a contact read in V needs open_v and closed_v",
					"channel %s is %s, but is used as one that is %s", r.Name, names[p.Channels[i].Unit], names[unit])
			}
		}
	}
	for _, s := range p.Signals {
		for _, c := range s.Chambers {
			want("V", c.Voltage)
			want("A", c.Current, c.SecondCurrent)
		}
	}
	eachContact(p, func(_ string, c *site.Contact) {
		if c.Analog {
			want("V", c.Channels()...)
		} else {
			want("", c.Channels()...)
		}
	})
}

func sensing(p *pass) {
	for _, t := range p.LampTypes {
		if !t.Limits(sinterface.Voltage) && !t.Limits(sinterface.Current) && !t.Limits(sinterface.Power) {
			p.report(t.Line, "give it voltage_v, current_ma or power_w", "lamp type %s has no window that tells dark from lit", t.Name)
		}
	}
	for _, s := range p.Signals {
		for _, c := range s.Chambers {
			chamberSensing(p, &c)
		}
	}
}

func chamberSensing(p *pass, c *site.Chamber) {
	t := site.Find(p.LampTypes, c.Type.Name)
	switch measured := len(c.Channels()) > len(c.Contact.Channels()); {
	case c.Type.Name == "" && measured:
		p.report(c.Line, "give it a type", "chamber %s has channels but no lamp type to judge them by", c.Name)
	case c.Type.Name == "" && c.Contact == nil:
		p.report(c.Line, "give it a type and its channels, or a contact", "chamber %s senses nothing", c.Name)
	case t != nil && c.Type.Name != "":
		both := t.Limits(sinterface.Power) || t.Limits(sinterface.Phase)
		if c.Voltage.Name == "" && (both || t.Limits(sinterface.Voltage)) {
			p.report(c.Line, "add voltage: CHANNEL", "chamber %s has no voltage channel, which lamp type %s needs", c.Name, t.Name)
		}
		if c.Current.Name == "" && (both || t.Limits(sinterface.Current) || c.SecondCurrent.Name != "") {
			p.report(c.Line, "add current: CHANNEL", "chamber %s has no current channel, which lamp type %s needs", c.Name, t.Name)
		}
	}
}
