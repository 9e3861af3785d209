package engine

import (
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// The first is the same for a stranger and for a user who is missing, so that it does not show who uses the site.
var (
	errNotViewable = access.Errorf(access.Forbidden, "you can view only as a person who has a role in the organization, and who can sign in")
	errHoldsAbove  = access.Errorf(access.Forbidden, "they have access from above the organization, where you may not view as others")
)

// CheckViewing checks that somebody with some permissions may see an organization as a user does. It returns the user's profiles there.
// It is asked when a viewing starts, and again in each of its requests.
func (e *Engine) CheckViewing(ctx context.Context, held *access.Permissions, user, organization access.Ref) (profiles []string, err error) {
	if e.Policy.Version() < 2 {
		return nil, access.Errorf(access.Forbidden, "viewing as another user needs version 2 of the policy")
	}
	paths, err := e.Locate(ctx, []access.Ref{user, organization})
	if err != nil {
		return nil, err
	}
	path := paths[organization]
	evaluator, mayView := e.NewEvaluator(path, paths[user]), rule.WithoutColleagues(e.Rule(held, model.ViewAs))
	if allowed, err := evaluator.Passes(ctx, mayView, path); err != nil {
		return nil, err
	} else if !allowed {
		return nil, evaluator.Refusal(ctx, held, model.ViewAs, path, nil)
	}
	within, above, err := e.grantsAround(ctx, user, path)
	if err != nil {
		return nil, err
	}
	if len(within) == 0 {
		return nil, errNotViewable
	}
	if allowed, err := evaluator.Passes(ctx, rule.RestrictionsOnly(mayView), paths[user]); err != nil {
		return nil, err
	} else if !allowed {
		return nil, errNotViewable
	}
	// What the site has given its staff is not a tenant's to see, even on the tenant's own records.
	for _, g := range above {
		place := access.PathOf(g.Target[0])
		if i := slices.Index(path, g.Target[0]); i >= 0 {
			place = path[i:]
		}
		if allowed, err := evaluator.Passes(ctx, mayView, place); err != nil {
			return nil, err
		} else if !allowed {
			return nil, errHoldsAbove
		}
	}
	for _, profile := range e.Policy.Profiles() {
		gives := func(g access.Grant) bool { return g.Role != nil && g.Role.Profile == profile.Name }
		if slices.ContainsFunc(within, gives) || slices.ContainsFunc(above, gives) {
			profiles = append(profiles, profile.Name)
		}
	}
	return profiles, nil
}

// grantsAround lists the live grants of a user and their teams that lie at or below an organization, and those that cover it from above.
// A user who cannot sign in has none.
func (e *Engine) grantsAround(ctx context.Context, user access.Ref, organization access.Path) (within, above []access.Grant, err error) {
	account, err := e.User(ctx, user)
	if err != nil || account == nil || account.Service {
		return nil, nil, err
	}
	loaded, err := e.LoadSubjects(ctx, []access.Ref{user})
	if err != nil || loaded[user] == nil {
		return nil, nil, err
	}
	grants := loaded[user].Grants
	// A grant's own path stops at its nearest organization.
	nearest, err := e.Locate(ctx, model.Distinct(model.Map(grants, func(g access.Grant) access.Ref { return g.Target.Organization() })))
	if err != nil {
		return nil, nil, err
	}
	for _, g := range grants {
		if nearest[g.Target.Organization()].Within(organization[0]) {
			within = append(within, g)
		} else if slices.Contains(rule.Covering(organization), g.Target[0]) {
			above = append(above, g)
		}
	}
	return within, above, nil
}
