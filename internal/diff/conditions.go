package diff

import (
	"fmt"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

func anyOf(tests ...access.Test) access.Test { return access.Test{Kind: access.TestAny, Tests: tests} }

func allOf(tests ...access.Test) access.Test { return access.Test{Kind: access.TestAll, Tests: tests} }

// ifIsCovered reports whether an if gives nothing that one of some others does not. An if needs one object that meets it.
func ifIsCovered(condition access.Condition, others ...access.Condition) bool {
	var tests []access.Test
	for _, other := range others {
		if other.Type == condition.Type && (other.Inherit || !condition.Inherit) {
			tests = append(tests, other.Where)
		}
	}
	// Even an if that no row meets counts for the target anywhere.
	return len(tests) > 0 && condition.Where.Implies(anyOf(tests...))
}

// A condition is judged as an if, even one that no built-in role has: a stored role may.
func (c *Comparison) compareConditions() {
	for _, now := range c.now.Conditions() {
		old, err := c.old.Condition(now.Name)
		if err != nil {
			c.add(Neither, "The condition %s is new: %s.", code(now.Name), describeCondition(now))
			continue
		}
		noWider, noNarrower := ifIsCovered(now, old), ifIsCovered(old, now)
		if noWider && noNarrower {
			continue
		}
		f := c.add(effectOf(noWider, noNarrower), "The condition %s is %s.", code(now.Name), direction(noWider, noNarrower, "wider", "narrower"))
		was, is := describeCondition(old), describeCondition(now)
		if was == is {
			f.detail("It is still %s, but what it reads is declared in another way.", is)
		} else {
			f.detail("It was %s.", was).detail("It is now %s.", is)
		}
		if rule.IsPersonal(old) && !rule.IsPersonal(now) {
			f.detail("It no longer depends on who asks, so whoever has a permission under it, and %s, can give that on.", code("grant.create"))
		}
	}
	for _, old := range c.old.Conditions() {
		if _, err := c.now.Condition(old.Name); err != nil {
			c.add(Narrower, "The condition %s is gone, so a stored role gets nothing by it.", code(old.Name))
		}
	}
}

// direction words a change that has some effect.
func direction(noWider, noNarrower bool, more, less string) string {
	switch {
	case noWider:
		return less
	case noNarrower:
		return more
	}
	return "different, and may be " + more
}

func describeCondition(condition access.Condition) string {
	where := code(condition.Where.String())
	switch {
	case condition.Type == "":
		return "met when " + where
	case !condition.Inherit:
		return fmt.Sprintf("met by the %s itself where %s", code(condition.Type), where)
	}
	return fmt.Sprintf("met by each %s where %s", code(condition.Type), where)
}

// isEnforced reports whether some restrictions together withhold all that another does. A restriction needs every object to meet it.
func isEnforced(restriction access.Restriction, others []access.Restriction) bool {
	var tests []access.Test
	for _, other := range others {
		testsAsMany := other.OnlyIf.Type == restriction.OnlyIf.Type && (other.OnlyIf.Inherit || !restriction.OnlyIf.Inherit)
		if testsAsMany && (other.Unless == "" || other.Unless == restriction.Unless) {
			tests = append(tests, other.OnlyIf.Where)
		}
	}
	return len(tests) > 0 && allOf(tests...).Implies(restriction.OnlyIf.Where)
}

// compareRestrictions has one finding for all the permissions whose restrictions have changed in the same way.
func (c *Comparison) compareRestrictions() {
	var groups grouped[[2]string, string]
	for _, permission := range c.now.Permissions() {
		if c.old.CheckPermissions(permission) == nil {
			groups.add([2]string{describeRestrictions(c.old.RestrictionsOn(permission)), describeRestrictions(c.now.RestrictionsOn(permission))}, permission)
		}
	}
	for words, permissions := range groups.all() {
		old, now := c.old.RestrictionsOn(permissions[0]), c.now.RestrictionsOn(permissions[0])
		noWider := !slices.ContainsFunc(old, func(r access.Restriction) bool { return !isEnforced(r, now) })
		noNarrower := !slices.ContainsFunc(now, func(r access.Restriction) bool { return !isEnforced(r, old) })
		if noWider && noNarrower {
			continue
		}
		f := c.add(effectOf(noWider, noNarrower), "The restrictions on %s are %s.", codes(permissions), direction(noWider, noNarrower, "looser", "tighter"))
		f.detail("Before: %s.", words[0]).detail("Now: %s.", words[1])
		f.reachHoldersOf(permissions...)
		if !noWider {
			f.gained = permissions
		}
	}
}

func describeRestrictions(restrictions []access.Restriction) string {
	if len(restrictions) == 0 {
		return "none"
	}
	return strings.Join(model.Distinct(model.Map(restrictions, func(r access.Restriction) string {
		text := fmt.Sprintf("only if %s, which is %s", code(r.OnlyIf.Name), describeCondition(r.OnlyIf))
		if r.Unless != "" {
			text += ", unless " + code(r.Unless)
		}
		return text
	})), "; ")
}

// rewardsLeaving reports whether a subject can meet a test by no longer being in a team.
func rewardsLeaving(policy *access.Policy) bool {
	tests := model.Map(policy.Conditions(), func(c access.Condition) access.Test { return c.Where })
	for _, typ := range policy.Types() {
		for _, ways := range typ.Changes {
			for _, way := range ways {
				tests = append(tests, sidesOf(way)...)
			}
		}
	}
	return excludesTeam(allOf(tests...), false)
}

func excludesTeam(test access.Test, negated bool) bool {
	if test.Kind == access.TestSubject {
		return negated && slices.Contains(test.Attribute.Types, access.Team)
	}
	return slices.ContainsFunc(test.Tests, func(part access.Test) bool { return excludesTeam(part, negated != (test.Kind == access.TestNot)) })
}
