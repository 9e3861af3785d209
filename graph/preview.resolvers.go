package graph

import (
	"cmp"
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/internal/entity"
	"github.com/canis-graphql/canis/graph/internal/generated"
	"github.com/canis-graphql/canis/internal/ability"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/preview"
	"github.com/canis-graphql/canis/internal/request"
)

func (query) Abilities(ctx context.Context, subject string, within, permission *string) ([]entity.Ability, error) {
	if err := request.ViewerOf(ctx).CountCostly(); err != nil {
		return nil, err
	}
	viewer, err := request.ViewerOf(ctx).Permissions(ctx)
	if err != nil {
		return nil, err
	}
	q := engine.Question{Subject: subject, Target: *cmp.Or(within, new(string(access.Site)))}
	if permission != nil {
		q.AnyOf = []string{*permission}
	}
	abilities, err := ability.List(ctx, request.Engine(ctx), q, viewer)
	if err != nil {
		return nil, err
	}
	return entity.AbilitiesOf(abilities), nil
}

func (query) Preview(ctx context.Context, input generated.PreviewInput) (*entity.Preview, error) {
	if err := request.ViewerOf(ctx).CountCostly(); err != nil {
		return nil, err
	}
	changes := proposed(ctx, input)
	if len(changes) != 1 {
		return nil, access.Errorf(access.BadUserInput, "change: give grant and revoke, or either, or exactly one of the other fields")
	}
	result, err := preview.AsViewer(ctx, changes[0])
	if err != nil {
		return nil, err
	}
	return entity.PreviewOf(result), nil
}

// proposed returns each change that the input names, as its mutation would make it.
func proposed(ctx context.Context, input generated.PreviewInput) (changes []func(*change.Change) error) {
	if input.Grant != nil || input.Revoke != nil {
		changes = append(changes, func(c *change.Change) error {
			return applyBatch(ctx, c, generated.BatchInput{Grant: input.Grant, Revoke: input.Revoke})
		})
	}
	if invitation := input.Invite; invitation != nil {
		changes = append(changes, func(c *change.Change) error {
			_, err := invite(ctx, c, *invitation)
			return err
		})
	}
	if role := input.UpdateRole; role != nil {
		changes = append(changes, func(c *change.Change) error {
			return c.UpdateRole(ctx, role.Key, change.RoleUpdate{Permissions: role.Permissions})
		})
	}
	if key := input.DeleteRole; key != nil {
		changes = append(changes, func(c *change.Change) error { return c.DeleteRole(ctx, *key, true) })
	}
	if member := input.RemoveMember; member != nil {
		changes = append(changes, func(c *change.Change) error {
			return c.RemoveMember(ctx, access.Ref(member.Organization), access.Ref(member.User))
		})
	}
	if team := input.DeleteTeam; team != nil {
		changes = append(changes, func(c *change.Change) error { return c.Delete(ctx, access.Team, access.Ref(*team), true) })
	}
	return changes
}
