// Package docs is an ent app with one list, to time conditions on a large table.
package docs

//go:generate go run ent/entc.go
//go:generate go tool gqlgen generate

import (
	"context"

	"github.com/canis-graphql/canis/bench/docs/ent"
)

// Page resolves the schema.
type Page func(context.Context) ([]*ent.Doc, error)

// Query implements ResolverRoot.
func (p Page) Query() QueryResolver { return p }

// Docs implements QueryResolver.
func (p Page) Docs(ctx context.Context) ([]*ent.Doc, error) { return p(ctx) }
