package request

import (
	"cmp"
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
)

// API is what sets an app's GraphQL schema apart. Canis's own has only Own.
type API struct {
	// Own is set for Canis's own, whose resolvers reach the rules for changing access.
	Own bool
	// Tables are those whose rows the schema's rules are about.
	Tables     *app.Schema
	ReportOnly *ReportOnly
	// DecodeID is as in canis.Config.
	DecodeID func(id string) (typ, key string, err error)
	// PolicyTypes has the policy's type for some of the schema's. The guard fills it in.
	PolicyTypes map[string]string
	// NoteFields, if set, is told of the schema's guarded fields once they have been compiled.
	NoteFields func([]model.GuardedField)
}

// Decode returns the object that DecodeID finds in an id, or "" unless that is of the wanted type. For "" any will do.
func (a *API) Decode(policy *access.Policy, wanted, id string) access.Ref {
	typ, key, err := a.DecodeID(id)
	typ = cmp.Or(a.PolicyTypes[typ], typ, wanted)
	if err != nil || typ != cmp.Or(wanted, typ) {
		return ""
	}
	ref, err := policy.ParseAsked(typ + ":" + key)
	if err != nil || !ref.IsObject() || ref.Type() != typ {
		return ""
	}
	return ref
}

// Guarding is what a site tells the guard of a schema.
type Guarding struct {
	API
	// HidesSchema is set unless introspection is full.
	HidesSchema bool
	// NoteDirectives, if set, is told of the schema's rules once they have been compiled.
	NoteDirectives func(model.Directives)
}

type guardingKey struct{}

// WithGuarding is how the settings reach the guard, whose exported names must not lead to these types.
func WithGuarding(ctx context.Context, setup Guarding) context.Context {
	return context.WithValue(ctx, guardingKey{}, setup)
}

func GuardingOf(ctx context.Context) Guarding {
	setup, _ := ctx.Value(guardingKey{}).(Guarding)
	return setup
}
