// Package authzen serves the OpenID Foundation's Authorization API 1.0. It puts the same questions as can, objects and
// subjects do, under the same rules.
package authzen

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io"
	"mime"
	"net/http"
	"net/url"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/request/reply"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/server/auth"
	"github.com/canis-graphql/canis/internal/server/limit"
	"github.com/canis-graphql/canis/internal/source"
)

// MetadataPath is followed by the path of the public URL, if that has one.
const MetadataPath = "/.well-known/authzen-configuration"

const (
	evaluationPath  = "/access/v1/evaluation"
	evaluationsPath = "/access/v1/evaluations"
	subjectsPath    = "/access/v1/search/subject"
	resourcesPath   = "/access/v1/search/resource"
	actionsPath     = "/access/v1/search/action"
)

// API is one site's.
type API struct {
	// publicURL is nil if none is set.
	publicURL *url.URL
	limits    limit.Limits
}

// New takes "" for no public URL.
func New(publicURL string, limits limit.Limits) (API, error) {
	if publicURL == "" {
		return API{limits: limits}, nil
	}
	parsed, err := url.Parse(strings.TrimSuffix(publicURL, "/"))
	if err != nil || !auth.IsSecure(publicURL) || strings.ContainsAny(publicURL, "?#") || parsed.User != nil {
		return API{}, errors.New("the public URL must be an https one, or an http one on loopback, with no password, query or fragment")
	}
	return API{parsed, limits}, nil
}

// Endpoints has the handlers by their paths. They need a viewer in the context.
func (a API) Endpoints() map[string]http.Handler {
	return map[string]http.Handler{
		evaluationPath:  serve(a, evaluate),
		evaluationsPath: serve(a, a.evaluateAll),
		subjectsPath:    serve(a, searchSubjects),
		resourcesPath:   serve(a, searchResources),
		actionsPath:     serve(a, a.searchActions),
	}
}

// ServeMetadata never looks at the Host header, which a client chooses.
func (a API) ServeMetadata(w http.ResponseWriter, r *http.Request) {
	if a.publicURL == nil {
		Refuse(w, r, access.Errorf(access.NotFound, "the metadata needs the server's public URL: set --public-url, or Config.PublicURL"))
		return
	}
	if path := MetadataPath + a.publicURL.Path; r.URL.Path != path {
		Refuse(w, r, access.Errorf(access.NotFound, "the metadata is at %s", path))
		return
	}
	base := a.publicURL.String()
	send(w, map[string]string{
		"policy_decision_point":       base,
		"access_evaluation_endpoint":  base + evaluationPath,
		"access_evaluations_endpoint": base + evaluationsPath,
		"search_subject_endpoint":     base + subjectsPath,
		"search_resource_endpoint":    base + resourcesPath,
		"search_action_endpoint":      base + actionsPath,
	})
}

// EchoID returns a request's id as it came, even one that is not plain enough for the log.
func EchoID(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if id := r.Header.Get("X-Request-Id"); id != "" {
			w.Header().Set("X-Request-Id", id)
		}
		next.ServeHTTP(w, r)
	})
}

func serve[Answer any](a API, answer func(context.Context, *source.Node) (Answer, error)) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method != http.MethodPost {
			w.Header().Set("Allow", http.MethodPost)
			http.Error(w, "send a POST", http.StatusMethodNotAllowed)
			return
		}
		ctx, cancel := context.WithTimeout(r.Context(), a.limits.Timeout)
		defer cancel()
		body, err := readBody(ctx, r)
		if err != nil {
			Refuse(w, r, err)
			return
		}
		answered, err := answer(ctx, body)
		if err != nil {
			Refuse(w, r, err)
			return
		}
		send(w, answered)
	})
}

func readBody(ctx context.Context, r *http.Request) (*source.Node, error) {
	if v := request.ViewerOf(ctx); v.Subject == "" {
		if allowed, err := v.Can(ctx, readGrants, rule.Anywhere, nil); err != nil || !allowed {
			return nil, cmp.Or(err, request.ErrSignedOut)
		}
	}
	if mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); mediaType != "application/json" {
		return nil, invalid("the Content-Type must be application/json")
	}
	data, err := io.ReadAll(r.Body)
	if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return nil, access.Errorf(access.LimitExceeded, "the body is larger than the limit of %d bytes", tooLarge.Limit)
	} else if err != nil {
		return nil, invalid("the body could not be read")
	}
	body, err := source.ParseJSON(source.Position{}, data)
	if err != nil {
		return nil, invalid("the body must be JSON in UTF-8: %s", strings.TrimPrefix(err.Error(), "this line is not one JSON value: "))
	}
	if body.Kind != source.Map {
		return nil, invalid("the body must be a JSON object")
	}
	return body, checkObject(body, "the body")
}

func invalid(format string, args ...any) error {
	return access.Errorf(access.BadUserInput, format, args...)
}

func send[T any](w http.ResponseWriter, document T) {
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(document) // Only a client that has gone can fail this.
}

// failure is an error as the specification has it.
type failure struct {
	Status  int    `json:"status"`
	Message string `json:"message"`
}

func failureOf(ctx context.Context, err error) *failure {
	shown := reply.Error(ctx, err)
	if _, later := errors.AsType[limit.RateError](err); later {
		return &failure{http.StatusTooManyRequests, shown.Message}
	}
	return &failure{reply.Status(shown), shown.Message}
}

// Refuse answers a request that fails as a whole. The body is the message alone.
func Refuse(w http.ResponseWriter, r *http.Request, err error) {
	failed := failureOf(r.Context(), err)
	switch failed.Status {
	case http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", "Bearer")
	case http.StatusTooManyRequests:
		w.Header().Set("Retry-After", "1")
	}
	http.Error(w, failed.Message, failed.Status)
}
