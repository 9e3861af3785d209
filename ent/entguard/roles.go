package entguard

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"entgo.io/ent/entc/gen"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/model/app/guess"
)

// addRoles describes the grants that come from roles in the app's data.
func (e *entity) addRoles(a Annotation, from roleSource) error {
	start, err := e.startOfRoles(a, from)
	if err != nil {
		return err
	}
	way := rolePath{GrantTable: start, at: e.Node}
	names := strings.Split(from.Path, ".")
	for _, name := range names[:len(names)-1] {
		if err := way.follow(name); err != nil {
			return err
		}
	}
	if err := way.end(names[len(names)-1], from.Gives); err != nil {
		return err
	}
	e.Grants = append(e.Grants, way.GrantTable)
	return nil
}

// startOfRoles returns the steps from the subjects to the entity's own rows.
func (e *entity) startOfRoles(a Annotation, from roleSource) (app.GrantTable, error) {
	if from.OnSite {
		if a.Type != access.User {
			return app.GrantTable{}, errors.New("SiteRolesFrom is for users")
		}
		return app.GrantTable{Derived: true, Name: e.Name, Subject: app.Parent{Column: e.ID, Type: a.Type}}, nil
	}
	if a.Extras.Ends == nil {
		return app.GrantTable{}, errors.New("RolesFrom needs Link, to say which edge leads to the subject and which to the target; for the site, use SiteRolesFrom")
	}
	target, _, err := keyOf(e.Node, a.Extras.Ends[1], "the target of a link")
	if err != nil {
		return app.GrantTable{}, err
	}
	edge, err := edgeOf(e.Node, a.Extras.Ends[0])
	if err != nil {
		return app.GrantTable{}, err
	}
	holders, err := bindEdge(edge, AttributeSource{})
	g := app.GrantTable{Derived: true, Name: e.Name, Subject: app.Parent{Column: holders.Column, Type: holders.Type}, Target: target}
	if holders.Link != "" {
		g.Name, g.Joins, g.TargetAt = holders.Link, []app.Join{{From: holders.Key, Table: e.Name, To: e.ID}}, 1
	}
	return g, errors.Join(err, checkDeletionDeclared(e.Node), checkDeletionDeclared(throughOf(edge)))
}

// rolePath is a table of grants whose joins have come as far as some entity.
type rolePath struct {
	app.GrantTable
	at *gen.Type
}

func (p *rolePath) follow(name string) error {
	edge, err := edgeOf(p.at, name)
	if err != nil {
		return err
	}
	if err := errors.Join(p.checkEntity(edge.Type), checkDeletionDeclared(edge.Type), checkDeletionDeclared(throughOf(edge))); err != nil {
		return err
	}
	if edge.Bidi {
		return fmt.Errorf("the edge %s is its own inverse, so it cannot lead to roles", name)
	}
	near, nearFault := idOf(p.at)
	far, farFault := idOf(edge.Type)
	switch nearColumn, farColumn := columnsOf(edge); {
	case edge.OwnFK():
		p.join(nearColumn, edge.Type.Table(), far)
	case edge.M2M():
		p.join(near.Name, edge.Rel.Table, app.Column{Name: nearColumn, Kind: near.Kind})
		p.join(farColumn, edge.Type.Table(), far)
	default:
		p.join(near.Name, edge.Rel.Table, app.Column{Name: nearColumn, Kind: near.Kind})
	}
	p.at = edge.Type
	return errors.Join(nearFault, farFault)
}

// join skips a first step that has nothing but its subjects' ids.
func (p *rolePath) join(from, table string, to app.Column) {
	if len(p.Joins) == 0 && from == p.Subject.Name && p.Target.Type == "" && p.Name == p.at.Table() {
		p.Name, p.Subject.Column = table, to
		return
	}
	p.Joins = append(p.Joins, app.Join{From: from, Table: table, To: to})
}

func (p *rolePath) checkEntity(n *gen.Type) error {
	a, _ := annotationOf(n)
	if a.Type == "" && a.Extras.Ends == nil {
		return fmt.Errorf("%s holds roles, so it must be an entguard.Object or an entguard.Link", n.Name)
	}
	if p.Target.Type == "" && belongsToTenant(n, a) {
		return fmt.Errorf("%s belongs to a tenant, whose roles must not hold on the whole site: annotate it, or the membership, with Link and RolesFrom", n.Name)
	}
	return nil
}

// belongsToTenant reports whether an entity is an organization or a link to one, or has a parent that is no user.
func belongsToTenant(n *gen.Type, a Annotation) bool {
	typeAt := func(name string) string {
		parent, _, _ := keyOf(n, name, "") // A fault is reported for that entity.
		return parent.Type
	}
	return a.Type == access.Organization ||
		slices.ContainsFunc(a.Extras.Ends, func(end string) bool { return typeAt(end) == access.Organization }) ||
		slices.ContainsFunc(a.Parents, func(p ParentSource) bool { return p.Type != access.User && typeAt(p.Edge) != access.User })
}

// checkDeletionDeclared takes an entity on the way to roles, or nil. Elsewhere such a column is only warned of.
func checkDeletionDeclared(n *gen.Type) error {
	if n == nil {
		return nil
	}
	a, _ := annotationOf(n)
	if i := slices.IndexFunc(n.Fields, guess.MarksDeletion); i >= 0 && a.Extras.DeletedField == "" && a.Extras.Active == nil {
		return fmt.Errorf("%s.%s looks as if it marked deleted rows, which would go on granting: declare it with SoftDelete or ActiveWhile", n.Name, n.Fields[i].Name)
	}
	return nil
}

// end takes the field that holds the app's names.
func (p *rolePath) end(name string, gives map[string]string) error {
	f, err := fieldOf(p.at, name)
	if err != nil {
		return err
	}
	if len(gives) == 0 {
		return fmt.Errorf("no value of the field %s gives anything", f.Name)
	}
	p.RoleColumn, p.Gives, p.RoleKind = f.StorageKey(), gives, kindOfValues(f)
	if f.IsJSON() && f.SupportsMutationAppend() {
		p.RoleKind = app.List
		return nil
	}
	return checkValues(f, slices.Sorted(maps.Keys(gives)))
}

// idOf is zero for an edge schema with a key of two columns.
func idOf(n *gen.Type) (app.Column, error) {
	if !n.HasOneFieldID() {
		return app.Column{}, nil
	}
	return columnOf(n.ID)
}

// columnsOf returns the column of an edge's table that refers to the row, or that is the row's own. For a many-to-many edge it
// also returns the one that refers to the far row.
func columnsOf(edge *gen.Edge) (near, far string) {
	switch {
	case !edge.M2M():
		return edge.Rel.Column(), ""
	case edge.IsInverse():
		return edge.Rel.Columns[1], edge.Rel.Columns[0]
	}
	return edge.Rel.Columns[0], edge.Rel.Columns[1]
}

// throughOf returns an edge's edge schema, or nil.
func throughOf(edge *gen.Edge) *gen.Type {
	if edge.Through == nil && edge.Ref != nil {
		return edge.Ref.Through
	}
	return edge.Through
}
