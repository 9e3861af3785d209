package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// Holder is what is stored about a subject's access.
type Holder struct {
	// Profile is a user's last choice.
	Profile string
	// Teams are those that it is a member of, some more than once.
	Teams []access.Ref
	// JoinsNewTeams says that it is a member of all the teams in some place, and so of any that come there.
	JoinsNewTeams bool
	// Grants are the live ones to the subject and to its teams.
	Grants []model.Grant
}

// Holders returns those of some subjects that exist and are not suspended, and the stored roles that their grants name. However many
// subjects, grants and teams there are, it takes one statement.
func (s *Store) Holders(ctx context.Context, subjects []access.Ref) (map[access.Ref]*Holder, map[string]*access.Role, error) {
	if err := s.RequireAccessSeen(); err != nil {
		return nil, nil, err
	}
	q := s.query()
	// There is a row for each grant of each holder, and one for a holder or a place that has none.
	text := database.Format(`WITH RECURSIVE ${reached}
		SELECT r.root, r.ref, r.is_holder, o.profile,
			coalesce(g.target, ''), coalesce(g.gives, ''), g.expires, coalesce(g.organization, ''),
			coalesce(stored.profile, ''), coalesce(stored.scope, ''), stored.permissions
		FROM reached r ${subject} ${grant} ${role}`, parts{
		"reached": q.WalkToTeams(subjects, true),
		"subject": q.LookUp("canis_objects", "o", "r.ref = r.root AND o.ref = r.ref AND NOT o.suspended"),
		"grant":   q.LookUp("canis_grants", "g", "r.is_holder AND g.subject = r.ref AND "+q.Live()),
		"role":    q.LookUp("canis_roles", "stored", "stored.key = g.stored_role"),
	})
	inApp := q.EachAppTable(func(g database.GrantRows) string {
		return database.Format(` UNION ALL
			SELECT r.root, r.ref, r.is_holder, NULL, ${target}, ${gives}, NULL, coalesce(${organization}, ''), '', '', NULL
			FROM reached r ${grant} WHERE ${isGrant}`, parts{
			"target": g.Target.Ref(), "gives": g.Gives(), "organization": q.OrganizationOf(g),
			"grant": g.JoinedOn("r.is_holder AND " + g.Subject.Is("r.ref")), "isGrant": g.Giving(nil),
		})
	})
	text += strings.Join(inApp, "")
	q.Replicated = true
	q.Hot = true // The text depends on the app's tables, but not on who asks.
	holders, roles, registered := map[access.Ref]*Holder{}, map[string]*access.Role{}, map[access.Ref]bool{}
	var (
		subject, organization access.Ref
		isHolder              bool
		profile, permissions  sql.NullString
		key                   model.GrantKey
		expires               *int64
		role                  access.Role
	)
	err := s.stream(ctx, q, text, func() error {
		if holders[subject] == nil {
			holders[subject] = &Holder{}
		}
		h := holders[subject]
		switch {
		case !isHolder:
			h.JoinsNewTeams = true
		case key.Subject != subject:
			h.Teams = append(h.Teams, key.Subject)
		case profile.Valid:
			h.Profile, registered[subject] = profile.String, true
		}
		if key.Gives != "" {
			h.Grants = append(h.Grants, grantAt(key, expires, organization))
		}
		if !permissions.Valid || roles[key.Gives] != nil {
			return nil
		}
		roles[key.Gives] = &access.Role{Key: key.Gives, Profile: role.Profile, Scope: role.Scope}
		return json.Unmarshal([]byte(permissions.String), &roles[key.Gives].Permissions)
	}, &subject, &key.Subject, &isHolder, &profile, &key.Target, &key.Gives, &expires, &organization, &role.Profile, &role.Scope, &permissions)
	if err != nil {
		return nil, nil, err
	}
	hosted, err := s.HostedParents(ctx, subjects)
	maps.DeleteFunc(holders, func(subject access.Ref, _ *Holder) bool {
		_, isRow := hosted[subject]
		return !isRow && (s.Hosted(subject.Type()) || !registered[subject])
	})
	return holders, roles, err
}

// TeamsOf lists the teams of which any of some subjects is a member, and those subjects that are teams.
func (s *Store) TeamsOf(subjects []access.Ref) Listing {
	return s.listing(func(q *rule.Query) string {
		return database.Format("WITH RECURSIVE ${reached} SELECT ref AS item FROM reached WHERE is_holder AND ${isTeam}", parts{
			"reached": q.WalkToTeams(subjects, false),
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
