package diff

import (
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

// holding is the forms that a role or a profile has under one policy. A form is a permission, with or without an if.
type holding struct {
	policy *access.Policy
	forms  []string
}

// heldBy is what some roles give. A name that is "" or unknown gives nothing.
func heldBy(policy *access.Policy, roles ...string) holding {
	var forms []string
	for _, key := range roles {
		role, _ := policy.Role(key)
		forms = append(forms, given(policy, role).forms...)
	}
	return holding{policy, model.Distinct(forms)}
}

func given(policy *access.Policy, role access.Role) holding {
	forms, _ := policy.Gives(role)
	return holding{policy, forms}
}

// of lists the forms of one permission.
func (h holding) of(permission string) []string {
	start, _ := slices.BinarySearch(h.forms, permission)
	end := start
	for end < len(h.forms) && permissionIn(h.forms[end]) == permission {
		end++
	}
	return h.forms[start:end]
}

func permissionIn(form string) string {
	permission, _ := model.SplitForm(form)
	return permission
}

func conditionIn(form string) string {
	_, condition := model.SplitForm(form)
	return condition
}

// beyond lists the forms of one holding that may give more than another holding does.
func (c *Comparison) beyond(h, other holding) []string {
	return slices.DeleteFunc(slices.Clone(h.forms), func(form string) bool {
		conditions := model.Map(other.of(permissionIn(form)), conditionIn)
		return slices.Contains(conditions, "") || conditionIn(form) != "" && c.covers(other.policy, conditions, h.policy, conditionIn(form))
	})
}

// coverage is a question for covers.
type coverage struct {
	coveringPolicy, policy *access.Policy
	covering, condition    string
}

// covers is ifIsCovered for conditions that go by name.
func (c *Comparison) covers(coveringPolicy *access.Policy, covering []string, policy *access.Policy, condition string) bool {
	key := coverage{coveringPolicy, policy, strings.Join(covering, " "), condition}
	if _, known := c.covered[key]; !known {
		asked, _ := policy.Condition(condition)
		c.covered[key] = ifIsCovered(asked, model.Map(covering, func(name string) access.Condition {
			other, _ := coveringPolicy.Condition(name)
			return other
		})...)
	}
	return c.covered[key]
}

// difference is what a holder gains and loses, in words. Each is "" for nothing.
type difference struct {
	gains, losses string
	// gained has the permissions of the gains.
	gained []string
}

func (c *Comparison) differenceOf(old, now holding) difference {
	gains, losses := c.beyond(now, old), c.beyond(old, now)
	return difference{
		gains: describeForms(gains, old, "in more cases", "it had"), losses: describeForms(losses, now, "in some cases", "it now has"),
		gained: model.Distinct(model.Map(gains, permissionIn)),
	}
}

// describeForms says with each form what the other holding has of its permission.
func describeForms(forms []string, other holding, ifInBoth, otherHas string) string {
	return list(model.Map(forms, func(form string) string {
		switch others := other.of(permissionIn(form)); {
		case slices.Contains(others, form):
			return code(form) + " " + ifInBoth
		case len(others) > 0:
			return code(form) + " (" + otherHas + " " + codes(others) + ")"
		}
		return code(form)
	}))
}
