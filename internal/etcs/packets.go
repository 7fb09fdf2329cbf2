package etcs

// A definition is one packet in some versions.
type definition struct {
	id     int
	name   string
	since  Version
	until  Version
	codes  family // whose variables it uses, if not those of the telegram
	layout layout
}

var headerLayout = vars("Q_UPDOWN M_VERSION Q_MEDIA N_PIG N_TOTAL M_DUP M_MCOUNT NID_C NID_BG Q_LINK").bind(v2, map[string]bool{})

// Runs of variables that several packets share.
var (
	plain  = vars("NID_PACKET Q_DIR L_PACKET")
	scaled = join(plain, vars("Q_SCALE"))

	group        = join(optional("Q_NEWCOUNTRY", vars("NID_C")), vars("NID_BG"))
	level        = join(vars("M_LEVELTR"), when("M_LEVELTR", 1, vars("NID_NTC")))
	sectionTimer = optional("Q_SECTIONTIMER", vars("T_SECTIONTIMER D_SECTIONTIMERSTOPLOC"))
	voltage      = join(vars("M_VOLTAGE"), unless("M_VOLTAGE", 0, vars("NID_CTRACTION")))
	rbc          = vars("NID_C NID_RBC NID_RADIO Q_SLEEPSESSION")

	textEvent      = join(vars("M_MODETEXTDISPLAY M_LEVELTEXTDISPLAY"), when("M_LEVELTEXTDISPLAY", 1, vars("NID_NTC")))
	textConditions = join(vars("Q_TEXTCLASS Q_TEXTDISPLAY D_TEXTDISPLAY"), textEvent, vars("L_TEXTDISPLAY T_TEXTDISPLAY"), textEvent, vars("Q_TEXTCONFIRM"))
	textReport     = unless("Q_TEXTCONFIRM", 0, vars("Q_CONFTEXTDISPLAY"), optional("Q_TEXTREPORT", vars("NID_TEXTMESSAGE NID_C NID_RBC")))

	nationalLimits  = vars("V_NVALLOWOVTRP V_NVSUPOVTRP D_NVOVTRP T_NVOVTRP D_NVPOTRP M_NVCONTACT T_NVCONTACT M_NVDERUN D_NVSTFF Q_NVDRIVER_ADHES")
	nationalCurves  = vars("Q_NVGUIPERM Q_NVSBFBPERM Q_NVINHSMICPERM")
	nationalRail    = vars("A_NVMAXREDADH1 A_NVMAXREDADH2 A_NVMAXREDADH3")
	nationalFactors = join(vars("M_NVAVADH M_NVEBCL"), optional("Q_NVKINT",
		list1("speed_factors", vars("Q_NVKVINTSET"), when("Q_NVKVINTSET", 1, vars("A_NVP12 A_NVP23")),
			list1("steps", vars("V_NVKVINT M_NVKVINT"), when("Q_NVKVINTSET", 1, vars("M_NVKVINT")))),
		list1("length_factors", vars("L_NVKRINT M_NVKRINT")),
		vars("M_NVKTINT")))

	suitability = profile("conditions", vars("D_SUITABILITY Q_SUITABILITY"),
		when("Q_SUITABILITY", 0, vars("M_LINEGAUGE")), when("Q_SUITABILITY", 1, vars("M_AXLELOADCAT")), when("Q_SUITABILITY", 2, voltage))
)

// profile is a list, or else the order to resume the initial state.
func profile(key string, item ...layout) layout {
	return join(optional("Q_TRACKINIT", vars("D_TRACKINIT")), when("Q_TRACKINIT", 0, list1(key, item...)))
}

