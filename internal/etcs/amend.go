package etcs

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/leu/leu/telegrams/subset036"
)

// A Restriction is a temporary speed restriction, packet 65. It holds until the train's rear has left it.
type Restriction struct {
	ID        int // 0 to 126, or 255 for one that cannot be revoked
	Direction Direction
	Start     Distance // from the group
	Length    Distance
	Speed     int // km/h
}

// A Revocation withdraws a restriction that a train may have stored, packet 66.
type Revocation struct {
	ID        int
	Direction Direction
}

// An Amendment is a change to a telegram that is already encoded.
type Amendment struct {
	Counter      int // the new M_MCOUNT
	Restrictions []Restriction
	Revocations  []Revocation
	KeepSize     bool // else a short telegram becomes long if it has to
}

// Apply returns user with the new counter and packets, or an error if they do
// not fit. The packets go before any packet 136, which would make them in-fill.
func (a Amendment) Apply(user subset036.UserData) (subset036.UserData, error) {
	t, err := Decode(user)
	if err != nil {
		return subset036.UserData{}, err
	}
	if t.Version().family() == 0 {
		return subset036.UserData{}, fmt.Errorf("the packets of version %s are not known", t.Version())
	}
	if a.Counter < 0 || a.Counter > AlwaysMatches {
		return subset036.UserData{}, fmt.Errorf("M_MCOUNT %d is not from 0 to %d", a.Counter, AlwaysMatches)
	}
	t.Header.set("M_MCOUNT", uint64(a.Counter))

	for _, r := range a.Revocations {
		if err := t.insert(66, r.ID, r.Direction); err != nil {
			return subset036.UserData{}, fmt.Errorf("revocation %d: %w", r.ID, err)
		}
	}
	for _, r := range a.Restrictions {
		if err := t.insert(65, r.ID, r.Direction, r.Start.String(), r.Length.String(), "rear", fmt.Sprintf("%d km/h", r.Speed)); err != nil {
			return subset036.UserData{}, fmt.Errorf("restriction %d: %w", r.ID, err)
		}
	}
	if t.Size == Short && !a.KeepSize {
		t.Size = Smallest
	}
	t.Fill = ""
	return t.Encode()
}

// insert adds packet 65 or 66. values are those of the variables after NID_TSR.
func (t *Telegram) insert(id uint8, restriction int, train Direction, values ...string) error {
	if restriction > 126 && (restriction != 255 || id == 66) {
		return fmt.Errorf("NID_TSR %d is not for balises; use 0 to 126", restriction)
	}
	for _, p := range t.Packets {
		same := p.Known() && (p.ID == 65 || p.ID == 66) && int(p.Fields.Get("NID_TSR").Value) == restriction && restriction != 255
		if same && (train.Covers(p.Direction()) || p.Direction() == Both) {
			return fmt.Errorf("%s of the telegram already has this NID_TSR; use another", p)
		}
	}
	p := Packet{ID: int(id), definition: define(t.Version(), id)}
	values = append([]string{train.String(), strconv.Itoa(restriction)}, values...)
	for i := range p.definition.layout {
		s := &p.definition.layout[i]
		f := Field{Variable: s.variable, Value: uint64(id)} // finish corrects L_PACKET and Q_SCALE
		if s.name != "NID_PACKET" && s.name != "L_PACKET" && s.name != "Q_SCALE" {
			var err *valueError
			if f, err = s.variable.parse(values[0]); err != nil {
				return err
			}
			values = values[1:]
		}
		f.step = s
		p.Fields = append(p.Fields, f)
	}
	if _, err := p.finish(scalePreference); err != nil {
		return err
	}
	at := slices.IndexFunc(t.Packets, func(p Packet) bool { return p.ID == infillPacket })
	if at < 0 {
		at = len(t.Packets)
	}
	t.Packets = slices.Insert(t.Packets, at, p)
	return nil
}
