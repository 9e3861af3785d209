package rule

import (
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// storedGrant is the row g of canis_grants.
type storedGrant struct{ q *Query }

func (storedGrant) Select(columns fragment, conditions ...fragment) sqltree.Select {
	return sqltree.SelectFrom(columns, sqltree.SQL("canis_grants g"), conditions...)
}

func (g storedGrant) Subject() Side        { return storedSide{g.q, sqltree.SQL("g.subject")} }
func (g storedGrant) Target() Side         { return storedSide{g.q, sqltree.SQL("g.target")} }
func (storedGrant) Gives() fragment        { return sqltree.SQL("g.gives") }
func (storedGrant) Expires() fragment      { return sqltree.SQL("g.expires") }
func (storedGrant) Organization() fragment { return sqltree.SQL("g.organization") }
func (storedGrant) Stored() bool           { return true }

func (storedGrant) IsMembership() bool { return false }
func (storedGrant) Origin() fragment   { return noText }
func (storedGrant) AppRole() fragment  { return noText }

func (g storedGrant) Live() fragment { return sqltree.And(g.Unexpired(), g.q.hasMembership(g)) }

// Unexpired agrees with the function Live.
func (g storedGrant) Unexpired() fragment {
	return sqltree.Or(sqltree.IsNull(g.Expires()), sqltree.SQL("? > ?", g.Expires(), sqltree.Arg(g.q.Now.UnixMicro())))
}

func (g storedGrant) Giving(names ...string) fragment { return g.q.InTexts(g.Gives(), names) }

func (g storedGrant) OrganizationIn(organizations []access.Ref) fragment {
	return g.q.In(g.Organization(), organizations)
}

func (g storedGrant) mayBeIn(path access.Path) fragment {
	if slices.Equal(path, Anywhere) {
		return sqltree.IsNotNull(g.Organization())
	}
	return g.OrganizationIn(model.ObjectsOf(path, access.Organization))
}

func (g storedGrant) Below(organization access.Ref) fragment {
	return g.q.InFew(g.Organization(), g.q.Select(Under(organization), access.Organization))
}

func (g storedGrant) inside(organizations belowMatch) fragment {
	return g.q.InFew(g.Organization(), g.q.selectItems(organizations, access.Organization))
}

func (g storedGrant) presentIn(organizations under) fragment {
	switch settled := g.q.Settled; {
	case !settled.areFlat(organizations):
		return sqltree.And(g.OrganizationIn(organizations), g.q.TargetPresent(g.Target().Ref()))
	case settled.NoStoredGrants:
		return sqltree.False
	}
	return sqltree.And(g.OrganizationIn(organizations), g.q.TargetPresentInOrganization(g))
}

func (g storedGrant) ofKinds(kinds []grantKind) fragment {
	texts := model.Map(kinds, func(kind grantKind) string { return kind.targetType + " " + kind.gives })
	return g.q.InTexts(sqltree.SQL("g.target_type || ' ' || g.gives"), texts)
}

func (storedGrant) hasStoredMembership() fragment {
	return sqltree.SQL("(SELECT m.membership FROM canis_roles m WHERE m.key = g.stored_role)")
}

func (g storedGrant) byTenant(_ []access.Ref, item, condition fragment) (fragment, bool) {
	return g.q.ForEach("tenants", g.Select(sqltree.SQL("r.grp AS grp, ? AS item", item), sqltree.SQL("g.organization = r.ref"), condition)), true
}

// storedSide is a column of refs.
type storedSide struct {
	q      *Query
	column fragment
}

func (s storedSide) Ref() fragment                 { return s.column }
func (storedSide) Types() []string                 { return nil }
func (s storedSide) HasType(typ string) fragment   { return sqltree.OfType(s.column, typ) }
func (s storedSide) In(refs []access.Ref) fragment { return s.q.In(s.column, refs) }

func (s storedSide) key(of *app.Table) fragment { return s.q.IDIn(s.column, of.ID.Kind, of.Type) }

func (s storedSide) Is(ref fragment, wide ...access.Ref) fragment {
	if len(wide) == 0 {
		return sqltree.Equal(s.column, ref)
	}
	return sqltree.SQL("? IN (?, ?)", s.column, ref, sqltree.List(model.Map(wide, sqltree.Wide)...))
}

func (s storedSide) isObject(typ string) fragment {
	return sqltree.And(s.HasType(typ), sqltree.SQL("? <> ?", s.column, sqltree.Wide(access.Class(typ))))
}

func (s storedSide) isRow(row sqltree.Table) fragment { return sqltree.Equal(s.column, row.Ref()) }
