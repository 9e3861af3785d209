package guard

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/request/reply"
)

// operation is the guard at work on one query, mutation or subscription, or on a part of one that sees deleted rows.
type operation struct {
	*execution
	viewer *request.Viewer
	// outer is set in such a part.
	outer *operation
	// memo is for the function once.
	memo sync.Map
	// passed is about the latest list.
	passed atomic.Pointer[passedList]
}

// execution is what the parts of an operation share.
type execution struct {
	*Guard
	variables map[string]any
	kind      ast.Operation
	inner     graphql.FieldMiddleware
	innerRoot graphql.RootFieldMiddleware
	// decoded is nil unless the operation has its own copy of the document.
	decoded map[*ast.Field]*decoded
	denials denials
	// watch is nil if all is enforced.
	watch  *watch
	stream *stream
	// typeInferred is set once an object's GraphQL type has been told from its Go value.
	typeInferred atomic.Bool
	// hasMutated is set once a field of a mutation has begun.
	hasMutated atomic.Bool
	// entities has an entity for some refs, once hasEntities is set.
	entities    sync.Map
	hasEntities atomic.Bool
	transaction sync.Mutex
}

type operationKey struct{}

func operationOf(ctx context.Context) *operation {
	op, _ := ctx.Value(operationKey{}).(*operation)
	return op
}

// InterceptOperation implements graphql.OperationInterceptor.
func (g *Guard) InterceptOperation(ctx context.Context, next graphql.OperationHandler) graphql.ResponseHandler {
	caller := request.ViewerOf(ctx)
	if caller == nil {
		err := errors.New("guard: the request has not passed through Canis's middleware")
		if g.setup.ReportOnly.Enforce(ctx, err) == nil {
			return next(ctx)
		}
		return graphql.OneShot(refusal(ctx, err))
	}
	oc := graphql.GetOperationContext(ctx)
	op := &operation{execution: &execution{
		Guard: g, variables: oc.Variables, kind: oc.Operation.Operation,
		inner: oc.ResolverMiddleware, innerRoot: oc.RootResolverMiddleware,
	}}
	if g.setup.ReportOnly != nil {
		op.watch = &watch{}
	}
	// Operations on a websocket share its context, but never their permissions, nor a check of credentials.
	var end func()
	ctx, op.viewer, end = caller.BeginOperation(ctx)
	op.viewer.RowRule, op.viewer.API = op.rowRule, g.setup.API
	op.viewer.TakesReceipts = op.kind == ast.Query && op.watch == nil
	op.viewer.KeepsTime = op.kind == ast.Query
	ctx = context.WithValue(ctx, operationKey{}, op)
	if err := op.begin(ctx, oc); err != nil {
		end()
		return graphql.OneShot(&graphql.Response{Errors: gqlerror.List{err}})
	}
	// Set here, the guard is outside every other middleware and costs no closure for each field.
	oc.RootResolverMiddleware, oc.ResolverMiddleware = op.resolveRoot, op.resolve
	if op.kind == ast.Mutation {
		oc.ResolverMiddleware = op.resolveLocked
	}
	if g.federated {
		oc.RecoverFunc = recoverEntities(oc.RecoverFunc)
	}
	respond := next(ctx)
	return func(ctx context.Context) *graphql.Response {
		defer end()
		if op.stream != nil {
			if more, last := op.awaitEvent(ctx); !more {
				return last
			}
		}
		response := respond(ctx)
		op.flushReports(ctx)
		if response != nil {
			op.denials.report(ctx, response, op.viewer.QuietDenials, op.count)
		}
		return response
	}
}

// begin makes the checks that come before any field.
func (op *operation) begin(ctx context.Context, oc *graphql.OperationContext) *gqlerror.Error {
	if op.isReadOnly(op.kind) {
		op.logRefusal(ctx, nil, request.ErrReadOnly)
		return reply.Error(ctx, request.ErrReadOnly)
	}
	if op.kind == ast.Subscription {
		op.viewer.Request.End()
	}
	if verify := op.viewer.Verify; verify != nil && oc.Headers.Get("Upgrade") != "" {
		if err := verify(ctx); err != nil {
			return reply.Error(ctx, err)
		}
	}
	if err := op.loadPermissions(ctx); err != nil {
		op.logRefusal(ctx, nil, err)
		return reply.Error(ctx, err)
	}
	op.copyDocument(oc)
	if op.kind == ast.Subscription {
		return op.admitSubscription(ctx, oc)
	}
	if op.kind == ast.Query {
		op.removeDeniedArguments(ctx)
	}
	return nil
}

