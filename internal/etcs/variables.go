package etcs

import (
	"fmt"
	"strings"
)

// variableTable is SUBSET-026 7.5 and 8.4.2.1, with the forms that 6.5.1.5 gives for 1.x.
var variableTable = []*Variable{
	code("Q_UPDOWN", 1, "Direction of transmission", "train to track", "track to train"),
	{Name: "M_VERSION", Bits: 7, Title: "System version", kind: kindVersion},
	code("Q_MEDIA", 1, "Medium", "balise", "loop"),
	code("N_PIG", 3, "Position in the group", "1st", "2nd", "3rd", "4th", "5th", "6th", "7th", "8th"),
	code("N_TOTAL", 3, "Size of the group", "1 balise", "2 balises", "3 balises", "4 balises", "5 balises", "6 balises", "7 balises", "8 balises"),
	code("M_DUP", 2, "Duplication", "no duplicate", "copy of next", "copy of previous"),
	number("M_MCOUNT", 8, "Message counter").upTo(253).with(254, "never matches", "always matches"),
	number("NID_C", 10, "Country or region"),
	number("NID_BG", 14, "Balise group").top("unknown"),
	code("Q_LINK", 1, "Linking of the group", "unlinked", "linked"),

	number("NID_PACKET", 8, "Packet number"),
	code("Q_DIR", 2, "Direction of validity", "reverse", "nominal", "both"),
	number("L_PACKET", 13, "Packet length in bits"),
	code("Q_SCALE", 2, "Step of distances", "10 cm", "1 m", "10 m"),
	number("N_ITER", 5, "Number of items that follow"),
	{Name: "DATA", Title: "Opaque bits", kind: kindBits},

	distance("D_ADHESION", onward, "Start of changed adhesion"),
	distance("D_AXLELOAD", onward, "Start of the axle load restriction"),
	distance("D_CURRENT", onward, "Change of allowed current"),
	distance("D_DP", beyond, "End of authority to danger point"),
	distance("D_ENDTIMERSTARTLOC", 0, "Start of the end timer to end of authority"),
	distance("D_GRADIENT", onward, "Change of gradient"),
	distance("D_INFILL", 0, "Where to connect for radio in-fill"),
	distance("D_LEVELTR", 0, "Level transition").top("now"),
	distance("D_LINK", onward, "Next linked group"),
	distance("D_LOOP", 0, "Start of the loop").top("unknown"),
	distance("D_LX", onward, "Start of the level crossing"),
	distance("D_MAMODE", onward, "Start of the mode"),
	distance("D_NVOVTRP", 0, "Longest run under override"),
	distance("D_NVPOTRP", 0, "Longest reversing in Post Trip"),
	distance("D_NVROLL", 0, "Longest roll-away").top("infinite"),
	distance("D_NVSTFF", 0, "Longest run in Staff Responsible").top("infinite"),
	distance("D_OL", beyond, "End of authority to end of overlap"),
	distance("D_PBD", 0, "Permitted braking distance"),
	distance("D_PBDSR", onward, "Start of the braking distance restriction"),
	distance("D_POSOFF", 0, "Offset of the kilometre reference"),
	distance("D_RBCTR", 0, "RBC transition"),
	distance("D_REVERSE", 0, "Longest run in Reversing").top("infinite"),
	distance("D_SECTIONTIMERSTOPLOC", 0, "Start of the section to where its timer stops"),
	distance("D_STARTOL", 0, "Start of the overlap timer to end of authority"),
	distance("D_STARTREVERSE", onward, "Start of the reversing area"),
	distance("D_STATIC", onward, "Change of static speed"),
	distance("D_SUITABILITY", onward, "Change of route suitability"),
	distance("D_TEXTDISPLAY", 0, "Where the text appears").top("none"),
	distance("D_TRACKCOND", onward, "Start of the track condition"),
	distance("D_TRACKINIT", 0, "Where the initial state resumes"),
	distance("D_TRACTION", 0, "Change of traction"),
	distance("D_TSR", onward, "Start of the temporary restriction"),
	distance("D_VALIDNV", 0, "Where the national values begin").in(v1),
	distance("D_VALIDNV", 0, "Where the national values begin").in(v2).top("now"),
	distance("L_ACKLEVELTR", 0, "Acknowledgement area before the transition"),
	distance("L_ACKMAMODE", 0, "Acknowledgement area before the mode"),
	distance("L_ADHESION", extent, "Length of changed adhesion"),
	distance("L_AXLELOAD", extent, "Length of the axle load restriction"),
	distance("L_ENDSECTION", section, "Length of the end section"),
	distance("L_LOOP", 0, "Length of the loop").top("unknown"),
	distance("L_LX", extent, "Length of the level crossing"),
	distance("L_MAMODE", extent, "Length of the mode").top("infinite"),
	distance("L_PBDSR", extent, "Length of the braking distance restriction"),
	distance("L_REVERSEAREA", extent, "Length of the reversing area"),
	distance("L_SECTION", section, "Length of the section"),
	distance("L_STOPLX", 0, "Stopping area before the crossing"),
	distance("L_TEXTDISPLAY", 0, "Length over which the text shows").top("none"),
	distance("L_TRACKCOND", extent, "Length of the track condition"),
	distance("L_TSR", extent, "Length of the temporary restriction"),

	speed("V_AXLELOAD", "Speed for the axle load"),
	speed("V_DIFF", "Speed for the category"),
	speed("V_EMA", "Speed at the end of authority"),
	speed("V_LX", "Speed over the crossing"),
	speed("V_MAIN", "Signalled speed; 0 trips the train").with(0, "stop"),
	speed("V_MAMODE", "Speed in the mode").with(127, "national"),
	speed("V_NVALLOWOVTRP", "Highest speed to select override"),
	speed("V_NVKVINT", "Speed from which the factor applies"),
	speed("V_NVLIMSUPERV", "Speed in Limited Supervision"),
	speed("V_NVONSIGHT", "Speed in On Sight"),
	speed("V_NVREL", "Release speed"),
	speed("V_NVSHUNT", "Speed in Shunting"),
	speed("V_NVSTFF", "Speed in Staff Responsible"),
	speed("V_NVSUPOVTRP", "Speed under override"),
	speed("V_NVUNFIT", "Speed in Unfitted"),
	speed("V_RELEASEDP", "Release speed for the danger point").with(126, "calculated", "national"),
	speed("V_RELEASEOL", "Release speed for the overlap").with(126, "calculated", "national"),
	speed("V_REVERSE", "Speed in Reversing"),
	speed("V_STATIC", "Static speed").with(127, "end"),
	speed("V_TSR", "Temporary speed"),

	quantity("T_EMA", 10, 1, "s", "Validity of the end speed").top("infinite"),
	quantity("T_ENDTIMER", 10, 1, "s", "Validity of the end section").top("infinite"),
	quantity("T_LSSMA", 8, 1, "s", "Delay of the lowest speed display"),
	quantity("T_NVCONTACT", 8, 1, "s", "Longest radio silence").top("infinite"),
	quantity("T_NVOVTRP", 8, 1, "s", "Longest time under override"),
	quantity("T_OL", 10, 1, "s", "Validity of the overlap").top("infinite"),
	quantity("T_SECTIONTIMER", 10, 1, "s", "Validity of the section").top("infinite"),
	quantity("T_TEXTDISPLAY", 10, 1, "s", "Time for which the text shows").top("none"),
	quantity("T_VBC", 8, 1, "days", "Validity of the cover"),

	adhesionLimit("A_NVMAXREDADH1", "Deceleration on slippery rail, passenger with special brakes"),
	adhesionLimit("A_NVMAXREDADH2", "Deceleration on slippery rail, other passenger"),
	adhesionLimit("A_NVMAXREDADH3", "Deceleration on slippery rail, freight"),
	quantity("A_NVP12", 6, 0.05, "m/s2", "Lower deceleration limit of the factor set"),
	quantity("A_NVP23", 6, 0.05, "m/s2", "Upper deceleration limit of the factor set"),
	quantity("G_A", 8, 1, "per mille", "Gradient").top("end"),
	quantity("G_PBDSR", 8, 1, "per mille", "Gradient for the braking distance"),
	quantity("G_TSR", 8, 1, "per mille", "Default gradient"),
	quantity("M_AXLELOAD", 7, 0.5, "t", "Axle load").upTo(80).with(126, "above 40 t"),
	quantity("M_CURRENT", 10, 10, "A", "Allowed current").upTo(1000).with(1023, "no limit"),
	quantity("M_NVAVADH", 5, 5, "%", "Weight of the available adhesion").upTo(20),
	quantity("M_NVKRINT", 5, 5, "%", "Correction factor for train length"),
	quantity("M_NVKTINT", 5, 5, "%", "Correction factor for brake build-up time"),
	quantity("M_NVKVINT", 7, 2, "%", "Correction factor for speed"),
	quantity("M_POSITION", 20, 1, "m", "Track kilometre").in(v1).top("none"),
	quantity("M_POSITION", 24, 1, "m", "Track kilometre").in(v2).top("none").upTo(9_999_999),
	quantity("Q_LOCACC", 6, 1, "m", "Accuracy of the group's location"),
	quantity("Q_NVLOCACC", 6, 1, "m", "Default accuracy of a group's location"),
	trainLengths(),

	number("L_TEXT", 8, "Number of characters"),
	number("X_TEXT", 8, "Character of ISO 8859-1"),
	number("M_TRACTION", 8, "Traction system").with(0, "none"),
	number("NID_CTRACTION", 10, "Country of the traction system"),
	number("NID_LOOP", 14, "Loop"),
	number("NID_LX", 8, "Level crossing"),
	number("NID_NTC", 8, "National system"),
	number("NID_RBC", 14, "Radio block centre").top("last known"),
	number("NID_RIU", 14, "Radio in-fill unit"),
	number("NID_TEXTMESSAGE", 8, "Text message"),
	number("NID_TSR", 8, "Temporary restriction").top("not revocable"),
	number("NID_VBCMK", 6, "Cover marker"),
	number("NID_XUSER", 9, "Application outside ETCS"),
	number("Q_SSCODE", 4, "Spread spectrum code").top("test"),
	(&Variable{Name: "NID_MN", Bits: 24, Title: "Radio network", kind: kindDigits}).top("none"),
	(&Variable{Name: "NID_RADIO", Bits: 64, Title: "Radio subscriber number", kind: kindDigits}).top("short number"),

	code("M_ADHESION", 1, "Adhesion", "slippery", "not slippery"),
	code("M_AXLELOADCAT", 7, "Axle load category", "A", "HS17", "B1", "B2", "C2", "C3", "C4", "D2", "D3", "D4", "D4XL", "E4", "E5"),
	code("M_LEVELTEXTDISPLAY", 3, "Level for the text", levels...).with(5, "none"),
	code("M_LEVELTR", 3, "Level", levels...),
	gauges(),
	code("M_MAMODE", 2, "Mode", "on sight", "shunting").in(v1),
	code("M_MAMODE", 2, "Mode", "on sight", "shunting", "limited supervision").in(v2),
	textModes().in(v1),
	textModes().in(v2).with(12, "limited supervision"),
	code("M_NVCONTACT", 2, "Reaction to radio silence", reactions...),
	permission("M_NVDERUN", "Entering the driver's identity while running"),
	code("M_NVEBCL", 4, "Confidence in the emergency brake", "50 %", "90 %", "99 %", "99.9 %", "99.99 %", "99.999 %", "99.9999 %", "99.99999 %", "99.999999 %", "99.9999999 %"),
	code("M_PLATFORM", 4, "Platform height", "200 mm", "300-380 mm", "550 mm", "580 mm", "680 mm", "685 mm", "730 mm", "760 mm", "840 mm", "900 mm", "915 mm", "920 mm", "960 mm", "1100 mm"),
	code("M_TRACKCOND", 4, "Track condition", trackConditions[:10]...).in(v1).with(0, "no stopping in tunnel", "no stopping on bridge", "no stopping"),
	code("M_TRACKCOND", 4, "Track condition", trackConditions...).in(v2),
	code("M_TRACKCONDBC", 4, "Track condition", trackConditions...),
	code("M_VOLTAGE", 4, "Traction voltage", "none", "AC 25 kV 50 Hz", "AC 15 kV 16.7 Hz", "DC 3 kV", "DC 1.5 kV", "DC 600/750 V"),
	code("NC_CDDIFF", 4, "Cant deficiency", "80 mm", "100 mm", "130 mm", "150 mm", "165 mm", "180 mm", "210 mm", "225 mm", "245 mm", "275 mm", "300 mm"),
	code("NC_DIFF", 4, "Train category", "275 mm", "80 mm", "100 mm", "130 mm", "150 mm", "165 mm", "180 mm", "225 mm", "300 mm", "freight P", "freight G", "passenger", "245 mm", "210 mm").in(v1),
	code("NC_DIFF", 4, "Train category", "freight P", "freight G", "passenger").in(v2),
	code("Q_ASPECT", 1, "Order to a train in Shunting", "stop", "go"),
	code("Q_CONFTEXTDISPLAY", 1, "Effect of the acknowledgement", "ends the text", "one more condition"),
	code("Q_DIFF", 2, "Kind of category", "cant deficiency", "replaces cant deficiency", "keeps cant deficiency"),
	code("Q_FRONT", 1, "End of the train that must leave the restriction", "rear", "front"),
	code("Q_GDIR", 1, "Slope", "downhill", "uphill"),
	code("Q_LINKORIENTATION", 1, "Direction in which the group is passed", "reverse", "nominal"),
	code("Q_LINKREACTION", 2, "Reaction if the group is missed", reactions...),
	code("Q_LOOPDIR", 1, "Direction of the loop", "opposite", "same"),
	code("Q_LSSMA", 1, "Display of the lowest speed", "off", "on"),
	code("Q_LXSTATUS", 1, "State of the crossing", "protected", "not protected"),
	code("Q_MAMODE", 1, "Supervised location", "from authority", "start of mode"),
	code("Q_MPOSITION", 1, "Kilometres in nominal direction", "falling", "rising"),
	permission("Q_NVDRIVER_ADHES", "Driver changes the adhesion"),
	code("Q_NVEMRRLS", 1, "Release of the emergency brake", "at standstill", "under permitted speed"),
	permission("Q_NVGUIPERM", "Guidance curve"),
	permission("Q_NVINHSMICPERM", "No allowance for speed measurement error"),
	code("Q_NVKVINTSET", 2, "Trains that the factors are for", "freight", "passenger"),
	permission("Q_NVSBFBPERM", "Service brake feedback"),
	permission("Q_NVSBTSMPERM", "Service brake towards a target"),
	code("Q_PBDSR", 1, "Brake for the braking distance", "emergency brake", "service brake"),
	code("Q_PLATFORM", 2, "Side of the platform", "left", "right", "both"),
	code("Q_RBC", 1, "Order for the session", "end", "open"),
	code("Q_RIU", 1, "Order for the session", "end", "open"),
	code("Q_SLEEPSESSION", 1, "What a sleeping unit does", "ignore", "obey"),
	code("Q_SRSTOP", 1, "Order to a train in Staff Responsible", "stop", "go"),
	code("Q_STOPLX", 1, "Stop before the crossing", "no stop", "stop"),
	code("Q_SUITABILITY", 2, "Kind of suitability", "", "axle load", "traction").in(v1),
	code("Q_SUITABILITY", 2, "Kind of suitability", "gauge", "axle load", "traction").in(v2),
	code("Q_TEXT", 8, "Fixed text", "level crossing not protected", "acknowledgement"),
	code("Q_TEXTCLASS", 2, "Class of the text", "auxiliary", "important"),
	code("Q_TEXTCONFIRM", 2, "Acknowledgement of the text", "none", "required", "service brake").in(v1),
	code("Q_TEXTCONFIRM", 2, "Acknowledgement of the text", "none", "required", "service brake", "emergency brake").in(v2),
	code("Q_TEXTDISPLAY", 1, "Conditions that must hold", "any", "all"),
	code("Q_VBCO", 1, "Order for the cover", "remove", "set"),

	presence("Q_DANGERPOINT", "Danger point"),
	presence("Q_ENDTIMER", "End section timer"),
	presence("Q_NEWCOUNTRY", "Country of the group").with(0, "same", "follows"),
	presence("Q_NVKINT", "Correction factors"),
	presence("Q_OVERLAP", "Overlap"),
	presence("Q_SECTIONTIMER", "Section timer"),
	presence("Q_TEXTREPORT", "Report of the acknowledgement"),
	presence("Q_TRACKINIT", "Profile or initial state").with(0, "profile", "initial state"),
}

