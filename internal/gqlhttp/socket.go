package gqlhttp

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

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/reply"
	"github.com/canis-graphql/canis/internal/viewer"
)

const protocol = "graphql-transport-ws"

// The close codes of that protocol. Its clients connect again after the first two.
const (
	closeGoingAway  = 1001
	closeForbidden  = 4403
	closeBadRequest = 4400
)

// socket is gqlgen's websocket transport, with a sign-in and a lifetime for each connection.
type socket struct{ *Options }

func (socket) Supports(r *http.Request) bool { return isUpgrade(r) }

func (s socket) Do(w http.ResponseWriter, r *http.Request, exec graphql.GraphExecutor) {
	if !strings.Contains(strings.Join(r.Header.Values("Sec-Websocket-Protocol"), ","), protocol) {
		refuse(w, r, http.StatusBadRequest, "a websocket needs the subprotocol %s", protocol)
		return
	}
	ctx, closed := context.WithCancel(r.Context())
	defer closed()
	c := &connection{Options: s.Options, request: r.WithContext(ctx)}
	transport.Websocket{
		Implementation: c, InitFunc: c.init, InitTimeout: 10 * time.Second, PingPongInterval: keepAlive,
	}.Do(w, c.request, exec)
	if c.conn != nil {
		_ = c.conn.Close()
	}
}

type connection struct {
	*Options
	request *http.Request
	conn    transport.WebsocketConn
}

// Accept keeps the connection, as gqlgen would close it with the code for a normal end whatever the cause.
func (c *connection) Accept(w http.ResponseWriter, r *http.Request, options transport.WebsocketAcceptOptions) (_ transport.WebsocketConn, err error) {
	options.Subprotocols = []string{protocol}
	// The origin has been checked against the allow-list.
	accepter := transport.CoderWebsocketImplementation{AcceptOptions: websocket.AcceptOptions{InsecureSkipVerify: true}}
	c.conn, err = accepter.Accept(w, r, options)
	return c.conn, err
}

// init signs in again with the headers in the payload, since a browser cannot put any on a websocket.
func (c *connection) init(ctx context.Context, payload transport.InitPayload) (context.Context, *transport.InitPayload, error) {
	r := c.request.Clone(ctx)
	params := maps.Collect(maps.All(payload))
	if nested, ok := payload["headers"].(map[string]any); ok {
		maps.Copy(params, nested)
	}
	for name, value := range params {
		text, _ := value.(string)
		if name = http.CanonicalHeaderKey(name); text != "" && slices.Contains([]string{"Authorization", "Canis-Profile", "Canis-Denied"}, name) {
			r.Header.Set(name, text)
		}
	}
	signedIn, err := c.SignIn(r)
	if err == nil {
		_, err = viewer.From(signedIn).Permissions(signedIn)
	}
	if err != nil {
		return ctx, nil, c.close(ctx, err)
	}
	life, _ := c.lasting(signedIn)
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

// close returns the error as the client was told it.
func (c *connection) close(ctx context.Context, err error) error {
	code, shown := closeGoingAway, reply.Error(ctx, err)
	switch access.CodeOf(err) {
	case access.Unauthenticated, access.Forbidden:
		code = closeForbidden
	case access.BadUserInput, access.LimitExceeded:
		code = closeBadRequest
	default:
	}
	const longestReason = 123
	_ = c.conn.WriteClose(code, strings.ToValidUTF8(shown.Message[:min(len(shown.Message), longestReason)], ""))
	return shown
}
