package testdb

import (
	"bytes"
	"net"
	"net/url"
	"sync"
	"sync/atomic"
	"testing"
)

// Proxy stands between clients and a PostgreSQL on loopback, and can lose their traffic as a failed network does.
type Proxy struct {
	// URL is the database's, through the proxy.
	URL string
	// Target is the address that new connections go to.
	Target atomic.Pointer[string]
	// Down makes new connections silent from the start.
	Down atomic.Bool
	// SilenceAt, if set, makes a connection go silent in place of passing on these bytes from its client.
	SilenceAt atomic.Pointer[string]

	mu    sync.Mutex
	links []*link
}

type link struct {
	client, server net.Conn
	silent         atomic.Bool
}

// NewProxy runs a proxy until the test ends.
func NewProxy(t testing.TB, location string) *Proxy {
	t.Helper()
	parsed, err := url.Parse(location)
	if err != nil {
		t.Fatal(err)
	}
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	p := &Proxy{}
	p.Target.Store(new(parsed.Host))
	parsed.Host = listener.Addr().String()
	p.URL = parsed.String()
	t.Cleanup(func() {
		_ = listener.Close()
		p.Cut()
	})
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			p.connect(client)
		}
	}()
	return p
}

func (p *Proxy) connect(client net.Conn) {
	server, err := net.Dial("tcp", *p.Target.Load())
	if err != nil {
		_ = client.Close()
		return
	}
	l := &link{client: client, server: server}
	l.silent.Store(p.Down.Load())
	p.mu.Lock()
	p.links = append(p.links, l)
	p.mu.Unlock()
	go p.pass(l, client, server)
	go p.pass(l, server, client)
}

// pass does not even tell the other side of a silent link that this one has closed.
func (p *Proxy) pass(l *link, from, to net.Conn) {
	for buffer := make([]byte, 64<<10); ; {
		n, err := from.Read(buffer)
		if mark := p.SilenceAt.Load(); mark != nil && from == l.client && bytes.Contains(buffer[:n], []byte(*mark)) {
			l.silent.Store(true)
			p.SilenceAt.Store(nil)
		}
		if !l.silent.Load() {
			_, _ = to.Write(buffer[:n])
		}
		if err != nil && !l.silent.Load() {
			_ = to.Close()
		}
		if err != nil {
			return
		}
	}
}

// Silence makes the connections that are open lose all traffic.
func (p *Proxy) Silence() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, l := range p.links {
		l.silent.Store(true)
	}
}

// Cut closes the connections that are open.
func (p *Proxy) Cut() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, l := range p.links {
		_, _ = l.client.Close(), l.server.Close()
	}
	p.links = nil
}
