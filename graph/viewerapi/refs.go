package viewerapi

import (
	"context"

	"github.com/canis-graphql/canis/graph/internal/paging"
	"github.com/canis-graphql/canis/internal/model"
)

// Ref is an object by its ref alone.
type Ref struct{ ID string }

// RefEdge is one item of a page.
type RefEdge struct {
	Cursor string
	Node   Ref
}

// RefPageInfo is Relay's PageInfo, under a name that leaves an app its own.
type RefPageInfo struct {
	HasNextPage, HasPreviousPage bool
	StartCursor, EndCursor       *string
}

// RefConnection is a page of refs. Its fields are for Canis alone; its methods are for gqlgen.
type RefConnection paging.Page

// Nodes resolves RefConnection.nodes.
func (c *RefConnection) Nodes() []Ref {
	return model.Map(c.Keys, func(key string) Ref { return Ref{key} })
}

// Edges resolves RefConnection.edges.
func (c *RefConnection) Edges() []RefEdge {
	return model.Map(c.Keys, func(key string) RefEdge { return RefEdge{paging.Cursor(key), Ref{key}} })
}

// PageInfo resolves RefConnection.pageInfo.
func (c *RefConnection) PageInfo() RefPageInfo { return RefPageInfo(paging.Page(*c).Info()) }

// TotalCount resolves RefConnection.totalCount.
func (c *RefConnection) TotalCount(ctx context.Context) (int, error) { return c.Count(ctx) }
