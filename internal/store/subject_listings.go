package store

import (
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// The listings of teams, their members, and who has a role or a permission.

// TeamsOf lists the teams of which any of some subjects is a member, and those subjects that are teams.
func (s *Store) TeamsOf(subjects []access.Ref) Listing {
	return s.listing(func(q *rule.Query) fragment {
		const ref = column("reached.ref")
		return sqltree.SQL("WITH RECURSIVE ? SELECT ref AS item FROM reached WHERE ?", q.WalkToTeams(subjects),
			sqltree.And(column("is_subject"), sqltree.OfType(ref, access.Team), q.SubjectPresent(ref, access.Team)))
	})
}

// UsersIn lists the users who are members of any of some teams.
func (s *Store) UsersIn(teams []access.Ref) Listing {
	return s.listing(func(q *rule.Query) fragment {
		return q.SelectWithMembers(sqltree.SQL("SELECT value AS subject FROM ? teams", sqltree.Values(q.Statement, teams)), access.User)
	})
}

// RoleHolders lists the users with a live grant of a role, their own or a team's, on a target that passes a rule.
func (s *Store) RoleHolders(key string, readable rule.Rule) Listing {
	return s.listing(s.HoldersOfRoles([]string{key}, "", readable).query)
}

// SubjectsOfRole lists the subjects, of any type, of a role's live grants.
func (s *Store) SubjectsOfRole(key string) Listing {
	return s.listing(func(q *rule.Query) fragment {
		return distinct(q.SelectGrants(func(g rule.Grant) sqltree.Select {
			return g.Select(sqltree.SQL("? AS item", g.Subject().Ref()), g.Giving(key), g.Live(), q.GrantPresent(g))
		}))
	})
}

// distinct selects the rows of some queries, each once, even if there is only one query.
func distinct(selects []sqltree.Select) fragment {
	selects[0].Distinct = len(selects) == 1
	return sqltree.Union(selects...)
}

// HoldersOfRoles is RoleHolders with a group for each key. Unless it is "", only grants at or below the organization count.
func (s *Store) HoldersOfRoles(keys []string, organization access.Ref, readable rule.Rule) Listing {
	return Listing{store: s, groups: model.Convert[access.Ref](keys), query: func(q *rule.Query) fragment {
		grants := q.SelectGrants(func(g rule.Grant) sqltree.Select {
			isWanted := g.Giving(keys...)
			if organization != "" {
				isWanted = sqltree.And(isWanted, g.Below(organization))
			}
			return g.Select(sqltree.SQL("? AS grp, ? AS subject", g.Gives(), g.Subject().Ref()),
				isWanted, g.Live(), q.GrantPresent(g), q.GrantTargetPasses(g, readable))
		})
		return q.SelectGroupsWithMembers(sqltree.Union(grants...), access.User)
	}}
}

func (s *Store) Subjects(question rule.Subjects) Listing {
	if len(question.Path) == 0 {
		return s.Passing(question.Type, rule.Nothing)
	}
	// With an app's tables in it, the text depends on the target.
	hot := !question.LooksEverywhere() && !app.HoldsAccess(s.app)
	return Listing{Everyone: question.Everyone, store: s, query: question.Select, hot: hot}
}
