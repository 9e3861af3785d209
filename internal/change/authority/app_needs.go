package authority

import (
	"context"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
)

// Need is a permission that an app's write needs on a target. Any of several will do, and a refusal names the first.
type Need struct {
	AnyOf  []string
	Target access.Ref
	Waiver Waiver
	// InPlaceOfRead says that whoever meets it may name the target, even if they cannot read it.
	InPlaceOfRead bool
}

// Waiver says when the rule of a mutation stands in for a need. With the zero value it never does.
type Waiver int

const (
	// ByRowOrParent is for a target that is written.
	ByRowOrParent Waiver = iota + 1
	// ByParent is for a target that is the parent of what is written.
	ByParent
)

// hasChecked reports whether the viewer's mutation has checked an object, or has made it. The site is no object.
func (v Viewer) hasChecked(object access.Ref) bool {
	return object.IsObject() && (v.HasCreated(object) ||
		slices.ContainsFunc(v.Checked, func(check request.Check) bool { return check.Subject == v.Subject && check.Target == object }))
}

// remaining returns the rule that a need's target has yet to pass. The path may be the target alone. A check of the parent
// stands in for grants, but lifts no restriction.
func (v Viewer) remaining(n Need, path access.Path) rule.Rule {
	switch {
	case n.Waiver == ByRowOrParent && v.hasChecked(n.Target):
		return rule.Everything
	case n.Waiver == ByParent && v.hasChecked(n.Target), n.Waiver == ByRowOrParent && len(path) > 1 && v.hasChecked(path[1]):
		return rule.RestrictionsOnly(v.Rule(n.AnyOf[0]))
	}
	return v.Rule(n.AnyOf...)
}

// Unsettled leaves out the needs that are met whatever their targets' ancestors and attributes are. One with no target is about
// any row.
func (v Viewer) Unsettled(needs []Need) []Need {
	return slices.DeleteFunc(slices.Clone(needs), func(n Need) bool {
		return v.System || !n.InPlaceOfRead && rule.PassesAll(v.remaining(n, nil))
	})
}

// unmet lists the needs that the viewer does not meet. A target with no path meets none.
func (v Viewer) unmet(ctx context.Context, needs []Need, paths map[access.Ref]access.Path) (unmet []Need, err error) {
	for _, n := range needs {
		met := false
		if path := paths[n.Target]; len(path) > 0 {
			if met, err = v.Evaluator.Passes(ctx, v.remaining(n, path), path); err != nil {
				return nil, err
			}
		}
		if !met {
			unmet = append(unmet, n)
		}
	}
	return unmet, nil
}

// refuse returns the refusal of the first of some unmet needs that is enforced.
func (v Viewer) refuse(ctx context.Context, unmet []Need, paths map[access.Ref]access.Path, enforcement Enforcement) error {
	for _, n := range unmet {
		typ, _, _ := strings.Cut(n.AnyOf[0], ".")
		if err := enforcement.Enforce(ctx, typ, v.Evaluator.Refusal(ctx, v.Permissions, n.AnyOf[0], paths[n.Target], nil)); err != nil {
			return err
		}
	}
	return nil
}
