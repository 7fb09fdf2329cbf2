package yamlfile_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/leu/leu/internal/testkit/testenv"
	"github.com/leu/leu/internal/text/yamlfile"
)

func TestMain(m *testing.M) { testenv.Seeded(m) }

const layouts = `# the top
żółć: {a: 1, b: "x, \"y\"", c: 'it''s'}  # beside
base: &base {low: 1, high: [2, 3]}
same: *base
more: {<<: *base, high: 4}
list:
- name: one   # the first
  text: over two
    lines
- name: two
  inner:
    - [1, 2, # within
       3]
    - {}
  story: |
    as it
    stands
last: &n 5
again: *n`

func valueOf(t require.TestingT, text string) *yamlfile.Value {
	f, err := yamlfile.Parse("t", []byte(text))
	require.NoError(t, err)
	return f.Root().Value()
}

func TestEditKeepsAllElse(t *testing.T) {
	for _, c := range []struct {
		change func(v *yamlfile.Value)
		pairs  []string
	}{
		{func(v *yamlfile.Value) { v.Get("żółć", "c").Text = "40 km/h" }, []string{`'it''s'`, "40 km/h"}},
		{func(v *yamlfile.Value) { v.Set(nil, "żółć", "b") }, []string{`b: "x, \"y\"", `, ""}},
		{func(v *yamlfile.Value) { v.Get("more", "low").Text = "0" }, []string{"high: 4}", "high: 4, low: 0}"}},
		{func(v *yamlfile.Value) { v.Get("last").Text = "6" }, []string{"&n 5", "&n 6", "*n", "5"}},
		{func(v *yamlfile.Value) { v.Get("list").Items[0].Set(nil, "text") }, []string{"  text: over two\n    lines\n", ""}},
		{func(v *yamlfile.Value) { v.Set(yamlfile.List("a: b"), "new") }, []string{"*n", "*n\nnew: [\"a: b\"]\n"}},
	} {
		for _, saved := range []*strings.Replacer{strings.NewReplacer(), strings.NewReplacer("\n", "\r\n", "# the top", "\uFEFF# \xBF")} {
			want := valueOf(t, layouts)
			c.change(want)
			got, err := yamlfile.Edit("t", []byte(saved.Replace(layouts)), want)
			require.NoError(t, err)
			assert.Equal(t, saved.Replace(strings.NewReplacer(c.pairs...).Replace(layouts)), string(got))
		}
	}
}

func TestEditReachesAnyValue(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := valueOf(t, layouts)
		for range rapid.IntRange(1, 4).Draw(t, "changes") {
			v := want
			for rapid.IntRange(0, 3).Draw(t, "deeper") > 0 {
				if inner := rapid.SampledFrom(append([]*yamlfile.Value{v}, v.Items...)).Draw(t, "item"); inner.Kind != yamlfile.Scalar {
					v = inner
				}
			}
			item := rapid.SampledFrom([]*yamlfile.Value{nil, {Text: "- #x"}, {Text: "7"}, yamlfile.List("a", "")}).Draw(t, "new")
			switch i := rapid.IntRange(0, len(v.Items)).Draw(t, "place"); {
			case v.Kind == yamlfile.Mapping:
				if key := append(slices.Clone(v.Keys), "added")[i]; key != "base" && key != "last" { // their anchors are in use
					v.Set(item, key)
				}
			case item != nil:
				v.Items = slices.Insert(v.Items, i, item)
			case i < len(v.Items):
				v.Items = slices.Delete(v.Items, i, i+1)
			}
		}
		got, err := yamlfile.Edit("t", []byte(layouts), want)
		require.NoError(t, err)
		require.True(t, valueOf(t, string(got)).Equal(want), string(got))
		require.True(t, strings.HasPrefix(string(got), "# the top\n"))
	})
}
