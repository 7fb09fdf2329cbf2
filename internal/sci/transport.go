package sci

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"sync/atomic"
	"time"

	"golang.org/x/net/netutil"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/peer"
	"google.golang.org/grpc/status"
)

// An Endpoint is one side of the stream: a gRPC server or a gRPC client.
type Endpoint struct {
	Listen, Connect string // HOST:PORT; one of them

	// PEM files. A server uses TLS if it has a certificate, and a client if it has an authority.
	Certificate, Key, Authority string

	// Insecure lets other computers reach a server that does not check their certificates.
	Insecure bool

	// KeepAlive is the longest that a silent peer goes unnoticed. It is at least [MinKeepAlive].
	KeepAlive time.Duration

	RastaID int // a client tells it to the server
}

const (
	// MinKeepAlive is a second of silence, the least that gRPC allows before a ping, and a second for the answer.
	MinKeepAlive = 2 * probeTime
	probeTime    = time.Second

	// UsualKeepAlive bears a lost packet or two.
	UsualKeepAlive = 3 * time.Second

	redialTime     = 500 * time.Millisecond
	maxPacket      = 1024 // bytes; the longest telegram has 301
	maxConnections = 256
	maxStreams     = 128 // on each
)

var streamDescription = grpc.StreamDesc{StreamName: "Stream", ServerStreams: true, ClientStreams: true}

// Wanted reports whether the endpoint has an address.
func (e Endpoint) Wanted() bool { return e.Listen != "" || e.Connect != "" }

// A Transport is an [Endpoint] that is ready to run.
type Transport struct {
	Endpoint
	credentials credentials.TransportCredentials
	listener    net.Listener
}

// Open reads the certificates, and binds a server's address.
func (e Endpoint) Open() (*Transport, error) {
	if (e.Listen == "") == (e.Connect == "") {
		return nil, errors.New("SCI needs an address either to listen at or to connect to")
	}
	if _, _, err := net.SplitHostPort(e.Listen + e.Connect); err != nil {
		return nil, fmt.Errorf("%q is no address for SCI: write HOST:PORT, such as 127.0.0.1:5100", e.Listen+e.Connect)
	}
	t := &Transport{Endpoint: e}
	t.KeepAlive = max(e.KeepAlive, MinKeepAlive)
	var err error
	if t.credentials, err = e.secure(); err != nil || e.Listen == "" {
		return t, err
	}
	address, err := net.ResolveTCPAddr("tcp", e.Listen)
	if err != nil {
		return nil, err
	}
	if !address.IP.IsLoopback() && e.Authority == "" && !e.Insecure {
		return nil, fmt.Errorf("anyone who reaches %s could speak SCI; listen at 127.0.0.1, or give --sci-cert, --sci-key and --sci-ca, or insist with --sci-insecure", e.Listen)
	}
	if t.listener, err = net.Listen("tcp", address.String()); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrUnbound, err)
	}
	return t, nil
}

// ErrUnbound says that an endpoint is sound, but its address cannot be had now.
var ErrUnbound = errors.New("cannot listen")

// Close releases the address of a transport that has not run.
func (t *Transport) Close() error {
	if t.listener == nil {
		return nil
	}
	return t.listener.Close()
}

func (e Endpoint) secure() (credentials.TransportCredentials, error) {
	switch {
	case e.Certificate == "" && e.Key == "" && e.Authority == "":
		return insecure.NewCredentials(), nil
	case (e.Certificate == "") != (e.Key == ""), e.Listen != "" && e.Certificate == "":
		return nil, errors.New("TLS needs both --sci-cert and --sci-key here")
	case e.Connect != "" && e.Authority == "":
		return nil, errors.New("a TLS client needs --sci-ca, to check the server's certificate")
	}
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if e.Certificate != "" {
		own, err := tls.LoadX509KeyPair(e.Certificate, e.Key)
		if err != nil {
			return nil, fmt.Errorf("the certificate %s with the key %s: %w", e.Certificate, e.Key, err)
		}
		config.Certificates = []tls.Certificate{own}
	}
	if e.Authority != "" {
		data, err := os.ReadFile(e.Authority)
		if err != nil {
			return nil, err
		}
		pool := x509.NewCertPool()
		if !pool.AppendCertsFromPEM(data) {
			return nil, fmt.Errorf("%s holds no certificate in PEM form", e.Authority)
		}
		config.RootCAs, config.ClientCAs, config.ClientAuth = pool, pool, tls.RequireAndVerifyClientCert
	}
	return credentials.NewTLS(config), nil
}