// oldNames are the names of issue 3.3.0 and earlier.
var oldNames = map[string]string{
	"V_LOA": "V_EMA", "T_LOA": "T_EMA", "NID_STM": "NID_NTC", "Q_NVSRBKTRG": "Q_NVSBTSMPERM", "Q_LINKACC": "Q_LOCACC",
}

var (
	levels          = []string{"level 0", "national", "level 1", "level 2", "level 3"}
	reactions       = []string{"trip", "service brake", "none"}
	trackConditions = []string{"no stopping", "tunnel stopping area", "horn", "lower pantograph", "radio hole", "air tightness",
		"regenerative brake off", "eddy current service brake off", "magnetic shoe brake off", "main switch off", "eddy current emergency brake off"}
)

func textModes() *Variable {
	return code("M_MODETEXTDISPLAY", 4, "Mode for the text", "full supervision", "on sight", "staff responsible", "", "unfitted", "",
		"stand by", "trip", "post trip").with(14, "reversing", "none")
}

func adhesionLimit(name, title string) *Variable {
	return quantity(name, 6, 0.05, "m/s2", title).upTo(60).with(61, "no limit with target information", "no limit with time to indication", "no limit")
}

func trainLengths() *Variable {
	v := code("L_NVKRINT", 5, "Train length from which the factor applies", "0 m", "25 m", "50 m", "75 m", "100 m", "150 m", "200 m")
	for n := uint64(7); n <= v.allOnes(); n++ {
		v.with(n, fmt.Sprintf("%d m", (n-4)*100))
	}
	v.unit = "m" // a bare 25 could be the code or the length
	return v
}

