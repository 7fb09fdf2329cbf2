package yamlfile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func parse(t *testing.T, text string) *File {
	t.Helper()
	f, err := Parse("x.yaml", []byte(text))
	require.NoError(t, err)
	return f
}

func TestScalarsAreTakenAsWritten(t *testing.T) {
	f := parse(t, "# \xB3\na: 0110\nb: 010\nc: ON\nd: 0,8\n")
	m := f.Root().Map("a", "b", "c", "d")
	assert.Equal(t, "0110", m.Get("a").Text())
	assert.Equal(t, 10, m.Get("b").Int())
	assert.Equal(t, "on", m.Get("c").OneOf("on", "off"))
	assert.Equal(t, 0.8, m.Get("d").Float())
	assert.NoError(t, f.Err())
}

func TestEveryMistakeHasItsLine(t *testing.T) {
	f := parse(t, "nmae: x\nn: 2.9\nn: 3\nv: 1,250\ntext: \xB3\n---\nmore: 1\n")
	m := f.Root().Map("name", "n", "v", "text", "needed")
	m.Need("name")
	m.Need("needed")
	m.Get("n").Int()
	m.Get("v").Float()
	m.Get("text").Text()
	assert.EqualError(t, f.Err(), `x.yaml:1: unknown key "nmae" in the file; did you mean "name"?
x.yaml:1: key "needed" is missing in the file; add it
x.yaml:2: n "2.9" is not a whole number; write decimal digits only
x.yaml:3: key "n" is given twice, first on line 2; remove one
x.yaml:4: the comma in v "1,250" may mark decimals or thousands; use a decimal point and no separator of thousands
x.yaml:5: text "�" has a character in an unknown code page; save the file as UTF-8
x.yaml:6: a second YAML document begins here; remove the --- line, or move what follows it to its own file`)
}

func TestMergedKeysYieldToOwnKeys(t *testing.T) {
	f := parse(t, "base: &b {x: 1, y: 2}\nuse: {<<: *b, y: 3}\n")
	use := f.Root().Map("base", "use").Get("use").Map("x", "y")
	assert.Equal(t, []int{1, 3}, []int{use.Get("x").Int(), use.Get("y").Int()})
	assert.NoError(t, f.Err())
}

func TestUnusableFiles(t *testing.T) {
	bomb := "a0: &a0 [x, x]\n"
	for i := 1; i < 12; i++ {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i, strings.Repeat(fmt.Sprintf("*a%d,", i-1), 10))
	}
	for text, want := range map[string]string{
		bomb:              "once aliases are expanded",
		"a: &a [*a]":      "x.yaml:1: nested deeper",
		"a: 1\n\tb: 2\n ": "x.yaml:2: not valid YAML",
	} {
		_, err := Parse("x.yaml", []byte(text))
		assert.ErrorContains(t, err, want)
	}
}

func TestSyntaxErrorNamesItsOwnLine(t *testing.T) {
	const above, below = "# lamps\ntypes:\n  - name: bulb\n    u: {dark: [0, 15],\n        lit: [110, 135]}\n    f: [45, 65]\n", "\n    last: 1\nmore: 2\n"
	for _, line := range []string{"     i: 1", "   i: 1", "\ti: 1", "    i: {lit: [1, 2]", "    i:{lit: [1, 2]}", "    i: a: b", `    i: "a`, "    i: *none"} {
		_, err := Parse("x.yaml", []byte(above+line+below))
		assert.ErrorContains(t, err, "x.yaml:7: not valid YAML", line)
	}
	_, err := Parse("x.xlsx", []byte("PK\x03\x04\x14\x00\x00\x00\x08"))
	assert.ErrorContains(t, err, "is it the right file?")
}

func TestOneSlipIsOneMistake(t *testing.T) {
	f := parse(t, "chanels: [a, b]\nrow: {length: 1,4 km, n: 2}\nnmae: x\nname: y\n")
	m := f.Root().Map("channels", "row", "name")
	assert.Len(t, m.Need("channels").List(), 2)
	assert.Equal(t, "y", m.Need("name").Text())
	assert.Equal(t, "1,4 km", m.Get("row").Map("length", "n").Get("length").Text())
	assert.EqualError(t, f.Err(), `x.yaml:1: unknown key "chanels" in the file; did you mean "channels"?
x.yaml:2: between braces, the comma in length "1,4 km" ends the value; use a decimal point and no separator of thousands
x.yaml:3: unknown key "nmae" in the file; did you mean "name"?`)
}

func FuzzParse(f *testing.F) {
	f.Add([]byte("a: &a {b: [1, 2]}\nc: {<<: *a}\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := Parse("x.yaml", data)
		if err != nil {
			return
		}
		for _, entry := range file.Root().Entries() {
			for _, item := range entry.List() {
				item.Map("b").Need("b").Float()
			}
		}
		for _, m := range file.Mistakes() {
			require.Positive(t, m.Line)
			require.NotEmpty(t, m.Remedy)
		}
	})
}
