package restrictions

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/testkit/testenv"
	"github.com/leu/leu/telegrams"
	"github.com/leu/leu/telegrams/subset036"
)

func station(t testing.TB, replace ...string) *site.Site {
	data, err := configs.Shipped.ReadFile("station.yaml")
	require.NoError(t, err)
	config, err := configs.Parse("station.yaml", []byte(strings.NewReplacer(replace...).Replace(string(data))))
	require.NoError(t, err)
	return site.Of(config)
}

func example(t testing.TB) string {
	data, err := os.ReadFile(filepath.Join(testenv.Root(t), "scenarios", "live", "restrictions.yaml"))
	require.NoError(t, err)
	return string(data)
}

// several returns a file with n restrictions at a group.
func several(n int, group string, speed int) string {
	text := "format: 1\nrestrictions:\n"
	for id := range n {
		text += fmt.Sprintf("  - {id: %d, speed_kmh: %d, length_m: 100, groups: {name: %s, start_m: %d}}\n", id, speed, group, 200*id)
	}
	return text
}

func plan(t testing.TB, at *site.Site, text string, before *Plan) *Plan {
	entries, err := Parse("tsr.yaml", []byte(text), at)
	require.NoError(t, err)
	p, err := NewPlan(at, entries, before)
	require.NoError(t, err)
	return p
}

func decode(t testing.TB, bits subset036.Telegram) *etcs.Telegram {
	user, err := subset036.Unshape(bits)
	require.NoError(t, err)
	decoded, err := etcs.Decode(user)
	require.NoError(t, err)
	return decoded
}

func all(r leu.Replacement) []*telegrams.Telegram {
	return append([]*telegrams.Telegram{r.Fallback}, r.Telegrams...)
}

func counters(t testing.TB, r leu.Replacement) (found []int) {
	for _, telegram := range all(r) {
		found = append(found, decode(t, telegram.Bits()).Counter())
	}
	return found
}

func TestTheExampleAddsItsPacketsAndNothingElse(t *testing.T) {
	at := station(t)
	p := plan(t, at, example(t), nil)
	require.Empty(t, p.Misfits)
	require.Len(t, p.Replacements, 4)
	restriction := func(start int) string {
		return fmt.Sprintf("NID_PACKET=65 Q_DIR=1 L_PACKET=71 Q_SCALE=1 NID_TSR=1 D_TSR=%d L_TSR=250 Q_FRONT=0 V_TSR=8 ", start)
	}
	added := []string{"NID_PACKET=66 Q_DIR=1 L_PACKET=31 NID_TSR=2 ", restriction(1700), restriction(800), restriction(850)}
	for i, b := range at.SwitchedBalises() {
		configured := []*site.Telegram{b.Fallback}
		for _, c := range b.Telegrams {
			configured = append(configured, c.Telegram)
		}
		for k, telegram := range all(p.Replacements[i]) {
			was, is := decode(t, configured[k].Shaped), decode(t, telegram.Bits())
			head, tail, found := strings.Cut(is.Fields(), added[i])
			assert.Equal(t, i > 0 || k > 0, found, "all but a fallback's revocation")
			assert.False(t, found && strings.Contains(head, "NID_PACKET=136"), "it would be in-fill")
			counter := func(t *etcs.Telegram) string { return fmt.Sprintf("M_MCOUNT=%d ", t.Counter()) }
			assert.Equal(t, was.Fields(), strings.Replace(head+tail, counter(is), counter(was), 1))
		}
	}
}

func TestCountersDifferFromTheConfiguredOnesAndTheLast(t *testing.T) {
	at := station(t, "name: to-N1, ", "name: to-N1, M_MCOUNT: 250,")
	taken := []int{0, 252, 254, 255}
	for _, c := range at.Groups[1].Balises[0].Telegrams {
		taken = append(taken, decode(t, c.Telegram.Shaped).Counter())
	}
	require.Contains(t, taken, 250)
	var p *Plan
	var last []int
	for round := range 40 { // more than once round the circle
		if p = plan(t, at, several(1, "A", 5*(round+1)), p); round%7 == 0 {
			p = plan(t, at, several(1, "N1", 40), p) // lifted at A in between
			p = plan(t, at, several(1, "A", 5*(round+1)), p)
		}
		now := counters(t, p.Replacements[0])
		for i, c := range now {
			require.NotContains(t, taken, c)
			require.NotContains(t, last, c)
			require.NotContains(t, now[:i], c)
		}
		last = now
	}
}

func TestAGroupWhoseEntriesStayKeepsItsTelegrams(t *testing.T) {
	at := station(t)
	first := plan(t, at, example(t), nil)
	second := plan(t, at, strings.Replace(example(t), "start_m: 800", "start_m: 801", 1), first)
	assert.Same(t, first.Replacements[1].Fallback, second.Replacements[1].Fallback)
	assert.NotEqual(t, first.Replacements[2].Fallback.Hash(), second.Replacements[2].Fallback.Hash())
}

func TestAMisfitLeavesOnlyTheFallback(t *testing.T) {
	p := plan(t, station(t), several(9, "A", 40)+"  - {id: 99, speed_kmh: 40, length_m: 9, groups: {name: N2, start_m: 0}}", nil)
	require.NotEmpty(t, p.Misfits)
	assert.Regexp(t, `speed restriction \d does not fit group A.*balise A1`, p.Complaints()[0])
	assert.Empty(t, p.Replacements[0].Telegrams)
	assert.True(t, decode(t, p.Replacements[0].Fallback.Bits()).Permit().Stops())
	assert.Len(t, p.Replacements[1].Telegrams, 3, "another group goes on")
}

