package entity

import (
	"context"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/internal/paging"
	"github.com/canis-graphql/canis/graph/viewerapi"
	"github.com/canis-graphql/canis/internal/store"
)

// Connection is a page of rows.
type Connection[T any] struct {
	Edges []Edge[T]
	Nodes []*T
	page  paging.Page
}

// Edge is one row of a page.
type Edge[T any] struct {
	Cursor string
	Node   *T
}

// The connections and edges of the schema.
type (
	OrganizationConnection = Connection[Organization]
	OrganizationEdge       = Edge[Organization]
	TeamConnection         = Connection[Team]
	TeamEdge               = Edge[Team]
	UserConnection         = Connection[User]
	UserEdge               = Edge[User]
	MemberConnection       = Connection[Member]
	MemberEdge             = Edge[Member]
	ResourceConnection     = Connection[Resource]
	ResourceEdge           = Edge[Resource]
	RoleConnection         = Connection[Role]
	RoleEdge               = Edge[Role]
	GrantConnection        = Connection[Grant]
	GrantEdge              = Edge[Grant]
	InvitationConnection   = Connection[Invitation]
	InvitationEdge         = Edge[Invitation]
	AuditEntryConnection   = Connection[AuditEntry]
	AuditEntryEdge         = Edge[AuditEntry]
)

func (c *Connection[T]) PageInfo() viewerapi.RefPageInfo { return viewerapi.RefPageInfo(c.page.Info()) }

func (c *Connection[T]) TotalCount(ctx context.Context) (int, error) { return c.page.Count(ctx) }

// connect leaves out a row that has been deleted since its key was read.
func connect[T any](page paging.Page, row func(key string) *T) *Connection[T] {
	c := &Connection[T]{page: page}
	for _, key := range page.Keys {
		if node := row(key); node != nil {
			c.Nodes = append(c.Nodes, node)
			c.Edges = append(c.Edges, Edge[T]{paging.Cursor(key), node})
		}
	}
	return c
}

// fetcher loads rows, as siblings, by the keys of a listing.
type fetcher[T any] func(ctx context.Context, keys []string) (map[string]*T, error)

// connections reads a page for each group of a listing.
func connections[T any](ctx context.Context, listing store.Listing, groups []access.Ref, first *int, after *string, fetch fetcher[T]) (map[access.Ref]*Connection[T], error) {
	pageOf, err := paging.Pages(ctx, listing, first, after)
	if err != nil {
		return nil, err
	}
	var keys []string
	for _, group := range groups {
		keys = append(keys, pageOf(group).Keys...)
	}
	rows, err := fetch(ctx, keys)
	if err != nil {
		return nil, err
	}
	found := make(map[access.Ref]*Connection[T], len(groups))
	for _, group := range groups {
		found[group] = connect(pageOf(group), func(key string) *T { return rows[key] })
	}
	return found, nil
}

// connection is connections for one group.
func connection[T any](ctx context.Context, listing store.Listing, group access.Ref, first *int, after *string, fetch fetcher[T]) (*Connection[T], error) {
	found, err := connections(ctx, listing, []access.Ref{group}, first, after, fetch)
	return found[group], err
}

// searchText reads an argument that goes to the database as it was typed. PostgreSQL has no text with a NUL in it.
func searchText(text *string) string {
	return strings.ToValidUTF8(strings.ReplaceAll(OrZero(text), "\x00", "\x01"), "\x01")
}
