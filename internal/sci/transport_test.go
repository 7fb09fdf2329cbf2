package sci

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"io"
	"net"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"
	"google.golang.org/protobuf/proto"
)

const loopback = "127.0.0.1:0"

func within[T any](t *testing.T, c <-chan T) T {
	t.Helper()
	select {
	case value := <-c:
		return value
	case <-time.After(20 * time.Second):
		t.Fatal("nothing came")
		panic("unreachable")
	}
}

// A side is a running endpoint that says hello on each connection, and tells what befalls it.
type side struct {
	address           string
	received          chan []byte
	failures, endings chan error
}

func runSide(t *testing.T, e Endpoint) *side {
	transport, err := e.Open()
	require.NoError(t, err)
	s := &side{transport.Address(), make(chan []byte, 99), make(chan error, 99), make(chan error, 99)}
	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	running.Go(func() {
		transport.Run(t.Context(), func(l *Link) {
			for l.SendBytes([]byte("hello")); ; {
				select {
				case data := <-l.Received:
					s.received <- data
				case <-l.Lost:
					s.endings <- l.Err()
					return
				}
			}
		}, func(err error) { s.failures <- err })
	})
	return s
}

// cable joins its first caller to an address. Once muted, it swallows everything and closes nothing.
func cable(t *testing.T, to string, muted *atomic.Bool) string {
	listener, err := net.Listen("tcp", loopback)
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	carry := func(to, from net.Conn) {
		context.AfterFunc(t.Context(), func() { _ = from.Close() })
		for buffer := make([]byte, 4096); ; {
			n, err := from.Read(buffer)
			if err != nil {
				return
			} else if !muted.Load() {
				_, _ = to.Write(buffer[:n])
			}
		}
	}
	go func() {
		near, err := listener.Accept()
		_ = listener.Close()
		far, farErr := net.Dial("tcp", to)
		if err == nil && farErr == nil {
			go carry(near, far)
			carry(far, near)
		}
	}()
	return listener.Addr().String()
}

func TestBothSidesNoticeASilentPeerAndBearAnIdleOne(t *testing.T) {
	t.Parallel()
	var muted atomic.Bool
	server := runSide(t, Endpoint{Listen: loopback, KeepAlive: UsualKeepAlive})
	client := runSide(t, Endpoint{Connect: cable(t, server.address, &muted), KeepAlive: UsualKeepAlive})
	within(t, server.received)
	within(t, client.received)
	time.Sleep(UsualKeepAlive + time.Second/2)
	require.Empty(t, server.endings)
	require.Empty(t, client.endings)
	muted.Store(true)
	assert.ErrorContains(t, within(t, server.endings), "silent")
	assert.ErrorContains(t, within(t, client.endings), "does not answer")
}

// The server here is plain gRPC, with the names of the bridge's rasta.proto.
func TestTheClientSpeaksAsTheBridgeExpects(t *testing.T) {
	listener, err := net.Listen("tcp", loopback)
	require.NoError(t, err)
	heard := make(chan []string, 99)
	server := grpc.NewServer(grpc.UnknownServiceHandler(func(_ any, s grpc.ServerStream) error {
		var p packet
		method, _ := grpc.MethodFromServerStream(s)
		err := s.RecvMsg(&p)
		wire, _ := proto.Marshal(&p)
		heard <- append(metadata.ValueFromIncomingContext(s.Context(), "rasta-id"), method, string(wire))
		return err
	}))
	go func() { _ = server.Serve(listener) }()
	defer server.Stop()
	runSide(t, Endpoint{Connect: listener.Addr().String(), RastaID: 97})
	for range 2 { // it dials again
		assert.Equal(t, []string{"97", "/sci.Rasta/Stream", "\x0A\x05hello"}, within(t, heard))
	}
}

// certify returns the files of a self-signed certificate for the loopback address.
func certify(t *testing.T) (certificate, key string) {
	public, private, err := ed25519.GenerateKey(nil)
	require.NoError(t, err)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	signed, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	require.NoError(t, err)
	secret, err := x509.MarshalPKCS8PrivateKey(private)
	require.NoError(t, err)
	write := func(kind string, data []byte) string {
		path := filepath.Join(t.TempDir(), "pem")
		require.NoError(t, os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: data}), 0o600))
		return path
	}
	return write("CERTIFICATE", signed), write("PRIVATE KEY", secret)
}

func TestTLS(t *testing.T) {
	serverCert, serverKey := certify(t)
	clientCert, clientKey := certify(t)
	server := runSide(t, Endpoint{Listen: loopback, Certificate: serverCert, Key: serverKey, Authority: clientCert})
	for name, e := range map[string]Endpoint{
		"plain text":          {},
		"no certificate":      {Authority: serverCert},
		"another certificate": {Authority: serverCert, Certificate: serverCert, Key: serverKey},
		"another server":      {Authority: clientCert, Certificate: clientCert, Key: clientKey},
	} {
		e.Connect = server.address
		client := runSide(t, e)
		select {
		case err := <-client.failures:
			assert.ErrorContains(t, err, "no connection", name)
		case err := <-client.endings:
			assert.Error(t, err, name)
		case <-client.received:
			t.Fatal(name, "is let in")
		}
	}
	require.Empty(t, server.received)
	client := runSide(t, Endpoint{Connect: server.address, Authority: serverCert, Certificate: clientCert, Key: clientKey})
	assert.Equal(t, "hello", string(within(t, client.received)))
	assert.Equal(t, "hello", string(within(t, server.received)))
}

func TestEndpointsThatAreRefused(t *testing.T) {
	certificate, key := certify(t)
	for e, want := range map[Endpoint]string{
		{Listen: ":0"}: "insist with --sci-insecure",
		{Listen: "0.0.0.0:0", Certificate: certificate, Key: key}: "anyone who reaches",
		{Listen: loopback, Connect: loopback}:                     "either",
		{Listen: "5100"}:                                          "HOST:PORT",
		{Listen: loopback, Authority: certificate}:                "--sci-cert and --sci-key",
		{Connect: loopback, Certificate: certificate, Key: key}:   "needs --sci-ca",
		{Connect: loopback, Authority: key}:                       "holds no certificate",
	} {
		_, err := e.Open()
		assert.ErrorContains(t, err, want)
	}
}

// A stream that takes nothing.
type clogged struct{ ctx context.Context }

func (c clogged) SendMsg(any) error { return c.RecvMsg(nil) }

func (c clogged) RecvMsg(any) error {
	<-c.ctx.Done()
	return io.EOF
}

func TestAPeerThatDoesNotReadIsDropped(t *testing.T) {
	converse(t.Context(), clogged{t.Context()}, "", func(l *Link) {
		for range maxUnsent + 2 {
			l.SendBytes(nil)
		}
		assert.ErrorContains(t, l.Err(), "does not read")
	})
}
