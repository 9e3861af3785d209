package diff

import (
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

// asksAll reports whether whoever passes some rules under a policy passes all of some others, and sees no more rows by them.
func asksAll(policy *access.Policy, rules, others []model.Directive) bool {
	showsDeleted := func(rule model.Directive) bool { return rule.WithDeleted && !rule.Derived }
	if slices.ContainsFunc(rules, showsDeleted) && !slices.ContainsFunc(others, showsDeleted) {
		return false
	}
	return !slices.ContainsFunc(others, func(other model.Directive) bool {
		return !slices.ContainsFunc(rules, func(rule model.Directive) bool { return asks(policy, rule, other) })
	})
}

// asks is asksAll for one rule on each side.
func asks(policy *access.Policy, rule, other model.Directive) bool {
	switch {
	case rule.OfNode, other.OfNode:
		return rule.OfNode == other.OfNode
	case other.Permission != "":
		// A derived rule is asked on other targets than the one that it names.
		isSame := rule.Target == other.Target && rule.Derived == other.Derived
		return rule.Permission == other.Permission && (isSame || other.Target == string(access.Anywhere) && !rule.Derived)
	case other.Profiles != nil:
		return rule.Profiles != nil && len(model.Without(rule.Profiles, other.Profiles)) == 0
	case rule.Permission != "":
		// Somebody must be signed in, unless anybody may have the permission. A search of no rows needs none.
		return !rule.Derived && len(heldBy(policy, policy.Anybody()).of(rule.Permission)) == 0
	}
	return true
}

// namesTargetAtLast reports whether a mutation takes a target from its arguments, and took none before. The guarded fields of
// its input are then asked on that target, and no longer on the site.
func namesTargetAtLast(old, now []model.Directive) bool {
	varies := func(rule model.Directive) bool { return rule.TargetVaries }
	return slices.ContainsFunc(now, varies) && !slices.ContainsFunc(old, varies)
}

func rulesOrNone(rules []model.Directive) string {
	if len(rules) == 0 {
		return "no rule"
	}
	return code(strings.Join(model.Distinct(model.Map(rules, func(rule model.Directive) string { return rule.Text })), " "))
}

func guardedBy(rules []model.Directive) string {
	if len(rules) == 0 {
		return "and open to all who get there"
	}
	return "and guarded by " + rulesOrNone(rules)
}

func ownRules(rules []model.Directive) string {
	if len(rules) == 0 {
		return "with no rule of its own"
	}
	return guardedBy(rules)
}
