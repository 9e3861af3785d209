package rule

import (
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
)

// branch is one form of a permission that depends on attributes. It passes the rows that its grants cover, that meet
// its if, and that pass every restriction.
type branch struct {
	permission string
	places     under
	// onlyIf is nil for the form with no if.
	onlyIf       *onlyIf
	restrictions restrictions
}

func newBranch(policy *access.Policy, from access.Branch) *branch {
	b := &branch{permission: from.Permission, places: placesOf(from.Granted)}
	if from.If != nil {
		b.onlyIf = &onlyIf{newCondition(policy, *from.If)}
	}
	for _, r := range from.Restrictions {
		b.restrictions = append(b.restrictions, restriction{condition: newCondition(policy, r.OnlyIf), unless: r.Unless, exempt: placesOf(r.Exempt)})
	}
	return b
}

// fromFilter returns the rule that passes the same rows.
func fromFilter(policy *access.Policy, filter access.Filter) Rule {
	return withBranches(policy, placesOf(filter), filter.Branches)
}

func withBranches(policy *access.Policy, plain Rule, branches []access.Branch) Rule {
	if len(branches) == 0 {
		return plain
	}
	rules := either{plain}
	for _, b := range branches {
		rules = append(rules, newBranch(policy, b))
	}
	return rules
}

func (b *branch) Judge(path access.Path, facts Facts) Verdict {
	if len(b.places) > 0 && access.HeldAnywhereSuffices(b.permission, path) {
		return Yes
	}
	verdict := b.places.Judge(path, facts)
	if b.onlyIf != nil && verdict != No {
		verdict = min(verdict, b.onlyIf.check(path, facts).verdict)
	}
	for i := 0; i < len(b.restrictions) && verdict != No; i++ {
		verdict = min(verdict, b.restrictions[i].check(path, facts).verdict)
	}
	return verdict
}

func (b *branch) Where(q *Query, table database.Table) string {
	q.Vary()
	passes := b.places.whereRestricted(q, table, b.restrictions)
	switch {
	case b.onlyIf == nil, passes == "FALSE":
		return passes
	case b.onlyIf.personal() && passesAllOf(b.places, table.Type):
		// The grants select every row, and the condition few.
		return database.AllOf(b.onlyIf.whereBelow(q, table), passes)
	}
	return database.AllOf(passes, b.onlyIf.where(q, table))
}

func (b *branch) Places() []access.Ref { return b.places }

// Check is what one condition says of a target, for an explanation. It holds no attribute's value.
type Check struct {
	Condition, Label string
	// Restricts tells a restriction from an if.
	Restricts bool
	// Path is that of the object that decided, if one did.
	Path access.Path
	// Exemption is the permission by which an object passed a restriction that it does not meet.
	Exemption string

	verdict Verdict
}

// Met reports whether the target passes.
func (c Check) Met() bool { return c.verdict >= Yes }

// Checks judges the if of one form of a permission, and each restriction that applies to a whole path's target. It goes by
// no grant of the permission itself.
func Checks(held *access.Permissions, permission, condition string, path access.Path, facts Facts) (checks []Check) {
	if access.HeldAnywhereSuffices(permission, path) {
		return nil
	}
	b := newBranch(held.Policy(), held.Branch(permission, condition))
	if b.onlyIf != nil {
		checks = append(checks, b.onlyIf.check(path, facts))
	}
	for _, r := range b.restrictions {
		if check := r.check(path, facts); check.Path != nil || !check.Met() {
			checks = append(checks, check)
		}
	}
	return checks
}

// Covered passes the rows that a subject's grants of one form of a permission cover, whatever their attributes. The
// condition is "" for the form with no if.
func Covered(held *access.Permissions, permission, condition string) Rule {
	if condition == "" && len(held.Policy().Conditions()) == 0 {
		return For(held, permission)
	}
	return &branch{permission: permission, places: placesOf(held.Branch(permission, condition).Granted)}
}

// Restricted is Covered, less the rows that fail a restriction. For the form with no if, that is to hold it outright.
func Restricted(held *access.Permissions, permission, condition string) Rule {
	if len(held.Policy().Conditions()) == 0 {
		return Covered(held, permission, condition)
	}
	form := held.Branch(permission, condition)
	form.If = nil
	return newBranch(held.Policy(), form)
}

// NotWithheld passes the rows on which no restriction withholds a permission from a subject, whatever their grants.
func NotWithheld(held *access.Permissions, permission string) Rule {
	restrictions := held.Branch(permission, "").Restrictions
	if len(restrictions) == 0 {
		return Everything
	}
	return newBranch(held.Policy(), access.Branch{Permission: permission, Granted: access.Filter{All: true}, Restrictions: restrictions})
}

// Unrestricted is For with no restrictions, for the rows that a cascade takes along.
func Unrestricted(held *access.Permissions, permission string) Rule {
	filter := held.Filter(permission)
	for i := range filter.Branches {
		filter.Branches[i].Restrictions = nil
	}
	return fromFilter(held.Policy(), filter)
}

// RestrictionsOn lists those that can withhold a permission, from anybody.
func RestrictionsOn(policy *access.Policy, permission string) []access.Restriction {
	return policy.Decide(access.Holder{}, Forever).Branch(permission, "").Restrictions
}
