package etcs

import (
	"errors"
	"fmt"
	"strings"

	"github.com/leu/leu/telegrams/subset036"
)

// Decode reads user data. It keeps spare values, and takes a packet that the
// telegram's version lacks as opaque bits. With an error it returns what came
// before the fault, which is never nil.
func Decode(user subset036.UserData) (*Telegram, error) {
	in := &bitSource{data: user.Bytes(), length: user.Len()}
	t, err := parse(in)
	t.Size = Long
	if user.Len() == subset036.ShortUserBits {
		t.Size = Short
	}
	if err != nil {
		return t, err
	}
	if fill, _ := in.opaque(in.length - in.at); strings.Contains(fill, "0") {
		t.Fill = fill
	}
	return t, nil
}

// A source gives values in the order of sending.
type source interface {
	next(*Variable) (uint64, error)
	opaque(bits int) (string, error)
}

// parser follows the layouts through a source.
type parser struct {
	source
	seen  qualifiers
	used  int // bits of the packet so far
	total int // its L_PACKET
	scale Distance
	spare string // words its first qualifier that has a spare value
}

func parse(in source) (*Telegram, error) {
	p, t := parser{source: in}, &Telegram{}
	var err error
	if t.Header, err = p.fields(headerLayout, nil); err != nil {
		return t, fmt.Errorf("header: %w", err)
	}
	for at := p.used; ; at += p.used {
		id, err := in.next(endFields[0].Variable)
		if err != nil {
			return t, fmt.Errorf("no end packet 255 at bit %d: %w", at, err)
		}
		if id == endPacket {
			return t, nil
		}
		packet, err := p.packet(define(t.Version(), uint8(id)), id)
		if err != nil {
			return t, fmt.Errorf("%s at bit %d: %w", packet, at, err)
		}
		t.add(packet)
	}
}

// packet reads what follows NID_PACKET.
func (p *parser) packet(d *definition, id uint64) (Packet, error) {
	first := &d.layout[0]
	p.seen, p.used, p.total, p.spare = p.seen[:0], first.variable.Bits, -1, ""
	fields, err := p.fields(d.layout[1:], append(make(Fields, 0, len(d.layout)), Field{Variable: first.variable, Value: id, step: first}))
	switch unequal := err == nil && p.total >= 0 && p.total != p.used; {
	case unequal && p.spare != "": // what follows such a value is anybody's guess
		err = fmt.Errorf("%s, which a train rejects; the rest of the packet cannot be read", p.spare)
	case unequal:
		err = fmt.Errorf("L_PACKET is %d, but the variables take %d bits; is M_VERSION right?", p.total, p.used)
	case err != nil && p.spare != "":
		err = fmt.Errorf("%s, and %w", p.spare, err)
	}
	return Packet{ID: int(id), Fields: fields, definition: d}, err
}

func (p *parser) fields(l layout, fields Fields) (_ Fields, err error) {
	for i := range l {
		s := &l[i]
		f := Field{Variable: s.variable, step: s}
		switch s.form {
		case formBlock:
			if p.seen.admit(s) {
				if fields, err = p.fields(s.body, fields); err != nil {
					return fields, err
				}
			}
			continue
		case formVariable:
			err = p.value(&f)
		case formList, formText:
			err = p.list(&f)
		case formRest:
			if p.total < p.used {
				return fields, fmt.Errorf("L_PACKET is %d, less than the %d bits already read", p.total, p.used)
			}
			f.Data, err = p.opaque(p.total - p.used)
			p.used = p.total
		}
		if err != nil {
			return fields, err
		}
		fields = append(fields, f)
	}
	return fields, nil
}

func (p *parser) value(f *Field) (err error) {
	if f.Value, err = p.next(f.Variable); err != nil {
		return err
	}
	p.used += f.Bits
	p.seen.note(*f)
	if p.spare == "" && f.Spare(f.Value) && strings.HasPrefix(f.Name, "Q_") {
		p.spare = fmt.Sprintf("%s has the spare value %d", f.Name, f.Value)
	}
	switch {
	case f.kind == kindDistance:
		f.scale = p.scale
	case f.Name == "L_PACKET":
		p.total = int(f.Value)
	case f.Name == "Q_SCALE":
		p.scale = scales[f.Value]
	}
	return nil
}

func (p *parser) list(f *Field) error {
	items := func(n uint64) error {
		for range n {
			item, err := p.fields(f.step.body, make(Fields, 0, len(f.step.body)))
			if err != nil {
				return err
			}
			f.Items = append(f.Items, item)
		}
		return nil
	}
	if f.step.leading {
		if err := items(1); err != nil {
			return err
		}
	}
	if err := p.value(f); err != nil {
		return err
	}
	return items(f.Value)
}

// bitSource reads the most significant bit first (7.3.2.10).
type bitSource struct {
	data       []byte
	at, length int
}

func (s *bitSource) bit() byte {
	s.at++
	return s.data[(s.at-1)/8] >> (7 - (s.at-1)%8) & 1
}

func (s *bitSource) next(v *Variable) (value uint64, err error) {
	if s.at+v.Bits > s.length {
		return 0, fmt.Errorf("the %d bits of user data end before %s", s.length, v.Name)
	}
	for range v.Bits {
		value = value<<1 | uint64(s.bit())
	}
	return value, nil
}

func (s *bitSource) opaque(bits int) (string, error) {
	if s.at+bits > s.length {
		return "", errors.New("L_PACKET reaches beyond the user data")
	}
	text := make([]byte, bits)
	for i := range text {
		text[i] = '0' + s.bit()
	}
	return string(text), nil
}
