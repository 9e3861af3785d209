package entity

import (
	"slices"
	"strings"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/explain"
	"github.com/canis-graphql/canis/internal/model"
)

// Catalogue is what the policy fixes.
type Catalogue struct{ Policy *access.Policy }

type Permission struct {
	Name, Type, Operation, Label, Description string
	Dangerous, BuiltIn                        bool
}

func (c *Catalogue) Types() []access.Type { return c.Policy.Types() }

func (c *Catalogue) Profiles() []access.Profile { return c.Policy.Profiles() }

func (c *Catalogue) Conditions() []access.Condition { return c.Policy.Conditions() }

func (c *Catalogue) Request() []access.Attribute { return c.Policy.Request() }

func (c *Catalogue) Operations() []string {
	var operations []string
	for _, typ := range c.Policy.Types() {
		for _, operation := range typ.Operations {
			if !slices.Contains(operations, operation) {
				operations = append(operations, operation)
			}
		}
	}
	return operations
}

func (c *Catalogue) Permissions() []Permission {
	return model.Map(c.Policy.Permissions(), func(name string) Permission {
		typ, operation, _ := strings.Cut(name, ".")
		words := c.Policy.Operation(name)
		return Permission{name, typ, operation, words.Label, words.Description, words.Dangerous, words.BuiltIn}
	})
}

// Explanation is explain.Explanation with nulls for what is empty.
type Explanation struct {
	Allowed, Suspended, Truncated bool
	Profile                       *string
	Chains, NearMisses            []Chain
}

type Chain struct {
	Miss  *explain.Miss
	Steps []Step
}

type Step struct {
	Kind                      explain.StepKind
	From, To                  access.Ref
	On                        *access.Ref
	Role, Permission, Profile *string
	Expires                   *time.Time
	Condition, AppRole        *string
	Assumed, Managed          bool
	Met                       *bool
	Text                      string
}

func ExplanationOf(e explain.Explanation) *Explanation {
	step := func(s explain.Step) Step {
		shown := Step{
			Kind: s.Kind, From: s.From, To: s.To, On: model.OrNil(s.On), Role: model.OrNil(s.Role), Permission: model.OrNil(s.Permission),
			Profile: model.OrNil(s.Profile), Expires: model.OrNil(s.Expires), Condition: model.OrNil(s.Condition), Assumed: s.Assumed, Text: s.String(),
			Managed: s.Managed, AppRole: model.OrNil(s.AppRole),
		}
		if s.Condition != "" {
			shown.Met = &s.Met
		}
		return shown
	}
	chain := func(c explain.Chain) Chain { return Chain{model.OrNil(c.Miss), model.Map(c.Steps, step)} }
	return &Explanation{e.Allowed, e.Suspended, e.Truncated, model.OrNil(e.Profile), model.Map(e.Chains, chain), model.Map(e.NearMisses, chain)}
}
