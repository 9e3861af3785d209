package rule

import (
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
)

// restriction passes a target if every object that its condition is tested on meets it, or is exempt.
//
// That includes the objects above a parent that the policy no longer allows. And a row fails if it, or an ancestor,
// names a parent that does not exist: what lay above is then not known.
type restriction struct {
	condition
	unless string
	exempt under
	// passesOrphans is for SQL that must go no further up than a path does.
	passesOrphans bool
}

func (r restriction) exemptsAll() bool { return passesAllOf(r.exempt, r.Type) }

func (r restriction) check(path access.Path, facts Facts) Check {
	check := Check{Condition: r.Name, Label: r.Label, Restricts: true, verdict: Yes}
	switch {
	case len(path) == 0:
		check.verdict = No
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

// whereOwn is the SQL condition on a row itself, whatever lies above it.
func (r restriction) whereOwn(q *Query, row database.Table) string {
	if row.Type != r.Type || r.exemptsAll() {
		return "TRUE"
	}
	row.Alternative = false
	return database.AnyOf(r.meets(q, row, false), r.exempt.Where(q.forOtherRows(), row))
}

func (r restriction) ancestry(q *Query) ancestry {
	fails := func(row database.Table) string { return database.Not(r.whereOwn(q, row)) }
	return ancestry{q: q, condition: r.condition, matches: fails, strict: !r.passesOrphans}
}

// restrictions must all be passed.
type restrictions []restriction

// where tests each row, and the objects above it.
func (all restrictions) where(q *Query, table database.Table) string {
	var conditions []string
	for _, r := range all {
		if r.Inherit && !r.exemptsAll() {
			conditions = append(conditions, database.Not(r.ancestry(q).of(table)))
		} else {
			conditions = append(conditions, r.whereOwn(q, table))
		}
	}
	return database.AllOf(conditions...)
}

func (all restrictions) whereOwn(q *Query, row database.Table) string {
	var conditions []string
	for _, r := range all {
		conditions = append(conditions, r.whereOwn(q, row))
	}
	return database.AllOf(conditions...)
}

// split parts those that an object of a type can hand down from those that are about the target alone.
func (all restrictions) split(q *Query, typ string) (inherited, own restrictions) {
	for _, r := range all {
		switch {
		case !r.Inherit:
			own = append(own, r)
		case !r.exemptsAll() && r.ancestry(q).mayFind(typ):
			inherited = append(inherited, r)
		}
	}
	return inherited, own
}
