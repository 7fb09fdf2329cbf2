package alsa

import (
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leu/leu/internal/testkit/testenv"
)

// Go's type checker lays our structures out for armhf, and that machine's C compiler holds them against sound/asound.h.
func TestStructuresMatchTheKernelHeaderOnArmhf(t *testing.T) {
	inC := map[string]string{
		"hwParams": "snd_pcm_hw_params", "swParams": "snd_pcm_sw_params", "transfer": "snd_xferi",
		"masks": "masks", "intervals": "intervals", "refine": "rmask", "rateNum": "rate_num", "rateDen": "rate_den",
		"periodStep": "period_step", "availMin": "avail_min", "startThreshold": "start_threshold", "stopThreshold": "stop_threshold",
		"silenceSize": "silence_size", "result": "result", "data": "buf", "frames": "frames",
		"ioctlHWParams": "SNDRV_PCM_IOCTL_HW_PARAMS", "ioctlSWParams": "SNDRV_PCM_IOCTL_SW_PARAMS", "ioctlPrepare": "SNDRV_PCM_IOCTL_PREPARE",
		"ioctlDrop": "SNDRV_PCM_IOCTL_DROP", "ioctlWrite": "SNDRV_PCM_IOCTL_WRITEI_FRAMES",
	}
	compiler := testenv.Program(t, "arm-linux-gnueabihf-gcc")
	files, sizes := token.NewFileSet(), types.SizesFor("gc", "arm")
	file, err := parser.ParseFile(files, "pcm_linux.go", nil, 0)
	require.NoError(t, err)
	// The declarations need only package unsafe, so errors elsewhere in the file do not matter.
	config := types.Config{Sizes: sizes, Importer: importer.Default(), IgnoreFuncBodies: true, Error: func(error) {}}
	checked, _ := config.Check("alsa", files, []*ast.File{file}, nil)

	source := "#include <stddef.h>\n#include <sys/ioctl.h>\n#include <sound/asound.h>\n"
	claim := func(format string, name, value string) {
		source += fmt.Sprintf("_Static_assert("+format+" == %s, \"\");\n", name, value)
	}
	for name, c := range inC {
		switch object := checked.Scope().Lookup(name).(type) {
		case *types.Const:
			claim("%s", c, object.Val().String()+"u")
		case *types.TypeName:
			claim("sizeof(struct %s)", c, fmt.Sprint(sizes.Sizeof(object.Type())))
			var fields []*types.Var
			for field := range object.Type().Underlying().(*types.Struct).Fields() {
				fields = append(fields, field)
			}
			for i, offset := range sizes.Offsetsof(fields) {
				if fields[i].Name() != "_" {
					claim("offsetof(struct %s)", c+", "+inC[fields[i].Name()], fmt.Sprint(offset))
				}
			}
		}
	}
	require.Equal(t, len(inC), strings.Count(source, "_Static_assert"))
	cmd := exec.CommandContext(t.Context(), compiler, "-fsyntax-only", "-xc", "-")
	cmd.Stdin = strings.NewReader(source)
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", out)
}
