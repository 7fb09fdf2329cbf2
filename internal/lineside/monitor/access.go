package monitor

import (
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"strings"
)

// MinToken is the length of the shortest token.
const MinToken = 16

// Listen opens the address.
func Listen(address, token string) (net.Listener, error) {
	if err := CheckAddress(address, token); err != nil {
		return nil, err
	}
	return net.Listen("tcp", address)
}

// CheckAddress finds the mistakes that no retry would cure. Any address but a loopback one needs a token.
func CheckAddress(address, token string) error {
	host, port, err := net.SplitHostPort(address)
	if err == nil {
		_, err = net.LookupPort("tcp", port)
	}
	switch {
	case err != nil:
		return fmt.Errorf("cannot listen at %q: write HOST:PORT, such as 127.0.0.1:9464", address)
	case token != "" && len(token) < MinToken:
		return fmt.Errorf("the token has %d characters, and needs %d or more", len(token), MinToken)
	case token == "" && !IsLoopback(host):
		return fmt.Errorf("other computers can reach %s, so it needs a token: give --token-file, or listen at 127.0.0.1", address)
	}
	return nil
}

// IsLoopback reports whether a host is this computer by a name that no other can give it.
func IsLoopback(host string) bool {
	if ip, err := netip.ParseAddr(strings.Trim(host, "[]")); err == nil {
		return ip.IsLoopback()
	}
	return strings.EqualFold(strings.TrimSuffix(host, "."), "localhost")
}

// Guard lets a request through to next only with the token, if there is one. A
// loopback server also refuses other host names, which is how a web page elsewhere would reach it.
func Guard(next http.Handler, listening net.Addr, token string) http.Handler {
	host, _, _ := net.SplitHostPort(listening.String())
	loopback, want := IsLoopback(host), sha256.Sum256([]byte(token))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		host, _, err := net.SplitHostPort(r.Host)
		if err != nil {
			host = r.Host
		}
		got := sha256.Sum256([]byte(shownToken(r)))
		switch {
		case loopback && !IsLoopback(host):
			http.Error(w, "this server answers only to localhost and loopback addresses", http.StatusForbidden)
		case token != "" && subtle.ConstantTimeCompare(got[:], want[:]) != 1:
			w.Header().Set("WWW-Authenticate", `Basic realm="leu"`)
			http.Error(w, "show the token as a bearer token, or as the password of any user", http.StatusUnauthorized)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

func shownToken(r *http.Request) string {
	if _, password, ok := r.BasicAuth(); ok {
		return password
	}
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return token
	}
	return ""
}
