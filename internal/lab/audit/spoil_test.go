//go:build manual

package audit

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/internal/lab/campaign"
	"github.com/leu/leu/internal/testkit/shipped"
	"github.com/leu/leu/internal/testkit/testenv"
)

// A mistake is some pairs of old and new text in a file.
type mistake struct {
	name, file string
	edits      []string
}

const noWait = "now-max(c.start, c.lastMove(c.possible[0].flashing)) < c.joinedProof"

var encoderMistakes = []mistake{
	{"a steady lamp is believed at once", "logic/evidence.go", []string{"if row.aspect != aspect {\n\t\t\treturn None", "if row.aspect != aspect {\n\t\t\tcontinue", noWait, "false"}},
	{"a flashing aspect needs no period", "logic/evidence.go", []string{"shown = shown || c.hasFlashed(row, row.flashing, c.lastRelay())", "shown = true", noWait, "false"}},
	{"a restriction is 400 ms late", "logic/signal.go", []string{"\taspect = s.change.meet(", "\tif s.now-s.change.start < 690*time.Millisecond {\n\t\treturn\n\t}\n\taspect = s.change.meet("}},
	{"the verdict sticks", "logic/signal.go", []string{"\tnoAspect := ", "\tif s.verdict.Aspect > 0 {\n\t\treturn\n\t}\n\tnoAspect := "}},
	{"S2 is sent for S5", "logic/signal.go", []string{"Verdict{c.proved, s.reason(Proved)}", "Verdict{map[bool]int{false: c.proved, true: 1}[c.proved == 4], s.reason(Proved)}"}},
	{"a faulty chamber is overlooked", "logic/signal.go", []string{"s.fail(now, s.chamberReason(faulty))", ""}},
	{"a fault is looked for every 2 s", "logic/signal.go", []string{"s.fail(now, s.chamberReason(faulty))", "if now%(2*time.Second) < 20*time.Millisecond {\n\t\t\ts.fail(now, s.chamberReason(faulty))\n\t\t}"}},
	{"a defective lamp counts as lit", "logic/signal.go", []string{"chamber.step(c.rules, now, levels[i], confirm)", "chamber.step(c.rules, now, map[bool]sinterface.Level{false: levels[i], true: sinterface.Lit}[levels[i] == sinterface.Defective], confirm)"}},
	{"lamps that are no aspect keep the telegram", "logic/signal.go", []string{"s.fail(now, s.reason(NoAspect))", ""}},
	{"suspicion restricts nothing", "logic/change.go", []string{"aspect = c.meet(aspect, row.aspect)", "_ = row"}},
	{"suspicion may permit", "logic/signal.go", []string{"aspect = s.change.meet(s.verdict.Aspect, aspect)", "for _, row := range s.change.rows {\n\t\tif row.shows(s.change.lit) {\n\t\t\taspect = row.aspect\n\t\t\tbreak\n\t\t}\n\t}"}},
	{"there is no automaton", "logic/automaton.go", []string{"case a.Transitions == Ignore:", "case true:"}},
}

var guardMistakes = []mistake{
	{"a steady picture need not outlast a flash", "internal/guard/signal.go", []string{"s.changeover+s.debounce-1+s.pictures[st.picture].longest", "s.changeover+s.debounce-1"}},
	{"a mixture is believed", "internal/guard/signal.go", []string{"s.changeover+s.debounce-1+s.pictures[st.picture].longest", "s.pictures[st.picture].longest"}},
	{"one phase proves a flash", "internal/guard/signal.go", []string{"!first && st.fitted&rate != 0:", "true:"}},
	{"a disturbance is a picture", "internal/guard/table.go", []string{"max(steps(t.Disturbance), 2)", "0", "s.smear, s.settle =", "s.changeover = 0\n\ts.smear, s.settle ="}},
	{"the first aspect is never given up", "internal/guard/signal.go", []string{"\tpic, last := ", "\tif st.bound != Stop {\n\t\treturn\n\t}\n\tpic, last := ", "\told := int(st.bound)\n", "\told := int(st.bound)\n\tif !s.Permits(aspect, old) {\n\t\treturn false\n\t}\n"}},
	{"a defective reading is skipped", "internal/guard/signal.go", []string{"\tseen := mixture\n", "\tseen := mixture\n\tif defective {\n\t\treturn st\n\t}\n"}},
	{"suspicion may permit", "internal/guard/signal.go", []string{"s.meet(int(st.bound), aspect), s.Follows", "aspect, s.Follows"}},
}

// spoilt runs a test of a package that is built with a mistake, and returns what it prints.
func spoilt(t *testing.T, m mistake, pkg, test string) string {
	root, dir := testenv.Root(t), t.TempDir()
	source, err := os.ReadFile(filepath.Join(root, m.file))
	require.NoError(t, err)
	text := string(source)
	for i := 0; i < len(m.edits); i += 2 {
		require.Contains(t, text, m.edits[i], "the code has changed, so this mistake must be written anew")
		text = strings.Replace(text, m.edits[i], m.edits[i+1], 1)
	}
	overlay, err := json.Marshal(map[string]map[string]string{"Replace": {filepath.Join(root, m.file): filepath.Join(dir, "spoilt.go")}})
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "spoilt.go"), []byte(text), 0o600))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "overlay.json"), overlay, 0o600))
	cmd := exec.Command("go", "test", "-tags", "manual", "-vet=off", "-count=1", "-overlay", filepath.Join(dir, "overlay.json"), "-v", "-run", test, pkg)
	cmd.Dir = root
	output, _ := cmd.CombinedOutput() // it is meant to fail
	return string(output)
}

func TestTheGuardCutsOffASpoiltEncoder(t *testing.T) {
	for _, m := range encoderMistakes {
		t.Run(m.name, func(t *testing.T) {
			output := spoilt(t, m, "./internal/lab/audit", "^TestTheGuardObjectsWhereTheOracleDoes$")
			assert.Regexp(t, `the guard cuts off [1-9]`, output)
			t.Log(regexp.MustCompile(`of \d+ cases.*|let pass: .*`).FindAllString(output, -1))
		})
	}
}

func TestTheProofFindsASpoiltGuard(t *testing.T) {
	for _, m := range guardMistakes {
		t.Run(m.name, func(t *testing.T) {
			output := spoilt(t, m, "./internal/guard/proof", "^TestASmallTableIsProved$")
			assert.Contains(t, output, "has a counterexample")
		})
	}
}

// With a sound encoder neither finds anything. This is what a spoilt one is given.
func TestTheGuardObjectsWhereTheOracleDoes(t *testing.T) {
	cases, err := campaign.Plan(shipped.Configurations(t)["pl-entry-signal.yaml"], campaign.Options{Seed: 1})
	require.NoError(t, err)
	var tried, failed, cut int
	for i := 0; i < len(cases); i += 53 {
		report, err := campaign.Run(t.Context(), cases[i:i+1], func() {})
		require.NoError(t, err)
		if tried++; report.Unsafe == 0 {
			continue
		}
		objections, err := both(cases[i].Config(), &cases[i].Scenario, cases[i].Options())
		require.NoError(t, err)
		if failed, cut = failed+1, cut+min(len(objections), 1); len(objections) == 0 {
			t.Logf("let pass: %s;", cases[i].What)
		}
	}
	assert.Zero(t, failed, "of %d cases the oracle calls %d unsafe, and of those the guard cuts off %d", tried, failed, cut)
}
