package schema

import (
	"context"
	"fmt"
	"time"

	"entgo.io/contrib/entgql"
	"entgo.io/ent"
	"entgo.io/ent/dialect/sql"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/mixin"

	generated "github.com/canis-graphql/canis/examples/tracker/ent"
	"github.com/canis-graphql/canis/examples/tracker/ent/hook"
	"github.com/canis-graphql/canis/examples/tracker/ent/intercept"
)

// SoftDelete follows the recipe in ent's documentation: an interceptor leaves deleted rows out, and a hook turns a delete
// into an update.
type SoftDelete struct{ mixin.Schema }

const deletedAt = "deleted_at"

func (SoftDelete) Fields() []ent.Field {
	return []ent.Field{field.Time(deletedAt).Optional().Annotations(entgql.Skip())}
}

type skipKey struct{}

// SkipSoftDelete returns a context in which queries have the deleted rows, and a delete is final.
func SkipSoftDelete(ctx context.Context) context.Context {
	return context.WithValue(ctx, skipKey{}, true)
}

func (SoftDelete) Interceptors() []ent.Interceptor {
	return []ent.Interceptor{intercept.TraverseFunc(func(ctx context.Context, q intercept.Query) error {
		if ctx.Value(skipKey{}) == nil {
			q.WhereP(sql.FieldIsNull(deletedAt))
		}
		return nil
	})}
}

type softMutation interface {
	ent.Mutation
	Client() *generated.Client
	SetOp(ent.Op)
	SetDeletedAt(time.Time)
	WhereP(...func(*sql.Selector))
}

func (SoftDelete) Hooks() []ent.Hook {
	soften := func(next ent.Mutator) ent.Mutator {
		return ent.MutateFunc(func(ctx context.Context, m ent.Mutation) (ent.Value, error) {
			if ctx.Value(skipKey{}) != nil {
				return next.Mutate(ctx, m)
			}
			soft, ok := m.(softMutation)
			if !ok {
				return nil, fmt.Errorf("a %T cannot be soft-deleted", m)
			}
			soft.WhereP(sql.FieldIsNull(deletedAt))
			soft.SetOp(ent.OpUpdate)
			soft.SetDeletedAt(time.Now())
			return soft.Client().Mutate(ctx, soft)
		})
	}
	return []ent.Hook{hook.On(soften, ent.OpDelete|ent.OpDeleteOne)}
}
