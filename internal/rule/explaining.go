package rule

import "github.com/canis-graphql/canis/access"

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
		return nil, nil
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
