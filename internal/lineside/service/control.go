package service

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"os"
	"strings"
	"time"

	"github.com/leu/leu/configs"
)

// A signal has no answer, so a reload that must tell its outcome is asked for on a Unix
// socket: the client sends one line, and reads "ok" or "refused", and then why.

const (
	reloadRequest = "reload\n"
	reloadTime    = 2 * time.Minute
	longestAnswer = 1 << 20
)

// Control takes requests for a reload at a socket, which only its owner may use, until the context ends.
func (s *Service) Control(ctx context.Context, path string, load func() (*configs.Config, error)) {
	var listener net.Listener
	if !s.Retry(ctx, "reload", "the control socket", func() (err error) {
		listener, err = listenAt(path)
		return err
	}) {
		return
	}
	defer context.AfterFunc(ctx, func() { _ = listener.Close() })()
	for {
		conn, err := listener.Accept()
		if err != nil {
			return
		}
		go func() {
			defer conn.Close()
			_ = conn.SetDeadline(time.Now().Add(reloadTime))
			request := make([]byte, len(reloadRequest))
			if _, err := io.ReadFull(conn, request); err != nil || string(request) != reloadRequest {
				return
			}
			if err := s.Reload(load); err != nil {
				fmt.Fprint(conn, "refused\n", err)
			} else {
				fmt.Fprint(conn, "ok\n", s.Snapshot().Fingerprint)
			}
		}()
	}
}

// listenAt takes the place of a socket that a killed service has left, and of nothing else.
func listenAt(path string) (net.Listener, error) {
	if info, err := os.Lstat(path); err == nil && info.Mode()&fs.ModeSocket != 0 {
		if conn, err := net.Dial("unix", path); err == nil {
			return nil, errors.Join(fmt.Errorf("another service answers at %s", path), conn.Close())
		}
		_ = os.Remove(path) // listening tells if it stays
	}
	listener, err := net.Listen("unix", path)
	if err == nil {
		if err = os.Chmod(path, 0o600); err != nil {
			return nil, errors.Join(err, listener.Close())
		}
	}
	return listener, err
}

// AskReload has the service at a control socket load its configuration again. It returns whether that
// was taken, and then its fingerprint, or else why not.
func AskReload(path string) (taken bool, detail string, err error) {
	conn, err := net.Dial("unix", path)
	if err != nil {
		return false, "", fmt.Errorf("no service answers at %s; name the socket given to 'leu run --control': %w", path, errors.Unwrap(err))
	}
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(reloadTime))
	if _, err := io.WriteString(conn, reloadRequest); err != nil {
		return false, "", err
	}
	answer, err := io.ReadAll(io.LimitReader(conn, longestAnswer))
	outcome, detail, _ := strings.Cut(string(answer), "\n")
	if err == nil && outcome != "ok" && outcome != "refused" {
		err = fmt.Errorf("%s gave no answer to the reload", path)
	}
	return outcome == "ok", detail, err
}
