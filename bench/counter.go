package main

import (
	"encoding/binary"
	"io"
	"net"
	"net/url"
	"sync/atomic"
)

// counter is a proxy that counts the statements which PostgreSQL completes, BEGIN and COMMIT included. It reads the wire, so
// that the pools are of the plain drivers, and so that several statements in one message each count.
type counter struct {
	// url is the database's, through the proxy.
	url       string
	completed atomic.Int64
}

// startCounter takes the URL of a database without TLS.
func startCounter(l *lab, database string) *counter {
	listener := must(new(net.ListenConfig).Listen(background, "tcp", "127.0.0.1:0"))
	l.later(func() { _ = listener.Close() })
	location := must(url.Parse(database))
	server := location.Host
	location.Host = listener.Addr().String()
	c := &counter{url: location.String()}
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			go c.serve(client, server)
		}
	}()
	return c
}

// during returns how many statements a call has made.
func (c *counter) during(call func()) int {
	before := c.completed.Load()
	call()
	return int(c.completed.Load() - before)
}

// serve closes the client's connection at any failure, which its driver then reports.
func (c *counter) serve(client net.Conn, address string) {
	defer client.Close()
	server, err := new(net.Dialer).DialContext(background, "tcp", address)
	if err != nil {
		return
	}
	go func() {
		_, _ = io.Copy(server, client)
		_ = server.Close()
	}()
	for c.passMessage(client, server) == nil {
	}
}

// passMessage passes on one of the server's messages: a byte for its kind, a length that counts itself, and a body.
func (c *counter) passMessage(client io.Writer, server io.Reader) error {
	const commandComplete = 'C'
	var header [5]byte
	if _, err := io.ReadFull(server, header[:]); err != nil {
		return err
	}
	if header[0] == commandComplete {
		c.completed.Add(1)
	}
	message := append(header[:], make([]byte, binary.BigEndian.Uint32(header[1:])-4)...)
	if _, err := io.ReadFull(server, message[len(header):]); err != nil {
		return err
	}
	_, err := client.Write(message)
	return err
}
