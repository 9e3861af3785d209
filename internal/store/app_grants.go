package store

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// GrantScope is the grants that are to one of Subjects, on one of Targets, or whose nearest organization is one of Organizations.
type GrantScope struct{ Subjects, Targets, Organizations []access.Ref }

// AppGrants lists the grants that are rows of an app's tables, each once and in the order of their keys. It includes those
// whose subject or target is soft-deleted.
func (s *Store) AppGrants(ctx context.Context, scope GrantScope) ([]model.Grant, error) {
	q := s.query()
	selectWhere := func(isWanted func(database.GrantRows) string) []string {
		return q.EachAppTable(func(g database.GrantRows) string {
			columns := []string{g.Subject.Ref(), g.Target.Ref(), g.Gives(), "coalesce(" + q.OrganizationOf(g) + ", '')"}
			return rule.SelectWhere(g, strings.Join(columns, ", "), isWanted(g), g.Giving(nil))
		})
	}
	selects := slices.Concat(
		selectWhere(func(g database.GrantRows) string { return g.Subject.In(scope.Subjects) }),
		selectWhere(func(g database.GrantRows) string { return g.Target.In(scope.Targets) }),
		selectWhere(func(g database.GrantRows) string { return q.TargetIn(g, scope.Organizations) }),
	)
	if len(selects) == 0 {
		return nil, nil
	}
	var grants []model.Grant
	var key model.GrantKey
	var organization access.Ref
	err := s.each(ctx, q, strings.Join(selects, " UNION ALL "), func() {
		grant := key.Grant()
		grant.Organization, grant.Managed = organization, true
		grants = append(grants, grant)
	}, &key.Subject, &key.Target, &key.Gives, &organization)
	return distinctGrants(grants), err
}

// distinctGrants sorts grants by their keys. Of those with one key, the first stays.
func distinctGrants(grants []model.Grant) []model.Grant {
	slices.SortStableFunc(grants, func(a, b model.Grant) int {
		return cmp.Or(cmp.Compare(a.Subject, b.Subject), cmp.Compare(a.Target, b.Target), cmp.Compare(a.Gives(), b.Gives()))
	})
	return slices.CompactFunc(grants, func(a, b model.Grant) bool { return a.Key() == b.Key() })
}

// AllGrants adds the stored grants, expired or not, to AppGrants. One that is in both counts as the app's, which never expires.
func (s *Store) AllGrants(ctx context.Context, scope GrantScope) ([]model.Grant, error) {
	grants, err := s.AppGrants(ctx, scope)
	if err != nil {
		return nil, err
	}
	stored, err := s.StoredGrantsIn(ctx, scope)
	return distinctGrants(append(grants, stored...)), err
}
