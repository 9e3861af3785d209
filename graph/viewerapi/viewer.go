// Package viewerapi has the Go side of the types that tell a frontend about its viewer. Canis's own API uses them,
// and so does an app that takes [SDL] into its own: gqlgen binds to them, and they need no resolvers.
package viewerapi

import (
	"cmp"
	"context"
	_ "embed"
	"fmt"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/guard"
	"github.com/canis-graphql/canis/graph/internal/paging"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// SDL is the piece of GraphQL schema that gives an app the directives, viewer and switchProfile.
//
//go:embed canis.graphql
var SDL string

// Profile is a kind of user.
type Profile = access.Profile

// ViewerAccess is what the viewer may do with one object.
type ViewerAccess = guard.ViewerAccess

// WithheldPermission is one that only a condition keeps from the viewer.
type WithheldPermission = guard.WithheldPermission

// Viewer is whoever is signed in.
type Viewer struct {
	ID          string
	permissions *access.Permissions
}

// Current resolves Query.viewer. It is nil when nobody is signed in.
func Current(ctx context.Context) (*Viewer, error) {
	v := request.ViewerOf(ctx)
	if v == nil || v.Subject == "" {
		return nil, nil
	}
	permissions, err := v.PermissionsForApp(ctx)
	if err != nil {
		return nil, err
	}
	return &Viewer{ID: string(v.Subject), permissions: permissions}, nil
}

// SwitchProfile resolves Mutation.switchProfile.
func SwitchProfile(ctx context.Context, profile string) (*Viewer, error) {
	if _, err := change.AsViewer(ctx, func(c *change.Change) error { return c.SwitchProfile(ctx, profile) }); err != nil {
		return nil, err
	}
	request.ViewerOf(ctx).Switched()
	return Current(ctx)
}

func policyOf(ctx context.Context) *access.Policy { return request.Engine(ctx).Policy }

// Profile resolves Viewer.profile.
func (v *Viewer) Profile(ctx context.Context) *access.Profile {
	if profile, err := policyOf(ctx).Profile(v.permissions.Profile()); err == nil {
		return &profile
	}
	return nil
}

// Profiles resolves Viewer.profiles.
func (v *Viewer) Profiles(ctx context.Context) []access.Profile {
	profiles := []access.Profile{}
	for _, name := range v.permissions.Profiles() {
		profile, _ := policyOf(ctx).Profile(name)
		profiles = append(profiles, profile)
	}
	return profiles
}

// Permissions resolves Viewer.permissions.
func (v *Viewer) Permissions() *Permissions { return &Permissions{v.permissions} }

// UnavailableFields resolves Viewer.unavailableFields.
func (*Viewer) UnavailableFields(ctx context.Context) ([]string, error) {
	return guard.UnavailableFields(ctx)
}

// Is resolves Viewer.is.
func (v *Viewer) Is(ctx context.Context, profile string) (bool, error) {
	if _, err := policyOf(ctx).Profile(profile); err != nil {
		return false, fmt.Errorf("profile: %w", err)
	}
	return v.permissions.Is(profile), nil
}

// Can resolves Viewer.can.
func (v *Viewer) Can(ctx context.Context, anyOf []string, target string) (bool, error) {
	if err := policyOf(ctx).CheckPermissions(anyOf...); err != nil {
		return false, fmt.Errorf("anyOf: %w", err)
	}
	allowed, _, err := v.judge(ctx, anyOf, target)
	return allowed, err
}

// judge also returns the target's path, which is empty if it is missing.
func (v *Viewer) judge(ctx context.Context, anyOf []string, target string) (bool, access.Path, error) {
	ref, err := policyOf(ctx).ParseAsked(asRef(ctx, target))
	if err != nil {
		return false, nil, fmt.Errorf("target: %w", err)
	}
	viewer := request.ViewerOf(ctx)
	path, err := viewer.Path(ctx, ref)
	if err != nil {
		return false, nil, err
	}
	allowed, err := viewer.Evaluator().Passes(ctx, request.Engine(ctx).Rule(v.permissions, anyOf...), path)
	return allowed, path, err
}

// asRef lets an app's frontend give one of its own ids in place of a ref.
func asRef(ctx context.Context, id string) string {
	api := request.ViewerOf(ctx).API
	if _, err := policyOf(ctx).ParseAsked(id); err == nil || api.DecodeID == nil {
		return id
	}
	return cmp.Or(string(api.Decode(policyOf(ctx), "", id)), id)
}

// Objects resolves Viewer.objects. gqlgen binds arguments by name, and "type" is a keyword.
func (v *Viewer) Objects(ctx context.Context, anyOf []string, Type string, within *string, first *int, after *string) (*RefConnection, error) {
	question := engine.Question{AnyOf: anyOf, Type: Type, Target: asRef(ctx, *cmp.Or(within, new(string(access.Site))))}
	listing, err := request.Engine(ctx).ObjectsOf(v.permissions, question, rule.Everything)
	if err != nil {
		return nil, err
	}
	page, err := paging.One(ctx, listing, first, after)
	return new(RefConnection(page)), err
}

// Permissions is what the viewer holds, as maps of the site, of organizations and of teams.
type Permissions struct{ permissions *access.Permissions }

// ScopedPermissions is what the viewer holds on one organization or team.
type ScopedPermissions struct {
	Target      string
	Permissions []string
}

// Site resolves Permissions.site.
func (p *Permissions) Site() []string {
	return slices.DeleteFunc(p.Anywhere(), func(permission string) bool { return !rule.Can(p.permissions, rule.Site, permission) })
}

// Anywhere resolves Permissions.anywhere.
func (p *Permissions) Anywhere() []string { return rule.PermissionsFor(p.permissions, access.Anywhere) }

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
	places := rule.WithoutColleagues(request.Engine(ctx).Rule(p.permissions, relevant...)).Places()
	belowSite := rule.Under(slices.DeleteFunc(slices.Clone(places), func(place access.Ref) bool { return place == access.Site })...)
	refs, err := request.Engine(ctx).Store.Passing(typ, belowSite).Refs(ctx)
	if err != nil {
		return nil, err
	}
	paths, err := request.ViewerOf(ctx).Locate(ctx, refs)
	if err != nil {
		return nil, err
	}
	found := []ScopedPermissions{}
	for _, ref := range refs {
		permissions, err := request.ViewerOf(ctx).Evaluator().PermissionsOn(ctx, request.Engine(ctx).Environment(), p.permissions, paths[ref], nil)
		if err != nil {
			return nil, err
		}
		if len(permissions) > 0 {
			found = append(found, ScopedPermissions{string(ref), permissions})
		}
	}
	return found, nil
}

