package server

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io"
	"mime"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/99designs/gqlgen/graphql"
	"github.com/klauspost/compress/gzhttp"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/request/reply"
)

// httpTransport is GraphQL over HTTP. gqlgen's own GET and POST transports depart from that specification in their status
// codes, and repeat a malformed body in their errors.
type httpTransport struct{ *Options }

func (httpTransport) Supports(*http.Request) bool { return true }

func (p httpTransport) Do(w http.ResponseWriter, r *http.Request, exec graphql.GraphExecutor) {
	accept := r.Header.Values("Accept")
	mediaType := negotiate(accept, legacyJSON, graphQLJSON, eventStream)
	if mediaType == "" {
		refuse(w, r, http.StatusNotAcceptable, "Accept must allow %s, %s or %s", graphQLJSON, legacyJSON, eventStream)
		return
	}
	if mediaType != eventStream {
		w.Header().Set("Content-Type", mediaType+"; charset=utf-8")
	}
	params, ok := readParams(w, r)
	if !ok {
		return
	}
	// The body has been read. If the read deadline stayed, it would end the request's context.
	_ = http.NewResponseController(w).SetReadDeadline(time.Time{})
	oc, errs := exec.CreateOperationContext(r.Context(), params)
	run := func(ctx context.Context) (graphql.ResponseHandler, context.Context) {
		if errs != nil {
			return graphql.OneShot(exec.DispatchError(graphql.WithOperationContext(ctx, oc), errs)), ctx
		}
		return exec.DispatchOperation(ctx, oc)
	}
	is := func(operation ast.Operation) bool { return errs == nil && oc.Operation.Operation == operation }
	switch {
	case is(ast.Mutation) && r.Method == http.MethodGet:
		w.Header().Set("Allow", http.MethodPost)
		refuse(w, r, http.StatusMethodNotAllowed, "a mutation needs POST")
	case is(ast.Subscription) && negotiate(accept, eventStream) == "":
		refuse(w, r, http.StatusBadRequest, "a subscription needs a websocket, or Accept: %s", eventStream)
	case is(ast.Subscription):
		ctx, end := p.whileSignedIn(r.Context())
		defer end(nil)
		sendEvents(ctx, w, true, run)
	case mediaType == eventStream:
		sendEvents(r.Context(), w, false, run)
	default:
		next, ctx := run(r.Context())
		response := next(ctx)
		if response == nil {
			reply.Refuse(w, r, ctx.Err())
			return
		}
		if errs == nil && response.Data == nil && len(response.Errors) > 0 && len(response.Errors[0].Path) > 0 {
			// The operation ran, and entgql's Transactioner has dropped the data of what it rolled back.
			response.Data = []byte("null")
		}
		respond(w, r, mediaType, response)
	}
}

func refuse(w http.ResponseWriter, r *http.Request, status int, format string, args ...any) {
	reply.Send(w, status, reply.Error(r.Context(), access.Errorf(access.BadUserInput, format, args...)))
}

func refuseTooLarge(w http.ResponseWriter, r *http.Request, limit int64) {
	err := access.Errorf(access.LimitExceeded, "the body is larger than the limit of %d bytes", limit)
	reply.Send(w, http.StatusRequestEntityTooLarge, reply.Error(r.Context(), err))
}

// requestBody is a GraphQL request as JSON has it.
type requestBody struct {
	Query         *string        `json:"query"`
	OperationName string         `json:"operationName"`
	Variables     map[string]any `json:"variables"`
	Extensions    map[string]any `json:"extensions"`
}

// readParams answers the request itself if it is not well formed.
func readParams(w http.ResponseWriter, r *http.Request) (*graphql.RawParams, bool) {
	var in requestBody
	var err error
	switch r.Method {
	case http.MethodGet:
		err = in.fromURL(r.URL.RawQuery)
	case http.MethodPost:
		if mediaType, params, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); mediaType != legacyJSON || !isUTF8(params) {
			refuse(w, r, http.StatusUnsupportedMediaType, "Content-Type must be %s, in UTF-8", legacyJSON)
			return nil, false
		}
		err = in.fromBody(r.Body)
	default:
		w.Header().Set("Allow", "GET, POST")
		refuse(w, r, http.StatusMethodNotAllowed, "use GET or POST")
		return nil, false
	}
	if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
		refuseTooLarge(w, r, tooLarge.Limit)
		return nil, false
	}
	if err == nil && in.Query == nil && in.Extensions["persistedQuery"] == nil {
		err = errors.New("it has no query")
	}
	if err != nil {
		refuse(w, r, http.StatusBadRequest, "the request is not well formed: %v", err)
		return nil, false
	}
	params := &graphql.RawParams{OperationName: in.OperationName, Variables: in.Variables, Extensions: in.Extensions, Headers: r.Header}
	if in.Query != nil {
		params.Query = *in.Query
	}
	return params, true
}

