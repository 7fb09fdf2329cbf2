package replay

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/internal/site"
)

var expectBalises = []*site.Balise{
	{ID: site.ID{Name: "A1"}, Telegrams: []site.Choice{{ID: site.ID{Name: "S1"}}, {ID: site.ID{Name: "Hp 0"}}}},
	{ID: site.ID{Name: "B1"}, Telegrams: []site.Choice{{ID: site.ID{Name: "Stój"}}}},
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	want := Interval{From: 1500 * time.Millisecond, To: 2 * time.Second, Balise: "A1", Allowed: []string{"Hp 0", "S1", "fallback"}, What: "a, b"}
	for name, text := range map[string]string{
		"clean":          "from_s,to_s,allowed,what\n1.5,2,Hp 0 S1 fallback,\"a, b\"\n",
		"Polish Excel":   "\uFEFFTest 7;;;\r\n;;;\r\nFrom_s;To_s;Allowed;What\r\n1,5;2;hp 0 s1 FALLBACK;a, b\r\n;;;\r\n",
		"tabs, old Mac":  "what\tallowed\tbalise\tto_s\tfrom_s\ra, b\tHp 0  S1 fallback\ta1\t2\t1.5",
		"with a comment": "# checked on site\nfrom_s, to_s, allowed, what\n1.5, 2, Hp 0 S1 fallback, \"a, b\"\n",
	} {
		got, err := parseIntervals([]byte(text), expectBalises)
		require.NoError(t, err, name)
		require.Len(t, got, 1, name)
		got[0].Line = 0
		assert.Equal(t, want, got[0], name)
	}
	got, err := parseIntervals([]byte("from_s;to_s;allowed;balise\n0;1;St\xF3j;B1\n"), expectBalises)
	require.NoError(t, err)
	assert.Equal(t, []string{"Stój"}, got[0].Allowed, "a code page")
}

func TestANameOfManyWords(t *testing.T) {
	names := []string{"Ks 1 + Zs 3v (6) with Zs 3 (8)", "Ks 1 + Zs 3v (6)"}
	balise := &site.Balise{ID: site.ID{Name: "A1"}, Telegrams: []site.Choice{{ID: site.ID{Name: names[0]}}, {ID: site.ID{Name: names[1]}}}}
	got, err := parseIntervals([]byte("from_s,to_s,allowed\n0,1,"+names[0]+" "+names[1]), []*site.Balise{balise})
	require.NoError(t, err)
	assert.Equal(t, names, got[0].Allowed)
}

func TestMistakesInATable(t *testing.T) {
	const header = "from_s,to_s,allowed\n"
	for text, want := range map[string]string{
		"0,1,S1\n":                "1: no header row",
		header:                    "1: the table has no rows",
		header + "0,1,S1\n2,1,S1": "3: the interval ends before it begins",
		header + "0,soon,S1":      `2: to_s "soon" is not a time`,
		header + "0,1,S2":         `2: balise A1 has no telegram "S2"; did you mean "S1"?`,
		header + "0,1":            "2: no telegram is allowed",
		header + "0,1,\"S1":       "2: extraneous or missing \"",
	} {
		_, err := parseIntervals([]byte(text), expectBalises)
		assert.ErrorContains(t, err, want)
	}
}

func FuzzIntervals(f *testing.F) {
	f.Add([]byte("title\nfrom_s;to_s;allowed;what;balise\n1,5;2;Hp 0 S1;\"x\";A1\n"))
	f.Fuzz(func(t *testing.T, text []byte) {
		intervals, _ := parseIntervals(text, expectBalises)
		for _, in := range intervals {
			require.True(t, 0 <= in.From && in.From <= in.To && len(in.Allowed) > 0)
		}
	})
}
