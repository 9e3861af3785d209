package rule

import (
	"cmp"
	"slices"

	"github.com/canis-graphql/canis/access"
)

// Reason is one ground for a yes.
type Reason struct {
	// Place is a target on which the permission is held.
	Place access.Ref
	// Inherited says that the row passes because Place covers it from above.
	Inherited bool
}

// Why returns the places by which the first target of a path passes a rule that has no tests; none if it does not.
func Why(r Rule, path access.Path) (reasons []Reason) {
	switch r.Judge(path, nil) {
	case Yes: // It is enough that the permission is held anywhere.
		for _, place := range r.Places() {
			reasons = append(reasons, Reason{Place: place})
		}
	case Throughout:
		for _, place := range Covering(path) {
			if under(r.Places()).has(place) {
				reasons = append(reasons, Reason{Place: place, Inherited: place != path[0]})
			}
		}
	}
	return reasons
}

// Check is what one condition says of a target, for an explanation. It holds no attribute's value.
type Check struct {
	Condition access.Condition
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

func (c Check) missed() bool { return !c.Met() }

// Explain takes a rule from ForForm. It judges the if, and each restriction that applies to a whole path's target. It goes by
// no grant of the permission itself.
func Explain(r Rule, path access.Path, facts Facts) (checks []Check, err error) {
	for _, way := range waysOf(WithoutColleagues(r)) {
		switch way := way.(type) {
		case under, *granted:
		case *form:
			more, err := way.explain(path, facts)
			if err != nil {
				return nil, err
			}
			checks = append(checks, more...)
		default:
			return nil, errUnknownNode(way)
		}
	}
	return checks, nil
}

func (f *form) explain(path access.Path, facts Facts) (checks []Check, err error) {
	if access.HeldAnywhereSuffices(f.permission, path) {
		return f.checksAnywhere(path), nil
	}
	for _, test := range f.tests {
		switch test := test.(type) {
		case onlyIf:
			checks = append(checks, test.check(path, facts))
		case restriction:
			if check := test.check(path, facts); check.Path != nil || !check.Met() {
				checks = append(checks, check)
			}
		default:
			return nil, errUnknownNode(test)
		}
	}
	return checks, nil
}

// Missed takes the rule of a permission that a whole path's target does not pass. It finds a condition that withholds what
// a grant would give there, and returns the zero one if no grant covers the target.
//
// It chooses the form that comes nearest. It names a condition that reads the request only if all else is met, so that nobody is
// asked for a second factor in vain.
func Missed(r Rule, path access.Path, facts Facts) (access.Condition, error) {
	var nearest []Check
	for _, way := range waysOf(r) {
		f, isForm := way.(*form)
		if !isForm || !Passes(&form{permission: f.permission, places: f.places}, path) {
			continue
		}
		checks, err := f.explain(path, facts)
		if err != nil {
			return access.Condition{}, err
		}
		missed := slices.DeleteFunc(checks, Check.Met)
		slices.SortStableFunc(missed, func(a, b Check) int { return cmp.Compare(b.distance(), a.distance()) })
		if len(missed) > 0 && (nearest == nil || distanceOf(missed) < distanceOf(nearest)) {
			nearest = missed
		}
	}
	if nearest == nil {
		return access.Condition{}, nil
	}
	return nearest[0].Condition, nil
}

// distance is 0 for a missed condition that another request might meet, and 1 for any other.
func (c Check) distance() int {
	if len(c.Condition.Reads.Request) > 0 {
		return 0
	}
	return 1
}

func distanceOf(missed []Check) (sum int) {
	for _, check := range missed {
		sum += check.distance()
	}
	return sum
}

// DeniedOn is the error for a subject who lacks a permission on a path's target, if it has one. It names the condition that they
// have missed, unless that is zero.
func DeniedOn(path access.Path, permission string, missed access.Condition) error {
	denial := &access.Error{Code: access.Forbidden, Message: access.Denied(permission).Error(), Permission: permission, Condition: missed.Name}
	if len(path) > 0 {
		denial.Target = path[0]
	}
	switch {
	case missed.Name == "":
	case missed.Type == "":
		denial.Message += ", which you have only " + missed.Label
	default:
		denial.Message += ", which you have only for those " + missed.Label
	}
	return denial
}

// Denied is DeniedOn for one target, with no condition.
func Denied(target access.Ref, permission string) error {
	return DeniedOn(access.Path{target}, permission, access.Condition{})
}
