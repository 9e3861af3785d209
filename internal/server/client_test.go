package server_test

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"

	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

const protocol = "graphql-transport-ws"

// patience only keeps a broken test from hanging.
const patience = 10 * time.Second

type message struct {
	Type    string          `json:"type"`
	ID      string          `json:"id,omitempty"`
	Payload json.RawMessage `json:"payload,omitempty"`
}

func decode(t *testing.T, text string) apitest.Response {
	t.Helper()
	r := apitest.Response{Body: text}
	if err := json.Unmarshal([]byte(text), &r); err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return r
}

// socket is a client of graphql-transport-ws.
type socket struct {
	t          *testing.T
	conn       *websocket.Conn
	operations int
}

// dial sends the client's headers with the handshake.
func dial(t *testing.T, c apitest.Client) *socket {
	t.Helper()
	options := &websocket.DialOptions{Subprotocols: []string{"graphql-ws", protocol}, HTTPHeader: headerOf(c)}
	conn, _, err := websocket.Dial(t.Context(), c.URL, options) //nolint:bodyclose // The library closes it.
	if err != nil {
		t.Fatal(err)
	}
	s := &socket{t: t, conn: conn}
	t.Cleanup(s.leave)
	return s
}

// connect sends them as a browser must, in the first message.
func connect(t *testing.T, c apitest.Client) *socket {
	t.Helper()
	return dial(t, apitest.Client{URL: c.URL}).init(c.Headers)
}

func (s *socket) leave() { _ = s.conn.CloseNow() }

func (s *socket) write(kind, id string, payload any) {
	s.t.Helper()
	if err := wsjson.Write(s.t.Context(), s.conn, message{kind, id, json.RawMessage(apitest.JSON(payload))}); err != nil {
		s.t.Fatal(err)
	}
}

func (s *socket) read() (m message, err error) {
	ctx, cancel := context.WithTimeout(s.t.Context(), patience)
	defer cancel()
	err = wsjson.Read(ctx, s.conn, &m)
	return m, err
}

func (s *socket) init(payload any) *socket {
	s.t.Helper()
	s.write("connection_init", "", payload)
	if m, err := s.read(); m.Type != "connection_ack" {
		s.t.Fatalf("no acknowledgement: %v %v", m, err)
	}
	return s
}

func (s *socket) start(payload vars) *socket {
	s.t.Helper()
	s.operations++
	s.write("subscribe", strconv.Itoa(s.operations), payload)
	return s
}

func (s *socket) ask(query string) apitest.Response {
	s.t.Helper()
	return s.start(vars{"query": query}).next()
}

// result returns the next message about the last operation.
func (s *socket) result() (message, error) {
	for {
		if m, err := s.read(); err != nil || m.ID == strconv.Itoa(s.operations) {
			return m, err
		}
	}
}

func (s *socket) next() apitest.Response {
	s.t.Helper()
	m, err := s.result()
	if err != nil {
		s.t.Fatal(err)
	}
	if m.Type == "error" {
		return decode(s.t, `{"errors":`+string(m.Payload)+`}`)
	}
	return decode(s.t, string(m.Payload))
}

func (s *socket) end() string {
	s.t.Helper()
	for {
		m, err := s.read()
		if closed, ok := errors.AsType[websocket.CloseError](err); ok {
			return fmt.Sprintf("%d %s", closed.Code, closed.Reason)
		} else if err != nil || m.Type == "next" && decode(s.t, string(m.Payload)).Data != nil {
			s.t.Fatalf("waiting for the end: %s %v", m.Payload, err)
		}
	}
}

// events is a client of server-sent events.
type events struct {
	t     *testing.T
	lines *bufio.Scanner
	close func() error
}

func listen(t *testing.T, c apitest.Client, query string) *events {
	t.Helper()
	if c.Headers["Accept"] == "" {
		c = c.With("Accept", "text/event-stream")
	}
	response := send(t, c.With("Content-Type", legacy), "POST", body(query)) //nolint:bodyclose // leave does.
	e := &events{t, bufio.NewScanner(response.Body), response.Body.Close}
	t.Cleanup(e.leave)
	if response.StatusCode != 200 || !strings.HasPrefix(response.Header.Get("Content-Type"), "text/event-stream") {
		t.Fatalf("no stream: %d %v", response.StatusCode, response.Header)
	}
	return e
}

func (e *events) leave() { _ = e.close() }

func (e *events) read() (kind, data string) {
	e.t.Helper()
	defer time.AfterFunc(patience, e.leave).Stop()
	for e.lines.Scan() {
		switch name, value, _ := strings.Cut(e.lines.Text(), ":"); name {
		case "event":
			kind = strings.TrimSpace(value)
		case "data":
			return kind, value
		}
	}
	if err := e.lines.Err(); err != nil {
		e.t.Fatalf("the stream has broken off: %v", err)
	}
	return "", ""
}

func (e *events) next() apitest.Response {
	e.t.Helper()
	_, data := e.read()
	return decode(e.t, data)
}

func (e *events) end() (why string) {
	e.t.Helper()
	kind, data := e.read()
	for ; kind == "next"; kind, data = e.read() {
		r := decode(e.t, data)
		if r.Data != nil {
			e.t.Fatalf("waiting for the end: %s", data)
		}
		why = string(r.Code()) + " " + r.Errors[0].Message
	}
	// Clients connect again unless they are told that the stream is complete.
	if passing := strings.HasPrefix(why, "UNAVAILABLE"); passing == (kind == "complete") {
		e.t.Errorf("after %q the stream ends with the event %q", why, kind)
	}
	return why
}

// subscription is either kind of client.
type subscription interface {
	next() apitest.Response
	// end waits for the connection to end with no more data, and returns the last code and message.
	end() string
	leave()
}