func (op *operation) loadPermissions(ctx context.Context) error {
	_, err := op.viewer.Permissions(ctx)
	return op.setup.ReportOnly.Enforce(ctx, err)
}

func refusal(ctx context.Context, err error) *graphql.Response {
	return &graphql.Response{Errors: gqlerror.List{reply.Error(ctx, err)}}
}

// field goes by the concrete type: Field.Definition depends on how the query was written.
func (op *operation) field(fc *graphql.FieldContext) *field {
	// For the rows of a long list, this is faster than the maps.
	if list := op.passed.Load(); list.has(fc.Parent) {
		if i := slices.Index(list.rows.def.Fields, fc.Field.Definition); i >= 0 {
			return list.rows.inOrder[i]
		}
	}
	if t := op.types[fc.Object]; t != nil {
		return t.fields[fc.Field.Name]
	}
	return nil
}

// lockTransaction keeps the guard's look-ups from meeting a resolver's statements on one transaction.
func (op *operation) lockTransaction(ctx context.Context) (release func()) {
	if !op.viewer.InAppTransaction(ctx) {
		return func() {}
	}
	op.transaction.Lock()
	return op.transaction.Unlock
}

func (op *operation) resolveLocked(ctx context.Context, next graphql.Resolver) (any, error) {
	defer op.lockTransaction(ctx)()
	return op.resolve(ctx, next)
}

// resolve is the field middleware.
func (op *operation) resolve(ctx context.Context, next graphql.Resolver) (any, error) {
	fc := graphql.GetFieldContext(ctx)
	f := op.field(fc)
	if op.showsDeleted {
		ctx, op = viewFor(ctx, f)
	}
	if op.watch != nil {
		ctx = op.watchField(ctx, f, fc)
	}
	if op.typeInferred.Load() && !op.enforcesNothing() {
		if err := op.confirmType(fc); err != nil {
			return nil, reply.Error(ctx, err)
		}
	}
	if f != nil {
		if err := op.admitResolving(op.enforcing(ctx), f, fc); err != nil {
			return nil, op.withhold(ctx, f, fc, err)
		}
		if op.kind == ast.Mutation && f.owner.root == "" {
			ctx = op.withChecked(ctx, f, fc, op.parentOf(fc))
		}
		if fc.IsResolver && len(f.owner.asked) > 0 {
			ctx = op.narrowBatch(ctx, f, fc)
		}
	}
	value, err := op.run(ctx, f, fc, next)
	switch {
	case err != nil && op.enforcesNothing():
		return value, err
	case err != nil && f.findsNothing(err):
		return nil, nil
	case err != nil:
		op.count(err)
		op.logRefusal(ctx, fc, err)
		return value, coded(ctx, err)
	case f == nil && (fc.Field.Name == "__schema" || fc.Field.Name == "__type"):
		return op.introspect(ctx, fc)
	case f == nil:
		return value, nil
	case f.owner.root == ast.Subscription:
		return op.subscribe(ctx, f, fc, value)
	case f.result == nil:
		return value, nil
	}
	value, passed, err := op.screen(op.enforcing(ctx), f, value)
	if err != nil && (f.def.Type.NonNull || !isDenial(err)) {
		return nil, op.hiddenResult(ctx, err)
	}
	if op.watch != nil {
		op.watchRows(ctx, f, fc, value)
	} else {
		op.passList(ctx, f, fc, value, passed)
	}
	return value, nil
}

// hiddenResult is the error for a result that did not pass, and cannot be null. In a mutation it says that the resolver has run all
// the same, unless that was in a transaction, which the error undoes.
func (op *operation) hiddenResult(ctx context.Context, err error) error {
	shown := reply.Error(ctx, err)
	if op.kind == ast.Mutation && isDenial(err) && !op.viewer.InAppTransaction(ctx) {
		shown.Message = "the mutation has run, but you may not see its result: " + shown.Message
		shown.Extensions["completed"] = true
	}
	return shown
}

