package main

import (
	"bufio"
	"bytes"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/internal/testkit/testenv"
)

// manualPages returns the text of each page by its path from the module's root.
func manualPages(t *testing.T) map[string]string {
	root := testenv.Root(t)
	paths, err := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	require.NoError(t, err)
	pages := map[string]string{}
	for _, path := range append(paths, filepath.Join(root, "README.md")) {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		pages[strings.TrimPrefix(path, root+string(filepath.Separator))] = string(text)
	}
	return pages
}

var (
	codeBlock   = regexp.MustCompile("(?m)(?:^<!-- (.*) -->\n+)?(?:^```.*\n((?s:.*?))^```$|((?:^    .*\n)+))")
	commandLine = regexp.MustCompile(`(?m)^ *(?:leu|go run \./cmd/leu) (.*?)(?: +# (?:status (\d))?.*)?$`)
	listenPort  = regexp.MustCompile(`(listen 127\.0\.0\.1):\d+`)
)

// TestManualCommands follows the marks that docs/architecture.md describes.
func TestManualCommands(t *testing.T) {
	testenv.Program(t, "sh")
	for name, text := range manualPages(t) {
		t.Run(filepath.Base(name), func(t *testing.T) {
			t.Parallel()
			dir, printed := t.TempDir(), ""
			for _, folder := range []string{"configs", "scenarios", "testdata"} {
				require.NoError(t, os.CopyFS(filepath.Join(dir, folder), os.DirFS(filepath.Join(testenv.Root(t), folder))))
			}
			for _, block := range codeBlock.FindAllStringSubmatch(text, -1) {
				mark, code := block[1], block[2]+block[3]
				if file, is := strings.CutPrefix(mark, "file: "); is {
					require.NoError(t, os.WriteFile(filepath.Join(dir, file), []byte(code), 0o600))
					continue
				}
				if mark == "output" {
					for line := range strings.Lines(code) {
						assert.Contains(t, printed, strings.TrimSpace(line))
					}
					continue
				}
				printed = ""
				for _, line := range commandLine.FindAllStringSubmatch(strings.ReplaceAll(code, "\\\n", ""), -1) {
					if status, _ := strconv.Atoi(line[2]); strings.HasPrefix(mark, "not run") {
						parseCommand(t, line[1])
					} else {
						printed += runCommand(t, dir, line[1], status)
					}
				}
			}
		})
	}
}

func parseCommand(t *testing.T, line string) {
	line, _, _ = strings.Cut(line, " >")
	cmd, args, err := newRootCommand().Find(strings.Fields(line))
	require.NoError(t, err, line)
	require.NoError(t, cmd.ParseFlags(args), line)
	require.NoError(t, cmd.ValidateArgs(cmd.Flags().Args()), line)
}

// runCommand runs "leu" and the line in a shell, and returns all that it printed.
func runCommand(t *testing.T, dir, line string, status int) string {
	line = listenPort.ReplaceAllString(line, "$1:0")
	script, serves := "leu "+line, false
	switch name, _, _ := strings.Cut(line, " "); name {
	case "campaign":
		script = strings.Replace(script, "campaign", "campaign --list", 1)
	case "demo":
		script, serves = "exec "+script+" --listen 127.0.0.1:0", true
	case "run":
		script, serves = "exec "+script, true
	}
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	var out, messages bytes.Buffer
	cmd := exec.CommandContext(ctx, "sh", "-c", script)
	cmd.Dir, cmd.Stderr = dir, &messages
	pipe, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	results := bufio.NewReader(pipe)
	if _, err := results.Peek(1); err == nil && serves {
		time.Sleep(time.Second) // for a source's first telegrams
		_ = cmd.Process.Signal(os.Interrupt)
	}
	_, _ = out.ReadFrom(results)
	_ = cmd.Wait() // the status tells
	require.Equal(t, status, cmd.ProcessState.ExitCode(), "%s\n%s%.2000s", script, &messages, &out)
	return out.String() + messages.String()
}

func TestManualLinks(t *testing.T) {
	link, heading, notInAnchor := regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`), regexp.MustCompile(`(?m)^#+ (.*)`), regexp.MustCompile(`[^\pL\d_ -]`)
	pages := manualPages(t)
	for name, text := range pages {
		if base := filepath.Base(name); base != "README.md" {
			assert.True(t, strings.Contains(pages[filepath.Join("docs", "README.md")], "("+base+")"), "the index lacks %s", base)
		}
		for _, l := range link.FindAllStringSubmatch(text, -1) {
			target := name
			if l[1] != "" {
				target = filepath.Join(filepath.Dir(name), l[1])
			}
			_, err := os.Stat(filepath.Join(testenv.Root(t), target))
			found := l[2] == ""
			for _, h := range heading.FindAllStringSubmatch(pages[target], -1) {
				found = found || l[2] == strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-")
			}
			assert.True(t, err == nil && found, "%s has a dead link, %s", name, l[0])
		}
	}
}

func TestManualsFirstTelegramPassesLint(t *testing.T) {
	example := regexp.MustCompile("(?s)```yaml\n(.*?)```").FindStringSubmatch(manualPages(t)[filepath.Join("docs", "telegrams.md")])
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "first.yaml"), []byte(example[1]), 0o600))
	assert.NotRegexp(t, `(warning|error):`, runCommand(t, dir, "telegram lint first.yaml", 0))
}
