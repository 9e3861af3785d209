// Package rows is a schema in memory whose every field is guarded, to time the guard by itself.
package rows

//go:generate go tool gqlgen generate

import (
	"context"

	"github.com/canis-graphql/canis/access"
)

// Row has ten fields.
type Row struct {
	ID, Title, Author, Status, Summary, Language, Notes string
	Pages, Words                                        int
	Public                                              bool
	Ref, Project                                        access.Ref
}

// AccessPath names only the parent, so that the guard has ancestors to find.
func (r *Row) AccessPath() access.Path { return access.Path{r.Ref, r.Project} }

// Table resolves the schema.
type Table []*Row

// Query implements ResolverRoot.
func (t Table) Query() QueryResolver { return t }

// Rows implements QueryResolver.
func (t Table) Rows(context.Context) ([]*Row, error) { return t, nil }
