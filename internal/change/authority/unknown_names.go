package authority

import (
	"fmt"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

// While a policy is changing, stored data can name what only another server's policy has, or what a rename will bring back.
// It gives nothing here, and may give much there. So only the system gives it, or acts for somebody who has it.

// checkKnown returns an error if the policy cannot say all that a grant gives.
func checkKnown(policy *access.Policy, info GrantInfo, g model.Grant) error {
	if g.Target != access.Site {
		if _, err := policy.Type(g.Target.Type()); err != nil {
			return err
		}
	}
	if g.Role == "" {
		return policy.CheckPermissions(g.Permission)
	}
	role, known := info.Roles[g.Role]
	gives, counts := policy.Gives(role)
	if !known || !counts || !role.Fits(g.Target) {
		return fmt.Errorf("the role %s, its profile or its scope is unknown", g.Role)
	}
	for _, form := range dormant(role, gives) {
		permission, condition := model.SplitForm(form)
		if err := policy.CheckPermissions(permission); err != nil {
			return err
		}
		if _, err := policy.Condition(condition); err != nil && condition != "" {
			return err
		}
	}
	return nil
}

// dormant lists what a role has and does not give, since the policy lacks it, or the role's profile or scope does.
func dormant(role access.Role, gives []string) []string {
	return slices.DeleteFunc(slices.Clone(role.Permissions), func(form string) bool {
		// A profile may narrow a plain permission to its forms with an if, which sort next.
		next, found := slices.BinarySearch(gives, form)
		return found || next < len(gives) && strings.HasPrefix(gives[next], model.Form(form, ""))
	})
}
