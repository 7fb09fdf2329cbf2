// Package sci is SCI-LS, the EULYNX interface between an interlocking and a
// light signal: its telegrams, and the gRPC stream of the open RaSTA bridge.
//
// The layouts are those of open-source implementations. The specification was not at hand.
package sci

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/leu/leu/internal/site"
)

// A Dialect is a layout of the telegrams. The byte order of the type tells which.
type Dialect string

// The dialects.
const (
	Baseline4 Dialect = "baseline4" // the type is little-endian
	Legacy    Dialect = "legacy"    // the type is big-endian
)

// Type is the message type.
type Type byte

// Commands go to the signal, and the others to the interlocking.
const (
	AspectCommand         Type = 0x01
	LuminosityCommand     Type = 0x02
	AspectReport          Type = 0x03
	LuminosityReport      Type = 0x04
	InitialisationRequest Type = 0x21
	InitialisationStart   Type = 0x22
	InitialisationDone    Type = 0x23
	VersionCheck          Type = 0x24
	VersionAnswer         Type = 0x25
	StatusDone            Type = 0x26
	Close                 Type = 0x27
	Maintenance           Type = 0x28
	Available             Type = 0x29
	NotAvailable          Type = 0x2A
	Reset                 Type = 0x2B
)

var typeNames = map[Type]string{
	AspectCommand: "aspect command", AspectReport: "aspect report",
	LuminosityCommand: "luminosity command", LuminosityReport: "luminosity report",
	InitialisationRequest: "initialisation request", InitialisationStart: "start initialisation",
	InitialisationDone: "initialisation completed", StatusDone: "status report completed",
	VersionCheck: "version check", VersionAnswer: "version answer",
	Close: "close", Reset: "reset", Maintenance: "release for maintenance",
	Available: "available", NotAvailable: "not available",
}

func (t Type) String() string { return typeNames[t] }

// The values of [Telegram.Code].
const (
	Day   = 1
	Night = 2

	Mismatch = 1
	Match    = 2

	ProtocolError = 1
	FormalError   = 2
	NormalClosing = 4
)

// The values of the bytes that go with a vector.
const (
	NotApplicable = 0xFF
	Lit           = 0x01
)

// DarkFlag returns the [Telegram.Flag] of a signal that is dark on purpose.
func (d Dialect) DarkFlag() byte {
	if d == Legacy {
		return 0xFF
	}
	return 0x0F
}

// NoAspect is the vector with nothing lit.
var NoAspect = site.Vector{0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF}

// A Telegram is one command or message. Its type says which of the later fields it has.
//
//	0         1     3       23        43
//	protocol  type  sender  receiver  payload
type Telegram struct {
	Dialect          Dialect
	Type             Type
	Sender, Receiver string

	Vector           site.Vector
	Downgrade, Route byte // not in a legacy report
	Flag             byte // lit, or dark on purpose
	National         [9]byte

	Code     byte // a luminosity, the outcome of a version check, or why a connection ends
	Version  byte
	Checksum []byte
}

const (
	lightSignal = 0x30
	nameBytes   = site.SCINameLength
	headerBytes = 3 + 2*nameBytes
	padding     = "_"

	// sci-rs fills every telegram up to so many bytes with zeros.
	paddedBytes = 128
)

// Dark reports whether the flag says dark on purpose.
func (t Telegram) Dark() bool { return t.Flag == t.Dialect.DarkFlag() }

// Hint returns the downgrade information, or 0 without any.
func (t Telegram) Hint() int {
	if t.Downgrade == NotApplicable {
		return 0
	}
	return int(t.Downgrade)
}

// fields returns the payload's bytes in their order, without a checksum and its length.
func (t *Telegram) fields() (fields []*byte) {
	switch t.Type {
	case AspectCommand, AspectReport:
		for i := range t.Vector {
			fields = append(fields, &t.Vector[i])
		}
		if t.Dialect != Legacy || t.Type == AspectCommand {
			fields = append(fields, &t.Downgrade, &t.Route)
		}
		fields = append(fields, &t.Flag)
		for i := 0; t.Dialect != Legacy && i < len(t.National); i++ {
			fields = append(fields, &t.National[i])
		}
	case LuminosityCommand, LuminosityReport, Close, Reset:
		return []*byte{&t.Code}
	case VersionCheck:
		return []*byte{&t.Version}
	case VersionAnswer:
		return []*byte{&t.Code, &t.Version}
	}
	return fields
}

