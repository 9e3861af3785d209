package rule

import (
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// Subjects asks the other way round: who has any of some permissions on one target. There is no subject to make a
// Rule from, so it starts from the grants that cover the target.
type Subjects struct {
	Type  string
	AnyOf []string
	// Path is the target's whole path. It is empty if the target does not exist.
	Path access.Path
	// Profile is the one that the subjects act as, or "" for any.
	Profile string
	// StoredRoles must include every one that such a grant could have.
	StoredRoles []access.Role
	// Everyone is the answer for access.Everyone.
	Everyone bool
	// Leads are further candidates.
	Leads Leads
}

// LooksEverywhere reports whether a grant on any target may count.
func (s Subjects) LooksEverywhere() bool {
	return slices.ContainsFunc(s.AnyOf, func(permission string) bool { return access.HeldAnywhereSuffices(permission, s.Path) })
}

// Select selects the subjects as item. If NeedsJudging, they are only candidates.
func (s Subjects) Select(q *Query) fragment {
	roles := slices.DeleteFunc(slices.Concat(s.StoredRoles, q.Policy.Roles()), func(role access.Role) bool {
		_, counts := q.Policy.Gives(role)
		return !counts || s.Profile != "" && role.Profile != "" && role.Profile != s.Profile
	})
	var here, anywhere []string
	for _, permission := range s.AnyOf {
		if access.HeldAnywhereSuffices(permission, s.Path) {
			anywhere = append(anywhere, permission)
		} else {
			here = append(here, permission)
		}
	}
	direct := slices.Concat(q.directSubjects(here, s.Path, roles), q.directSubjects(anywhere, Anywhere, roles))
	if len(s.Leads.Named) > 0 {
		direct = append(direct, sqltree.SelectFrom(sqltree.SQL("value AS subject"), sqltree.SQL("? named", sqltree.Values(q.Statement, s.Leads.Named))))
	}
	direct = append(direct, q.membersOf(s.Leads.MembersOf)...)
	// A grant on any object of any of a permission's paths makes a candidate, so the paths are simply put together.
	leads := map[string][]access.Ref{}
	for _, lead := range s.Leads.Asked {
		leads[lead.Permission] = append(leads[lead.Permission], lead.Path...)
	}
	for _, permission := range slices.Sorted(maps.Keys(leads)) {
		direct = append(direct, q.directSubjects([]string{permission}, leads[permission], roles)...)
	}
	return q.SelectWithMembers(sqltree.UnionAll(direct...), s.Type)
}

// membersOf selects, as subject, the users with a live grant at or below an organization, or for the site all users.
func (q *Query) membersOf(place access.Ref) []sqltree.Select {
	switch place {
	case "":
		return nil
	case access.Site:
		users := q.Table(access.User, nil)
		return []sqltree.Select{users.Select(sqltree.SQL("ref AS subject"), users.HasType())}
	}
	return q.SelectGrants(func(g Grant) sqltree.Select {
		return g.Select(sqltree.SQL("? AS subject", g.Subject().Ref()), g.Subject().HasType(access.User), g.Below(place), g.Live(), q.GrantPresent(g))
	})
}

// directSubjects selects, as subject, those who have any form of some permissions on a path other than through a team:
// by a grant, by the upstream role that comes with a grant, or by the self role.
func (q *Query) directSubjects(anyOf []string, path access.Path, roles []access.Role) []sqltree.Select {
	if len(anyOf) == 0 {
		return nil
	}
	giving := rolesGiving(q.Policy, anyOf, roles)
	givingKeys := model.Map(giving, func(role access.Role) string { return role.Key })
	anywhere, covering := slices.Equal(path, Anywhere), Covering(path)
	classes := []access.Ref{access.Site}
	var upstreamClasses []access.Ref
	for _, typ := range q.Policy.Types() {
		if anywhere || slices.Contains(covering, access.Class(typ.Name)) {
			classes = append(classes, access.Class(typ.Name))
		}
		if slices.Contains(givingKeys, typ.Upstream) {
			upstreamClasses = append(upstreamClasses, access.Class(typ.Name))
		}
	}

	subjectOf := func(g Grant) fragment { return sqltree.SQL("? AS subject", g.Subject().Ref()) }
	selects := q.SelectGrants(func(g Grant) sqltree.Select {
		covers := sqltree.Or(sqltree.Bool(anywhere), g.Target().In(covering))
		return g.Select(subjectOf(g), covers, g.Giving(slices.Concat(anyOf, givingKeys)...), g.ofKinds(grantKinds(classes, anyOf, giving)), g.Live())
	})
	if len(upstreamClasses) > 0 {
		selects = append(selects, q.SelectGrants(func(g Grant) sqltree.Select {
			return g.Select(subjectOf(g), g.mayBeIn(path), g.ofKinds(grantKinds(upstreamClasses, q.Policy.Permissions(), roles)), g.Live())
		})...)
	}
	if slices.Contains(givingKeys, q.Policy.Self()) {
		users := q.Table(access.User, nil)
		selects = append(selects, users.Select(sqltree.SQL("ref AS subject"), sqltree.Or(sqltree.Bool(anywhere), users.Is(path)), users.HasType()))
	}
	return selects
}

// rolesGiving keeps the roles that give any form of some permissions.
func rolesGiving(policy *access.Policy, anyOf []string, roles []access.Role) []access.Role {
	return slices.DeleteFunc(slices.Clone(roles), func(role access.Role) bool {
		gives, _ := policy.Gives(role)
		return !slices.ContainsFunc(gives, func(form string) bool {
			permission, _ := model.SplitForm(form)
			return slices.Contains(anyOf, permission)
		})
	})
}
