package replay

import (
	"bytes"
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestInOrderKeepsTheOrderWhoeverFinishesFirst(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	text := func(i int) string { return strings.Repeat(fmt.Sprint(i), mostHeld/2) }
	secondHasWritten := make(chan struct{})
	var got bytes.Buffer
	require.NoError(t, InOrder(&got, 6, func(i int, out io.Writer) {
		if i == 0 {
			<-secondHasWritten
		}
		fmt.Fprint(out, text(i))
		if i == 1 {
			close(secondHasWritten)
		}
		fmt.Fprint(out, text(i))
	}))
	var want string
	for i := range 6 {
		want += text(i) + text(i)
	}
	require.True(t, want == got.String())
}
