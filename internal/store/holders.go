package store

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"maps"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// Holder is what is stored about a subject's access.
type Holder struct {
	// Profile is a user's last choice.
	Profile string
	// Teams are those that it is a member of.
	Teams []access.Ref
	// JoinsNewTeams says that it is a member of all the teams in some place, and so of any that come there.
	JoinsNewTeams bool
	// Grants are the live ones to the subject and to its teams.
	Grants []model.Grant
}

// Holders returns those of some subjects that exist, and the stored roles that their grants name. However many
// subjects, grants and teams there are, it takes one statement.
func (s *Store) Holders(ctx context.Context, subjects []access.Ref) (map[access.Ref]*Holder, map[string]*access.Role, error) {
	q := s.query()
	q.Hot = true
	// There is a row for each grant of each holder, and one for a holder or a place that has none.
	text := database.Format(`WITH RECURSIVE ${reached}
		SELECT r.root, r.ref, r.is_holder, o.profile, g.target, g.gives, g.expires, g.organization,
			stored.profile, stored.scope, stored.permissions
		FROM reached r ${subject} ${grant} ${role}`, parts{
		"reached": q.WalkToTeams(subjects, true),
		"subject": q.LookUp("canis_objects", "o", "r.ref = r.root AND o.ref = r.ref"),
		"grant":   q.LookUp("canis_grants", "g", "r.is_holder AND g.subject = r.ref AND "+q.Live()),
		"role":    q.LookUp("canis_roles", "stored", "stored.key = g.stored_role"),
	})
	r := holderReader{holders: map[access.Ref]*Holder{}, registered: map[access.Ref]bool{}, roles: map[string]*access.Role{}}
	err := s.each(ctx, q, text, r.add, &r.root, &r.ref, &r.isHolder, &r.profile, &r.target, &r.gives, &r.expires, &r.organization,
		&r.roleProfile, &r.roleScope, &r.rolePermissions)
	if err := cmp.Or(err, r.err); err != nil {
		return nil, nil, err
	}
	hosted, err := s.HostedParents(ctx, subjects)
	maps.DeleteFunc(r.holders, func(subject access.Ref, _ *Holder) bool {
		_, isRow := hosted[subject]
		return !isRow && (s.Hosted(subject.Type()) || !r.registered[subject])
	})
	return r.holders, r.roles, err
}

// holderReader has the present row of that statement, and what the rows before it have said.
type holderReader struct {
	root, ref                               access.Ref
	isHolder                                bool
	profile, target, gives, organization    sql.NullString
	roleProfile, roleScope, rolePermissions sql.NullString
	expires                                 *int64

	holders    map[access.Ref]*Holder
	registered map[access.Ref]bool
	roles      map[string]*access.Role
	err        error
}

func (r *holderReader) add() {
	if r.holders[r.root] == nil {
		r.holders[r.root] = &Holder{}
	}
	h := r.holders[r.root]
	switch {
	case !r.isHolder:
		h.JoinsNewTeams = true
	case r.ref == r.root:
		h.Profile, r.registered[r.root] = r.profile.String, r.profile.Valid
	case len(h.Teams) == 0 || h.Teams[len(h.Teams)-1] != r.ref:
		h.Teams = append(h.Teams, r.ref)
	}
	if !r.gives.Valid {
		return
	}
	grant := model.GrantKey{Subject: r.ref, Target: access.Ref(r.target.String), Gives: r.gives.String}.Grant()
	grant.Expires, grant.Organization = timeOf(r.expires), access.Ref(r.organization.String)
	h.Grants = append(h.Grants, grant)
	if r.rolePermissions.Valid && r.roles[grant.Role] == nil {
		role := &access.Role{Key: grant.Role, Profile: r.roleProfile.String, Scope: r.roleScope.String}
		if err := json.Unmarshal([]byte(r.rolePermissions.String), &role.Permissions); err != nil {
			r.err = fmt.Errorf("reading the role %q: %w", role.Key, err)
		}
		r.roles[role.Key] = role
	}
}

// TeamsOf lists the teams of which any of some subjects is a member, and those subjects that are teams.
func (s *Store) TeamsOf(subjects []access.Ref) Listing {
	return s.listing(func(q *rule.Query) string {
		return database.Format("WITH RECURSIVE ${reached} SELECT ref AS item FROM reached WHERE is_holder AND ${isTeam}", parts{
			"reached": q.WalkToTeams(subjects, false), "isTeam": database.OfType("ref", access.Team),
		})
	})
}

// UsersIn lists the users who are members of any of some teams.
func (s *Store) UsersIn(teams []access.Ref) Listing {
	return s.listing(func(q *rule.Query) string {
		return q.SelectWithMembers("SELECT value AS subject FROM "+database.Values(q.Statement, teams)+" teams", access.User)
	})
}

// RoleHolders lists the users with a live grant of a role, their own or a team's.
func (s *Store) RoleHolders(key string) Listing {
	return s.listing(func(q *rule.Query) string {
		return q.SelectWithMembers("SELECT g.subject FROM canis_grants g WHERE g.gives = "+q.Text(key)+" AND "+q.Live(), access.User)
	})
}

// Subjects lists the answer to that question.
func (s *Store) Subjects(question rule.Subjects) Listing {
	if len(question.Path) == 0 {
		return s.Passing(question.Type, rule.Nothing)
	}
	return Listing{store: s, query: question.Select, hot: !question.LooksEverywhere()}
}
