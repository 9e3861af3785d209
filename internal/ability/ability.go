// Package ability sums up what a subject may do: which permissions, on which places, on how many objects, and so which of
// an app's fields. It tells a reader only what they may see, and decides nothing.
//
// Each summary is a Comparison of two sets of permissions. List compares a subject's with those that every user has, and
// package preview compares those after a change with those before it.
package ability

import (
	"cmp"
	"context"
	"fmt"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
)

// Ability is a permission, with where somebody has it and on how many objects.
type Ability struct {
	Permission string
	// Profile is the one that they must act as, or "".
	Profile string
	// Common says that every user has it.
	Common bool
	// Places are the first mostPlaces of PlaceCount.
	Places     []Place
	PlaceCount int
	// OnlyIf has the conditions of its restrictions that read the request. They have been counted as met.
	OnlyIf []access.Condition
	// Objects is nil for a permission that is not asked on the objects of its own type.
	Objects *Tally
}

// Place is a target on which a permission is held, under a condition or for "" under none.
type Place struct {
	Target    access.Ref
	Condition string
}

// Tally counts some objects of one type.
type Tally struct {
	// Count stops at mostCounted, and then More is set.
	Count int
	More  bool
	// Example is the first, or "".
	Example access.Ref
	// Parents counts their parents. It is 0 unless all are of ParentType, and the reader may see them.
	Parents    int
	ParentType string
}

// List returns what the question's subject may do at or below its target, under every profile. With no permissions it
// is about all of them.
func List(ctx context.Context, e *engine.Engine, q engine.Question, reader *access.Permissions) ([]Ability, error) {
	subject, err := e.Policy.ParseSubject(q.Subject)
	if err != nil {
		return nil, fmt.Errorf("subject: %w", err)
	}
	within, err := e.Policy.ParseTarget(q.Target)
	if err != nil {
		return nil, fmt.Errorf("within: %w", err)
	}
	asked := e.Policy.Permissions()
	if q.AnyOf != nil {
		asked = q.AnyOf
		if err := e.Policy.CheckPermissions(asked...); err != nil {
			return nil, fmt.Errorf("permission: %w", err)
		}
	}
	permissions, err := e.Permissions(ctx, subject)
	if err != nil {
		return nil, err
	}
	permissions = engine.ForAnyRequest(permissions)
	// A user who does not exist gets the same answer as a stranger, so that it does not tell the two apart.
	var common PerProfile
	if everyone := e.Everyone(); everyone != nil && subject.Type() == access.User {
		// With another time or other attributes, the same grants would pass for different abilities.
		common = PerProfile{everyone.With(cmp.Or(permissions, engine.ForAnyRequest(everyone)).Variables())}
	}
	comparison := Compare(e, reader, within)
	abilities, err := comparison.Beyond(ctx, common, nil, asked)
	if err != nil {
		return nil, err
	}
	for i := range abilities {
		abilities[i].Common = true
	}
	for _, acting := range AnyProfile(permissions) {
		already := common
		if acting.Profile() != "" {
			already = PerProfile{permissions.As("")}
		}
		more, err := comparison.Beyond(ctx, PerProfile{acting}, already, asked)
		if err != nil {
			return nil, err
		}
		for _, ability := range more {
			ability.Profile = acting.Profile()
			abilities = append(abilities, ability)
		}
	}
	return abilities, nil
}
