package sci

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
)

var closingReasons = []string{"", "protocol error", "formal telegram error", "content error", "normal", "other version needed", "timeout", "checksum mismatch"}

// Meaning words the telegram's code, if it has one.
func (t Telegram) Meaning() string {
	var words []string
	switch t.Type {
	case LuminosityCommand, LuminosityReport:
		words = []string{Day: "day", Night: "night"}
	case VersionAnswer:
		words = []string{Mismatch: "mismatch", Match: "match"}
	case Close, Reset:
		words = closingReasons
	default:
		return ""
	}
	if t.Code > 0 && int(t.Code) < len(words) {
		return words[t.Code]
	}
	return fmt.Sprintf("code %02X", t.Code)
}

func (t Telegram) hasVector() bool  { return t.Type == AspectCommand || t.Type == AspectReport }
func (t Telegram) hasVersion() bool { return t.Type == VersionCheck || t.Type == VersionAnswer }

func (t Telegram) hasRoute() bool {
	return t.hasVector() && t.Route != 0 && t.Route != NotApplicable
}

func (t Telegram) String() string {
	var details []string
	add := func(has bool, detail string) {
		if has {
			details = append(details, detail)
		}
	}
	add(t.hasVector(), t.Vector.String())
	add(t.hasVector() && t.Dark(), "dark on purpose")
	add(t.Hint() != 0, fmt.Sprintf("downgrade %d", t.Hint()))
	add(t.hasRoute(), fmt.Sprintf("route %02X", t.Route))
	add(t.Meaning() != "", t.Meaning())
	add(t.hasVersion(), fmt.Sprintf("version %d", t.Version))
	add(len(t.Checksum) > 0, fmt.Sprintf("checksum %X", t.Checksum))
	line := fmt.Sprintf("%s -> %s  %s", printable(t.Sender), printable(t.Receiver), t.Type)
	if details == nil {
		return line
	}
	return line + ": " + strings.Join(details, ", ")
}

// MarshalJSON gives the object that "leu sci decode --format jsonl" prints.
func (t Telegram) MarshalJSON() ([]byte, error) {
	object := struct {
		Dialect    Dialect `json:"dialect"`
		Type       string  `json:"type"`
		Sender     string  `json:"sender"`
		Receiver   string  `json:"receiver"`
		Vector     string  `json:"vector,omitempty"`
		Dark       *bool   `json:"dark,omitempty"`
		Downgrade  int     `json:"downgrade,omitempty"`
		Route      string  `json:"route,omitempty"`
		National   string  `json:"national,omitempty"`
		Luminosity string  `json:"luminosity,omitempty"`
		Result     string  `json:"result,omitempty"`
		Reason     string  `json:"reason,omitempty"`
		Version    *byte   `json:"version,omitempty"`
		Checksum   string  `json:"checksum,omitempty"`
	}{Dialect: t.Dialect, Type: t.Type.String(), Sender: t.Sender, Receiver: t.Receiver, Downgrade: t.Hint(), Checksum: fmt.Sprintf("%X", t.Checksum)}
	switch t.Type {
	case AspectCommand, AspectReport:
		object.Vector, object.Dark = fmt.Sprintf("%X", t.Vector[:]), new(t.Dark())
	case LuminosityCommand, LuminosityReport:
		object.Luminosity = t.Meaning()
	case VersionCheck, VersionAnswer:
		object.Version, object.Result = &t.Version, t.Meaning()
	case Close, Reset:
		object.Reason = t.Meaning()
	}
	if t.hasRoute() {
		object.Route = fmt.Sprintf("%02X", t.Route)
	}
	if t.National != [9]byte{} {
		object.National = fmt.Sprintf("%X", t.National)
	}
	return json.Marshal(object)
}

// Unframe returns the telegrams in a RaSTA frame, as a packet capture shows it: none
// in a heartbeat, say. Anything else is taken for one telegram. No safety code is checked.
//
//	0       8       10    36
//	length  length  type  length, telegram, length, telegram ..., safety code, CRC
func Unframe(data []byte) (telegrams [][]byte, err error) {
	const body, dataFrame, repeatedDataFrame, longestCode = 36, 6240, 6241, 16
	number := func(b []byte) int { return int(binary.LittleEndian.Uint16(b)) }
	switch {
	case len(data) < body || number(data) != len(data):
		return [][]byte{data}, nil
	case slices.Contains([]int{6200, 6201, 6212, 6213, 6216, 6220}, number(data[10:])):
		return nil, nil
	case number(data[10:]) != dataFrame && number(data[10:]) != repeatedDataFrame:
		return [][]byte{data}, nil
	}
	for rest := data[body:max(body, min(len(data), 8+number(data[8:])))]; len(rest) > longestCode; {
		end := 2 + number(rest)
		if end > len(rest) {
			return telegrams, errors.New("a telegram runs past the end of its RaSTA frame")
		}
		telegrams, rest = append(telegrams, rest[2:end]), rest[end:]
	}
	if telegrams == nil {
		err = errors.New("a RaSTA data frame holds no telegram")
	}
	return telegrams, err
}
