package guard

import (
	"context"
	"fmt"
	"runtime/debug"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/request/reply"
)

// gqlgen decodes a field's arguments before it calls any field middleware, and to decode them it runs the app's code:
// resolvers of input fields, scalars and directives. So a root field is judged here, earlier.

// admittedKey holds the selection of the root field that has passed.
type admittedKey struct{}

// resolveRoot is the middleware of the root fields of queries and mutations.
func (op *operation) resolveRoot(ctx context.Context, next graphql.RootResolver) graphql.Marshaler {
	fc := &graphql.FieldContext{Object: graphql.GetFieldContext(ctx).Object, Field: graphql.GetRootFieldContext(ctx).Field}
	f := op.field(fc)
	if f == nil {
		return op.innerRoot(ctx, next)
	}
	if op.kind == ast.Mutation && op.hasMutated.Swap(true) {
		// An earlier resolver may have deleted one of the viewer's places, or changed their attributes, by its own SQL.
		op.viewer.Unsettle()
		if len(op.policy.Reads().Subject) > 0 {
			op.viewer.Reset()
		}
	}
	if op.showsDeleted {
		ctx, op = viewFor(ctx, f)
	}
	inField := graphql.WithFieldContext(ctx, fc)
	if err := op.admitRoot(inField, f, fc); err != nil {
		graphql.AddError(inField, err)
		return graphql.Null
	}
	if op.watch != nil && op.wouldWithhold(inField, f, fc) {
		ctx = request.BelowWithheld(ctx)
	}
	if isTopMutation(f, fc) {
		op.restoreArguments()
		ctx = op.withChecked(ctx, f, fc, nil)
		if op.checksWrites() {
			var end func()
			ctx, end = request.WithCreated(ctx)
			defer end()
		}
	}
	return op.innerRoot(context.WithValue(ctx, admittedKey{}, fc.Field.Field), next)
}

// isTopMutation reports whether a field is one of those that run one after another, with nothing beside them.
func isTopMutation(f *field, fc *graphql.FieldContext) bool {
	return f != nil && f.owner.root == ast.Mutation && fc.Parent != nil && fc.Parent.Parent == nil
}

// admitSubscription stands in for resolveRoot, which gqlgen does not call for a subscription.
func (op *operation) admitSubscription(ctx context.Context, oc *graphql.OperationContext) *gqlerror.Error {
	root := op.schema.Subscription
	for _, selected := range graphql.CollectFields(oc, oc.Operation.SelectionSet, append([]string{root.Name}, root.Interfaces...)) {
		fc := &graphql.FieldContext{Object: root.Name, Field: selected}
		if f := op.field(fc); f != nil {
			if err := op.admitRoot(graphql.WithFieldContext(ctx, fc), f, fc); err != nil {
				return err
			}
		}
	}
	return nil
}

// admitRoot returns the error for the client if a root field may not run.
func (op *operation) admitRoot(ctx context.Context, f *field, fc *graphql.FieldContext) *gqlerror.Error {
	defer op.lockTransaction(ctx)()
	err := recovering(func() error { return op.admit(op.enforcing(ctx), f, fc, nil) })
	if err == nil {
		return nil
	}
	op.count(err)
	op.logField(ctx, f, fc, nil, err)
	return errorAt(ctx, fc, err)
}

// recovering turns a panic into an error, where gqlgen would not.
func recovering(judge func() error) (err error) {
	defer func() {
		if value := recover(); value != nil {
			err = fmt.Errorf("panic: %v\n%s", value, debug.Stack())
		}
	}()
	return judge()
}

func errorAt(ctx context.Context, fc *graphql.FieldContext, err error) *gqlerror.Error {
	shown := reply.Error(ctx, err)
	shown.Path = fc.Path()
	if at := fc.Field.Position; at != nil {
		shown.Locations = []gqlerror.Location{{Line: at.Line, Column: at.Column}}
	}
	return shown
}
