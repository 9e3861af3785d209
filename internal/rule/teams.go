package rule

import (
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// A subject has the grants of every team that it is a member of. It is a member if a live grant, its own or a team's,
// gives it team.member on a target that covers the team. These walks follow that up and down.

// The row r of a walk is a subject or a place. A place, such as an organization, stands for all the teams in it.
const (
	reachedRef = sqltree.Trusted("r.ref")
	isSubject  = sqltree.Trusted("r.is_subject")
	isPlace    = sqltree.Trusted("NOT r.is_subject")
	registered = sqltree.Trusted("canis_objects o")
)

// WalkToTeams defines the table reached (ref, is_subject), in which each team is walked once for all subjects. It has the
// subjects, their teams, and the places in all of whose teams they are members. A team that looks missing is reached, but
// leads nowhere.
func (q *Query) WalkToTeams(subjects []access.Ref) fragment {
	return q.walkToTeams(subjects, q.SubjectPresent(reachedRef, access.Team))
}

// WalkThroughAllTeams is WalkToTeams for a caller who leaves out the teams that look missing, and what only they lead to.
func (q *Query) WalkThroughAllTeams(subjects []access.Ref) fragment {
	return q.walkToTeams(subjects, sqltree.True)
}

func (q *Query) walkToTeams(subjects []access.Ref, leadsOn fragment) fragment {
	seed := sqltree.SQL("SELECT value, TRUE FROM ? subjects", sqltree.Values(q.Statement, subjects))
	return q.Walk("reached", sqltree.SQL("ref, is_subject"), seed, q.stepsToTeams(leadsOn)...)
}

// LinksToTeams defines the table links (from_ref, from_subject, ref, is_subject): each step that WalkThroughAllTeams has taken.
func (q *Query) LinksToTeams() fragment {
	steps := q.stepsToTeams(sqltree.True)
	for i := range steps {
		steps[i].Columns = sqltree.List(reachedRef, isSubject, steps[i].Columns)
	}
	return sqltree.SQL("links (from_ref, from_subject, ref, is_subject) AS (?)", q.ForEach("reached", steps...))
}

// stepsToTeams select the rows that the row r leads to.
func (q *Query) stepsToTeams(leadsOn fragment) []sqltree.Select {
	byGrants := q.SelectGrants(func(g Grant) sqltree.Select {
		return g.Select(sqltree.List(g.Target().Ref(), g.Target().isObject(access.Team)), isSubject, leadsOn, g.Subject().Is(reachedRef), q.GivesMembership(g))
	})
	team, isTeam := sqltree.SQL("o.ref, TRUE"), sqltree.OfType(sqltree.SQL("o.ref"), access.Team)
	return append(byGrants,
		sqltree.SelectFrom(sqltree.SQL("o.ref, o.type = 'team'"), registered,
			isPlace, sqltree.SQL("o.parent_ref = r.ref"), sqltree.SQL("o.type IN ('organization', 'team')")),
		sqltree.SelectFrom(team, registered, isPlace, sqltree.SQL("r.ref IN ('site', 'team:*')"), isTeam),
		sqltree.SelectFrom(team, registered, isPlace, sqltree.SQL("r.ref = 'organization:*'"), isTeam, sqltree.SQL("o.parent_ref IS NOT NULL")),
	)
}

// SelectWithMembers selects, as item, the subjects of a type among those that a subquery selects as subject, and among
// the members of its teams. It leaves out suspended users.
func (q *Query) SelectWithMembers(subquery fragment, typ string) fragment {
	return q.withMembers(subquery, typ, "", "")
}

// SelectGroupsWithMembers is SelectWithMembers for a subquery that also has the column grp, which it keeps.
func (q *Query) SelectGroupsWithMembers(subquery fragment, typ string) fragment {
	return q.withMembers(subquery, typ, "grp, ", "r.grp, ")
}

// The places of this walk are the organizations above its teams.
func (q *Query) withMembers(subquery fragment, typ string, group, rowGroup sqltree.Trusted) fragment {
	isTeam := sqltree.And(sqltree.OfType(reachedRef, access.Team), q.SubjectPresent(reachedRef, access.Team))
	membersBy := func(isStart fragment, targetType string, wide ...access.Ref) []sqltree.Select {
		return q.SelectGrants(func(g Grant) sqltree.Select {
			types := g.Target().Types()
			mayBeOn := sqltree.Bool(types == nil || slices.Contains(types, targetType) || slices.Contains(types, access.Site.Type()))
			return g.Select(sqltree.SQL("??, TRUE", rowGroup, g.Subject().Ref()), mayBeOn, isStart, g.Target().Is(reachedRef, wide...), q.GivesMembership(g))
		})
	}
	upward := sqltree.SelectFrom(sqltree.SQL("?o.parent_ref, FALSE", rowGroup), registered,
		sqltree.Or(isPlace, isTeam), sqltree.SQL("o.ref = r.ref"), sqltree.SQL("o.parent_ref IS NOT NULL"))
	steps := slices.Concat(
		membersBy(sqltree.And(isSubject, isTeam), access.Team, access.Class(access.Team), access.Site),
		membersBy(isPlace, access.Organization, access.Class(access.Organization)),
		[]sqltree.Select{upward},
	)
	seed := sqltree.SQL("SELECT ?subject, TRUE FROM (?) subjects", group, subquery)
	isWanted := sqltree.And(isSubject, sqltree.OfType(reachedRef, typ), q.SubjectPresent(reachedRef, typ))
	if typ == access.User {
		isWanted = sqltree.And(isWanted, sqltree.SQL("r.ref NOT IN (SELECT s.ref FROM canis_objects s WHERE s.suspended)"))
	}
	return sqltree.SQL("WITH RECURSIVE ? SELECT ?ref AS item FROM reached r WHERE ?",
		q.Walk("reached", group+"ref, is_subject", seed, steps...), group, isWanted)
}
