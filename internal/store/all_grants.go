package store

import (
	"cmp"
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// GrantScope is the grants that are to one of Subjects, on one of Targets, or whose nearest organization is one of Organizations.
type GrantScope struct{ Subjects, Targets, Organizations []access.Ref }

// AllGrants lists a scope's grants, stored or in an app's tables, each once and in the order of their keys. It includes those
// that have expired, and those whose subject or target is soft-deleted. One that is in both places counts as the app's.
func (s *Store) AllGrants(ctx context.Context, scope GrantScope) ([]model.Grant, error) {
	grants, err := s.readGrants(ctx, scope, func(rule.Grant) bool { return true })
	return distinctGrants(grants), err
}

// AppGrants is AllGrants for the rows of an app's tables. One that is derived from several roles is there once for each.
func (s *Store) AppGrants(ctx context.Context, scope GrantScope) ([]model.Grant, error) {
	return s.readGrants(ctx, scope, func(g rule.Grant) bool { return !g.Stored() })
}

// StoredGrantsIn is AllGrants without an app's tables.
func (s *Store) StoredGrantsIn(ctx context.Context, scope GrantScope) ([]model.Grant, error) {
	return s.readGrants(ctx, scope, rule.Grant.Stored)
}

// GrantKinds is the grants that give one of some roles or permissions on one of Targets, and all those that lie on an object of one of
// some types, and have one of Targets as their nearest organization.
type GrantKinds struct {
	Targets      []access.Ref
	Gives, Types []string
}

// SomeGrants lists at most a number of the live grants of some kinds, whichever the database finds first, and says whether there
// may be more. It includes those whose subject or target is soft-deleted.
func (s *Store) SomeGrants(ctx context.Context, kinds GrantKinds, most int) (grants []model.Grant, more bool, err error) {
	q := s.query()
	selects := selectGrants(q, func(g rule.Grant) fragment {
		return sqltree.And(g.Target().In(kinds.Targets), g.Giving(kinds.Gives...), g.Live())
	})
	if len(kinds.Types) > 0 {
		selects = append(selects, selectGrants(q, func(g rule.Grant) fragment {
			return sqltree.And(sqltree.Or(model.Map(kinds.Types, g.Target().HasType)...), g.OrganizationIn(kinds.Targets), g.Live())
		})...)
	}
	if len(selects) == 0 {
		return nil, false, nil
	}
	grants, err = s.scanGrants(ctx, q, sqltree.SQL("? LIMIT ?", sqltree.UnionAll(selects...), sqltree.Arg(most)))
	more = len(grants) == most
	return distinctGrants(grants), more, err
}

// readGrants takes at most one statement.
func (s *Store) readGrants(ctx context.Context, scope GrantScope, isRead func(rule.Grant) bool) ([]model.Grant, error) {
	q := s.query()
	selectWhere := func(isWanted func(rule.Grant) fragment) []sqltree.Select {
		return selectGrants(q, func(g rule.Grant) fragment { return sqltree.And(sqltree.Bool(isRead(g)), isWanted(g)) })
	}
	// Joined by OR, the three would not each have an index.
	selects := slices.Concat(
		selectWhere(func(g rule.Grant) fragment { return g.Subject().In(scope.Subjects) }),
		selectWhere(func(g rule.Grant) fragment { return g.Target().In(scope.Targets) }),
		selectWhere(func(g rule.Grant) fragment { return g.OrganizationIn(scope.Organizations) }),
	)
	if len(selects) == 0 {
		return nil, nil
	}
	grants, err := s.scanGrants(ctx, q, sqltree.UnionAll(selects...))
	return slices.CompactFunc(grants, func(a, b model.Grant) bool { return a == b }), err
}

// Memberships reads those of some subjects. It takes no statement unless the app requires one.
func (s *Store) Memberships(ctx context.Context, subjects []access.Ref) (rule.Memberships, error) {
	grants, err := s.readGrants(ctx, GrantScope{Subjects: subjects}, rule.Grant.IsMembership)
	return rule.MembershipsIn(s.app, grants), err
}

// RoleContents lists what those of some objects hold that are the app's own roles, as grants to them on the site.
func (s *Store) RoleContents(ctx context.Context, objects []access.Ref) ([]model.Grant, error) {
	q := s.query()
	var selects []sqltree.Select
	for _, table := range app.GrantTables(s.app) {
		for at := range table.Steps() {
			if roles := table.RoleAt(s.app, at); roles != nil {
				g := q.GrantsIn(table.ContentsAt(at, roles))
				selects = append(selects, g.Select(columnsOfGrant(g), g.Subject().In(objects)))
			}
		}
	}
	if selects = slices.DeleteFunc(selects, sqltree.Select.Empty); len(selects) == 0 {
		return nil, nil
	}
	return s.scanGrants(ctx, q, sqltree.UnionAll(selects...))
}

// selectGrants selects what scanGrants takes, from each table in which some grants may meet a condition.
func selectGrants(q *rule.Query, isWanted func(rule.Grant) fragment) []sqltree.Select {
	return slices.DeleteFunc(q.SelectGrants(func(g rule.Grant) sqltree.Select {
		return g.Select(columnsOfGrant(g), isWanted(g))
	}), sqltree.Select.Empty)
}

func columnsOfGrant(g rule.Grant) fragment {
	return sqltree.List(g.Subject().Ref(), g.Target().Ref(), g.Gives(), g.Expires(), sqltree.SQL("coalesce(?, '')", g.Organization()),
		sqltree.Bool(!g.Stored()), sqltree.Bool(g.IsMembership()), g.Origin(), g.AppRole())
}

// scanGrants sorts them by their keys. Of those with one key, a membership is the first, and a stored one the last.
func (s *Store) scanGrants(ctx context.Context, q *rule.Query, text fragment) (grants []model.Grant, err error) {
	var (
		key     model.GrantKey
		expires *int64
		row     model.Grant
	)
	err = s.each(ctx, q, text, func() {
		g := grantAt(key, expires, row.Organization)
		g.Managed, g.IsMembership, g.Origin, g.AppRole = row.Managed, row.IsMembership, row.Origin, row.AppRole
		grants = append(grants, g)
	}, &key.Subject, &key.Target, &key.Gives, &expires, &row.Organization, &row.Managed, &row.IsMembership, &row.Origin, &row.AppRole)

	rank := func(g model.Grant) int { return slices.Index([]bool{g.IsMembership, g.Managed, true}, true) }
	slices.SortFunc(grants, func(a, b model.Grant) int {
		return cmp.Or(cmp.Compare(a.Subject, b.Subject), cmp.Compare(a.Target, b.Target), cmp.Compare(a.Gives(), b.Gives()),
			cmp.Compare(rank(a), rank(b)), cmp.Compare(a.Origin, b.Origin))
	})
	return grants, err
}

// distinctGrants takes what scanGrants returns. Of those with one key, the first stays.
func distinctGrants(grants []model.Grant) []model.Grant {
	return slices.CompactFunc(grants, func(a, b model.Grant) bool { return a.Key() == b.Key() })
}