func (in *requestBody) fromBody(body io.Reader) error {
	data, err := io.ReadAll(body)
	if err != nil {
		return err
	}
	return decode("the body", data, in)
}

func (in *requestBody) fromURL(rawQuery string) error {
	values, err := url.ParseQuery(rawQuery)
	if err != nil {
		return err
	}
	if values.Has("query") {
		// The caches keep the query, and a substring would keep the whole URL with it.
		in.Query = new(strings.Clone(values.Get("query")))
	}
	in.OperationName = values.Get("operationName")
	if text := values.Get("variables"); text != "" {
		if err := decode("variables", []byte(text), &in.Variables); err != nil {
			return err
		}
	}
	if text := values.Get("extensions"); text != "" {
		if err := decode("extensions", []byte(text), &in.Extensions); err != nil {
			return err
		}
	}
	if !utf8.ValidString(values.Get("query")) {
		return errors.New("query is not UTF-8")
	}
	return nil
}

// decode refuses bytes that are not UTF-8, which the decoder would replace, making two different ids one.
func decode[T any](what string, data []byte, into *T) error {
	if !utf8.Valid(data) {
		return errors.New(what + " is not UTF-8")
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	err := decoder.Decode(into)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return errors.New(cmp.Or(mismatch.Field, what) + " cannot be a JSON " + mismatch.Value)
	}
	if err != nil || len(bytes.TrimSpace(data[decoder.InputOffset():])) > 0 {
		return errors.New(what + " is not one JSON value")
	}
	return nil
}

// respond writes the data as gqlgen made it, without checking and copying it again.
func respond(w http.ResponseWriter, r *http.Request, mediaType string, response *graphql.Response) {
	body := make([]byte, 0, len(response.Data)+64)
	field := func(name string, value []byte) {
		body = append(body, `,"`+name+`":`...)
		body = append(body, value...)
	}
	if len(response.Errors) > 0 {
		field("errors", marshal(response.Errors))
	}
	status := http.StatusOK
	if response.Data != nil {
		field("data", response.Data)
	} else {
		status = statusOf(mediaType, response.Errors)
	}
	if len(response.Extensions) > 0 {
		field("extensions", marshal(response.Extensions))
	}
	if len(body) == 0 {
		body = append(body, ',')
	}
	body[0] = '{'
	write := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(status)
		_, _ = w.Write(append(body, '}')) // Only a client that has gone can fail this.
	})
	if len(body) > gzhttp.DefaultMinSize {
		write = gzhttp.GzipHandler(write)
	}
	write(w, r)
}

func marshal[T any](value T) []byte {
	data, err := json.Marshal(value)
	if err != nil {
		panic(err) // The server recovers, and answers 500.
	}
	return data
}

// statusOf is the status of a request that was well formed but never ran. Under application/json the specification
// asks for 200 when the fault is in the GraphQL document or its variables.
func statusOf(mediaType string, errs gqlerror.List) int {
	if len(errs) == 0 {
		return http.StatusInternalServerError
	}
	status := reply.Status(errs[0])
	if status == http.StatusBadRequest && (mediaType == legacyJSON || errs[0].Message == "PersistedQueryNotFound") {
		return http.StatusOK
	}
	return status
}

const (
	legacyJSON  = "application/json"
	graphQLJSON = "application/graphql-response+json"
	eventStream = "text/event-stream"
)

// negotiate picks the media type that an Accept header likes best, or "". Of equals it takes the one that is named
// first; where only a wildcard allows them, the first that is offered. A stream must be asked for by name.
func negotiate(accept []string, offered ...string) string {
	header := strings.Join(accept, ",")
	if strings.TrimSpace(header) == "" {
		header = "*/*"
	}
	var listed []string
	weights := map[string]float64{}
	for item := range strings.SplitSeq(header, ",") {
		if name, params, _ := mime.ParseMediaType(item); isUTF8(params) {
			weight, err := strconv.ParseFloat(params["q"], 64)
			if err != nil {
				weight = 1
			}
			if slices.Contains(offered, name) && !slices.Contains(listed, name) {
				listed = append(listed, name)
			}
			weights[name] = weight
		}
	}
	best, highest := "", 0.0
	for _, mediaType := range append(listed, offered...) {
		weight, named := weights[mediaType]
		if !named && mediaType != eventStream {
			weight, named = weights["application/*"]
			if !named {
				weight = weights["*/*"]
			}
		}
		if weight > highest {
			best, highest = mediaType, weight
		}
	}
	return best
}

func isUTF8(params map[string]string) bool {
	return params["charset"] == "" || strings.EqualFold(params["charset"], "utf-8") || strings.EqualFold(params["charset"], "utf8")
}
