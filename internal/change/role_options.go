package change

import (
	"cmp"
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
)

// RoleOption is a permission that a role may hold.
type RoleOption struct {
	Permission string
	// WhyNot is "" if the viewer may put it in the role, or take it out.
	WhyNot string
}

// RoleOptions lists what a role of an organization, or of the site for "", may hold. It answers by the rule that
// will judge the change.
func RoleOptions(ctx context.Context, organization access.Ref, profile, scope string) ([]RoleOption, error) {
	e, owner := request.Engine(ctx), orSite(organization)
	permissions, err := e.Policy.MayHold(profile, scope)
	if err != nil {
		return nil, err
	}
	if _, err := e.Policy.ParseTarget(string(owner)); err != nil || owner != access.Site && (access.Path{owner}).Organization() == "" {
		return nil, invalid("organization: it must be the ref of an organization")
	}
	held, err := request.ViewerOf(ctx).Permissions(ctx)
	if err != nil {
		return nil, err
	}
	path, err := e.Path(ctx, owner)
	if err != nil {
		return nil, err
	}
	if len(path) == 0 {
		return nil, inArgument("organization", notFound(owner))
	}
	organizations, err := e.Store.Objects(ctx, owner)
	if err != nil {
		return nil, err
	}
	g := giver{holdings: newHoldings(ctx, e, held), path: path, organization: organizations[owner]}
	barred := g.whyNoRole(e.Policy, profile, scope)
	options := make([]RoleOption, len(permissions))
	for i, permission := range permissions {
		reason, err := g.whyNot(e.Policy, permission)
		if err != nil {
			return nil, err
		}
		options[i] = RoleOption{permission, cmp.Or(barred, reason)}
	}
	return options, nil
}

// whyNoRole says why no role of this profile and scope can be made or changed there, whatever it holds.
func (g giver) whyNoRole(policy *access.Policy, profile, scope string) string {
	if !rule.Can(g.now, g.path, "role.create", "role.update") {
		return "you may neither create nor update roles on " + string(g.path[0])
	}
	if g.organization.ID == "" {
		return ""
	}
	role := access.Role{Key: g.organization.ID.ID() + "/role", Profile: profile, Scope: scope}
	if err := policy.CheckRole(role); err != nil {
		return err.Error()
	}
	if rule.CheckApplicable(role, g.organization) != nil {
		return profile + " is not among the applicable profiles of " + string(g.organization.ID)
	}
	return ""
}