func gauges() *Variable {
	v := code("M_LINEGAUGE", 8, "Loading gauges")
	for set := uint64(1); set < 16; set++ {
		var members []string
		for bit, gauge := range []string{"G1", "GA", "GB", "GC"} {
			if set>>bit&1 == 1 {
				members = append(members, gauge)
			}
		}
		v.with(set, strings.Join(members, "+"))
	}
	return v
}

func number(name string, bits int, title string) *Variable {
	return &Variable{Name: name, Bits: bits, Title: title, max: 1<<bits - 1}
}

func quantity(name string, bits int, step float64, unit, title string) *Variable {
	v := number(name, bits, title)
	v.kind, v.step, v.unit = kindQuantity, int64(step*1000), unit
	return v
}

func speed(name, title string) *Variable { return quantity(name, 7, 5, "km/h", title).upTo(120) }

func distance(name string, p place, title string) *Variable {
	v := quantity(name, 15, 0.1, "m", title)
	v.kind, v.place = kindDistance, p
	return v
}

// code names the values from 0 up. An empty name leaves its value spare.
func code(name string, bits int, title string, values ...string) *Variable {
	return (&Variable{Name: name, Bits: bits, Title: title, kind: kindCode}).with(0, values...)
}

func permission(name, title string) *Variable {
	return code(name, 1, title, "not permitted", "permitted")
}

