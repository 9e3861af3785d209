package rowguard

import (
	"context"
	"database/sql/driver"
	"slices"

	"entgo.io/ent/dialect/sql"
	"entgo.io/ent/dialect/sql/sqlgraph"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
)

// Grants that are derived from an app's roles change with any row on the way from a subject to the names. Each such row has a key
// that leads back towards its subjects. These functions find the keys that a write touches, and follow them back.
// change.WriteApp then compares the grants of those subjects, and what the roles on the way hold.

// roleStep is one of the tables on such a way.
type roleStep struct {
	app.GrantTable
	at int
}

func (s roleStep) key() app.Column          { return s.KeyAt(s.at) }
func (s roleStep) reads(column string) bool { return s.ReadsAt(s.at, column) }

func (sc scope) roleSteps(table string) (steps []roleStep) {
	for _, g := range app.GrantTables(sc.schema) {
		for at := range g.Steps() {
			if g.Derived && g.TableAt(at) == table {
				steps = append(steps, roleStep{g, at})
			}
		}
	}
	return steps
}

// holdsGrants reports whether a table's rows are grants, or have a part in some.
func (sc scope) holdsGrants(table string) bool {
	return len(sc.grantTables(table))+len(sc.roleSteps(table)) > 0
}

// roleEdge is an edge whose links are rows of a step, and no column of the row being written.
type roleEdge struct {
	roleStep
	spec *sqlgraph.EdgeSpec
}

func (sc scope) roleEdges(edges ...*sqlgraph.EdgeSpec) (found []roleEdge) {
	for _, e := range edges {
		near, _ := columnsOf(e, &app.Table{})
		for _, step := range sc.roleSteps(e.Table) {
			if !ownsKey(e) && step.reads(near) {
				found = append(found, roleEdge{step, e})
			}
		}
	}
	return found
}

// roleWrite is the part of a write that may change derived grants.
type roleWrite struct {
	// own are the steps that its own rows are, and values what it puts in the columns of each row.
	own    []roleStep
	values []map[string]driver.Value
	edges  []roleEdge
}

func (r roleWrite) touchesAny() bool { return len(r.own)+len(r.edges) > 0 }

// reach takes the predicate of the rows that are written, which is nil if they are new. It also returns one that passes only the
// rows whose keys it has read: any that comes to match meanwhile has been neither described nor locked.
func (r roleWrite) reach(ctx context.Context, w writer, matching predicate) (reach change.Reach, read predicate, err error) {
	read = func(*sql.Selector) {}
	for _, step := range r.own {
		keys, err := w.keysIn(ctx, w.table.Name, step.key().Name, matching)
		if err != nil {
			return reach, nil, err
		}
		read = both(read, w.nullOrAmongKeys(step.key(), keys))
		if step.Target.Type != "" && step.TargetAt == step.at {
			reach.Places = append(reach.Places, refsOf(step.Target.Type, keysPut(r.values, step.Target.Name))...)
		}
		if err := w.followKeys(ctx, step, slices.Concat(keys, keysPut(r.values, step.key().Name)), &reach); err != nil {
			return reach, nil, err
		}
	}
	for _, e := range r.edges {
		keys, err := w.keysOfEdge(ctx, e, matching)
		if err != nil {
			return reach, nil, err
		}
		// A role that is being given must stay as it is, even if it holds nothing yet.
		if far := w.farTable(e.spec); far != nil && far.Type != e.Subject.Type {
			reach.Places = append(reach.Places, targetsOf(e.spec, far)...)
		}
		if err := w.followKeys(ctx, e.roleStep, keys, &reach); err != nil {
			return reach, nil, err
		}
	}
	return reach, read, nil
}

// keysOfEdge lists those of the links that an edge adds or removes.
func (w writer) keysOfEdge(ctx context.Context, e roleEdge, matching predicate) ([]string, error) {
	near, far := columnsOf(e.spec, &app.Table{ID: app.Column{Name: e.spec.Target.IDSpec.Column}})
	switch key, nodes := e.key().Name, e.spec.Target.Nodes; {
	case key == near:
		return w.keysIn(ctx, w.table.Name, w.table.ID.Name, matching)
	case len(nodes) == 0:
		return w.keysIn(ctx, e.spec.Table, key, func(s *sql.Selector) { s.Where(sql.In(s.C(near), w.rows(w.table, w.table.ID.Name, matching))) })
	case key == far:
		return model.Map(nodes, keyOf), nil
	default:
		return w.keysIn(ctx, e.spec.Table, key, func(s *sql.Selector) { s.Where(sql.InValues(s.C(far), nodes...)) })
	}
}

// followKeys adds to a reach the subjects that some keys of a step lead back to, and the first roles on the way.
func (w writer) followKeys(ctx context.Context, step roleStep, keys []string, reach *change.Reach) (err error) {
	if step.Target.Type == "" {
		reach.Places = append(reach.Places, access.Site)
	}
	hasRoles := false
	for at := step.at; at > 0; at-- {
		if roles := step.RoleAt(w.schema, at); roles != nil && !hasRoles {
			reach.Rows, hasRoles = append(reach.Rows, refsOf(roles.Type, keys)...), true
			reach.SiteRoles = reach.SiteRoles || len(roles.Parents) == 0
		}
		if len(keys) == 0 {
			continue
		}
		from := app.Column{Name: step.Joins[at-1].From, Kind: step.KeyAt(at).Kind}
		keys, err = w.keysIn(ctx, step.TableAt(at-1), step.KeyAt(at-1).Name, w.amongKeys(from, keys))
		if err != nil {
			return err
		}
	}
	reach.Subjects = append(reach.Subjects, refsOf(step.Subject.Type, keys)...)
	return nil
}

// roleKey is a foreign key by which a deletion deletes or changes rows of a step.
type roleKey struct {
	roleStep
	column string
}

// roleKeysTo leaves out the keys of subjects and targets, whose grants go with them.
func (w writer) roleKeysTo(t *app.Table) (keys []roleKey) {
	for _, key := range w.schema.ForeignKeys {
		if key.To != t.Name {
			continue
		}
		for _, step := range w.roleSteps(key.Table) {
			isSide := step.at == 0 && key.Column == step.Subject.Name || step.at == step.TargetAt && key.Column == step.Target.Name
			if !isSide && (key.Cascades || step.reads(key.Column)) {
				keys = append(keys, roleKey{step, key.Column})
			}
		}
	}
	return keys
}
