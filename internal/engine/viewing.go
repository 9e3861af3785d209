package engine

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// The first is the same for a stranger and for a user who is missing, so that it does not show who uses the site.
var (
	errNotViewable = access.Errorf(access.Forbidden, "you can view only as a person who has a role in the organization, and who can sign in")
	errHoldsAbove  = access.Errorf(access.Forbidden, "they have access from above the organization, where you may not view as others")
	errClosedBelow = access.Errorf(access.Forbidden, "a condition keeps you from viewing as others in an organization inside this one")
)

// Viewable is where a user who may be viewed as has their roles.
type Viewable struct {
	// Profiles are those of their roles in the organization and above it, in the policy's order.
	Profiles []string
	// Organizations are the nearest ones of their grants in it.
	Organizations []access.Ref
}

// CheckViewing checks that somebody with some permissions may see an organization as a user does. It is asked when a viewing starts,
// and again in each of its requests.
func (e *Engine) CheckViewing(ctx context.Context, held *access.Permissions, user, organization access.Ref) (Viewable, error) {
	if e.Policy.Version() < 2 {
		return Viewable{}, access.Errorf(access.Forbidden, "viewing as another user needs version 2 of the policy")
	}
	paths, err := e.Locate(ctx, []access.Ref{user, organization})
	if err != nil {
		return Viewable{}, err
	}
	path := paths[organization]
	check := viewingCheck{engine: e, evaluator: e.NewEvaluator(path, paths[user]), mayView: rule.WithoutColleagues(e.Rule(held, model.ViewAs))}
	if allowed, err := check.evaluator.Passes(ctx, check.mayView, path); err != nil {
		return Viewable{}, err
	} else if !allowed {
		return Viewable{}, check.evaluator.Refusal(ctx, held, model.ViewAs, path, nil)
	}
	if err := check.below(ctx, organization); err != nil {
		return Viewable{}, err
	}
	within, above, err := e.grantsAround(ctx, user, path)
	if err != nil || len(within) == 0 {
		return Viewable{}, cmp.Or[error](err, errNotViewable)
	}
	if err := check.require(ctx, rule.RestrictionsOnly(check.mayView), errNotViewable, paths[user]); err != nil {
		return Viewable{}, err
	}
	// What the site has given its staff is not a tenant's to see, even on the tenant's own records.
	places := model.Map(above, func(g access.Grant) access.Path {
		if i := slices.Index(path, g.Target[0]); i >= 0 {
			return path[i:]
		}
		return access.PathOf(g.Target[0])
	})
	if err := check.require(ctx, check.mayView, errHoldsAbove, places...); err != nil {
		return Viewable{}, err
	}
	return Viewable{
		Profiles:      e.profilesOf(slices.Concat(within, above)),
		Organizations: model.Distinct(model.Map(within, func(g access.Grant) access.Ref { return g.Target.Organization() })),
	}, nil
}

type viewingCheck struct {
	engine    *Engine
	evaluator *Evaluator
	mayView   rule.Rule
}

// require returns a refusal unless all of some paths pass a rule.
func (c viewingCheck) require(ctx context.Context, r rule.Rule, refusal error, paths ...access.Path) error {
	for _, path := range paths {
		if allowed, err := c.evaluator.Passes(ctx, r, path); err != nil || !allowed {
			return cmp.Or(err, refusal)
		}
	}
	return nil
}

// below asks about the organizations inside one, which a viewing shows too. Only a condition can tell them from it.
func (c viewingCheck) below(ctx context.Context, organization access.Ref) error {
	if !rule.ReadsAttributes(c.mayView) {
		return nil
	}
	inside, err := c.engine.Store.Passing(access.Organization, rule.Under(organization)).Refs(ctx)
	if err != nil {
		return err
	}
	paths, err := c.engine.Locate(ctx, inside)
	if err != nil {
		return err
	}
	c.evaluator.ExpectAll(paths)
	return c.require(ctx, c.mayView, errClosedBelow, slices.Collect(maps.Values(paths))...)
}

func (e *Engine) profilesOf(grants []access.Grant) (profiles []string) {
	for _, profile := range e.Policy.Profiles() {
		if slices.ContainsFunc(grants, func(g access.Grant) bool { return g.Role != nil && g.Role.Profile == profile.Name }) {
			profiles = append(profiles, profile.Name)
		}
	}
	return profiles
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
