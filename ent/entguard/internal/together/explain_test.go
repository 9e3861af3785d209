package together_test

import (
	"fmt"
	"slices"
)

// checkExplain compares the verdict, and requires that each grant in a chain is real, and one that the caller may read.
func checkExplain(v *visit) {
	for range v.rounds(6) {
		q := v.drawQuestion()
		q.anyOf = q.anyOf[:1]
		v.ask(fmt.Sprintf("explain(subject: %q, permission: %q, target: %q%s) { allowed chains { %[5]s } nearMisses { %[5]s } }",
			q.subject, q.anyOf[0], q.target, q.circumstances(), "steps { kind from on role permission met }"), func(a answer) {
			v.want(a.question, a.one("allowed"), q.expectCan)
			if a.failure == "" {
				v.checkChains(a, q)
			}
		})
	}
	v.send(canisPath)
}

func (v *visit) checkChains(a answer, q question) {
	r := v.reference
	allowed, hasChain := a.text("allowed") == "true", len(a.items("chains")) > 0
	hidesGrant := slices.ContainsFunc(r.grantsOf(q.subject), func(g grant) bool { return !r.can(v.me(), "grant.read", g.target) })
	if hasChain && !allowed || allowed && !hasChain && !hidesGrant && r.mayAskAbout(v.me(), site) {
		v.fail("%s\nhas the wrong chains for its verdict: %v", a.question, a.value)
	}
	if slices.Contains(a.texts("chains.steps.met"), "false") {
		v.fail("%s\nhas a chain with a condition that is not met: %v", a.question, a.value)
	}
	for _, list := range []string{"chains", "nearMisses"} {
		for _, step := range a.items(list + ".steps") {
			if kind := step.text("kind"); kind != "GRANT" && kind != "MEMBERSHIP" {
				continue
			}
			v.seen.add(chainChecked)
			isStep := func(g grant) bool {
				return g.subject == step.text("from") && g.target == step.text("on") && g.gives == step.text(g.givesKey()) &&
					(r.counts(g) || g.expired && list == "nearMisses")
			}
			if !slices.ContainsFunc(r.grants, isStep) || !r.can(v.me(), "grant.read", step.text("on")) {
				v.fail("%s\nshows in its %s a grant that does not count, or is hidden: %v", a.question, list, step.value)
			}
		}
	}
}