// packetTable is SUBSET-026 7.4.2, with the forms that 6.5.1.5 gives for 1.x.
var packetTable = []definition{
	in2(0, "Virtual balise cover marker", vars("NID_PACKET NID_VBCMK")),
	from11(2, "System version order", plain, vars("M_VERSION")),
	in1(3, "National values", scaled, vars("D_VALIDNV"), list("countries", vars("NID_C")),
		vars("V_NVSHUNT V_NVSTFF V_NVONSIGHT V_NVUNFIT V_NVREL D_NVROLL Q_NVSBTSMPERM Q_NVEMRRLS"), nationalLimits),
	in2(3, "National values", scaled, vars("D_VALIDNV"), list1("countries", vars("NID_C")),
		vars("V_NVSHUNT V_NVSTFF V_NVONSIGHT V_NVLIMSUPERV V_NVUNFIT V_NVREL D_NVROLL Q_NVSBTSMPERM Q_NVEMRRLS"),
		nationalCurves, nationalLimits, nationalRail, vars("Q_NVLOCACC"), nationalFactors),
	always(5, "Linking", scaled, list1("links", vars("D_LINK"), group, vars("Q_LINKORIENTATION Q_LINKREACTION Q_LOCACC"))),
	from11(6, "Virtual balise cover order", plain, vars("Q_VBCO NID_VBCMK NID_C"), when("Q_VBCO", 1, vars("T_VBC"))),
	always(12, "Movement authority", scaled, vars("V_MAIN V_EMA T_EMA"),
		list("sections", vars("L_SECTION"), sectionTimer), vars("L_ENDSECTION"), sectionTimer,
		optional("Q_ENDTIMER", vars("T_ENDTIMER D_ENDTIMERSTARTLOC")),
		optional("Q_DANGERPOINT", vars("D_DP V_RELEASEDP")),
		optional("Q_OVERLAP", vars("D_STARTOL T_OL D_OL V_RELEASEOL"))),
	always(16, "Repositioning", scaled, vars("L_SECTION")),
	always(21, "Gradient profile", scaled, list1("segments", vars("D_GRADIENT Q_GDIR G_A"))),
	in1(27, "Static speed profile", scaled, list1("segments", vars("D_STATIC V_STATIC Q_FRONT"), list("categories", vars("NC_DIFF V_DIFF")))),
	in2(27, "Static speed profile", scaled, list1("segments", vars("D_STATIC V_STATIC Q_FRONT"), list("categories",
		vars("Q_DIFF"), when("Q_DIFF", 0, vars("NC_CDDIFF")), whenAny("Q_DIFF", []uint64{1, 2}, vars("NC_DIFF")), vars("V_DIFF")))),
	in1(39, "Traction change", scaled, vars("D_TRACTION M_TRACTION")),
	in2(39, "Traction change", scaled, vars("D_TRACTION"), voltage),
	in2(40, "Allowed current", scaled, vars("D_CURRENT M_CURRENT")),
	always(41, "Level transition", scaled, vars("D_LEVELTR"), list1("levels", level, vars("L_ACKLEVELTR"))),
	always(42, "Session management", plain, vars("Q_RBC"), rbc),
	in1(44, "Data for other applications", plain, vars("NID_XUSER"), rest),
	in2(44, "Data for other applications", plain, vars("NID_XUSER"), when("NID_XUSER", 102, vars("NID_NTC")), rest),
	always(45, "Radio network registration", plain, vars("NID_MN")),
	always(46, "Conditional level transition", plain, list1("levels", level)),
	always(49, "Balises for shunting area", plain, list("groups", group)),
	in1(51, "Axle load speed profile", scaled, vars("Q_TRACKINIT"), when("Q_TRACKINIT", 0,
		list1("segments", vars("D_AXLELOAD L_AXLELOAD Q_FRONT"), list("loads", vars("M_AXLELOAD V_AXLELOAD"))))),
	in2(51, "Axle load speed profile", scaled, profile("segments", vars("D_AXLELOAD L_AXLELOAD Q_FRONT"), list("loads", vars("M_AXLELOADCAT V_AXLELOAD")))),
	in2(52, "Permitted braking distance", scaled, profile("areas", vars("D_PBD Q_GDIR G_PBDSR Q_PBDSR D_PBDSR L_PBDSR"))),
	always(65, "Temporary speed restriction", scaled, vars("NID_TSR D_TSR L_TSR Q_FRONT V_TSR")),
	always(66, "Temporary speed restriction revocation", plain, vars("NID_TSR")),
	always(67, "Big metal masses", scaled, list1("areas", vars("D_TRACKCOND L_TRACKCOND"))),
	always(68, "Track condition", scaled, profile("areas", vars("D_TRACKCOND L_TRACKCOND M_TRACKCOND"))),
	in2(69, "Station platforms", scaled, profile("platforms", vars("D_TRACKCOND L_TRACKCOND M_PLATFORM Q_PLATFORM"))),
	in1(70, "Route suitability", scaled, profile("conditions", vars("D_SUITABILITY Q_SUITABILITY"),
		when("Q_SUITABILITY", 1, vars("M_AXLELOAD")), when("Q_SUITABILITY", 2, vars("M_TRACTION")))),
	in2(70, "Route suitability", scaled, suitability),
	always(71, "Adhesion factor", scaled, vars("D_ADHESION L_ADHESION M_ADHESION")),
	in1(72, "Plain text", scaled, textConditions, characters),
	in2(72, "Plain text", scaled, textConditions, textReport, characters),
	in2(76, "Fixed text", scaled, textConditions, textReport, vars("Q_TEXT")),
	always(79, "Geographical position", scaled, list1("references", group, vars("D_POSOFF Q_MPOSITION M_POSITION"))),
	in1(80, "Mode profile", scaled, list1("areas", vars("D_MAMODE M_MAMODE V_MAMODE L_MAMODE L_ACKMAMODE"))),
	in2(80, "Mode profile", scaled, list1("areas", vars("D_MAMODE M_MAMODE V_MAMODE L_MAMODE L_ACKMAMODE Q_MAMODE"))),
	in2(88, "Level crossing", scaled, vars("NID_LX D_LX L_LX"), optional("Q_LXSTATUS", vars("V_LX"), optional("Q_STOPLX", vars("L_STOPLX")))),
	always(90, "Track ahead free", plain, group),
	always(131, "RBC transition", scaled, vars("D_RBCTR"), rbc),
	always(132, "Danger for shunting", plain, vars("Q_ASPECT")),
	always(133, "Radio in-fill area", scaled, vars("Q_RIU NID_C NID_RIU NID_RADIO D_INFILL NID_C NID_BG")),
	always(134, "End-of-loop marker", scaled, vars("NID_LOOP D_LOOP L_LOOP Q_LOOPDIR Q_SSCODE")),
	from11(135, "Stop shunting on desk opening", plain),
	always(136, "In-fill location reference", plain, group),
	always(137, "Stop if in Staff Responsible", plain, vars("Q_SRSTOP")),
	always(138, "Reversing area", scaled, vars("D_STARTREVERSE L_REVERSEAREA")),
	always(139, "Reversing supervision", scaled, vars("D_REVERSE V_REVERSE")),
	always(141, "Default gradient", plain, vars("Q_GDIR G_TSR")),
	from11(145, "Inhibit consistency reaction", plain),
	in2(180, "LSSMA display", plain, optional("Q_LSSMA", vars("T_LSSMA"))),
	in2(181, "Limited Supervision marker", plain),
	in11(200, "Virtual balise cover marker", plain, vars("NID_VBCMK")),
	in11(203, "National values for braking curves", plain, nationalCurves, nationalRail, nationalFactors),
	in11(206, "Track condition in 2.x codes", scaled, profile("areas", vars("D_TRACKCOND L_TRACKCOND M_TRACKCONDBC"))),
	in11(207, "Route suitability in 2.x codes", scaled, suitability),
	in11(239, "Traction change in 2.x codes", scaled, vars("D_TRACTION"), voltage),
	always(254, "Default information", plain),
	always(endPacket, "End of information", vars("NID_PACKET")),
}

