package rule

import (
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// All grants are one relation: those in canis_grants, and the rows of an app's tables that are grants. A statement says once what
// it wants of a Grant, and gets a SELECT for each table. A view over them would hide the indexes on an app's own keys.

// Grant is a row of one of those tables.
type Grant interface {
	// Select selects some columns of the table's grants that meet all of some conditions.
	Select(columns fragment, conditions ...fragment) sqltree.Select

	Subject() Side
	Target() Side
	// Gives is the key of its role, or its permission.
	Gives() fragment
	// Expires is in microseconds, or NULL.
	Expires() fragment
	// Organization is the ref of the nearest one at or above its target, or NULL.
	Organization() fragment
	// Stored is false for an app's row, whose role is always built in.
	Stored() bool

	// IsMembership says that it is in the app's table of required memberships.
	IsMembership() bool
	// Origin tells apart the app's roles from which it may be derived, and AppRole is the name of that role. Both are '' for any other.
	Origin() fragment
	AppRole() fragment

	// Unexpired is the condition that it has not expired. Live also requires that its subject has any membership that it needs.
	Unexpired() fragment
	Live() fragment
	// Giving is the condition that it gives one of some roles or permissions.
	Giving(names ...string) fragment
	// OrganizationIn is the condition that its nearest organization is one of some.
	OrganizationIn(organizations []access.Ref) fragment
	// Below is the condition that its target lies at or below an organization.
	Below(organization access.Ref) fragment

	// mayBeIn is OrganizationIn for those on a path, or for any on Anywhere. For an app's rows, which only make candidates,
	// it holds for more.
	mayBeIn(path access.Path) fragment
	// inside is Below for the organizations that match a test.
	inside(organizations belowMatch) fragment
	// presentIn is OrganizationIn for a target that does not look missing. The list must have all the organizations below its own.
	presentIn(organizations under) fragment
	ofKinds(kinds []grantKind) fragment
	// hasStoredMembership is the condition that its role is a stored one that gives team.member.
	hasStoredMembership() fragment
	// byTenant is its part of SelectGrantsBelow, and false if that is known to be empty.
	byTenant(organizations []access.Ref, item, condition fragment) (fragment, bool)
}

// Side is the subject of a grant, or its target.
type Side interface {
	Ref() fragment
	// Types is nil if it can have any.
	Types() []string
	HasType(typ string) fragment
	// In is the condition that it is one of some refs.
	In(refs []access.Ref) fragment
	// Is is the condition that it is the object whose ref an expression gives, or one of some classes or the site.
	Is(ref fragment, wide ...access.Ref) fragment
	// key is its id as a table has it. It must be of that table's type.
	key(of *app.Table) fragment
	// isRow is the condition that it is a row of an app's table.
	isRow(row sqltree.Table) fragment
	// isObject is the condition that it is one object of a type, and not the class.
	isObject(typ string) fragment
}

// grantTables has canis_grants first.
func (q *Query) grantTables() []Grant {
	tables := []Grant{storedGrant{q}}
	for _, table := range app.GrantTables(q.App) {
		tables = append(tables, q.GrantsIn(table))
	}
	return tables
}

// GrantsIn returns a row of one of an app's tables.
func (q *Query) GrantsIn(table app.GrantTable) Grant {
	if table.Target.Type == "" {
		return siteGrant{q.appGrant(table)}
	}
	return q.appGrant(table)
}

// SelectGrants returns what a function selects from each table of grants. It leaves out the SELECTs that are known to be
// empty, but always has at least one.
func (q *Query) SelectGrants(from func(Grant) sqltree.Select) (selects []sqltree.Select) {
	for _, g := range q.grantTables() {
		if selected := from(g); g.Stored() || !selected.Empty() {
			selects = append(selects, selected)
		}
	}
	return selects
}

// SelectGrantsBelow selects, as grp and item, some organizations and an item of each grant at or below them that meets a
// condition. There may be repeats.
func (q *Query) SelectGrantsBelow(organizations []access.Ref, from func(Grant) (item, condition fragment)) fragment {
	var selects []fragment
	for _, g := range q.grantTables() {
		item, condition := from(g)
		if selected, possible := g.byTenant(organizations, item, condition); possible {
			selects = append(selects, selected)
		}
	}
	return q.AfterWalkToTenants(organizations, sqltree.Union(selects...))
}

// AfterWalkToTenants is a query that can read the table tenants: each organization ref at or below some others, with the one
// above as grp.
func (q *Query) AfterWalkToTenants(organizations []access.Ref, query fragment) fragment {
	start := sqltree.SQL("SELECT ref, ref FROM canis_objects WHERE ?", q.In(sqltree.SQL("ref"), organizations))
	step := sqltree.SelectFrom(sqltree.SQL("r.grp, o.ref"), sqltree.SQL("canis_objects o"),
		sqltree.SQL("o.parent_ref = r.ref"), sqltree.SQL("o.type = 'organization'"))
	return sqltree.SQL("WITH RECURSIVE ? ?", q.Walk("tenants", sqltree.SQL("grp, ref"), start, step), query)
}

// GrantPresent is the condition that neither side of a grant looks missing.
func (q *Query) GrantPresent(g Grant) fragment {
	return sqltree.And(q.SubjectPresent(g.Subject().Ref(), g.Subject().Types()...), q.TargetPresent(g.Target().Ref(), g.Target().Types()...))
}

// GrantTargetPasses is the condition that a grant's target passes a rule.
func (q *Query) GrantTargetPasses(g Grant, r Rule) fragment {
	return q.TargetPasses(g.Target().Ref(), r, g.Target().Types()...)
}

// GivesMembership is the condition that a grant is live, and gives team.member. A stored role's scope never changes
// and was checked when it was granted; a built-in role's is whatever the policy says today.
func (q *Query) GivesMembership(g Grant) fragment {
	roles := slices.DeleteFunc(slices.Clone(q.Policy.Roles()), func(role access.Role) bool {
		return !slices.Contains(role.Permissions, access.Membership)
	})
	targets := []access.Ref{access.Site, access.Class(access.Organization), access.Class(access.Team)}
	return sqltree.And(g.Live(), sqltree.Or(g.ofKinds(grantKinds(targets, []string{access.Membership}, roles)), g.hasStoredMembership()))
}

// grantKind is what a grant gives where: its target's type, and its role or permission.
type grantKind struct{ targetType, gives string }

// grantKinds lists those of the grants of some permissions and roles that count on some targets.
func grantKinds(targets []access.Ref, permissions []string, roles []access.Role) (kinds []grantKind) {
	for _, target := range targets {
		for _, permission := range permissions {
			kinds = append(kinds, grantKind{target.Type(), permission})
		}
		for _, role := range roles {
			if role.Fits(target) {
				kinds = append(kinds, grantKind{target.Type(), role.Key})
			}
		}
	}
	return kinds
}
