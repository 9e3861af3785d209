package server

import (
	"bytes"
	"context"
	"io"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/handler/lru"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/canis-graphql/canis/graph/guard"
	"github.com/canis-graphql/canis/graph/viewerapi"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/request/reply"
	"github.com/canis-graphql/canis/internal/server/limit"
	"github.com/canis-graphql/canis/internal/tracing"
)

// guarded is the gqlgen extension that applies the limits on operations, and then the guard.
type guarded struct {
	*guard.Guard
	limit.Limits
	callers *limit.Callers
	// passed has the documents that need not be measured again.
	passed     graphql.Cache[bool]
	reportOnly *request.ReportOnly
	tracer     tracing.Tracer
}

// Guarded returns a guard with the limits around it.
func Guarded(g *guard.Guard, options Options, reportOnly *request.ReportOnly) graphql.HandlerExtension {
	return guarded{g, options.Limits, options.Callers, lru.New[bool](cachedDocuments), reportOnly, options.Tracer}
}

func (l guarded) shown(ctx context.Context, err error) *gqlerror.Error {
	if l.reportOnly.Enforce(ctx, err) == nil {
		return nil
	}
	return reply.Error(ctx, err)
}

func (l guarded) MutateOperationParameters(ctx context.Context, params *graphql.RawParams) *gqlerror.Error {
	err := l.CheckVariables(params.Variables)
	if _, passed := l.passed.Get(ctx, params.Query); err == nil && !passed {
		err = l.CheckDocument(params.Query)
		if err == nil && len(params.Query) <= longestDocument {
			l.passed.Add(ctx, params.Query, true)
		}
	}
	return l.shown(ctx, err)
}

func (l guarded) MutateOperationContext(ctx context.Context, oc *graphql.OperationContext) *gqlerror.Error {
	return l.shown(ctx, l.CheckOperation(oc.Operation, oc.Variables))
}

func (l guarded) runWithinLimits(ctx context.Context, next graphql.OperationHandler) graphql.ResponseHandler {
	oc := graphql.GetOperationContext(ctx)
	subscribes := oc.Operation.Operation == ast.Subscription
	// On a websocket nothing else bounds how many operations run at once, or how fast they come.
	if onSocket := oc.Headers.Get("Upgrade") != ""; subscribes || onSocket {
		done, err := l.hold(ctx, onSocket)
		if err == nil {
			context.AfterFunc(ctx, done)
		} else if refusal := l.shown(ctx, err); refusal != nil {
			return graphql.OneShot(&graphql.Response{Errors: gqlerror.List{refusal}})
		}
	}
	if subscribes || l.reportOnly.Covers("") {
		return l.Guard.InterceptOperation(ctx, next)
	}
	ctx, cancel := context.WithTimeout(ctx, l.Timeout)
	respond := l.Guard.InterceptOperation(ctx, next)
	return func(ctx context.Context) *graphql.Response {
		response := respond(ctx)
		if response == nil || response.HasNext == nil || !*response.HasNext {
			cancel()
		}
		return response
	}
}

func (l guarded) hold(ctx context.Context, onSocket bool) (done func(), err error) {
	var caller string
	if v := request.ViewerOf(ctx); v != nil {
		caller = v.Key
	}
	if onSocket {
		if err := l.callers.Request(caller); err != nil {
			return nil, err
		}
	}
	return l.callers.Subscribe(caller)
}

// PlainRefs is a field middleware that writes a list of refs in one go. gqlgen would start a goroutine for each, which
// takes longer than finding them. It suits a schema in which Ref's own field has no rule.
func PlainRefs(ctx context.Context, next graphql.Resolver) (any, error) {
	value, err := next(ctx)
	refs, ok := value.([]viewerapi.Ref)
	if !ok || err != nil {
		return value, err
	}
	fields := graphql.CollectFieldsCtx(ctx, []string{"Ref"})
	out := bytes.NewBuffer(make([]byte, 0, 32*len(refs)+2))
	out.WriteByte('[')
	for i, ref := range refs {
		if i > 0 {
			out.WriteByte(',')
		}
		out.WriteByte('{')
		for j, field := range fields {
			if j > 0 {
				out.WriteByte(',')
			}
			// An alias is a GraphQL name, so it needs no escape.
			out.WriteString(`"` + field.Alias + `":`)
			switch field.Name {
			case "id":
				graphql.MarshalID(ref.ID).MarshalGQL(out)
			case "__typename":
				out.WriteString(`"Ref"`)
			default:
				return value, nil
			}
		}
		out.WriteByte('}')
	}
	out.WriteByte(']')
	return graphql.WriterFunc(func(w io.Writer) { _, _ = w.Write(out.Bytes()) }), nil
}
