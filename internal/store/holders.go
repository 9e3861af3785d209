package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// Holders is what is stored about some subjects' access. A team's grants are there once, however many of them are in it.
type Holders struct {
	// Subjects has those that exist and are not suspended.
	Subjects map[access.Ref]Holder
	// Grants has the live ones to each subject, and to each of their teams.
	Grants map[access.Ref][]model.Grant
	// Roles has the stored ones that the grants name.
	Roles map[string]*access.Role
}

// Holder is one of those subjects.
type Holder struct {
	// Profile is a user's last choice.
	Profile string
	// Teams is shared by the subjects that have the same memberships.
	Teams *Teams
}

// Holders takes one statement, however many subjects, grants and teams there are.
func (s *Store) Holders(ctx context.Context, subjects []access.Ref) (Holders, error) {
	if err := s.RequireAccessSeen(); err != nil {
		return Holders{}, err
	}
	subjects = model.Distinct(subjects)
	// All that is reached from one subject is that subject's, so the links need not be read.
	alone := len(subjects) == 1
	q := s.query()
	text := selectHolders(q, subjects, !alone)
	q.Replicated = true
	q.Hot = true // The text depends on the app's tables, but not on who asks.
	found := Holders{map[access.Ref]Holder{}, map[access.Ref][]model.Grant{}, map[string]*access.Role{}}
	profiles, links := map[access.Ref]string{}, teamLinks{}
	var (
		from, to             reached
		organization         access.Ref
		profile, permissions sql.NullString
		key                  model.GrantKey
		expires              *int64
		role                 access.Role
	)
	err := s.stream(ctx, q, text, func() error {
		if alone {
			from = reached{subjects[0], true}
		}
		if from.ref != "" {
			links.add(from, to)
		}
		if profile.Valid {
			profiles[to.ref] = profile.String
		}
		if key.Gives != "" {
			key.Subject = to.ref
			found.Grants[to.ref] = append(found.Grants[to.ref], grantAt(key, expires, organization))
		}
		if !permissions.Valid || found.Roles[key.Gives] != nil {
			return nil
		}
		found.Roles[key.Gives] = &access.Role{Key: key.Gives, Profile: role.Profile, Scope: role.Scope}
		return json.Unmarshal([]byte(permissions.String), &found.Roles[key.Gives].Permissions)
	}, &from.ref, &from.isHolder, &to.ref, &to.isHolder, &profile, &key.Target, &key.Gives, &expires, &organization, &role.Profile, &role.Scope, &permissions)
	if err != nil {
		return Holders{}, err
	}
	hosted, err := s.HostedParents(ctx, subjects)
	if err != nil {
		return Holders{}, err
	}
	teams := links.teamsOf(subjects)
	for _, subject := range subjects {
		_, isRow := hosted[subject]
		if profile, registered := profiles[subject]; isRow || registered && !s.Hosted(subject.Type()) {
			found.Subjects[subject] = Holder{profile, teams[subject]}
		}
	}
	return found, nil
}

// selectHolders has a row for each grant of each holder, one for a holder or a place that has none, and one for each link.
func selectHolders(q *rule.Query, subjects []access.Ref, withLinks bool) string {
	tables := q.WalkToTeams(subjects)
	selects := []string{database.Format(`SELECT '', FALSE, r.ref, r.is_holder, o.profile,
			coalesce(g.target, ''), coalesce(g.gives, ''), g.expires, coalesce(g.organization, ''),
			coalesce(stored.profile, ''), coalesce(stored.scope, ''), stored.permissions
		FROM reached r ${subject} ${grant} ${role}`, parts{
		"subject": q.LookUp("canis_objects", "o", "r.is_holder AND o.ref = r.ref AND NOT o.suspended"),
		"grant":   q.LookUp("canis_grants", "g", "r.is_holder AND g.subject = r.ref AND "+q.Live()),
		"role":    q.LookUp("canis_roles", "stored", "stored.key = g.stored_role"),
	})}
	selects = append(selects, q.EachAppTable(func(g database.GrantRows) string {
		return database.Format(`SELECT '', FALSE, r.ref, r.is_holder, NULL, ${target}, ${gives}, NULL, coalesce(${organization}, ''), '', '', NULL
			FROM reached r ${grant} WHERE ${isGrant}`, parts{
			"target": g.Target.Ref(), "gives": g.Gives(), "organization": q.OrganizationOf(g),
			"grant": g.JoinedOn("r.is_holder AND " + g.Subject.Is("r.ref")), "isGrant": g.Giving(nil),
		})
	})...)
	if withLinks {
		tables += ", " + q.LinksToTeams()
		selects = append(selects, "SELECT from_ref, from_holder, ref, is_holder, NULL, '', '', NULL, '', '', '', NULL FROM links")
	}
	return "WITH RECURSIVE " + tables + " " + strings.Join(selects, " UNION ALL ")
}

