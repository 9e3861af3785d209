package store

import (
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent"
	entgrant "github.com/canis-graphql/canis/ent/grant"
	"github.com/canis-graphql/canis/internal/model"
)

// Grant is a stored grant.
type Grant struct {
	model.Grant
	// Organization is the nearest at or above the target, or "". Every move keeps it true.
	Organization access.Ref
}

func grantOf(row *ent.Grant) Grant {
	grant := Grant{model.GrantKey{Subject: row.Subject, Target: row.Target, Gives: row.Gives}.Grant(), row.Organization}
	grant.Expires = timeOf(row.Expires)
	return grant
}

// grants lists, in the order of their keys, the grants that meet a condition, expired or not.
func (s *Store) grants(ctx context.Context, condition func(*statement) string) ([]Grant, error) {
	rows, err := s.ent.Grant.Query().Where(s.where(condition)).
		Order(entgrant.BySubject(), entgrant.ByTarget(), entgrant.ByGives()).All(ctx)
	grants := make([]Grant, len(rows))
	for i, row := range rows {
		grants[i] = grantOf(row)
	}
	return grants, err
}

var grantKeyColumns = []column{{"subject", "TEXT"}, {"target", "TEXT"}, {"gives", "TEXT"}}

func withKeys(q *statement, keys []model.GrantKey) string {
	rows := make([][]any, len(keys))
	for i, key := range keys {
		rows[i] = []any{key.Subject, key.Target, key.Gives}
	}
	return "id IN (SELECT (SELECT g.id FROM canis_grants g WHERE g.subject = k.subject AND g.target = k.target AND g.gives = k.gives)" +
		" FROM " + q.rows(grantKeyColumns, rows) + " k)"
}

// Grants returns those of the grants that exist.
func (s *Store) Grants(ctx context.Context, keys ...model.GrantKey) (map[model.GrantKey]Grant, error) {
	found := map[model.GrantKey]Grant{}
	for chunk := range slices.Chunk(keys, chunkSize) {
		grants, err := s.grants(ctx, func(q *statement) string { return withKeys(q, chunk) })
		if err != nil {
			return nil, err
		}
		for _, grant := range grants {
			found[grant.Key()] = grant
		}
	}
	return found, nil
}

// GrantsTo lists the grants to some subjects.
func (s *Store) GrantsTo(ctx context.Context, subjects ...access.Ref) ([]Grant, error) {
	return s.grants(ctx, func(q *statement) string { return in(q, "subject", subjects) })
}

// GrantsOn lists the grants directly on some targets.
func (s *Store) GrantsOn(ctx context.Context, targets ...access.Ref) ([]Grant, error) {
	return s.grants(ctx, func(q *statement) string { return in(q, "target", targets) })
}

// GrantsOf lists the grants of some roles, even of one that no longer exists.
func (s *Store) GrantsOf(ctx context.Context, keys ...string) ([]Grant, error) {
	return s.grants(ctx, func(q *statement) string { return in(q, "gives", keys) })
}

// GrantsIn lists the grants whose target has one of these as its nearest organization.
func (s *Store) GrantsIn(ctx context.Context, organizations ...access.Ref) ([]Grant, error) {
	return s.grants(ctx, func(q *statement) string { return in(q, "organization", organizations) })
}

var grantColumns = append(slices.Clone(grantKeyColumns), []column{
	{"target_type", "TEXT"}, {"subject_object", "TEXT"}, {"target_object", "TEXT"}, {"stored_role", "TEXT"},
	{"expires", "BIGINT"}, {"organization", "TEXT"},
}...)

// PutGrants creates grants, or replaces their expiry and organization.
func (s *Store) PutGrants(ctx context.Context, grants []Grant) error {
	upsert := replacing("subject, target, gives", grantColumns[7:])
	return insert(ctx, s, "canis_grants", grantColumns, upsert, grants, func(g Grant) []any {
		var storedRole any
		if !s.policy.IsBuiltIn(g.Role) {
			storedRole = orNull(g.Role)
		}
		return []any{
			g.Subject, g.Target, g.Gives(), g.Target.Type(), s.registered(g.Subject), s.registered(g.Target), storedRole,
			micros(g.Expires), orNull(g.Organization),
		}
	})
}

// registered is the value of a foreign key to the object, which is NULL unless Canis keeps the object itself.
func (s *site) registered(ref access.Ref) any {
	if !ref.IsObject() || s.Hosted(ref.Type()) {
		return nil
	}
	return ref
}

// Relocate records the organizations that the targets of some grants have moved to.
func (s *Store) Relocate(ctx context.Context, grants []Grant) error {
	keys := map[access.Ref][]model.GrantKey{}
	for _, grant := range grants {
		keys[grant.Organization] = append(keys[grant.Organization], grant.Key())
	}
	for organization, moved := range keys {
		q := s.statement()
		text := "UPDATE canis_grants SET organization = " + q.arg(orNull(string(organization))) + " WHERE " + withKeys(q, moved)
		if err := s.exec(ctx, q, text); err != nil {
			return err
		}
	}
	return nil
}

// DeleteGrants deletes those of the grants that exist.
func (s *Store) DeleteGrants(ctx context.Context, keys []model.GrantKey) error {
	for chunk := range slices.Chunk(keys, chunkSize) {
		q := s.statement()
		if err := s.exec(ctx, q, "DELETE FROM canis_grants WHERE "+withKeys(q, chunk)); err != nil {
			return err
		}
	}
	return nil
}

// fit is how SQL knows what a grant gives where: by its target's type and its role or permission.
const fit = "g.target_type || ' ' || g.gives"

// membership is the condition that the grant g gives team.member. A stored role's scope never changes and was
// checked when it was granted; a built-in role's is whatever the policy says today.
func (s *Store) membership(q *statement) string {
	var fits []string
	for _, target := range []access.Ref{access.Site, access.Class(access.Organization), access.Class(access.Team)} {
		fits = append(fits, target.Type()+" "+access.Membership)
		for _, role := range s.policy.Roles() {
			if role.Fits(target) && slices.Contains(role.Permissions, access.Membership) {
				fits = append(fits, target.Type()+" "+role.Key)
			}
		}
	}
	return s.live(q) + " AND (" + in(q, fit, fits) +
		" OR (SELECT m.membership FROM canis_roles m WHERE m.key = g.stored_role))"
}