const secondSwitched = "{name: N2b, signal: N2, fallback: {packets: []}, default: {packets: []}, telegrams: [{aspect: Hp0, packets: []}, " +
	"{aspect: Ks1, when: {crossing: protected}, packets: []}, {aspect: Ks1, when: {crossing: open}, name: Ks1-crossing, packets: []}]}"

func TestTwoSwitchedBalisesShareTheLoadAndAgreeOnCounters(t *testing.T) {
	p := plan(t, station(t, "{name: N2b, fixed: {packets: []}}", secondSwitched), several(9, "N2", 40), nil)
	require.Empty(t, p.Misfits)
	first, second := p.Replacements[0], p.Replacements[1]
	assert.Equal(t, counters(t, first), counters(t, second))
	for k := range all(first) {
		message := decode(t, all(first)[k].Bits()).Fields() + decode(t, all(second)[k].Bits()).Fields()
		assert.Equal(t, 9, strings.Count(message, "NID_PACKET=65"))
	}
}

func TestAnIdentityThatTheConfigurationUsesDoesNotFit(t *testing.T) {
	at := station(t, "{name: N2b, fixed: {packets: []}}", "{name: N2b, fixed: {packets: [{packet: 66, Q_DIR: nominal, NID_TSR: 1}]}}")
	p := plan(t, at, example(t), nil)
	assert.Equal(t, []Misfit{{0, "N2", "balise N2b has NID_TSR 1 in the configuration already; use another id"}}, p.Misfits)
	assert.NotEmpty(t, p.Replacements[0].Telegrams, "AI has only the revocation")
	for _, r := range p.Replacements[1:] {
		assert.Empty(t, r.Telegrams, "all its groups send the fallback")
		assert.Contains(t, r.Why, "does not fit group N2")
	}
}

func TestDuplicatesCarryTheSame(t *testing.T) {
	const table = "signal: P, fallback: {packets: stop}, telegrams: [{aspect: stop, packets: stop}]"
	config, err := configs.Parse("pair.yaml", []byte(`format: 1
name: Pair
signals: [{name: P, drive: command, aspects: [{name: stop, vector: "01", stop: true}]}]
header: {M_VERSION: 2.0, NID_C: 1, NID_BG: 1, Q_LINK: linked}
packet_sets: {stop: [{packet: 12, Q_DIR: nominal, V_MAIN: stop, V_EMA: 0, T_EMA: infinite, L_ENDSECTION: 0 m}]}
balise_groups:
  - {name: G, balises: [{name: G1, header: {M_DUP: 1}, `+table+`}, {name: G2, header: {M_DUP: 2}, `+table+`}]}`))
	require.NoError(t, err)
	p := plan(t, site.Of(config), several(1, "G", 40), nil)
	require.Len(t, p.Replacements, 2)
	for _, r := range p.Replacements {
		assert.Contains(t, decode(t, r.Telegrams[0].Bits()).Fields(), "NID_PACKET=65")
	}
}

func TestMistakes(t *testing.T) {
	at := station(t)
	edit := func(old, text string) string { return strings.Replace(example(t), old, text, 1) }
	for text, want := range map[string]string{
		"":                                     `"format" is missing`,
		"format: 1\n":                          `"restrictions" is missing`,
		"format: 1\nrestrictions:\n":           `write \[\] for none`,
		edit("format: 1", "format: 2"):         `format 1`,
		edit("name: N1,", "name: N11,"):        `tsr.yaml:12: .*no balise group "N11".*N1`,
		edit("name: N1,", "name: A,"):          `named twice`,
		edit("id: 2", "id: 1"):                 `used on line 6`,
		edit("id: 1", "id: 127"):               `not for balises`,
		edit("id: 2", "id: 255"):               `not for balises`,
		edit("speed_kmh: 40", "speed_kmh: 42"): `no multiple of 5`,
		edit("speed_kmh", "speed"):             `unknown key "speed"`,
		edit("length_m: 250", "length_m: 0"):   `out of range`,
		edit("length_m: 250", "length_m: 2,5"): `whole metres`,
		edit(", start_m: 800", ""):             `"start_m" is missing`,
		edit("{name: N1, start_m: 800}", "N1"): `needs its distance`,
		edit("groups: [AI]", "groups: []"):     `no group`,
	} {
		_, err := Parse("tsr.yaml", []byte(text), at)
		require.Error(t, err, want)
		assert.Regexp(t, want, err.Error())
	}
	assert.Empty(t, plan(t, at, "\ufeffformat: 1\r\nrestrictions: []\r\n", nil).Replacements)
}

func FuzzPlan(f *testing.F) {
	at := station(f)
	f.Add(example(f))
	f.Add(several(9, "A", 0))
	f.Add("format: 1\nrestrictions: [{id: 255, speed_kmh: 600, length_m: 32767, groups: [{name: AI, start_m: 32767, direction: both}]}]")
	f.Fuzz(func(t *testing.T, text string) {
		entries, err := Parse("tsr.yaml", []byte(text), at)
		if err != nil {
			return
		}
		p, err := NewPlan(at, entries, nil)
		require.NoError(t, err)
		// No entry is ever dropped: each of its groups carries it, or has only the fallback left.
		for _, e := range entries {
			for _, group := range e.Groups() {
				replacements := p.groups[group].replacements
				require.Len(t, replacements, 1)
				for _, telegram := range replacements[0].Telegrams {
					require.Contains(t, decode(t, telegram.Bits()).Fields(), fmt.Sprintf("NID_TSR=%d ", e.ID))
				}
			}
		}
	})
}

func BenchmarkPlan(b *testing.B) {
	at, text := station(b), example(b)
	for b.Loop() {
		plan(b, at, text, nil)
	}
}
