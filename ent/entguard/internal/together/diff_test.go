package together_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/internal/diff"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

// checkDiff takes each part out of a world's policy in turn. Whenever a caller gains an answer by that, or by putting it back,
// canis diff must have said that something is wider.
func checkDiff(t *testing.T, w *world, seen *tally) {
	whole, answers := apitest.Policy(t, w.policy.String()), answersIn(w)
	for _, edit := range partsOf(w.policy) {
		other := w.copy()
		edit(&other.policy)
		lesser, otherAnswers := apitest.Policy(t, other.policy.String()), answersIn(other)
		check := func(report *diff.Comparison, before, after []bool) {
			for i := range after {
				if after[i] && !before[i] {
					seen.add(gainReported)
					if !report.Widens() {
						t.Errorf("a caller gains an answer between this policy and the world's, and the report is\n%s\n%s", report.Text(), other.policy)
					}
					return
				}
			}
		}
		check(diff.Policies(whole, lesser), answers, otherAnswers)
		check(diff.Policies(lesser, whole), otherAnswers, answers)
	}
}

// partsOf lists ways to take out a restriction, the forms of a role, or a half of a condition.
func partsOf(p policy) (edits []func(*policy)) {
	for i := range p.restrictions {
		edits = append(edits, func(p *policy) { p.restrictions = slices.Delete(slices.Clone(p.restrictions), i, i+1) })
	}
	for _, name := range []string{"staff", "keeper", "guest", "own", "visitor", "insider"} {
		edits = append(edits, func(p *policy) {
			r := p.roles[name]
			r.forms = filter(r.forms, func(f form) bool { return strings.Contains(f.permission, ".read") })
			p.roles[name] = r
		})
	}
	for _, c := range p.conditions {
		if len(c.where.parts) == 2 {
			edits = append(edits, func(p *policy) { p.replaceCondition(c, c.where.parts[0]) })
		}
	}
	return edits
}

func (p *policy) replaceCondition(old *condition, where test) {
	now := &condition{name: old.name, typ: old.typ, inherit: old.inherit, where: where}
	replaced := func(c *condition) *condition {
		if c == old {
			return now
		}
		return c
	}
	p.conditions = each(p.conditions, replaced)
	p.restrictions = each(p.restrictions, func(r restriction) restriction { return restriction{r.permissions, replaced(r.onlyIf), r.unless} })
	for name, r := range p.roles {
		r.forms = each(r.forms, func(f form) form { return form{f.permission, replaced(f.when)} })
		p.roles[name] = r
	}
}

// answersIn has the reference's, for each caller, object and permission about it.
func answersIn(w *world) (answers []bool) {
	r := newReference(w)
	for _, c := range w.callers {
		for _, o := range w.objects {
			for _, permission := range permissionsAbout(typeOf(o.ref)) {
				answers = append(answers, r.can(asker{caller: c}, permission, o.ref))
			}
		}
	}
	return answers
}