// Organization resolves Permissions.organization.
func (p *Permissions) Organization(ctx context.Context, id string) ([]string, error) {
	ref, err := policyOf(ctx).ParseObject(asRef(ctx, id))
	if err != nil {
		return nil, fmt.Errorf("id: %w", err)
	}
	if ref.Type() != access.Organization {
		return nil, access.Errorf(access.BadUserInput, "id: %s is not an organization", ref)
	}
	path, err := request.ViewerOf(ctx).Path(ctx, ref)
	if err != nil {
		return nil, err
	}
	return request.ViewerOf(ctx).Evaluator().PermissionsOn(ctx, request.Engine(ctx).Environment(), p.permissions, path, nil)
}

// Ref is an object by its ref alone.
type Ref struct{ ID string }

// RefEdge is one item of a page.
type RefEdge struct {
	Cursor string
	Node   Ref
}

// RefPageInfo is Relay's PageInfo, under a name that leaves an app its own.
type RefPageInfo struct {
	HasNextPage, HasPreviousPage bool
	StartCursor, EndCursor       *string
}

// RefConnection is a page of refs. Its fields are for Canis alone; its methods are for gqlgen.
type RefConnection paging.Page

// Nodes resolves RefConnection.nodes.
func (c *RefConnection) Nodes() []Ref {
	return model.Map(c.Keys, func(key string) Ref { return Ref{key} })
}

// Edges resolves RefConnection.edges.
func (c *RefConnection) Edges() []RefEdge {
	return model.Map(c.Keys, func(key string) RefEdge { return RefEdge{paging.Cursor(key), Ref{key}} })
}

// PageInfo resolves RefConnection.pageInfo.
func (c *RefConnection) PageInfo() RefPageInfo { return RefPageInfo(paging.Page(*c).Info()) }

// TotalCount resolves RefConnection.totalCount.
func (c *RefConnection) TotalCount(ctx context.Context) (int, error) { return c.Count(ctx) }

// MissingRequest resolves RefConnection.missingRequest.
func (c *RefConnection) MissingRequest(ctx context.Context) (bool, error) {
	return store.Doubt(c.KeptOutByRequest).Ask(ctx)
}

// OnlyBelow resolves RefConnection.onlyBelow.
func (c *RefConnection) OnlyBelow(ctx context.Context) (bool, error) {
	return store.Doubt(c.KeptOutByIfBelow).Ask(ctx)
}
