package artwork_test

import (
	"encoding/xml"
	"html/template"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/internal/pages/artwork"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/logic"
)

const markup = `<script>"&`

func signal() *site.Signal {
	aspect := func(name string, next ...string) site.Aspect {
		a := site.Aspect{ID: site.ID{Name: name}, Stop: name == "stop"}
		for _, n := range next {
			a.Next = append(a.Next, site.Ref{Name: n})
		}
		return a
	}
	return &site.Signal{
		ID:       site.ID{Name: markup},
		Chambers: []site.Chamber{{ID: site.ID{Name: "upper_red"}}, {ID: site.ID{Name: markup}, Colour: "#123456"}},
		Aspects:  []site.Aspect{aspect("stop", "a", "b", markup), aspect("a", "b", "unknown"), aspect("b", "a", "c", "stop"), aspect("c"), aspect(markup)},
	}
}

// parse returns the texts of a drawing, and how often each class occurs.
func parse(t *testing.T, svg template.HTML) (texts []string, classes map[string]int) {
	t.Helper()
	require.NotRegexp(t, `NaN|Inf|%!`, svg)
	require.NoError(t, xml.Unmarshal([]byte(svg), new(struct{})))
	classes = map[string]int{}
	decoder := xml.NewDecoder(strings.NewReader(string(svg)))
	for token, err := decoder.Token(); err == nil; token, err = decoder.Token() {
		switch token := token.(type) {
		case xml.CharData:
			texts = append(texts, string(token))
		case xml.StartElement:
			if len(token.Attr) > 0 {
				classes[token.Attr[0].Value]++
			}
		}
	}
	return texts, classes
}

func TestHeadShowsEachChamberInItsState(t *testing.T) {
	svg := artwork.Head(signal(), logic.Pattern{{State: logic.On}, {State: logic.Flashing}})
	texts, classes := parse(t, svg)
	assert.Equal(t, []string{"upper_red", markup}, texts)
	assert.Equal(t, []int{1, 1, 0}, []int{classes["lamp on"], classes["lamp flash"], classes["lamp off"]})
	assert.Contains(t, svg, `fill="#f0322b"`)
	assert.Contains(t, svg, `fill="#123456"`)

	_, classes = parse(t, artwork.Lamp(&signal().Chambers[1], logic.Faulty))
	assert.Equal(t, 1, classes["lamp faulty"])
}

func TestAutomatonDrawsEachStepOnce(t *testing.T) {
	assert.Equal(t, [][]int{{1, 2, 4}, {2}, {1, 3}, nil, nil}, artwork.Steps(signal()))
	texts, classes := parse(t, artwork.Automaton(signal()))
	assert.ElementsMatch(t, []string{"stop", "a", "b", "c", markup}, texts)
	assert.Equal(t, 2, classes["route"])
	assert.Equal(t, 2, classes["step back"])
	assert.Equal(t, 5, classes["step"], "three from stop, a and b both ways, and b to c")
}

func TestAutomatonBearsASignalWithoutStopOrAspects(t *testing.T) {
	s := signal()
	s.Aspects = s.Aspects[1:]
	texts, _ := parse(t, artwork.Automaton(s))
	assert.Len(t, texts, 4)
	texts, _ = parse(t, artwork.Automaton(&site.Signal{}))
	assert.Empty(t, texts)
}
