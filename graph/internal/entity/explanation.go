package entity

import (
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
)

// Explanation is engine.Explanation with nulls for what is empty.
type Explanation struct {
	Allowed, Truncated bool
	Profile            *string
	Chains, NearMisses []Chain
}

// Chain is a way from the subject to the target.
type Chain struct {
	Miss  *engine.Miss
	Steps []Step
}

// Step is one link of a chain.
type Step struct {
	Kind                      engine.StepKind
	From, To                  access.Ref
	On                        *access.Ref
	Role, Permission, Profile *string
	Expires                   *time.Time
	Text                      string
}

// ExplanationOf shows an explanation.
func ExplanationOf(e engine.Explanation) *Explanation {
	step := func(s engine.Step) Step {
		return Step{s.Kind, s.From, s.To, orNull(s.On), orNull(s.Role), orNull(s.Permission), orNull(s.Profile), orNull(s.Expires), s.String()}
	}
	chain := func(c engine.Chain) Chain { return Chain{orNull(c.Miss), pluck(c.Steps, step)} }
	return &Explanation{e.Allowed, e.Truncated, orNull(e.Profile), pluck(e.Chains, chain), pluck(e.NearMisses, chain)}
}
