package rule

import (
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model"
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
}

// LooksEverywhere reports whether a grant on any target may count.
func (s Subjects) LooksEverywhere() bool {
	return slices.ContainsFunc(s.AnyOf, func(permission string) bool { return access.HeldAnywhereSuffices(permission, s.Path) })
}

// Select selects the subjects as item.
func (s Subjects) Select(q *Query) string {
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
	direct := slices.Concat(q.directHolders(here, s.Path, roles), q.directHolders(anywhere, Anywhere, roles))
	return q.SelectWithMembers(strings.Join(direct, " UNION ALL "), s.Type)
}

// directHolders selects, as subject, those who have any of some permissions on a path other than through a team: by a
// grant, by the upstream role that comes with a grant, or by the self role.
func (q *Query) directHolders(anyOf []string, path access.Path, roles []access.Role) []string {
	if len(anyOf) == 0 {
		return nil
	}
	var giving []access.Role
	var givingKeys []string
	for _, role := range roles {
		gives, _ := q.Policy.Gives(role)
		if slices.ContainsFunc(gives, func(permission string) bool { return slices.Contains(anyOf, permission) }) {
			giving = append(giving, role)
			givingKeys = append(givingKeys, role.Key)
		}
	}
	anywhere := slices.Equal(path, Anywhere)
	onPath := func(column string, refs []access.Ref) string {
		if anywhere {
			return column + " IS NOT NULL"
		}
		return q.In(column, refs)
	}
	covering := Covering(path)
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

	const byGrant = "SELECT g.subject FROM canis_grants g WHERE ${covers} AND ${gives} AND ${counts} AND ${live}"
	selects := []string{database.Format(byGrant, database.Parts{
		"covers": onPath("g.target", covering),
		"gives":  q.InTexts("g.gives", slices.Concat(anyOf, givingKeys)),
		"counts": q.InTexts(grantKind, grantKinds(classes, anyOf, giving)),
		"live":   q.Live(),
	})}
	if len(upstreamClasses) > 0 {
		const byUpstream = "SELECT g.subject FROM canis_grants g WHERE ${inOrganization} AND ${counts} AND ${live}"
		selects = append(selects, database.Format(byUpstream, database.Parts{
			"inOrganization": onPath("g.organization", model.ObjectsOf(path, access.Organization)),
			"counts":         q.InTexts(grantKind, grantKinds(upstreamClasses, q.Policy.Permissions(), roles)),
			"live":           q.Live(),
		}))
	}
	if slices.Contains(givingKeys, q.Policy.Self()) {
		const bySelf = "SELECT ref AS subject FROM canis_objects WHERE ${isTarget} AND ${isUser}"
		selects = append(selects, database.Format(bySelf, database.Parts{
			"isTarget": onPath("ref", model.ObjectsOf(path, access.User)), "isUser": database.OfType("ref", access.User),
		}))
	}
	return selects
}
