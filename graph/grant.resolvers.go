package graph

import (
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/internal/entity"
	"github.com/canis-graphql/canis/graph/internal/generated"
	"github.com/canis-graphql/canis/internal/admin"
	"github.com/canis-graphql/canis/internal/record"
	"github.com/canis-graphql/canis/internal/viewer"
)

func (query) Grants(ctx context.Context, target string, role *string, first *int, after *string) (*entity.GrantConnection, error) {
	return entity.GrantsOn(ctx, target, role, first, after)
}

func grantOf(input generated.GrantInput) (record.Grant, error) {
	expires, err := admin.Expiry(input.Expires)
	return record.Grant{
		Subject: access.Ref(input.Subject), Target: access.Ref(input.Target),
		Role: entity.OrZero(input.Role), Permission: entity.OrZero(input.Permission), Expires: expires,
	}, err
}

func changeGrant(ctx context.Context, input generated.GrantInput, do func(*admin.Change, context.Context, ...admin.At[record.Grant]) error) (*generated.Change, error) {
	grant, err := grantOf(input)
	if err != nil {
		return nil, err
	}
	return change(ctx, func(c *admin.Change) error { return do(c, ctx, admin.At[record.Grant]{Record: grant}) })
}

func (query) InheritedGrants(ctx context.Context, target string, first *int, after *string) (*entity.GrantConnection, error) {
	return entity.InheritedGrants(ctx, target, first, after)
}

func (mutation) Grant(ctx context.Context, input generated.GrantInput) (*generated.Change, error) {
	return changeGrant(ctx, input, (*admin.Change).Grant)
}

func (mutation) Revoke(ctx context.Context, input generated.GrantInput) (*generated.Change, error) {
	return changeGrant(ctx, input, (*admin.Change).Revoke)
}

func (m mutation) Leave(ctx context.Context, role, permission *string, target string) (*generated.Change, error) {
	return m.Revoke(ctx, generated.GrantInput{Subject: string(viewer.From(ctx).Subject), Role: role, Permission: permission, Target: target})
}

func (mutation) SetHolders(ctx context.Context, role, target string, subjects, expected []string) (*generated.Change, error) {
	return change(ctx, func(c *admin.Change) error {
		return c.SetHolders(ctx, role, access.Ref(target), refsOf(subjects), refsOf(expected))
	})
}

func (mutation) RemoveMember(ctx context.Context, organization, user string) (*generated.Change, error) {
	return change(ctx, func(c *admin.Change) error { return c.RemoveMember(ctx, access.Ref(organization), access.Ref(user)) })
}
