package authority

import (
	"cmp"
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
)

// RoleOption is one form of a permission that a role may hold.
type RoleOption struct {
	Form string
	// WhyNot is "" if the viewer may put it in the role.
	WhyNot string
	// MayRemove says that they may take it out.
	MayRemove bool
}

// RoleOptions lists what a role of an organization, or of the site for "", may hold. A nil scope is the profile's.
func RoleOptions(ctx context.Context, organization access.Ref, profile string, scope *string) ([]RoleOption, error) {
	e, owner := request.Engine(ctx), cmp.Or(organization, access.Site)
	ofProfile, _ := e.Policy.Profile(profile)
	role := access.Role{Profile: profile, Scope: ofProfile.Scope}
	if scope != nil {
		role.Scope = *scope
	}
	forms, err := formsFor(e.Policy, role)
	if err != nil {
		return nil, err
	}
	if _, err := e.Policy.ParseTarget(string(owner)); err != nil || owner != access.Site && (access.Path{owner}).Organization() == "" {
		return nil, input.Invalid("organization: it must be the ref of an organization")
	}
	permissions, err := request.ViewerOf(ctx).Permissions(ctx)
	if err != nil {
		return nil, err
	}
	path, err := e.Path(ctx, owner)
	if err != nil {
		return nil, err
	}
	if len(path) == 0 {
		return nil, input.InArgument("organization", input.NotFound(owner))
	}
	organizations, err := e.Store.Objects(ctx, owner)
	if err != nil {
		return nil, err
	}
	// This is only advice, so it goes by the request's permissions, outside any change and with no locks.
	a := Of(Actor{}, &Reader{Engine: e, Evaluator: e.NewEvaluator(path)})
	a.set(ctx, permissions, nil)
	adding := gift{direction: giving, path: path, organization: organizations[owner]}
	removing := adding
	removing.direction = takingAway
	barred, err := a.whyNoRole(ctx, adding, role)
	if err != nil {
		return nil, err
	}
	options := make([]RoleOption, len(forms))
	for i, form := range forms {
		notAdded, err := a.whyNot(ctx, adding, form)
		if err != nil {
			return nil, err
		}
		notRemoved, err := a.whyNot(ctx, removing, form)
		if err != nil {
			return nil, err
		}
		options[i] = RoleOption{form, cmp.Or(barred, notAdded.reason), barred == "" && notRemoved.reason == ""}
	}
	return options, nil
}

// formsFor lists the forms that a role's profile lists. A role with no profile may hold any, so it is offered each
// condition that is about a permission's type, a type above that, or no type.
func formsFor(policy *access.Policy, role access.Role) ([]string, error) {
	forms, err := policy.MayHold(role.Profile, role.Scope)
	if err != nil || role.Profile != "" {
		return forms, err
	}
	for _, typ := range policy.Types() {
		for _, condition := range policy.Conditions() {
			if condition.Type != "" && condition.Type != typ.Name && (!condition.Inherit || !slices.Contains(policy.Above(typ.Name), condition.Type)) {
				continue
			}
			for _, operation := range typ.Operations {
				role.Permissions = append(role.Permissions, model.Form(typ.Name+"."+operation, condition.Name))
			}
		}
	}
	conditional, _ := policy.Gives(role)
	return model.Distinct(append(forms, conditional...)), nil
}

// whyNoRole says why no role of this profile and scope can be made or changed there, whatever it holds.
func (a *Authority) whyNoRole(ctx context.Context, g gift, role access.Role) (string, error) {
	e := a.reader.Engine
	if allowed, err := a.can(ctx, g.path, "role.create", "role.update"); err != nil || !allowed {
		return "you may neither create nor update roles on " + string(g.path[0]), err
	}
	if fault := rule.CheckProfileScope(e.Policy, role); fault != nil {
		stored, err := e.Store.RolesOwnedBy(ctx, g.path[0])
		isLikeIt := func(other access.Role) bool { return other.Profile == role.Profile && other.Scope == role.Scope }
		if err != nil || !slices.ContainsFunc(stored, isLikeIt) {
			return fault.Error(), err
		}
	}
	if g.organization.ID == "" {
		return "", nil
	}
	role.Key = g.organization.ID.ID() + "/role"
	if fault := e.Policy.CheckRole(role); fault != nil {
		return fault.Error(), nil //nolint:nilerr // It is the answer.
	}
	if rule.CheckApplicable(role, g.organization) != nil {
		return role.Profile + " is not among the applicable profiles of " + string(g.organization.ID), nil //nolint:nilerr // As above.
	}
	return "", nil
}
