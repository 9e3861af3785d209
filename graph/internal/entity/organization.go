package entity

import (
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/store"
)

func (o *Organization) Profiles(ctx context.Context) []access.Profile {
	return slices.DeleteFunc(slices.Clone(storeOf(ctx).Policy().Profiles()), func(profile access.Profile) bool {
		return !slices.Contains(o.record.Profiles, profile.Name)
	})
}

func (o *Organization) Organizations(ctx context.Context, search *string, first *int, after *string) (*OrganizationConnection, error) {
	return children[Organization](ctx, o.Object, []string{access.Organization}, search, first, after)
}

func (o *Organization) Teams(ctx context.Context, search *string, first *int, after *string) (*TeamConnection, error) {
	return children[Team](ctx, o.Object, []string{access.Team}, search, first, after)
}

func (o *Organization) Roles(ctx context.Context, first *int, after *string) (*RoleConnection, error) {
	return listed(ctx, o.Object, first, after, fetchRoles, func(owners []*Object) (store.Listing, error) {
		return storeOf(ctx).ListRoles(idsOf(owners)), nil
	})
}

func (o *Organization) Grants(ctx context.Context, role *string, first *int, after *string) (*GrantConnection, error) {
	return listed(ctx, o.Object, first, after, fetchGrants, func(organizations []*Object) (store.Listing, error) {
		return storeOf(ctx).ListGrantsBelow(idsOf(organizations), store.GrantQuery{Role: searchText(role)}), nil
	})
}