func presence(name, title string) *Variable {
	v := code(name, 1, title, "absent", "follows")
	v.kind = kindPresence
	return v
}

func (v *Variable) in(f family) *Variable     { v.only = f; return v }
func (v *Variable) upTo(top uint64) *Variable { v.max = top; return v }

// top gives the value of all ones a meaning of its own.
func (v *Variable) top(name string) *Variable { return v.upTo(v.allOnes()-1).with(v.allOnes(), name) }

// with names the values from first up.
func (v *Variable) with(first uint64, values ...string) *Variable {
	if v.names == nil {
		v.names, v.byName = names{}, map[string]uint64{}
	}
	for i, name := range values {
		if value := first + uint64(i); name != "" {
			delete(v.byName, fold(v.names[value]))
			v.names[value], v.byName[fold(name)] = name, value
		}
	}
	return v
}

var variablesByName = func() map[string][]*Variable {
	index := map[string][]*Variable{}
	for _, v := range variableTable {
		index[v.Name] = append(index[v.Name], v)
	}
	return index
}()

// variable panics on a name that the table lacks: only this package's own tables ask.
func variable(name string, f family) *Variable {
	for _, v := range variablesByName[name] {
		if v.only == 0 || v.only == f {
			return v
		}
	}
	panic("etcs: no variable " + name)
}

// currentName returns today's name for a variable, whatever its age and letter case.
func currentName(name string) string {
	name = strings.ToUpper(name)
	stem := strings.TrimSuffix(name, secondSuffix)
	if current, old := oldNames[stem]; old {
		return current + name[len(stem):]
	}
	return name
}
