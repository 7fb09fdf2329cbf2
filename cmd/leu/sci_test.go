package main

import (
	"bufio"
	"io"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// listening starts the program, and returns the address that it says it listens at.
func listening(t *testing.T, cmd *exec.Cmd) string {
	log, err := cmd.StderrPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	for lines := bufio.NewScanner(log); lines.Scan(); {
		if _, address, found := strings.Cut(lines.Text(), "listening at "); found {
			go func() { _, _ = io.Copy(io.Discard, log) }()
			return address
		}
	}
	t.Fatal("it does not listen")
	return ""
}

func TestTheStandInCommandsTheService(t *testing.T) {
	const station, loopback = "../../configs/station.yaml", "127.0.0.1:0"
	service := func(t *testing.T, args ...string) *exec.Cmd {
		cmd := exec.CommandContext(t.Context(), "leu", append([]string{"run", "-c", station, "--source", "emulator"}, args...)...)
		t.Cleanup(func() { _ = cmd.Wait() })
		return cmd
	}
	standIn := func(t *testing.T, script string, args ...string) *exec.Cmd {
		cmd := exec.CommandContext(t.Context(), "leu", append([]string{"sci", "interlocking"}, args...)...)
		cmd.Stdin = strings.NewReader(script)
		return cmd
	}

	t.Run("as a client", func(t *testing.T) {
		t.Parallel()
		address := listening(t, service(t, "--sci-listen", loopback))
		out, err := standIn(t, "show N1 Hp0\nexpect N1 Hp0\nnight A\nclose N1\nstart N1\nexpect N1 Ks1 within 0.1\n", "-c", station, "--connect", address).CombinedOutput()
		assert.EqualError(t, err, "exit status 1")
		assert.Regexp(t, `(?s)N1 -> INTERLOCKING  aspect report: 01 FF FF FF FF FF \(Hp0\).*luminosity report: night.*`+
			`standard input:6: failed: signal N1 reports FF FF FF FF FF FF \(no aspect\)`, string(out))

		out, err = standIn(t, "wait 0\nsing\nwait 0\n", "--connect", address).CombinedOutput()
		assert.EqualError(t, err, "exit status 2")
		assert.Contains(t, string(out), "standard input:2: unknown command")
	})
	t.Run("as a legacy server without a configuration", func(t *testing.T) {
		t.Parallel()
		var out strings.Builder
		server := standIn(t, "show N1 01\nexpect N1 01\n", "--listen", loopback, "--dialect", "legacy", "--name", "ESTW")
		server.Stdout = &out
		require.NoError(t, service(t, "--sci-connect", listening(t, server)).Start())
		require.NoError(t, server.Wait())
		assert.Contains(t, out.String(), "N1 -> ESTW  aspect report: 01 FF FF FF FF FF\n")
	})
}
