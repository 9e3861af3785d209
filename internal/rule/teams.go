package rule

import (
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
)

// A subject has the grants of every team that it is a member of. It is a member if a live grant, its own or a team's,
// gives it team.member on a target that covers the team. These walks follow that up and down.

// grantKind is how SQL tells what the grant g gives where: its target's type, and its role or permission.
const grantKind = "g.target_type || ' ' || g.gives"

// grantKinds lists the values of grantKind for the grants of some permissions and roles that count on some targets.
func grantKinds(targets []access.Ref, permissions []string, roles []access.Role) (kinds []string) {
	for _, target := range targets {
		for _, permission := range permissions {
			kinds = append(kinds, target.Type()+" "+permission)
		}
		for _, role := range roles {
			if role.Fits(target) {
				kinds = append(kinds, target.Type()+" "+role.Key)
			}
		}
	}
	return kinds
}

// GivesMembership is the condition that the grant g is live, and gives team.member. A stored role's scope never changes
// and was checked when it was granted; a built-in role's is whatever the policy says today.
func (q *Query) GivesMembership() string {
	roles := slices.DeleteFunc(slices.Clone(q.Policy.Roles()), func(role access.Role) bool {
		return !slices.Contains(role.Permissions, access.Membership)
	})
	targets := []access.Ref{access.Site, access.Class(access.Organization), access.Class(access.Team)}
	return database.Format(`${live} AND (${builtIn} OR (SELECT m.membership FROM canis_roles m WHERE m.key = g.stored_role))`, database.Parts{
		"live": q.Live(), "builtIn": q.InTexts(grantKind, grantKinds(targets, []string{access.Membership}, roles)),
	})
}

// WalkToTeams defines the table reached (root, ref, is_holder). A holder is one of the subjects, or one of their teams.
// Any other row is a place, such as an organization, in all of whose teams they are members. With apart, root is the
// subject that has reached the row. Without, each team is walked once for all subjects.
func (q *Query) WalkToTeams(subjects []access.Ref, apart bool) string {
	root := "0"
	if apart {
		root = "value"
	}
	return database.Format(q.Walk("reached", "root, ref, is_holder",
		`SELECT ${root}, value, TRUE FROM ${subjects} subjects`,
		`SELECT r.root, g.target, g.target_type = 'team' AND g.target <> 'team:*' FROM canis_grants g
			WHERE r.is_holder AND g.subject = r.ref AND ${givesMembership}`,
		`SELECT r.root, o.ref, o.type = 'team' FROM canis_objects o
			WHERE NOT r.is_holder AND o.parent_ref = r.ref AND o.type IN ('organization', 'team')`,
		`SELECT r.root, o.ref, TRUE FROM canis_objects o
			WHERE NOT r.is_holder AND r.ref IN ('site', 'team:*') AND ${isTeam}`,
		`SELECT r.root, o.ref, TRUE FROM canis_objects o
			WHERE NOT r.is_holder AND r.ref = 'organization:*' AND ${isTeam} AND o.parent_ref IS NOT NULL`,
	), database.Parts{
		"root":            root,
		"subjects":        database.Values(q.Statement, subjects),
		"givesMembership": q.GivesMembership(),
		"isTeam":          database.OfType("o.ref", access.Team),
	})
}

// SelectWithMembers selects, as item, the subjects of a type among those that a subquery selects as subject, and among
// the members of its teams. A row that is no holder is an organization above such a team.
func (q *Query) SelectWithMembers(subquery, typ string) string {
	reached := q.Walk("reached", "ref, is_holder",
		`SELECT subject, TRUE FROM (${subjects}) subjects`,
		`SELECT g.subject, TRUE FROM canis_grants g
			WHERE r.is_holder AND ${isTeam} AND g.target IN (r.ref, 'team:*', 'site') AND ${givesMembership}`,
		`SELECT g.subject, TRUE FROM canis_grants g
			WHERE NOT r.is_holder AND g.target IN (r.ref, 'organization:*') AND ${givesMembership}`,
		`SELECT o.parent_ref, FALSE FROM canis_objects o
			WHERE (NOT r.is_holder OR ${isTeam}) AND o.ref = r.ref AND o.parent_ref IS NOT NULL`)
	return database.Format("WITH RECURSIVE "+reached+" SELECT ref AS item FROM reached WHERE is_holder AND ${hasType}", database.Parts{
		"subjects":        subquery,
		"isTeam":          database.OfType("r.ref", access.Team),
		"givesMembership": q.GivesMembership(),
		"hasType":         database.OfType("ref", typ),
	})
}
