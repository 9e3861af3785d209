package rowguard

import (
	"context"

	"entgo.io/ent/dialect/sql"
	"entgo.io/ent/dialect/sql/sqlgraph"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model/app"
)

// refuseTakingLinks refuses to change a column of links from the far side, which would pass by the checks on both of their
// ends, and so to change the role of a grant.
func (w writer) refuseTakingLinks(edges []*sqlgraph.EdgeSpec) error {
	for _, e := range edges {
		far := w.schema.Named(e.Table)
		if w.viewer.System || ownsKey(e) || e.Rel == sqlgraph.M2M || far == nil {
			continue
		}
		holdsRole := false
		for _, g := range w.grantTables(e.Table) {
			holdsRole = holdsRole || g.RoleColumn == e.Columns[0]
		}
		if len(far.Ends) > 0 || holdsRole {
			return access.Errorf(access.Forbidden, "this would change rows of the table %s from the far side of an edge: write those rows themselves", e.Table)
		}
	}
	return nil
}

// hiddenLinks takes edges to rows that are links. It names the table of each such row that is missing, or that the viewer may not see.
func (w writer) hiddenLinks(ctx context.Context, edges []*sqlgraph.EdgeSpec) (tables []string, err error) {
	for _, e := range edges {
		links := app.Referred(w.schema, e.Table, e.Columns[0])
		found, err := countRows(ctx, w.drv, w.rows(links, links.ID.Name, func(s *sql.Selector) {
			s.Where(sql.EQ(s.C(links.ID.Name), e.Target.Nodes[0]))
			and(s, w.visibleRows(links, s.C, w.guards))
		}))
		if err != nil {
			return nil, err
		}
		if found == 0 {
			tables = append(tables, links.Name)
		}
	}
	return tables, nil
}
