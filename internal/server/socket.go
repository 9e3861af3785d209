package server

import (
	"context"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/handler/transport"
	"github.com/coder/websocket"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/request/reply"
)

const protocol = "graphql-transport-ws"

// The close codes of that protocol. Its clients connect again after all but the last.
const (
	closeGoingAway   = 1001
	closeTryLater    = 1013
	closeInitTimeout = 4408
	closeForbidden   = 4403
	closeBadRequest  = 4400
)

// socket is gqlgen's websocket transport, with a sign-in and a lifetime for each connection.
type socket struct{ *Options }

func (socket) Supports(r *http.Request) bool { return isUpgrade(r) }

func (s socket) Do(w http.ResponseWriter, r *http.Request, exec graphql.GraphExecutor) {
	// Left without a subprotocol, gqlgen would speak the older one.
	offered := strings.Split(strings.Join(r.Header.Values("Sec-Websocket-Protocol"), ","), ",")
	if !slices.ContainsFunc(offered, func(name string) bool { return strings.TrimSpace(name) == protocol }) {
		refuse(w, r, http.StatusBadRequest, "a websocket needs the subprotocol %s", protocol)
		return
	}
	// Who is calling may not be known before the payload comes, so until then only the server's limit applies.
	done, err := s.Callers.Connect("")
	if err != nil {
		Refuse(w, r, err)
		return
	}
	// The origin has been checked against the allow-list.
	accepter := transport.CoderWebsocketImplementation{AcceptOptions: websocket.AcceptOptions{InsecureSkipVerify: true}}
	answer := &handshake{ResponseWriter: w}
	c := &connection{Options: s.Options, done: done}
	defer func() { c.done() }()
	conn, err := accepter.Accept(answer, r, transport.WebsocketAcceptOptions{Subprotocols: []string{protocol}})
	if err != nil {
		w.Header().Del("Content-Type")
		if answer.status >= http.StatusInternalServerError {
			reply.Refuse(w, r, err)
		} else {
			refuse(w, r, answer.status, "%v", err)
		}
		return
	}
	defer conn.Close()
	ctx, closed := context.WithCancel(r.Context())
	defer closed()
	c.request = r.WithContext(ctx)
	c.conn = conn
	// gqlgen's own timeout closes with 1002, after which clients give up.
	c.initTimer = time.AfterFunc(min(max(s.Limits.Timeout, time.Second), 10*time.Second), func() {
		_ = conn.WriteClose(closeInitTimeout, "connection initialisation timeout")
	})
	defer c.initTimer.Stop()
	transport.Websocket{
		Implementation: c, InitFunc: c.init, PingPongInterval: keepAlive,
		PayloadReadLimit: new(int64(s.Limits.BodyBytes)),
	}.Do(w, c.request, codedExecutor{exec})
}

// handshake holds back the plain text with which the library refuses a websocket.
type handshake struct {
	http.ResponseWriter
	status int
}

func (h *handshake) Unwrap() http.ResponseWriter { return h.ResponseWriter }

func (h *handshake) Write(text []byte) (int, error) { return len(text), nil }

func (h *handshake) WriteHeader(status int) {
	h.status = status
	if status == http.StatusSwitchingProtocols {
		h.ResponseWriter.WriteHeader(status)
	}
}

// codedExecutor gives a code to the errors that gqlgen sends on a websocket without presenting them.
type codedExecutor struct{ graphql.GraphExecutor }

func (p codedExecutor) CreateOperationContext(ctx context.Context, params *graphql.RawParams) (*graphql.OperationContext, gqlerror.List) {
	oc, errs := p.GraphExecutor.CreateOperationContext(ctx, params)
	for i, err := range errs {
		errs[i] = reply.Present(ctx, err)
	}
	return oc, errs
}

// connection keeps the websocket, as gqlgen would close it with the code for a normal end whatever the cause.
type connection struct {
	*Options
	request   *http.Request
	conn      transport.WebsocketConn
	initTimer *time.Timer
	// done gives back the connection's place under the limits.
	done func()
}

func (c *connection) Accept(http.ResponseWriter, *http.Request, transport.WebsocketAcceptOptions) (transport.WebsocketConn, error) {
	return c.conn, nil
}

// init signs in again with the headers in the payload, since a browser cannot put any on a websocket.
func (c *connection) init(ctx context.Context, payload transport.InitPayload) (context.Context, *transport.InitPayload, error) {
	c.initTimer.Stop()
	r := c.request.Clone(ctx)
	params := maps.Collect(maps.All(payload))
	if nested, ok := payload["headers"].(map[string]any); ok {
		maps.Copy(params, nested)
	}
	for name, value := range params {
		text, _ := value.(string)
		name = http.CanonicalHeaderKey(name)
		if text != "" && slices.Contains([]string{"Authorization", "Canis-Profile", "Canis-Denied", "Canis-View-As"}, name) {
			r.Header.Set(name, text)
		}
	}
	signedIn, err := c.SignIn(r)
	if err != nil {
		return ctx, nil, c.close(ctx, err)
	}
	viewer := request.ViewerOf(signedIn)
	if _, err := viewer.Permissions(signedIn); err != nil {
		return ctx, nil, c.close(ctx, err)
	}
	if err := c.claim(viewer.Key); err != nil {
		return ctx, nil, c.close(ctx, err)
	}
	life, _ := c.whileSignedIn(signedIn)
	// The operations end only after the close frame has said why.
	operations, end := context.WithCancel(signedIn)
	context.AfterFunc(life, func() {
		defer end()
		if ctx.Err() == nil {
			_ = c.close(ctx, context.Cause(life))
		}
	})
	return operations, nil, nil
}

// claim moves the connection's place under the limits to its caller.
func (c *connection) claim(caller string) error {
	c.done()
	done, err := c.Callers.Connect(caller)
	if err == nil {
		c.done = done
	}
	return err
}

// close returns the error as the client was told it.
func (c *connection) close(ctx context.Context, err error) error {
	shown := closingError(ctx, err)
	code := closeGoingAway
	switch access.CodeOf(err) {
	case access.Unauthenticated, access.Forbidden:
		code = closeForbidden
	case access.LimitExceeded:
		code = closeTryLater
	case access.BadUserInput:
		code = closeBadRequest
	default:
	}
	const longestReason = 123
	_ = c.conn.WriteClose(code, strings.ToValidUTF8(shown.Message[:min(len(shown.Message), longestReason)], ""))
	return shown
}