// TeamsOf lists the teams of which any of some subjects is a member, and those subjects that are teams.
func (s *Store) TeamsOf(subjects []access.Ref) Listing {
	return s.listing(func(q *rule.Query) string {
		return database.Format("WITH RECURSIVE ${reached} SELECT ref AS item FROM reached WHERE is_holder AND ${isTeam}", parts{
			"reached": q.WalkToTeams(subjects),
			"isTeam":  database.AllOf(database.OfType("reached.ref", access.Team), q.SubjectPresent("reached.ref", access.Team)),
		})
	})
}

// UsersIn lists the users who are members of any of some teams.
func (s *Store) UsersIn(teams []access.Ref) Listing {
	return s.listing(func(q *rule.Query) string {
		return q.SelectWithMembers("SELECT value AS subject FROM "+database.Values(q.Statement, teams)+" teams", access.User)
	})
}

// RoleHolders lists the users with a live grant of a role, their own or a team's, on a target that passes a rule.
func (s *Store) RoleHolders(key string, readable rule.Rule) Listing {
	return s.listing(s.HoldersOfRoles([]string{key}, "", readable).query)
}

// SubjectsOfRole lists the subjects, of any type, of a role's live stored grants.
func (s *Store) SubjectsOfRole(key string) Listing {
	return s.listing(func(q *rule.Query) string {
		return "SELECT DISTINCT g.subject AS item FROM canis_grants g WHERE " + database.AllOf("g.gives = "+q.Text(key), q.Live(), q.GrantPresent())
	})
}

// HoldersOfRoles is RoleHolders with a group for each key. Unless it is "", only grants at or below the organization count.
func (s *Store) HoldersOfRoles(keys []string, organization access.Ref, readable rule.Rule) Listing {
	return Listing{store: s, groups: model.Convert[access.Ref](keys), query: func(q *rule.Query) string {
		q.Vary()
		inside := "TRUE"
		if organization != "" {
			inside = q.InFew("g.organization", q.Select(rule.Under(organization), access.Organization))
		}
		stored := "SELECT g.gives AS grp, g.subject FROM canis_grants g WHERE " +
			database.AllOf(q.InTexts("g.gives", keys), inside, q.Live(), q.GrantPresent(), q.TargetPasses("g.target", readable))
		inApp := q.EachAppTable(func(g database.GrantRows) string {
			inside := "TRUE"
			if organization != "" {
				inside = q.TargetUnder(g, []access.Ref{organization})
			}
			isWanted := g.Giving(func(gives string) bool { return slices.Contains(keys, gives) })
			return rule.SelectWhere(g, g.Gives()+", "+g.Subject.Ref(), isWanted, inside, q.AppGrantPresent(g),
				q.TargetPasses(g.Target.Ref(), readable, g.Target.Type))
		})
		return q.SelectGroupsWithMembers(union(stored, inApp), access.User)
	}}
}

func (s *Store) Subjects(question rule.Subjects) Listing {
	if len(question.Path) == 0 {
		return s.Passing(question.Type, rule.Nothing)
	}
	return Listing{Everyone: question.Everyone, store: s, query: question.Select, hot: !question.LooksEverywhere()}
}
