package graph

import (
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/internal/entity"
	"github.com/canis-graphql/canis/graph/internal/generated"
	"github.com/canis-graphql/canis/graph/viewerapi"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/change/authority"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
)

func (query) Role(ctx context.Context, key string) (*entity.Role, error) {
	return entity.FindRole(ctx, key)
}

func (query) Roles(ctx context.Context, first *int, after *string) (*entity.RoleConnection, error) {
	return entity.SiteRoles(ctx, first, after)
}

func (query) RolesFor(ctx context.Context, target string, below bool) ([]entity.Role, error) {
	return entity.RolesFor(ctx, target, below)
}

func (query) RoleHolders(ctx context.Context, key string, first *int, after *string) (*viewerapi.RefConnection, error) {
	if _, err := entity.FindRole(ctx, key); err != nil {
		return nil, err
	}
	readable, err := request.ViewerOf(ctx).GrantsReadable(ctx)
	if err != nil {
		return nil, err
	}
	return refs(ctx, request.Engine(ctx).Store.RoleHolders(key, readable), first, after)
}

func (query) RoleOptions(ctx context.Context, organization, profile, scope *string) ([]generated.RoleOption, error) {
	owner, err := optional("organization", organization)
	if err != nil {
		return nil, err
	}
	offered, err := authority.RoleOptions(ctx, owner, entity.OrZero(profile), scope)
	options := make([]generated.RoleOption, len(offered))
	for i, option := range offered {
		options[i] = generated.RoleOption{
			Permission: option.Form, MayGive: option.WhyNot == "", MayRemove: option.MayRemove, Reason: model.OrNil(option.WhyNot),
		}
		if _, name := model.SplitForm(option.Form); name != "" {
			condition, _ := request.Engine(ctx).Policy.Condition(name)
			options[i].Condition = &condition
		}
	}
	return options, err
}

func (profileResolver) Scope(_ context.Context, profile *access.Profile) (*string, error) {
	return model.OrNil(profile.Scope), nil
}

func (mutation) CreateRole(ctx context.Context, input generated.CreateRoleInput) (*entity.Role, error) {
	owner, err := optional("organization", input.Organization)
	if err != nil {
		return nil, err
	}
	role := access.Role{
		Key: input.Name, Label: entity.OrZero(input.Label), Description: entity.OrZero(input.Description),
		Profile: entity.OrZero(input.Profile), Scope: entity.OrZero(input.Scope), Permissions: input.Permissions,
	}
	var key string
	if _, err := asViewer(ctx, func(c *change.Change) (err error) {
		key, err = c.CreateRole(ctx, owner, role)
		return err
	}); err != nil {
		return nil, err
	}
	return entity.FindRole(ctx, key)
}

func (mutation) UpdateRole(ctx context.Context, key string, label, description *string, permissions, expected []string) (*entity.Role, error) {
	update := change.RoleUpdate{
		Label: replacement(ctx, "label", label), Description: replacement(ctx, "description", description),
		Permissions: permissions, Expected: expected,
	}
	if _, err := asViewer(ctx, func(c *change.Change) error { return c.UpdateRole(ctx, key, update) }); err != nil {
		return nil, err
	}
	return entity.FindRole(ctx, key)
}

func (mutation) DeleteRole(ctx context.Context, key string, cascade bool) (*generated.Change, error) {
	return asViewer(ctx, func(c *change.Change) error { return c.DeleteRole(ctx, key, cascade) })
}

func (query) HolderCounts(ctx context.Context, keys []string, organization *string) ([]int, error) {
	within, err := optionalOrganization(ctx, "organization", organization)
	if err != nil {
		return nil, err
	}
	return entity.HolderCounts(ctx, keys, within)
}
