package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// SubjectGrants is what is stored about some subjects' access. A team's grants are there once, however many of them are in it.
type SubjectGrants struct {
	// Subjects has those that exist and are not suspended.
	Subjects map[access.Ref]Subject
	// Grants has the unexpired ones to each subject, and to each of their teams.
	Grants map[access.Ref][]model.Grant
	// Roles has the stored ones that the grants name.
	Roles map[string]*access.Role
	links teamLinks
}

// Grantees lists the subjects that exist, and their teams.
func (found SubjectGrants) Grantees() []access.Ref {
	grantees, shared := slices.Collect(maps.Keys(found.Subjects)), map[*Teams]bool{}
	for _, subject := range found.Subjects {
		if !shared[subject.Teams] {
			grantees, shared[subject.Teams] = append(grantees, subject.Teams.Refs...), true
		}
	}
	return model.Distinct(grantees)
}

// Drop takes out, with their grants, the subjects and the teams that look missing, and the teams that only those lead to.
func (found SubjectGrants) Drop(missing func(access.Ref) bool) {
	maps.DeleteFunc(found.Subjects, func(subject access.Ref, _ Subject) bool { return missing(subject) })
	found.links.drop(missing)
	teams := found.links.teamsOf(slices.Collect(maps.Keys(found.Subjects)))
	for ref, subject := range found.Subjects {
		found.Subjects[ref] = Subject{subject.Profile, teams[ref]}
	}
	stays := model.SetOf(found.Grantees())
	maps.DeleteFunc(found.Grants, func(grantee access.Ref, _ []model.Grant) bool { return !stays[grantee] })
}

// TeamsWithout is a subject's teams if the grants in some organizations led nowhere.
func (found SubjectGrants) TeamsWithout(subject access.Ref, isVoid func(organization access.Ref) bool) *Teams {
	return found.links.follow(found.links[reached{subject, true}], func(from, to reached) bool {
		return from.isSubject && slices.ContainsFunc(found.Grants[from.ref], func(g model.Grant) bool { return g.Target == to.ref && isVoid(g.Organization) })
	})
}

// Subject is one of those subjects.
type Subject struct {
	// Profile is a user's last choice.
	Profile string
	// Teams is shared by the subjects that have the same memberships.
	Teams *Teams
}

// SubjectGrants takes one statement, however many subjects, grants and teams there are. Soft-deleted rows are still there.
func (s *Store) SubjectGrants(ctx context.Context, subjects []access.Ref) (SubjectGrants, error) {
	if err := s.RequireAccessSeen(); err != nil {
		return SubjectGrants{}, err
	}
	subjects = model.Distinct(subjects)
	// All that is reached from one subject is that subject's, so the links are needed only if a team may have to be dropped.
	alone := len(subjects) == 1 && app.RequiredMemberships(s.app) == nil && len(rule.DeletedWith(s.policy, s.app, access.Team)) == 0
	q := s.query()
	text := selectSubjectGrants(q, subjects, !alone)
	q.Replicated = true
	q.Hot = true // The text depends on the app's tables, but not on who asks.
	profiles, links := map[access.Ref]string{}, teamLinks{}
	found := SubjectGrants{map[access.Ref]Subject{}, map[access.Ref][]model.Grant{}, map[string]*access.Role{}, links}
	var (
		from, to             reached
		organization         access.Ref
		profile, permissions sql.NullString
		key                  model.GrantKey
		expires              *int64
		managed, membership  bool
		role                 access.Role
	)
	err := s.stream(ctx, q, text, func() error {
		if alone {
			from = reached{subjects[0], true}
		}
		if from.ref != "" && key.Gives == "" {
			links.add(from, to)
		}
		if profile.Valid {
			profiles[to.ref] = profile.String
		}
		if key.Gives != "" {
			key.Subject = to.ref
			grant := grantAt(key, expires, organization)
			grant.Managed, grant.IsMembership = managed, membership
			found.Grants[to.ref] = append(found.Grants[to.ref], grant)
		}
		if !permissions.Valid || found.Roles[key.Gives] != nil {
			return nil
		}
		found.Roles[key.Gives] = &access.Role{Key: key.Gives, Profile: role.Profile, Scope: role.Scope}
		return json.Unmarshal([]byte(permissions.String), &found.Roles[key.Gives].Permissions)
	}, &from.ref, &from.isSubject, &to.ref, &to.isSubject, &profile, &key.Target, &key.Gives, &expires, &organization, &managed,
		&membership, &role.Profile, &role.Scope, &permissions)
	if err != nil {
		return SubjectGrants{}, err
	}
	hosted, err := s.HostedRows(ctx, subjects)
	if err != nil {
		return SubjectGrants{}, err
	}
	teams := links.teamsOf(subjects)
	for _, subject := range subjects {
		_, isRow := hosted[subject]
		if profile, registered := profiles[subject]; isRow || registered && !s.Hosted(subject.Type()) {
			found.Subjects[subject] = Subject{profile, teams[subject]}
		}
	}
	return found, nil
}

// selectSubjectGrants has a row for each subject, team and place that is reached, one for each of their grants, and one for each link.
func selectSubjectGrants(q *rule.Query, subjects []access.Ref, withLinks bool) fragment {
	const isSubject, noGrant, noRole = column("r.is_subject"), column("'', '', CAST(NULL AS BIGINT), '', FALSE, FALSE"), column("'', '', NULL")
	tables := q.WalkThroughAllTeams(subjects)
	selects := []fragment{sqltree.SQL("SELECT '', FALSE, r.ref, r.is_subject, o.profile, ?, ? FROM reached r ?", noGrant, noRole,
		q.LookUp("canis_objects", "o", isSubject, sqltree.SQL("o.ref = r.ref"), sqltree.SQL("NOT o.suspended")))}
	grants := q.SelectGrants(func(g rule.Grant) sqltree.Select {
		grant := sqltree.SQL("'', FALSE, r.ref, TRUE, NULL, ?, ?, ?, coalesce(?, ''), ?, ?",
			g.Target().Ref(), g.Gives(), g.Expires(), g.Organization(), sqltree.Bool(!g.Stored()), sqltree.Bool(g.IsMembership()))
		selected := g.Select(sqltree.List(grant, noRole), isSubject, g.Subject().Is(column("r.ref")), g.Unexpired())
		if g.Stored() {
			selected.Columns = sqltree.SQL("?, coalesce(stored.profile, ''), coalesce(stored.scope, ''), stored.permissions", grant)
			selected.From = sqltree.Join(" ", selected.From, q.LookUp("canis_roles", "stored", sqltree.SQL("stored.key = g.stored_role")))
		}
		return selected
	})
	for _, step := range grants {
		selects = append(selects, q.ForEach("reached", step))
	}
	if withLinks {
		tables = sqltree.List(tables, q.LinksToTeams())
		selects = append(selects, sqltree.SQL("SELECT from_ref, from_subject, ref, is_subject, NULL, ?, ? FROM links", noGrant, noRole))
	}
	return sqltree.SQL("WITH RECURSIVE ? ?", tables, sqltree.UnionAll(selects...))
}