// Packets that give a telegram its structure.
const (
	infillPacket = 136
	endPacket    = 255
)

func always(id int, name string, parts ...layout) definition {
	return definition{id, name, Version10, Version21, 0, join(parts...)}
}

func in1(id int, name string, parts ...layout) definition {
	return definition{id, name, Version10, Version11, 0, join(parts...)}
}

// in11 is a packet that brings something of 2.x to 1.1, with the codes of 2.x.
func in11(id int, name string, parts ...layout) definition {
	return definition{id, name, Version11, Version11, v2, join(parts...)}
}

func from11(id int, name string, parts ...layout) definition {
	return definition{id, name, Version11, Version21, 0, join(parts...)}
}

func in2(id int, name string, parts ...layout) definition {
	return definition{id, name, Version20, Version21, 0, join(parts...)}
}

// unknownPacket has what all packets but 0 and 255 begin with, so that it can be skipped.
var unknownPacket = &definition{name: "Unknown packet", layout: join(plain, rest).bind(v2, map[string]bool{})}

// definitions is indexed by family and packet number.
var definitions = func() (index [v2 + 1][endPacket + 1]*definition) {
	for _, d := range packetTable {
		for f := d.since.family(); f <= d.until.family(); f++ {
			bound := d
			bound.layout = d.layout.bind(max(f, d.codes), map[string]bool{})
			index[f][d.id] = &bound
		}
	}
	index[0][endPacket] = index[v2][endPacket]
	return index
}()

// packetsByName has two numbers for the cover marker, of which a version knows one.
var packetsByName = func() map[string][]int {
	index := map[string][]int{}
	for _, d := range packetTable {
		index[fold(d.name)] = append(index[fold(d.name)], d.id)
	}
	return index
}()

func define(v Version, id uint8) *definition {
	if d := definitions[v.family()][id]; d != nil {
		return d
	}
	return unknownPacket
}
