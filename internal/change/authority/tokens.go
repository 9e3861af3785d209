package authority

import (
	"cmp"
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// RequireMakingToken checks that the actor may make an API token for a user.
func (a *Authority) RequireMakingToken(ctx context.Context, rules model.TokenRules, user access.Ref) error {
	switch actor := a.actor; {
	case actor.system:
		return nil
	case user != actor.Subject:
		return access.Errorf(access.Forbidden, "you can make tokens only for yourself")
	case rules.Disabled:
		return access.Errorf(access.Forbidden, "API tokens are turned off on this site")
	case actor.Credential.IsAppKey:
		return access.Errorf(access.Forbidden, "a token would outlive the key that you have signed in with, so that key cannot make one")
	case a.policy.Version() < 2:
		return nil
	}
	path, err := a.reader.Engine.Path(ctx, user)
	if err != nil {
		return err
	}
	return a.Require(ctx, model.CreateToken, user, path)
}

// RequireViewing checks that the actor may see an organization as a user does.
func (a *Authority) RequireViewing(ctx context.Context, user, organization access.Ref) (engine.Viewable, error) {
	if err := a.actor.RequireWholeToken(); err != nil {
		return engine.Viewable{}, err
	}
	if err := a.Read(ctx); err != nil {
		return engine.Viewable{}, err
	}
	return a.reader.Engine.CheckViewing(ctx, a.permissions, user, organization)
}

// LimitOfNewToken returns the limit of a token that the actor makes. It takes from their own whatever is left out, and is no wider.
func (a Actor) LimitOfNewToken(policy *access.Policy, asked model.Limit) (model.Limit, error) {
	own := a.Limit
	limit := model.Limit{Permissions: own.Permissions, Organization: cmp.Or(asked.Organization, own.Organization), Profile: cmp.Or(asked.Profile, own.Profile)}
	if asked.Permissions != nil {
		limit.Permissions = append([]string{}, model.Distinct(asked.Permissions)...)
	}
	for _, permission := range asked.Permissions {
		if err := policy.CheckPermissions(permission); err != nil {
			return limit, input.InArgument("permissions", err)
		}
	}
	if own.Permissions != nil && len(model.Without(limit.Permissions, own.Permissions)) > 0 ||
		limit.Organization != cmp.Or(own.Organization, limit.Organization) || limit.Profile != cmp.Or(own.Profile, limit.Profile) {
		return limit, access.Errorf(access.Forbidden, "a narrow token can make only tokens with its own organization and profile, and some of its permissions")
	}
	if asked.Profile != "" {
		if _, err := policy.Profile(asked.Profile); err != nil {
			return limit, input.InArgument("profile", err)
		}
	}
	return limit, nil
}

// RequireLimitingTo checks that a token's user has a grant that reaches into the organization to which it is limited. One in
// which they have nothing looks missing, so that making a token does not show which exist.
func (a *Authority) RequireLimitingTo(ctx context.Context, user, organization access.Ref) error {
	path, err := a.reader.Engine.Path(ctx, organization)
	if err != nil {
		return err
	}
	loaded, err := a.reader.Engine.LoadSubjects(ctx, []access.Ref{user})
	if err != nil {
		return err
	}
	reaches := func(g access.Grant) bool {
		return g.Target.Within(organization) || slices.Contains(rule.Covering(path), g.Target[0])
	}
	if len(path) > 0 && (a.actor.system || loaded[user] != nil && slices.ContainsFunc(loaded[user].Grants, reaches)) {
		return a.reader.Locks.Paths(store.Read, path)
	}
	return access.Errorf(access.NotFound, "organization: %s does not exist, or you have no grant there", organization)
}