// Address returns the one that a server has bound, or that a client dials.
func (t *Transport) Address() string {
	if t.listener != nil {
		return t.listener.Addr().String()
	}
	return t.Connect
}

// Run calls handle for each connection until the context ends, and waits for it to return.
// A server may have several at once. A client has one, and dials again. A failure that repeats itself is told once.
func (t *Transport) Run(ctx context.Context, handle func(*Link), failed func(error)) {
	if t.listener != nil {
		if err := t.serve(ctx, handle); ctx.Err() == nil {
			failed(err)
		}
		return
	}
	for last := ""; ctx.Err() == nil; {
		if err := t.dial(ctx, handle); err == nil {
			last = ""
		} else if code := status.Code(err).String(); code != last && ctx.Err() == nil {
			last = code
			failed(fmt.Errorf("no connection to %s yet: %s", t.Connect, status.Convert(err).Message()))
		}
		select {
		case <-ctx.Done():
		case <-time.After(redialTime):
		}
	}
}

func (t *Transport) serve(ctx context.Context, handle func(*Link)) error {
	server := grpc.NewServer(
		grpc.Creds(t.credentials), grpc.MaxRecvMsgSize(maxPacket), grpc.MaxConcurrentStreams(maxStreams),
		grpc.ConnectionTimeout(t.KeepAlive), grpc.WaitForHandlers(true),
		grpc.KeepaliveParams(keepalive.ServerParameters{Time: probeTime, Timeout: t.KeepAlive - probeTime}),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: probeTime / 10, PermitWithoutStream: true}),
	)
	description := streamDescription
	description.Handler = func(_ any, s grpc.ServerStream) error {
		from, _ := peer.FromContext(s.Context())
		converse(s.Context(), s, from.Addr.String(), handle)
		return nil
	}
	server.RegisterService(&grpc.ServiceDesc{ServiceName: "sci.Rasta", Streams: []grpc.StreamDesc{description}}, nil)
	defer context.AfterFunc(ctx, server.Stop)()
	defer server.Stop()
	return server.Serve(netutil.LimitListener(t.listener, maxConnections))
}

func (t *Transport) dial(ctx context.Context, handle func(*Link)) error {
	// The probe must share the stream's TCP connection, so there is no second one.
	var dialled atomic.Bool
	conn, err := grpc.NewClient("passthrough:///"+t.Connect,
		grpc.WithTransportCredentials(t.credentials), grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(maxPacket)),
		grpc.WithContextDialer(func(ctx context.Context, address string) (net.Conn, error) {
			if dialled.Swap(true) {
				return nil, net.ErrClosed
			}
			return (&net.Dialer{Timeout: t.KeepAlive}).DialContext(ctx, "tcp", address)
		}))
	if err != nil {
		return err
	}
	defer conn.Close()
	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	s, err := conn.NewStream(metadata.AppendToOutgoingContext(ctx, "rasta-id", strconv.Itoa(t.RastaID)), &streamDescription, "/sci.Rasta/Stream")
	if err != nil {
		return err
	}
	go func() { end(t.probe(ctx, conn)) }()
	converse(ctx, s, t.Connect, handle)
	return nil
}

// probe returns when the server no longer answers. A gRPC client may ping only every 10 s, and most servers
// punish even that. So it asks for the server's health, and takes "not implemented" for a sign of life too.
func (t *Transport) probe(ctx context.Context, conn *grpc.ClientConn) error {
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(probeTime):
		}
		asking, cancel := context.WithTimeout(ctx, t.KeepAlive-probeTime)
		err := conn.Invoke(asking, "/grpc.health.v1.Health/Check", &packet{}, &packet{})
		cancel()
		if code := status.Code(err); code == codes.DeadlineExceeded || code == codes.Unavailable {
			return errors.New("the other side does not answer")
		}
	}
}
