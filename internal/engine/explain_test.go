package engine_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/canis-graphql/canis/internal/explain"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestExplanationsAgreeWithTheReference(t *testing.T) {
	location, seen := testdb.SQLite(t), map[string]int{}
	for seed := range *worlds {
		tr := newTrial(seed)
		tr.load(t, location)
		if seed%2 == 1 {
			tr.change(keys(changes)[seed/2%len(changes)])
			tr.open(t, location)
		}
		for _, q := range tr.questions(80) {
			q.anyOf = q.anyOf[:1]
			e := must(explain.Answer(t.Context(), tr.engine, q.of(""), rule.Everything))
			if want := q.put(tr.reference); e.Allowed != want || want != (len(e.Chains) > 0) || want && len(e.NearMisses) > 0 {
				tr.fail(t, "explain %s: got %+v, want %t", q, e, want)
			}
			if q.profile == nil && e.Profile != tr.active(q.subject) {
				tr.fail(t, "explain %s: acts as %q", q, e.Profile)
			}
			for _, chain := range slices.Concat(e.Chains, e.NearMisses) {
				if err := checkChain(q, e.Profile, chain); err != nil {
					tr.fail(t, "explain %s: %v: %v", q, chain, err)
				}
				seen[string(chain.Miss)]++
				for _, step := range chain.Steps {
					seen[string(step.Kind)]++
				}
			}
		}
	}
	for _, name := range []string{"MEMBERSHIP", "GRANT", "UPSTREAM", "SELF", "ANCESTOR", "OTHER_PROFILE", "EXPIRED", "ELSEWHERE"} {
		if seen[name] == 0 {
			t.Errorf("no explanation has %s: %v", name, seen)
		}
	}
}

// checkChain checks that the steps join up, and that the chain has the flaw that it is said to have and no other.
func checkChain(q question, profile string, chain explain.Chain) error {
	at, expired, otherProfile := q.subject, false, false
	for _, step := range chain.Steps {
		if step.From != at {
			return fmt.Errorf("a step starts at %s, not at %s", step.From, at)
		}
		at, expired = step.To, expired || !step.Expires.IsZero() && !step.Expires.After(now)
		otherProfile = otherProfile || step.Profile != "" && step.Profile != profile
	}
	profileExpired := expired && profile == "" && typeOf(q.subject) == "user"
	heldAnywhere := q.target == "anywhere" || q.anyOf[0] == "role.read" && typeOf(q.target) == "role"
	switch {
	case expired != (chain.Miss == explain.Expired):
		return fmt.Errorf("expired is %t", expired)
	case otherProfile != (chain.Miss == explain.OtherProfile) && !profileExpired:
		return fmt.Errorf("it is judged as %q", profile)
	case (at != q.target) != (chain.Miss == explain.Elsewhere) && !heldAnywhere:
		return fmt.Errorf("it ends at %s", at)
	}
	return nil
}
