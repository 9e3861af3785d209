package viewerapi

import (
	"context"
	"fmt"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
)

// Permissions is what the viewer holds, as maps of the site, of organizations and of teams.
type Permissions struct{ held *access.Permissions }

// ScopedPermissions is what the viewer holds on one organization or team.
type ScopedPermissions struct {
	Target      string
	Permissions []string
}

// Site resolves Permissions.site.
func (p *Permissions) Site() []string { return p.held.On(access.PathOf(access.Site)) }

// Anywhere resolves Permissions.anywhere.
func (p *Permissions) Anywhere() []string { return p.held.On(access.PathOf(access.Anywhere)) }

// Organizations resolves Permissions.organizations.
func (p *Permissions) Organizations(ctx context.Context) ([]ScopedPermissions, error) {
	return p.reached(ctx, access.Organization)
}

// Teams resolves Permissions.teams.
func (p *Permissions) Teams(ctx context.Context) ([]ScopedPermissions, error) {
	return p.reached(ctx, access.Team)
}

// reached leaves out an object on which the viewer holds nothing of use, whose id is not theirs to know.
func (p *Permissions) reached(ctx context.Context, typ string) ([]ScopedPermissions, error) {
	relevant, err := policyOf(ctx).MayHold("", typ)
	if err != nil {
		return nil, err
	}
	places := rule.For(p.held, relevant...).Places()
	belowSite := rule.Under(slices.DeleteFunc(slices.Clone(places), func(place access.Ref) bool { return place == access.Site })...)
	refs, err := request.Engine(ctx).Store.Passing(typ, belowSite).Refs(ctx)
	if err != nil {
		return nil, err
	}
	paths, err := request.ViewerOf(ctx).Locate(ctx, refs)
	scoped := make([]ScopedPermissions, len(refs))
	for i, ref := range refs {
		scoped[i] = ScopedPermissions{string(ref), p.held.On(paths[ref])}
	}
	return scoped, err
}

// Organization resolves Permissions.organization.
func (p *Permissions) Organization(ctx context.Context, id string) ([]string, error) {
	ref, err := policyOf(ctx).ParseObject(id)
	if err != nil {
		return nil, fmt.Errorf("id: %w", err)
	}
	if ref.Type() != access.Organization {
		return nil, access.Errorf(access.BadUserInput, "id: %s is not an organization", ref)
	}
	path, err := request.ViewerOf(ctx).Path(ctx, ref)
	return p.held.On(path), err
}
