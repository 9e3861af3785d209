package entity

import (
	"context"
	"encoding/base64"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/guard"
	"github.com/canis-graphql/canis/graph/internal/paging"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

type Grant struct {
	guard.WithViewerAccess
	Subject, Target     access.Ref
	RoleKey, Permission *string
	AppRole             *string
	Expires             *time.Time
	Expired, Managed    bool
	LacksMembership     bool
	key                 string
	path                access.Path
	siblings            *siblings[*Grant]
}

// AccessPath is the target's.
func (g *Grant) AccessPath() access.Path { return g.path }

const grantPrefix = "grant:"

func (g *Grant) ID() string { return grantPrefix + base64.RawURLEncoding.EncodeToString([]byte(g.key)) }

func grantKeyIn(id string) (string, bool) {
	encoded, isGrant := strings.CutPrefix(id, grantPrefix)
	key, err := base64.RawURLEncoding.DecodeString(encoded)
	return searchText(new(string(key))), isGrant && err == nil
}

func (g *Grant) Role(ctx context.Context) (*Role, error) {
	roles, err := follow(ctx, g.siblings, func(ctx context.Context, grants []*Grant) (map[string]*Role, error) {
		return fetchRoles(ctx, model.Map(grants, func(g *Grant) string { return OrZero(g.RoleKey) }))
	})
	return roles[OrZero(g.RoleKey)], err
}

func (g *Grant) Holder(ctx context.Context) (Node, error) {
	subject, err := related(ctx, g.siblings, g, func(g *Grant) access.Ref { return g.Subject })
	return subject.node(), err
}

func (g *Grant) Object(ctx context.Context) (Node, error) {
	target, err := related(ctx, g.siblings, g, func(g *Grant) access.Ref { return g.Target })
	return target.node(), err
}

// placeGrants finds where the targets of some grants are. It returns them by key, and as yet without siblings.
func placeGrants(ctx context.Context, stored []model.Grant) (map[string]*Grant, error) {
	now := storeOf(ctx).Now()
	paths, err := loadersOf(ctx).paths.load(ctx, model.Map(stored, func(g model.Grant) access.Ref { return g.Target })...)
	if err != nil {
		return nil, err
	}
	memberships, err := storeOf(ctx).Memberships(ctx, model.Map(stored, func(g model.Grant) access.Ref { return g.Subject }))
	if err != nil {
		return nil, err
	}
	grants := make(map[string]*Grant, len(stored))
	for _, g := range stored {
		key, path := g.Key().String(), paths[g.Target]
		if len(path) == 0 {
			path = access.PathOf(access.Site)
		}
		grants[key] = &Grant{
			Subject: g.Subject, Target: g.Target, RoleKey: model.OrNil(g.Role), Permission: model.OrNil(g.Permission),
			Expires: model.OrNil(g.Expires), Expired: !rule.Live(g.Expires, now), Managed: g.Managed, AppRole: model.OrNil(g.AppRole),
			LacksMembership: !memberships.Counts(g.Subject, g.Organization), key: key, path: path,
		}
	}
	return grants, nil
}

func join(together *siblings[*Grant], g *Grant) *Grant {
	if g.siblings == nil {
		g.siblings = together
		together.rows = append(together.rows, g)
	}
	return g
}

func fetchGrants(ctx context.Context, keys []string) (map[string]*Grant, error) {
	stored, err := storeOf(ctx).Grants(ctx, model.Map(keys, model.ParseGrantKey)...)
	if err != nil {
		return nil, err
	}
	present, err := request.Engine(ctx).Present(ctx, slices.Collect(maps.Values(stored)))
	if err != nil {
		return nil, err
	}
	grants, err := placeGrants(ctx, present)
	together := &siblings[*Grant]{}
	for _, g := range grants {
		join(together, g)
	}
	return grants, err
}

func (o *Object) grantsOn(ctx context.Context, query store.GrantQuery, first *int, after *string) (*GrantConnection, error) {
	return listed(ctx, o, first, after, fetchGrants, func(targets []*Object) (store.Listing, error) {
		return storeOf(ctx).ListGrantsOn(idsOf(targets), query), nil
	})
}

func (o *Object) Grants(ctx context.Context, role *string, first *int, after *string) (*GrantConnection, error) {
	return o.grantsOn(ctx, store.GrantQuery{Role: searchText(role)}, first, after)
}

func (t *Team) Memberships(ctx context.Context, first *int, after *string) (*GrantConnection, error) {
	return t.grantsOn(ctx, store.GrantQuery{Memberships: true}, first, after)
}

func GrantsOn(ctx context.Context, target string, role *string, first *int, after *string) (*GrantConnection, error) {
	path, err := existingTarget(ctx, target)
	if err != nil {
		return nil, err
	}
	listing := storeOf(ctx).ListGrantsOn(path[:1], store.GrantQuery{Role: searchText(role)})
	return connection(ctx, listing, path[0], first, after, fetchGrants)
}

func InheritedGrants(ctx context.Context, target string, first *int, after *string) (*GrantConnection, error) {
	path, err := existingTarget(ctx, target)
	if err != nil {
		return nil, err
	}
	visible, err := rowRule(ctx)
	if err != nil {
		return nil, err
	}
	var above []access.Ref
	for _, place := range rule.Covering(path)[1:] {
		placePath := access.PathOf(place)
		if place.IsObject() {
			placePath = path[slices.Index(path, place):]
		}
		shown, err := shows(ctx, visible, placePath)
		if err != nil {
			return nil, err
		}
		if shown {
			above = append(above, place)
		}
	}
	return connection(ctx, storeOf(ctx).ListGrantsOnAny(above), "", first, after, fetchGrants)
}

func existingTarget(ctx context.Context, target string) (access.Path, error) {
	ref, err := storeOf(ctx).Policy().ParseTarget(target)
	if err != nil {
		return nil, fmt.Errorf("target: %w", err)
	}
	path, err := request.Engine(ctx).Path(ctx, ref)
	if err == nil && len(path) == 0 {
		return nil, access.Errorf(access.NotFound, "target: %s does not exist", ref)
	}
	return path, err
}

func (o *Object) Holdings(ctx context.Context, first *int, after *string) (*GrantConnection, error) {
	return holdings(ctx, o.siblings, o, first, after, func(o *Object) holder { return holder{o.ID, access.Site} })
}

// holder is a subject, and the place at or below which its grants are wanted.
type holder struct{ subject, within access.Ref }

// holdings pages the grants to a subject. Their targets are of every type and a subject has few, so here the
// rule is applied in memory, though still before the page is cut and counted.
func holdings[T comparable](ctx context.Context, from *siblings[T], row T, first *int, after *string, of func(T) holder) (*GrantConnection, error) {
	found, err := follow(ctx, from, func(ctx context.Context, rows []T) (map[T]*GrantConnection, error) {
		asked, err := paging.Parse(first, after)
		if err != nil {
			return nil, err
		}
		visible, err := rowRule(ctx)
		if err != nil {
			return nil, err
		}
		subjects := model.Map(rows, func(row T) access.Ref { return of(row).subject })
		stored, err := request.Engine(ctx).Grants(ctx, store.GrantScope{Subjects: subjects})
		if err != nil {
			return nil, err
		}
		grants, err := placeGrants(ctx, stored)
		if err != nil {
			return nil, err
		}
		bySubject := map[access.Ref][]*Grant{}
		for _, g := range stored {
			placed := grants[g.Key().String()]
			shown, err := shows(ctx, visible, placed.path)
			if err != nil {
				return nil, err
			}
			if shown {
				bySubject[g.Subject] = append(bySubject[g.Subject], placed)
			}
		}
		found, together := map[T]*GrantConnection{}, &siblings[*Grant]{}
		for _, row := range rows {
			var keys []string
			for _, g := range bySubject[of(row).subject] {
				if g.path.Within(of(row).within) {
					keys = append(keys, g.key)
				}
			}
			found[row] = connect(paging.Slice(asked, keys), func(key string) *Grant { return join(together, grants[key]) })
		}
		return found, nil
	})
	return found[row], err
}
