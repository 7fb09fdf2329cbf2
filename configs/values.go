package configs

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/yamlfile"
)

// readList reads none of a list that is over its limit, so that it is refused quickly.
func readList[T any](n yamlfile.Node, limit int, read func(yamlfile.Node) T) []T {
	nodes := n.List()
	if len(nodes) > limit {
		n.Fail(fmt.Sprintf("%d %s are more than the limit of %d", len(nodes), n.Key(), limit), "use fewer, or split the configuration")
		return nil
	}
	var items []T
	for _, node := range nodes {
		items = append(items, read(node))
	}
	return items
}

// needItems returns a list that may be neither left out nor empty.
func needItems(m yamlfile.Map, key string) yamlfile.Node {
	n := m.Need(key)
	if n.Present() && len(n.List()) == 0 {
		n.Fail(key+" is empty", "list at least one")
	}
	return n
}

func readID(m yamlfile.Map) site.ID {
	return site.ID{Name: m.Need("name").Name(), Line: m.Line()}
}

func readRef(n yamlfile.Node) site.Ref {
	if name := n.Name(); name != "" {
		return site.Ref{Name: name, Line: n.Line()}
	}
	return site.Ref{}
}

// readSet reads a list of names whose order means nothing.
func readSet(n yamlfile.Node, limit int) []site.Ref {
	refs := slices.DeleteFunc(readList(n, limit, readRef), func(r site.Ref) bool { return r.Name == "" })
	slices.SortStableFunc(refs, func(a, b site.Ref) int { return strings.Compare(a.Name, b.Name) })
	return refs
}

// No physical value comes near this, and sums of squares stay finite below it.
const largest = 1e9

func readNumber(n yamlfile.Node) float64 { return n.FloatIn(-largest, largest, 0) }

// readRange reads [low, high]. Whether they are in order is for the checker.
func readRange(n yamlfile.Node, read func(yamlfile.Node) float64) (low, high float64, ok bool) {
	ends := n.List()
	if len(ends) != 2 {
		if n.Present() {
			n.Fail(fmt.Sprintf("%s needs two values, not %d", n.Key(), len(ends)), "write [lowest, highest], with decimal points and not commas")
		}
		return 0, 0, false
	}
	return read(ends[0]), read(ends[1]), true
}

func readMilliseconds(n yamlfile.Node, limit, fallback float64) time.Duration {
	return time.Duration(n.FloatIn(0, limit, fallback) * float64(time.Millisecond))
}
