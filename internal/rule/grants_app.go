package rule

import (
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// appGrant is a row of an app's table of grants, with the rows that it is joined to. Its role is built in, and fits its target.
// It never expires.
type appGrant struct {
	q      *Query
	source app.GrantTable
	// steps has each of the source's tables, and table the one with the target.
	steps []sqltree.Table
	table sqltree.Table
	from  fragment
	// value is that of the role's column, or one of its items.
	value fragment
}

const noText = sqltree.Trusted("''")

func (q *Query) appGrant(source app.GrantTable) appGrant {
	last := q.Aliased(source.Name)
	g := appGrant{q: q, source: source, steps: []sqltree.Table{last}, from: last.From()}
	for _, join := range source.Joins {
		next := q.Aliased(join.Table)
		g.from = sqltree.SQL("? JOIN ? ON ? = ?", g.from, next.From(), next.Column(join.To.Name), last.Column(join.From))
		g.steps, last = append(g.steps, next), next
	}
	g.table, g.value = g.steps[source.TargetAt], last.Column(source.RoleColumn)
	switch source.RoleKind {
	case app.List:
		g.from, g.value = q.JoinItems(g.from, g.value)
	case app.Bool:
		g.value = q.BoolText(g.value)
	}
	return g
}

// Select leaves out the rows that give nothing.
func (g appGrant) Select(columns fragment, conditions ...fragment) sqltree.Select {
	isGrant := sqltree.IsNotNull(g.subject().column)
	if g.source.Target.Type != "" {
		isGrant = sqltree.And(isGrant, sqltree.IsNotNull(g.target().column))
	}
	if g.source.RoleColumn != "" {
		isGrant = sqltree.And(isGrant, g.q.InTexts(g.role(), g.roleValues()))
	}
	for at, step := range g.steps {
		isGrant = sqltree.And(isGrant, step.IsLive(g.source.MarksAt(at)))
	}
	return sqltree.SelectFrom(columns, g.from, sqltree.And(conditions...), isGrant)
}

func (g appGrant) subject() appSide {
	return appSide{g.q, g.source.Subject, g.steps[0].Column(g.source.Subject.Name)}
}

func (g appGrant) target() appSide {
	return appSide{g.q, g.source.Target, g.table.Column(g.source.Target.Name)}
}

func (g appGrant) Subject() Side               { return g.subject() }
func (g appGrant) Target() Side                { return g.target() }
func (appGrant) Expires() fragment             { return sqltree.SQL("CAST(NULL AS BIGINT)") }
func (appGrant) Stored() bool                  { return false }
func (g appGrant) IsMembership() bool          { return g.source.Required }
func (appGrant) Unexpired() fragment           { return sqltree.True }
func (g appGrant) Live() fragment              { return g.q.hasMembership(g) }
func (appGrant) hasStoredMembership() fragment { return sqltree.False }

// Origin has the column of the names, and the key of each row on the way to it.
func (g appGrant) Origin() fragment {
	if !g.source.Derived {
		return noText
	}
	parts := []fragment{g.q.Text(g.source.TableAt(len(g.steps)-1) + "." + g.source.RoleColumn)}
	for at, step := range g.steps[1:] {
		parts = append(parts, g.q.ExactText(step.Column(g.source.KeyAt(at+1).Name)))
	}
	return sqltree.Join(" || ' ' || ", parts...)
}

// AppRole is the name of the first role on the way that has one.
func (g appGrant) AppRole() fragment {
	for at, step := range g.steps {
		if roles := g.source.RoleAt(g.q.App, at); roles != nil && roles.NameColumn != "" {
			return sqltree.SQL("coalesce(?, '')", g.q.ExactText(step.Column(roles.NameColumn)))
		}
	}
	return noText
}

func (g appGrant) role() fragment { return g.q.ExactText(g.value) }

// roleValues lists the values of the role's column that give something.
func (g appGrant) roleValues() []string {
	return g.source.ValuesGiving(func(string) bool { return true })
}

func (g appGrant) Gives() fragment {
	if g.source.RoleColumn == "" {
		return g.q.Text(g.source.Gives[""])
	}
	return sqltree.Case(model.Map(g.roleValues(), func(value string) fragment {
		return sqltree.When(sqltree.Equal(g.role(), g.q.Text(value)), g.q.Text(g.source.Gives[value]))
	})...)
}

func (g appGrant) Giving(names ...string) fragment {
	return g.giving(func(gives string) bool { return slices.Contains(names, gives) })
}

func (g appGrant) ofKinds(kinds []grantKind) fragment {
	return g.giving(func(gives string) bool { return slices.Contains(kinds, grantKind{g.source.Target.Type, gives}) })
}

func (g appGrant) giving(wanted func(gives string) bool) fragment {
	values := g.source.ValuesGiving(wanted)
	if len(values) == len(g.source.Gives) {
		return sqltree.True // Select has tested that.
	}
	return g.q.InTexts(g.role(), values)
}

func (g appGrant) Organization() fragment {
	return g.q.organizationOf(g.target().column, g.source.Target.Type)
}

// organizationOf takes a column of an app's row that holds the id of an object of a type.
func (q *Query) organizationOf(column fragment, typ string) fragment {
	table := q.TableOf(typ)
	switch {
	case typ == access.Organization:
		return q.RefIn(typ, column)
	case !mayLieAtOrBelow(q.Policy, typ, access.Organization):
		return q.NullText()
	case table.App == nil:
		return q.NearestOrganization(q.RefIn(typ, column))
	}
	return table.AtTop(column, func(top sqltree.Table) fragment {
		var cases []fragment
		for i, parent := range top.App.Parents {
			if above := top.Column(parent.Name); parent.Type != typ {
				cases = append(cases, sqltree.When(top.HoldsParent(i, sqltree.IsNotNull(above)), q.organizationOf(above, parent.Type)))
			}
		}
		if cases == nil {
			return q.NullText()
		}
		return sqltree.Case(cases...)
	})
}

func (g appGrant) OrganizationIn(organizations []access.Ref) fragment {
	// The first finds the rows by an index.
	return sqltree.And(g.belowAny(organizations), g.q.In(g.Organization(), organizations))
}

// To find each row's nearest organization could take a walk for each.
func (g appGrant) mayBeIn(path access.Path) fragment {
	if slices.Equal(path, Anywhere) {
		return sqltree.True
	}
	return g.belowAny(model.ObjectsOf(path, access.Organization))
}

func (g appGrant) Below(organization access.Ref) fragment {
	return g.belowAny([]access.Ref{organization})
}

func (g appGrant) belowAny(organizations []access.Ref) fragment {
	places, target := under(model.Distinct(organizations)), g.target()
	if !g.q.MayPass(places, target.Type) {
		return sqltree.False
	}
	return barred{places: places}.refersToPassing(g.q, g.table, target.column, target.Kind, target.Type)
}

func (g appGrant) inside(organizations belowMatch) fragment {
	target := g.target()
	if !mayLieAtOrBelow(g.q.Policy, target.Type, access.Organization) {
		return sqltree.False
	}
	return g.q.refersTo(g.table, target.column, target.Kind, target.Type, organizations, true)
}

func (g appGrant) presentIn(organizations under) fragment {
	target := g.target()
	if !g.q.MayPass(organizations, target.Type) {
		return sqltree.False
	}
	return g.q.refersToPresent(g.table, target.column, target.Parent, organizations)
}

func (g appGrant) byTenant(organizations []access.Ref, item, condition fragment) (fragment, bool) {
	grants := g.Select(sqltree.SQL("? AS nearest, ? AS item", g.Organization(), item), condition, g.belowAny(organizations))
	return sqltree.SQL("SELECT tenants.grp, item FROM (?) managed JOIN tenants ON tenants.ref = nearest", grants), !grants.Empty()
}

// appSide is a column of the ids of one type.
type appSide struct {
	q *Query
	app.Parent
	column fragment
}

func (s appSide) Ref() fragment                 { return s.q.RefIn(s.Type, s.column) }
func (s appSide) key(*app.Table) fragment       { return s.column }
func (s appSide) Types() []string               { return []string{s.Type} }
func (s appSide) HasType(typ string) fragment   { return sqltree.Bool(s.Type == typ) }
func (s appSide) isObject(typ string) fragment  { return s.HasType(typ) }
func (s appSide) In(refs []access.Ref) fragment { return s.q.RefersTo(s.column, s.Kind, s.Type, refs) }

func (s appSide) Is(ref fragment, _ ...access.Ref) fragment {
	return sqltree.And(sqltree.OfType(ref, s.Type), sqltree.Equal(s.column, s.q.IDIn(ref, s.Kind, s.Type)))
}

func (s appSide) isRow(row sqltree.Table) fragment {
	return sqltree.And(s.HasType(row.Type), sqltree.Equal(s.column, row.ID()))
}
