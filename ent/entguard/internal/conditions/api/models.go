// Package api is a small GraphQL schema over the conditions app. The tests have its resolvers.
package api

//go:generate go tool gqlgen generate

import (
	_ "embed"

	"github.com/canis-graphql/canis/graph/guard"
)

// SDL is the schema's text.
//
//go:embed schema.graphql
var SDL string

// Row wraps a row of any entity.
type Row struct {
	guard.Object
	guard.WithViewerAccess
}

// ID is the row's ref.
func (r *Row) ID() string { return string(r.AccessPath()[0]) }

// Guarded is true unless the guard withholds it.
func (*Row) Guarded() bool { return true }

// InvoiceWhereInput has the name that entgql would give it, by which the guard knows a search.
type InvoiceWhereInput struct{ TotalGT int64 }
