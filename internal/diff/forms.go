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

// difference is what a holder gains and loses.
type difference struct{ gains, losses []changedForm }

// changedForm is a form in words, with what the holder has of its permission on the other side.
type changedForm struct{ permission, words string }

func (c *Comparison) differenceOf(old, now holding) difference {
	return difference{
		gains:  describeForms(c.beyond(now, old), old, "in more cases", "it had"),
		losses: describeForms(c.beyond(old, now), now, "in some cases", "it now has"),
	}
}

func describeForms(forms []string, other holding, ifInBoth, otherHas string) []changedForm {
	return model.Map(forms, func(form string) changedForm {
		changed := changedForm{permissionIn(form), code(form)}
		if others := other.of(changed.permission); slices.Contains(others, form) {
			changed.words += " " + ifInBoth
		} else if len(others) > 0 {
			changed.words += " (" + otherHas + " " + codes(others) + ")"
		}
		return changed
	})
}

func wordsOf(forms []changedForm) string {
	return list(model.Map(forms, func(form changedForm) string { return form.words }))
}

func permissionsOf(forms []changedForm) []string {
	return model.Distinct(model.Map(forms, func(form changedForm) string { return form.permission }))
}
