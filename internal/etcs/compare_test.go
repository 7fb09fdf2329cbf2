package etcs

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func danger(distance, release string) string {
	return fmt.Sprintf("%s, D_DP: %s, V_RELEASEDP: %s", caution, distance, release)
}

func overlap(distance, seconds string) string {
	return fmt.Sprintf("%s, D_STARTOL: 300 m, T_OL: %s, D_OL: %s, V_RELEASEOL: 20 km/h", danger("50 m", "20 km/h"), seconds, distance)
}

func linking(distance, orientation, reaction string) string {
	return fmt.Sprintf("packet: 5, Q_DIR: nominal, links: {D_LINK: %s, NID_BG: 7, Q_LINKORIENTATION: %s, Q_LINKREACTION: %s, Q_LOCACC: 5 m}", distance, orientation, reaction)
}

func slope(direction string) string {
	return "packet: 21, Q_DIR: nominal, segments: [{D_GRADIENT: 0, Q_GDIR: uphill, G_A: 0}, {D_GRADIENT: 700 m, Q_GDIR: " + direction + ", G_A: 6}]"
}

func slowOrder(start string) string {
	return "packet: 65, Q_DIR: nominal, NID_TSR: 1, D_TSR: " + start + ", L_TSR: 50 m, Q_FRONT: rear, V_TSR: 30 km/h"
}

func TestCompareNamesEachRespect(t *testing.T) {
	through40 := authority("100 km/h", "40 km/h", "1400 m")
	freight := strings.Replace(profile27("500 m", "80 km/h"), "rear}]", "rear, categories: {Q_DIFF: 1, NC_DIFF: 1, V_DIFF: 60 km/h}}]", 1)
	for _, c := range []struct {
		more, less string
		respect    Respect
		want       string
	}{
		{packets(danger("200 m", "20 km/h")), packets(danger("50 m", "20 km/h")), InDangerPoint, "a danger point at 1600 m instead of 1450 m"},
		{packets(danger("50 m", "120 km/h")), packets(danger("50 m", "20 km/h")), InRelease, "a release speed of 120 km/h instead of 20 km/h"},
		{packets(danger("0 m", "calculated")), packets(caution), InRelease, "a release speed of calculated instead of none"},
		{packets(danger("50 m", "national")), packets(danger("50 m", "calculated")), InRelease, "a release speed of the national one instead of calculated"},
		{packets(overlap("200 m", "infinite")), packets(danger("50 m", "20 km/h")), InOverlap, "an overlap to 1600 m instead of 1450 m"},
		{packets(overlap("200 m", "90 s")), packets(overlap("200 m", "60 s")), InTimer, "no overlap timer of 60 s or less"},
		{packets(caution), packets(caution + ", T_SECTIONTIMER: 60 s, D_SECTIONTIMERSTOPLOC: 10 m"), InTimer, "no section timer of 60 s or less"},
		{packets(through40), packets(strings.Replace(through40, "infinite", "30 s", 1)), InTimer, "no end speed timer of 30 s or less"},
		{packets(caution, slope("uphill")), packets(caution, slope("downhill")), InGradient, "a gradient of +6 per mille instead of -6 at 700 m"},
		{packets(caution, linking("1390 m", "nominal", "service brake")), packets(caution, linking("1390 m", "nominal", "trip")), InLinking, "is missed"},
		{packets(caution), packets(caution, linking("1390 m", "nominal", "trip")), InLinking, "no linking to group"},
		{packets(through40, profile27("1600 m", "20 km/h")), packets(through40, profile27("1500 m", "20 km/h")), InSpeed, "no limit of 20 km/h at 1500 m"},
		{packets(caution, profile27("500 m", "80 km/h")), packets(caution, freight), InSpeed, "80 km/h instead of 60 km/h at 500 m for trains of category"},
		{packets(caution, strings.Replace(slowOrder("200 m"), "rear", "front", 1)), packets(caution, slowOrder("200 m")), InSpeed, "an end to 30 km/h at 250 m before"},
		{"packets: []", packets(slowOrder("200 m")), InRestriction, "no limit of 30 km/h at 200 m"},
		{packets(caution, "packet: 66, Q_DIR: both, NID_TSR: 6"), packets(caution), InRestriction, "an end to restriction 6"},
	} {
		more, less := through(t, header2+c.more).Permit(), through(t, header2+c.less).Permit()
		if found := more.Compare(less); assert.Len(t, found, 1, c.want) {
			assert.Equal(t, c.respect, found[0].Respect, c.want)
			assert.Contains(t, found[0].Words, c.want)
			assert.Empty(t, found.Plain(), c.want)
		}
		assert.Empty(t, less.Compare(more), c.want)
	}
}

func TestAStopShortOfTheLimitPermitsNoMore(t *testing.T) {
	for _, limit := range []string{authority("100 km/h", "40 km/h", "1400 m"), authority("100 km/h", "0", "2800 m")} {
		assert.Empty(t, through(t, header2+packets(danger("200 m", "20 km/h"))).Exceeds(through(t, header2+packets(limit))))
	}
}

func TestCompareInfill(t *testing.T) {
	announced, backwards := linking("600 m", "nominal", "trip"), strings.Replace(caution, "nominal", "reverse", 1)
	for _, c := range []struct{ infill, main, want string }{
		{packets(announced, reference, caution), packets(caution, linking("1390 m", "nominal", "trip")), ""},
		{packets(announced), packets(stop), ""},
		{packets(announced, reference, caution), packets(stop), "100 km/h, stop in 1400 m instead of stop"},
		{packets(announced, reference, caution), packets(caution, onSight), "no on sight mode at 0 m"},
		{packets(announced, reference, caution), packets(caution, slowOrder("200 m")), "100 km/h instead of 30 km/h at 200 m"},
		{packets(announced, slowOrder("800 m"), reference, caution), packets(caution, slowOrder("200 m")), ""},
		{packets(linking("600 m", "reverse", "trip"), reference, caution), packets(backwards), ""},
		{packets(reference, caution), packets(backwards), ""},
		{packets(announced, reference, caution), packets(backwards), "100 km/h, stop in 1400 m instead of no authority"},
	} {
		found := through(t, header2+c.infill).Permits().CompareInfill(through(t, header2+c.main).Permits())
		assert.Equal(t, c.want, strings.Join(found.Words(), "; "), c.infill)
	}
}
