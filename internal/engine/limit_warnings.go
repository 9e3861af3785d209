package engine

import (
	"context"
	"fmt"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// LimitWarnings says where a limit keeps a permission whose conditions need another that it takes away. The permission then
// gives less than its owner has, or nothing.
func (e *Engine) LimitWarnings(ctx context.Context, owner access.Ref, limit model.Limit) ([]string, error) {
	if !limit.Narrows() || len(e.Policy.Conditions()) == 0 {
		return nil, nil
	}
	permissions, err := e.Permissions(ctx, owner)
	if err != nil {
		return nil, err
	}
	profiles := append(permissions.Profiles(), "")
	if limit.Profile != "" {
		profiles = []string{limit.Profile}
	}
	kept := limit.Permissions
	if kept == nil {
		kept = e.Policy.Permissions()
	}
	var warnings []string
	for _, profile := range profiles {
		held := ForAnyRequest(permissions.As(profile))
		for _, permission := range kept {
			needs, err := e.needsOf(held, permission)
			if err != nil {
				return nil, err
			}
			for _, need := range needs {
				depends := fmt.Sprintf("%s depends on %s, by the condition %s", permission, need.permission, need.condition)
				if !slices.Contains(kept, need.permission) {
					warnings = append(warnings, depends+", and the token lacks that: list both")
				} else if limit.Organization != "" && need.mayLieOutside {
					warnings = append(warnings, depends+", and the token has that only inside its organization")
				}
			}
		}
	}
	return model.Distinct(warnings), nil
}

// need is a permission that a condition reads.
type need struct {
	permission, condition string
	// mayLieOutside says that it is asked on a user or an organization. Other objects are, as a rule, in the row's own organization.
	mayLieOutside bool
}

// needsOf lists those that bear on a permission that a subject holds: in the ifs with which they hold it, and in its restrictions.
func (e *Engine) needsOf(held *access.Permissions, permission string) (needs []need, err error) {
	holds := e.Rule(held, permission)
	if len(holds.Places()) == 0 {
		return nil, nil
	}
	terms, err := rule.TermsOf(holds)
	if err != nil {
		return nil, err
	}
	conditions := slices.Clone(terms.Ifs)
	for _, restriction := range e.Policy.RestrictionsOn(permission) {
		conditions = append(conditions, restriction.OnlyIf)
		if restriction.Unless != "" && len(e.Rule(held, restriction.Unless).Places()) > 0 {
			needs = append(needs, need{permission: restriction.Unless, condition: restriction.OnlyIf.Name})
		}
	}
	for _, bound := range conditions {
		// A rule's own copy may have lost a test that nothing passes.
		condition, _ := e.Policy.Condition(bound.Name)
		for test := range condition.Where.Walk() {
			if test.Kind == access.TestCan {
				types := test.Attribute.Types
				needs = append(needs, need{test.Permission, condition.Name, slices.Contains(types, access.User) || slices.Contains(types, access.Organization)})
			}
		}
	}
	return needs, nil
}
