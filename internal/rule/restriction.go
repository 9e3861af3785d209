package rule

import (
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// restriction passes a target if every object that its condition is tested on meets it, or is exempt.
//
// That includes the objects above a parent that the policy no longer allows. And a row fails if it, or an ancestor,
// names a parent that does not exist: what lay above is then not known.
//
// One with no type is met for every target or for none. Its exemption is then asked on the target.
type restriction struct {
	condition
	unless string
	exempt under
}

func (r restriction) Judge(path access.Path, facts Facts) Verdict {
	return r.check(path, facts).verdict
}

func (restriction) Places() []access.Ref { return Site }

func (r restriction) String() string {
	return "only if " + r.condition.String() + " unless " + r.unless + " " + r.exempt.String()
}

func (r restriction) where(q *Query, table sqltree.Table) fragment {
	return r.barriers().where(q, table)
}

func (r restriction) barriers() barriers {
	if r.isTypeless() {
		return barriers{{passes: func(q *Query, row sqltree.Table) fragment {
			if r.isMet() {
				return sqltree.True
			}
			return r.exempt.where(q.forOtherRows(), row)
		}}}
	}
	if r.exemptsAll() {
		return nil
	}
	passes := func(q *Query, row sqltree.Table) fragment {
		return sqltree.Or(r.meets(q, row, false), r.exempt.where(q.forOtherRows(), row))
	}
	return barriers{{typ: r.Type, inherit: r.Inherit, strict: true, passes: passes}}
}

func (r restriction) exemptsAll() bool { return PassesAllOf(r.exempt, r.Type) }

func (r restriction) check(path access.Path, facts Facts) Check {
	check := Check{Condition: r.Condition, Restricts: true, verdict: Yes}
	switch {
	case len(path) == 0:
		check.verdict = No
	case r.isTypeless():
		return r.checkTypeless(path, r.exempt.Judge(path, nil))
	case r.exemptsAll():
		check.verdict = Throughout
	case r.Inherit:
		r.checkUpward(&check, path, facts)
	default:
		r.checkObject(&check, path, facts)
	}
	if check.verdict == Yes && path[0].IsObject() && r.exempt.Judge(path, nil) == Throughout {
		check.verdict = Throughout
	}
	return check
}

// checkTypeless is told whether the subject is exempt on the target.
func (r restriction) checkTypeless(path access.Path, exempt Verdict) Check {
	check := Check{Condition: r.Condition, Restricts: true, Path: path, verdict: max(exempt, throughoutIf(r.isMet()))}
	if check.Met() && !r.isMet() {
		check.Exemption = r.unless
	}
	return check
}

// checkObject adds to a check what it says of a path's first target.
func (r restriction) checkObject(check *Check, path access.Path, facts Facts) {
	if check.verdict == No || !r.isAbout(path[0]) {
		return
	}
	meets := r.judge(path[0], facts)
	verdict := min(Yes, max(meets, r.exempt.Judge(path, nil)))
	if check.Path == nil || verdict < check.verdict {
		check.Path, check.Exemption = path, ""
	}
	check.verdict = min(check.verdict, verdict)
	if check.verdict == Yes && meets != Yes {
		check.Path, check.Exemption = path, r.unless
	}
}

func (r restriction) checkUpward(check *Check, path access.Path, facts Facts) {
	// An app's own SQL can make a cycle.
	var crossed []access.Ref
	for {
		for i := range path {
			r.checkObject(check, path[i:], facts)
		}
		if notOnPath(path) == Unknown {
			check.verdict = min(check.verdict, Unknown)
			return
		}
		top := path[max(0, len(path)-2)]
		if check.verdict == No || !top.IsObject() || isBuiltIn(r.policy, top.Type()) || slices.Contains(crossed, top) {
			return
		}
		crossed = append(crossed, top)
		location, known := locate(facts, top)
		parent := location.Beyond
		if known && parent != "" {
			location, known = locate(facts, parent)
		}
		switch {
		case !known:
			check.verdict = min(check.verdict, Unknown)
			return
		case parent == "":
			return
		case len(location.Path) == 0:
			check.verdict = No
			return
		}
		path = location.Path
	}
}