// Decode reads a telegram of either dialect. It refuses a command whose meaning is in doubt.
func Decode(data []byte) (Telegram, error) {
	if len(data) < headerBytes {
		return Telegram{}, fmt.Errorf("%d bytes are fewer than the %d of a header", len(data), headerBytes)
	}
	if data[0] != lightSignal {
		return Telegram{}, fmt.Errorf("the protocol type is %02X, and that of a light signal is %02X", data[0], lightSignal)
	}
	t := Telegram{Dialect: Baseline4, Type: Type(data[1]), Sender: decodeName(data[3:]), Receiver: decodeName(data[3+nameBytes:])}
	if data[1] == 0 {
		t.Dialect, t.Type = Legacy, Type(data[2])
	}
	if _, known := typeNames[t.Type]; !known || data[1] != 0 && data[2] != 0 {
		return Telegram{}, fmt.Errorf("the message type % X is unknown", data[1:3])
	}
	fields, payload := t.fields(), data[headerBytes:]
	want := len(fields)
	if t.Type == VersionAnswer {
		if want++; len(payload) >= want {
			t.Checksum = slices.Clone(payload[want:])
			want += int(payload[want-1])
		}
	}
	switch national := len(t.National); {
	case len(data) == paddedBytes && want <= len(payload) && slices.Max(append(slices.Clone(payload[want:]), 0)) == 0:
		payload, t.Checksum = payload[:want], t.Checksum[:max(0, min(len(t.Checksum), want-len(fields)-1))]
	case t.Type == AspectCommand && t.Dialect == Baseline4 && len(payload) == want-national: // librasta leaves them out
		fields, want = fields[:want-national], want-national
	}
	if len(payload) != want {
		return Telegram{}, fmt.Errorf("a %s %s has %d bytes, and this has %d", t.Dialect, t.Type, headerBytes+want, len(data))
	}
	for i, field := range fields {
		*field = payload[i]
	}
	switch {
	case t.Type == LuminosityCommand && t.Code != Day && t.Code != Night:
		return Telegram{}, fmt.Errorf("the luminosity %02X is neither day (01) nor night (02)", t.Code)
	case t.Type == AspectCommand && t.Flag != Lit && t.Flag != NotApplicable && !t.Dark():
		return Telegram{}, fmt.Errorf("the dark flag %02X is neither lit (01) nor dark (%02X)", t.Flag, t.Dialect.DarkFlag())
	}
	return t, nil
}

// Encode is the reverse of [Decode].
func (t Telegram) Encode() ([]byte, error) {
	data := []byte{lightSignal, byte(t.Type), 0}
	if t.Dialect == Legacy {
		data[1], data[2] = 0, byte(t.Type)
	}
	for _, name := range []string{t.Sender, t.Receiver} {
		if err := CheckName(name); err != nil && name != "" {
			return nil, err
		}
		data = appendName(data, name)
	}
	for _, field := range t.fields() {
		data = append(data, *field)
	}
	if t.Type != VersionAnswer {
		return data, nil
	}
	if len(t.Checksum) > 255 {
		return nil, errors.New("a checksum has at most 255 bytes")
	}
	return append(append(data, byte(len(t.Checksum))), t.Checksum...), nil
}

func decodeName(data []byte) string {
	name := make([]rune, nameBytes)
	for i := range name {
		name[i] = rune(data[i]) // Latin-1 is the beginning of Unicode
	}
	return strings.TrimRight(string(name), padding)
}

func appendName(data []byte, name string) []byte {
	for _, r := range []rune(name + strings.Repeat(padding, nameBytes))[:nameBytes] {
		data = append(data, byte(r))
	}
	return data
}

// CheckName fails unless a header can carry the name.
func CheckName(name string) error {
	if !site.IsSCIName(name) {
		return fmt.Errorf("%q is no SCI name, which has 1 to %d Latin-1 characters and does not end in %s", name, nameBytes, padding)
	}
	return nil
}

// printable keeps a peer's name from steering a terminal.
func printable(name string) string {
	if name == "" || strings.ContainsFunc(name, unicode.IsControl) {
		return fmt.Sprintf("%q", name)
	}
	return name
}