// run calls a field's resolver, and drops what that may have made stale.
func (op *operation) run(ctx context.Context, f *field, fc *graphql.FieldContext, next graphql.Resolver) (any, error) {
	if f != nil && f.entities {
		return op.resolveEntities(ctx, fc, next)
	}
	changes := op.viewer.Request.Changes()
	value, err := op.call(ctx, f, fc, next)
	for part := op; part != nil; part = part.outer {
		if op.kind == ast.Mutation && (isTopMutation(f, fc) || f != nil && f.isCheckedByArgument()) {
			part.viewer.Evaluator().Forget() // The resolver may have changed attributes by its own SQL.
			part.memo.Delete(deletedKey{})
		}
		if isTopMutation(f, fc) {
			part.viewer.ResetIfStale()
		} else if op.viewer.Request.Changes() != changes {
			// The resolver has changed access, perhaps in a transaction that it has only just committed.
			part.viewer.Reset()
		}
	}
	if isTopMutation(f, fc) {
		op.removeDeniedArguments(ctx)
	}
	return value, err
}

// call runs the resolver. If that is a mutation's root field which signs somebody in, the rest of the operation is theirs.
func (op *operation) call(ctx context.Context, f *field, fc *graphql.FieldContext, next graphql.Resolver) (any, error) {
	if !isTopMutation(f, fc) {
		return op.inner(ctx, next)
	}
	ctx, handover := request.WithHandover(ctx, op.viewer)
	value, err := op.inner(ctx, next)
	if caller := handover.Close(); caller != nil && err == nil {
		for part := op; part != nil; part = part.outer {
			part.viewer.Become(*caller)
			part.memo.Clear()
		}
	}
	return value, err
}

// isCheckedByArgument reports whether a field names its target, as a mutation below the root does.
func (f *field) isCheckedByArgument() bool {
	return slices.ContainsFunc(f.rules, func(r directive) bool { return r.target.varies() })
}

// findsNothing reports whether an error only says that an edge, or node, leads to a missing or hidden row.
func (f *field) findsNothing(err error) bool {
	return f != nil && f.result != nil && !f.def.Type.NonNull && f.def.Type.Elem == nil &&
		(f.owner.root == "" || f.owner.root == ast.Query && f.def.Name == "node") && access.CodeOf(err) == access.NotFound
}

// coded gives a resolver's access.Error its code, whichever error presenter the app has.
func coded(ctx context.Context, err error) error {
	if _, ours := errors.AsType[*access.Error](err); ours {
		return reply.Error(ctx, err)
	}
	return err
}

// parentOf returns the object that a field belongs to, as gqlgen holds it.
func (op *operation) parentOf(fc *graphql.FieldContext) any {
	switch {
	case fc.Parent != nil:
		return fc.Parent.Result
	case op.stream != nil:
		return op.stream.event
	}
	return nil
}

// count passes a refusal on to the site's metrics.
func (op *operation) count(err error) {
	if denial, ok := errors.AsType[*access.Error](err); ok && op.viewer.Denied != nil {
		op.viewer.Denied(denial)
	}
}

func isDenial(err error) bool {
	denial, ok := err.(*access.Error) //nolint:errorlint // The guard's own denials are never wrapped.
	return ok && (denial.Code == access.Forbidden || denial.Code == access.Unauthenticated)
}

func unlessDenial(err error) error {
	if isDenial(err) {
		return nil
	}
	return err
}

// withhold returns the error for a field that was not admitted; nil if it is to be reported once for its selection.
func (op *operation) withhold(ctx context.Context, f *field, fc *graphql.FieldContext, err error) error {
	op.logField(ctx, f, fc, op.parentOf(fc), err)
	if f.owner.root != "" || f.def.Type.NonNull || !isDenial(err) {
		op.count(err)
		return reply.Error(ctx, err)
	}
	op.denials.add(fc, err, op.viewer.QuietDenials)
	return nil
}

// confirmType makes sure that gqlgen sees in a value the type that it was judged as.
func (op *operation) confirmType(fc *graphql.FieldContext) error {
	from := fc.Parent
	for from != nil && from.Index != nil {
		from = from.Parent
	}
	var f *field
	if from != nil && from.Field.Field != nil {
		f = op.field(from)
	} else if from == nil && op.stream != nil {
		f = op.stream.field
	}
	if f == nil || f.result == nil || f.result.concrete != nil {
		return nil
	}
	if judged := typeName(op.parentOf(fc)); judged != fc.Object {
		return fmt.Errorf("guard: a %s was judged as a %s: give its Go type the method GraphQLType", fc.Object, judged)
	}
	return nil
}

// once computes a value at most once for an operation, or for an event. Each kind of value has its own type of key.
func once[K comparable, V any](op *operation, key K, compute func() (V, error)) (V, error) {
	stored, _ := op.memo.LoadOrStore(key, sync.OnceValues(compute))
	value, _ := stored.(func() (V, error))
	return value()
}
