package store

import (
	"context"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent"
	entgrant "github.com/canis-graphql/canis/ent/grant"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/sqltree"
)

func grantAt(key model.GrantKey, expires *int64, organization access.Ref) model.Grant {
	grant := key.Grant()
	grant.Expires, grant.Organization = timeOf(expires), organization
	return grant
}

func grantOf(row *ent.Grant) model.Grant {
	return grantAt(model.GrantKey{Subject: row.Subject, Target: row.Target, Gives: row.Gives}, row.Expires, row.Organization)
}

var grantKeyColumns = []sqltree.Column{{Name: "subject"}, {Name: "target"}, {Name: "gives"}}

// hasKey is the condition that a stored grant has one of some keys.
func hasKey(q *rule.Query, keys []model.GrantKey) fragment {
	rows := model.Map(keys, func(key model.GrantKey) []any { return []any{key.Subject, key.Target, key.Gives} })
	return sqltree.Format(`id IN (
		SELECT (SELECT g.id FROM canis_grants g WHERE g.subject = k.subject AND g.target = k.target AND g.gives = k.gives)
		FROM ${keys} k)`, parts{"keys": q.Rows(grantKeyColumns, rows)})
}

// Grants returns those of the grants that exist, stored or in an app's tables. One that is in both counts as the app's.
func (s *Store) Grants(ctx context.Context, keys ...model.GrantKey) (map[model.GrantKey]model.Grant, error) {
	found, err := s.StoredGrants(ctx, keys...)
	if err != nil || len(app.GrantTables(s.app)) == 0 {
		return found, err
	}
	wanted := make(map[model.GrantKey]bool, len(keys))
	for _, key := range keys {
		wanted[key] = true
	}
	managed, err := s.AppGrants(ctx, GrantScope{Subjects: model.Map(keys, func(key model.GrantKey) access.Ref { return key.Subject })})
	for _, grant := range distinctGrants(managed) {
		if wanted[grant.Key()] {
			found[grant.Key()] = grant
		}
	}
	return found, err
}

// StoredGrants is Grants without an app's tables. The readers below leave those out too.
func (s *Store) StoredGrants(ctx context.Context, keys ...model.GrantKey) (map[model.GrantKey]model.Grant, error) {
	found := map[model.GrantKey]model.Grant{}
	var (
		key          model.GrantKey
		expires      *int64
		organization access.Ref
	)
	keep := func() { found[key] = grantAt(key, expires, organization) }
	for chunk := range slices.Chunk(keys, database.ChunkSize) {
		q := s.query()
		text := sqltree.SQL("SELECT subject, target, gives, expires, coalesce(organization, '') FROM canis_grants WHERE ?", hasKey(q, chunk))
		if err := s.each(ctx, q, text, keep, &key.Subject, &key.Target, &key.Gives, &expires, &organization); err != nil {
			return nil, err
		}
	}
	return found, nil
}

// GrantsOf lists the grants of some roles in the order of their keys, even if they have expired or the role no longer exists.
func (s *Store) GrantsOf(ctx context.Context, keys ...string) ([]model.Grant, error) {
	rows, err := s.ent.Grant.Query().Where(among(s, entgrant.FieldGives, keys)).Order(entgrant.BySubject(), entgrant.ByTarget(), entgrant.ByGives()).All(ctx)
	return model.Map(rows, grantOf), err
}

// ExpiredGrants returns up to limit grants that expired by a time.
func (s *Store) ExpiredGrants(ctx context.Context, by time.Time, limit int) ([]model.Grant, error) {
	rows, err := s.ent.Grant.Query().Where(entgrant.ExpiresLTE(by.UnixMicro())).Limit(limit).All(ctx)
	return model.Map(rows, grantOf), err
}

// PutGrants creates grants, or replaces their expiry and organization.
func (s *Store) PutGrants(ctx context.Context, grants []model.Grant) error {
	derived := []sqltree.Column{{Name: "target_type"}, {Name: "subject_object"}, {Name: "target_object"}, {Name: "stored_role"}}
	replaced := []sqltree.Column{{Name: "expires", Type: "BIGINT"}, {Name: "organization"}}
	insert := database.Insert{
		Table: "canis_grants", Columns: slices.Concat(grantKeyColumns, derived, replaced), Key: "subject, target, gives", Replace: replaced,
	}
	return database.InsertAll(ctx, s.conn(ctx), insert, grants, func(g model.Grant) []any {
		var storedRole *string
		if !s.policy.IsBuiltIn(g.Role) {
			storedRole = model.OrNil(g.Role)
		}
		return []any{
			g.Subject, g.Target, g.Gives(), g.Target.Type(), s.foreignKey(g.Subject), s.foreignKey(g.Target), storedRole,
			micros(g.Expires), model.OrNil(g.Organization),
		}
	})
}

// foreignKey is NULL unless a ref names a registered object.
func (s *Store) foreignKey(ref access.Ref) *access.Ref {
	if !ref.IsObject() || s.Hosted(ref.Type()) {
		return nil
	}
	return &ref
}

func (s *Store) DeleteGrants(ctx context.Context, keys []model.GrantKey) error {
	for chunk := range slices.Chunk(keys, database.ChunkSize) {
		q := s.query()
		if err := s.conn(ctx).Write(ctx, q.Statement, sqltree.SQL("DELETE FROM canis_grants WHERE ?", hasKey(q, chunk))); err != nil {
			return err
		}
	}
	return nil
}
