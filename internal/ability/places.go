package ability

import (
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// coverage passes the targets that one subject's permissions cover with a form of a permission, and another's do not.
type coverage struct {
	condition string
	rule      rule.Rule
	// exempt are further targets at which that can start.
	exempt []access.Ref
}

// coverages has one for each form that has holds. A target on which a restriction withholds the permission is not covered.
func (c *Comparison) coverages(has, lacks PerProfile, permission string) (all []coverage, err error) {
	// Where a restriction is lifted, a permission can start below the place on which it was granted.
	terms, err := rule.TermsOf(c.ruleOf(has, permission))
	if err != nil {
		return nil, err
	}
	conditions := append(model.Map(terms.Ifs, func(condition access.Condition) string { return condition.Name }), "")
	covered := func(subject PerProfile, condition string) rule.Rule {
		form := permission
		if condition != "" {
			form = model.Form(permission, condition)
		}
		return subject.rule(func(permissions *access.Permissions) rule.Rule {
			return rule.WithoutIfs(c.env.ForForm(permissions, form))
		})
	}
	for _, condition := range model.Distinct(conditions) {
		already := []rule.Rule{covered(lacks, "")}
		if condition != "" {
			already = append(already, covered(lacks, condition), covered(has, ""))
		}
		all = append(all, coverage{condition, rule.Except(covered(has, condition), rule.Any(already...)), terms.Exempt})
	}
	return all, nil
}

// places lists the highest visible targets that has covers with some form of a permission, and lacks does not.
func (c *Comparison) places(ctx context.Context, has, lacks PerProfile, permission string) (places []Place, err error) {
	forms, err := c.coverages(has, lacks, permission)
	if err != nil {
		return nil, err
	}
	for _, form := range forms {
		targets, err := c.highest(ctx, form)
		if err != nil {
			return nil, err
		}
		for _, target := range targets {
			if c.isOfUse(permission, target) {
				places = append(places, Place{target, form.condition})
			}
		}
	}
	return places, nil
}

// hasPlace reports whether places would list any, and whether the site is among them.
func (c *Comparison) hasPlace(ctx context.Context, has, lacks PerProfile, permission string) (found, onSite bool, err error) {
	forms, err := c.coverages(has, lacks, permission)
	if err != nil {
		return false, false, err
	}
	for _, form := range forms {
		candidates, err := c.candidates(ctx, form)
		if err != nil {
			return false, false, err
		}
		shown := rule.All(c.visible, form.rule)
		if rule.Passes(shown, rule.Site) {
			return true, true, nil
		}
		for i := 0; i < len(candidates) && !found; i++ {
			found, err = c.evaluator.Passes(ctx, shown, c.paths[candidates[i]])
			if err != nil {
				return false, false, err
			}
			found = found && c.isOfUse(permission, candidates[i])
		}
	}
	return found, false, nil
}

// isOfUse reports whether a role that is scoped to a target's type could hold a permission.
func (c *Comparison) isOfUse(permission string, target access.Ref) bool {
	if c.mayHold[target.Type()] == nil {
		c.mayHold[target.Type()], _ = c.engine.Policy.MayHold("", target.Type())
	}
	return slices.Contains(c.mayHold[target.Type()], permission)
}

// candidates lists and locates the targets at which a coverage can start to show.
func (c *Comparison) candidates(ctx context.Context, form coverage) ([]access.Ref, error) {
	// A place that is hidden may lie above one that is not.
	candidates := model.Distinct(slices.Concat(form.rule.Places(), c.tops, form.exempt))
	return candidates, c.Locate(ctx, candidates)
}

// highest lists the visible candidates that are covered, and lie below no other.
func (c *Comparison) highest(ctx context.Context, form coverage) ([]access.Ref, error) {
	candidates, err := c.candidates(ctx, form)
	if err != nil {
		return nil, err
	}
	passing, shown := map[access.Ref]bool{}, rule.All(c.visible, form.rule)
	for _, ref := range candidates {
		passes, err := c.evaluator.Passes(ctx, shown, c.paths[ref])
		if err != nil {
			return nil, err
		}
		passing[ref] = passes
	}
	return slices.DeleteFunc(candidates, func(ref access.Ref) bool {
		return !passing[ref] || slices.ContainsFunc(rule.Covering(c.paths[ref])[1:], func(above access.Ref) bool { return passing[above] })
	}), nil
}
