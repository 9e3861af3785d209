package store

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

// reach walks from each subject (root) to the teams that it is a member of. A row that holds is the subject or one
// of those teams; any other is a target of membership whose teams are still to be found.
func (s *Store) reach(q *statement, subjects []access.Ref, root string) string {
	teams := func(where string) step {
		return step{"r.root, o.ref, TRUE", "canis_objects o", where + " AND o.ref > 'team:' AND o.ref < 'team;'"}
	}
	return q.walk("reach", "root, ref, holds", "SELECT "+root+", value, TRUE FROM "+table(q, subjects)+" subjects",
		step{
			"r.root, g.target, g.target_type = 'team' AND g.target <> 'team:*'", "canis_grants g",
			"r.holds AND g.subject = r.ref AND " + s.membership(q),
		},
		step{
			"r.root, o.ref, o.type = 'team'", "canis_objects o",
			"NOT r.holds AND o.parent_ref = r.ref AND o.type IN ('organization', 'team')",
		},
		teams("NOT r.holds AND r.ref IN ('site', 'team:*')"),
		teams("NOT r.holds AND r.ref = 'organization:*' AND o.parent_ref IS NOT NULL"),
	)
}

// TeamsOf lists the teams of which any of some subjects is a member, and those subjects that are teams.
func (s *Store) TeamsOf(subjects []access.Ref) Listing {
	return Listing{store: s, query: func(q *statement) string {
		// With one root for all, each team is walked once.
		return "WITH RECURSIVE " + s.reach(q, subjects, "0") + " SELECT ref AS item FROM reach WHERE holds AND " + q.ofType("ref", access.Team)
	}}
}

// Holder is a subject's grants, with the tags of all that they depend on.
type Holder struct {
	access.Holder
	exists bool
	tags   []string
}

// Holders returns those of the subjects that exist, each with its own grants and its teams'. However many
// subjects, grants and teams there are, it takes one statement, and a second if a role belongs to an organization
// above its target's.
func (s *Store) Holders(ctx context.Context, subjects []access.Ref) (map[access.Ref]*Holder, error) {
	q := s.hotStatement()
	text := "WITH RECURSIVE " + s.reach(q, subjects, "value") +
		" SELECT ref, '', '', CAST(NULL AS BIGINT), '', profile, '', '' FROM canis_objects WHERE " + in(q, "ref", subjects) +
		" UNION ALL SELECT root, CASE WHEN holds THEN ref ELSE '" + anyTeam + "' END, '', NULL, '', '', '', '' FROM reach UNION ALL " +
		q.follow("reach", step{
			"r.root, g.target, g.gives, g.expires, coalesce(g.organization, ''), coalesce(stored.profile, ''), " +
				"coalesce(stored.scope, ''), coalesce(stored.permissions, '')",
			"canis_grants g LEFT JOIN canis_roles stored ON stored.key = g.stored_role",
			"r.holds AND g.subject = r.ref AND " + s.live(q),
		})
	holders := make(map[access.Ref]*Holder, len(subjects))
	for _, subject := range subjects {
		holders[subject] = &Holder{Holder: access.Holder{Subject: subject}}
	}
	roles := roleReader{policy: s.policy, seen: map[string]*access.Role{}}
	var row heldRow
	err := s.each(ctx, q, text, func() { holders[row.root].add(row, &roles) },
		&row.root, &row.target, &row.gives, &row.expires, &row.organization, &row.profile, &row.scope, &row.permissions)
	if err := cmp.Or(err, roles.err); err != nil {
		return nil, err
	}
	rows, err := s.Parents(ctx, slices.DeleteFunc(slices.Clone(subjects), func(ref access.Ref) bool { return !s.Hosted(ref.Type()) }))
	if err != nil {
		return nil, err
	}
	for subject, h := range holders {
		if s.Hosted(subject.Type()) {
			_, h.exists = rows[subject]
		}
		if slices.Sort(h.tags); !h.exists {
			delete(holders, subject)
		}
		h.tags = slices.Compact(h.tags)
	}
	return holders, s.showOwners(ctx, holders)
}

func (h *Holder) add(row heldRow, roles *roleReader) {
	switch {
	case row.target == "":
		h.exists, h.Profile = true, row.profile
	case row.gives == "":
		h.tags = append(h.tags, string(row.target))
	default:
		if grant, ok := roles.grant(row); ok {
			h.Grants = append(h.Grants, grant)
		}
		if row.permissions != "" {
			h.tags = append(h.tags, string(model.RoleRef(row.gives)))
		}
	}
}

// heldRow is a grant with its stored role; or with only a target, something that the walk has reached; or with
// none, the subject and its last choice of profile.
type heldRow struct {
	root, target, organization         access.Ref
	gives, profile, scope, permissions string
	expires                            *int64
}

// roleReader decodes each role once, however many grants have it.
type roleReader struct {
	policy *access.Policy
	seen   map[string]*access.Role
	err    error
}

// grant is not ok if it names a role that the policy no longer has.
func (r *roleReader) grant(row heldRow) (grant access.Grant, ok bool) {
	given := model.GrantKey{Gives: row.gives}.Grant()
	grant = access.Grant{Permission: given.Permission, Target: access.Path{row.target}, Expires: timeOf(row.expires)}
	if row.organization != "" {
		grant.Target = append(grant.Target, row.organization)
	}
	if given.Role == "" {
		return grant, true
	}
	role, seen := r.seen[given.Role]
	switch {
	case seen:
	case row.permissions != "":
		role = &access.Role{Key: given.Role, Profile: row.profile, Scope: row.scope}
		if err := json.Unmarshal([]byte(row.permissions), &role.Permissions); err != nil {
			r.err = fmt.Errorf("reading the role %q: %w", role.Key, err)
		}
	case r.policy.IsBuiltIn(given.Role):
		builtIn, _ := r.policy.Role(given.Role)
		role = &builtIn
	}
	r.seen[given.Role], grant.Role = role, role
	return grant, role != nil
}

// showOwners extends the paths that stop below the organization that owns their role.
func (s *Store) showOwners(ctx context.Context, holders map[access.Ref]*Holder) error {
	var short []*access.Grant
	var organizations []access.Ref
	for _, holder := range holders {
		for i, grant := range holder.Grants {
			if grant.Role != nil && grant.Role.Owner() != access.Site && !grant.Target.Within(grant.Role.Owner()) {
				short, organizations = append(short, &holder.Grants[i]), append(organizations, grant.Target.Organization())
			}
		}
	}
	paths, err := s.Locate(ctx, organizations)
	for i, grant := range short {
		grant.Target = paths[organizations[i]].Under(grant.Target[0])
	}
	return err
}

// Permissions computes what a subject may do under its active profile; nil if it does not exist.
func (s *Store) Permissions(ctx context.Context, subject access.Ref) (*access.Permissions, error) {
	all, err := s.PermissionsOf(ctx, subject)
	return all[subject], err
}
