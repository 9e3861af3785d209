package guard

import (
	"context"
	"reflect"

	"github.com/99designs/gqlgen/graphql"
)

type batchKey struct {
	group *graphql.BatchParentGroup
	alias string
}

// narrowBatch keeps denied parents from a batch resolver, to which gqlgen would pass the whole list.
func (op *operation) narrowBatch(ctx context.Context, f *field, fc *graphql.FieldContext) context.Context {
	whole := graphql.GetBatchParentGroup(ctx, fc.Object)
	if whole == nil || fc.Parent == nil || fc.Parent.Index == nil {
		return ctx
	}
	// Rows share a batch only if they share the group of parents, and gqlgen hands one out only inside a context.
	narrowed, _ := once(op, batchKey{whole, fc.Field.Alias}, func() (context.Context, error) {
		parents := reflect.ValueOf(whole.Parents)
		admitted := reflect.MakeSlice(parents.Type(), 0, parents.Len())
		moved := map[int]int{}
		for i := range parents.Len() {
			if parent := rowOf(parents.Index(i)); concrete(parent).IsValid() && op.admit(op.enforcing(ctx), f, fc, parent) == nil {
				moved[i] = admitted.Len()
				admitted = reflect.Append(admitted, parents.Index(i))
			}
		}
		if whole.IndexMap != nil {
			inGroup := moved
			moved = map[int]int{}
			for inList, i := range whole.IndexMap {
				if to, ok := inGroup[i]; ok {
					moved[inList] = to
				}
			}
		}
		return graphql.WithBatchParents(context.Background(), fc.Object, admitted.Interface(), moved), nil
	})
	return overlay{ctx, narrowed}
}

// overlay is a context with the values of another laid over it.
type overlay struct {
	context.Context                 //nolint:containedctx // This is a context.
	top             context.Context //nolint:containedctx // As above.
}

func (o overlay) Value(key any) any {
	if value := o.top.Value(key); value != nil {
		return value
	}
	return o.Context.Value(key)
}
