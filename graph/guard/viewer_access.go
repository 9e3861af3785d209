package guard

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/99designs/gqlgen/graphql"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

// ViewerAccess is what the viewer may do with one object.
type ViewerAccess struct {
	Permissions []string
	// HiddenFields are the names of the fields that would be withheld.
	HiddenFields []string

	// subject is nil in a value that the guard has not made.
	subject *accessSubject
}

// accessSubject is the object that a ViewerAccess is about.
type accessSubject struct {
	op     *operation
	object any
	// path is whole.
	path access.Path
}

// WithheldPermission is one that only a condition keeps from the viewer.
type WithheldPermission struct {
	Permission string
	// Condition is that condition's name, and Label its words.
	Condition, Label string
	// Request lists the request values that it reads.
	Request []string
}

// Withheld resolves ViewerAccess.withheld.
func (a *ViewerAccess) Withheld(ctx context.Context) ([]WithheldPermission, error) {
	withheld, s := []WithheldPermission{}, a.subject
	if s == nil || len(s.path) == 0 {
		return withheld, nil
	}
	permissions, err := s.op.viewer.Permissions(ctx)
	if err != nil || len(permissions.Policy().Conditions()) == 0 {
		return withheld, err
	}
	// No role is scoped to a role, so that has none.
	ofUse, _ := permissions.Policy().MayHold("", s.path[0].Type())
	for _, permission := range model.Without(ofUse, a.Permissions) {
		r, err := s.op.viewer.Rule(ctx, permission)
		if err != nil {
			return nil, err
		}
		missed, err := s.op.viewer.Evaluator().Missed(ctx, r, s.path, s.op.attributesOf(s.object))
		if err != nil {
			return nil, err
		}
		if missed.Name == "" {
			continue
		}
		lacksMore, err := s.op.isWithheld(ctx, permission, s.object, s.path)
		if err != nil {
			return nil, err
		}
		if !lacksMore {
			withheld = append(withheld, WithheldPermission{permission, missed.Name, missed.Label, append([]string{}, missed.Reads.Request...)})
		}
	}
	return withheld, nil
}

// Choices resolves ViewerAccess.choices.
func (a *ViewerAccess) Choices(ctx context.Context, attribute string) ([]string, error) {
	s := a.subject
	if s == nil || len(s.path) == 0 {
		return []string{}, nil
	}
	permissions, err := s.op.viewer.Permissions(ctx)
	if err != nil {
		return nil, err
	}
	if s.op.softDeletes {
		if deleted, err := s.op.viewer.AnyDeleted(ctx, s.path); deleted {
			return []string{}, err
		}
	}
	choices, err := s.op.viewer.Evaluator().Choices(ctx, permissions, s.path[0], attribute, s.op.attributesOf(s.object))
	if err != nil {
		return nil, fmt.Errorf("attribute: %w", err)
	}
	return choices, nil
}

// WithViewerAccess, embedded in the Go type of an [Object], resolves its field viewerAccess.
type WithViewerAccess struct{}

var errNotGuarded = errors.New("guard: this needs the context of a guarded resolver")

// ViewerAccess answers for the object whose field is being resolved.
func (WithViewerAccess) ViewerAccess(ctx context.Context) (*ViewerAccess, error) {
	op, fc := operationOf(ctx), graphql.GetFieldContext(ctx)
	if op == nil || fc == nil || op.types[fc.Object] == nil {
		return nil, errNotGuarded
	}
	t, object := op.types[fc.Object], op.parentOf(fc)
	path, err := op.pathOf(object)
	if err != nil {
		return nil, err
	}
	path, err = op.viewer.Complete(ctx, path)
	if err != nil {
		return nil, err
	}
	hidden := []string{}
	for name, f := range t.fields {
		usable, err := op.couldPass(ctx, f.rules, object)
		if err != nil {
			return nil, err
		}
		if !usable {
			hidden = append(hidden, name)
		}
	}
	slices.Sort(hidden)
	permissions, err := op.viewer.Permissions(ctx)
	if err != nil {
		return nil, err
	}
	granted, err := op.viewer.Evaluator().PermissionsOn(ctx, op.viewer.Environment(), permissions, path, op.attributesOf(object))
	if err != nil {
		return nil, err
	}
	left := []string{}
	for _, permission := range granted {
		withheld, err := op.isWithheld(ctx, permission, object, path)
		if err != nil {
			return nil, err
		}
		if !withheld {
			left = append(left, permission)
		}
	}
	return &ViewerAccess{Permissions: left, HiddenFields: hidden, subject: &accessSubject{op, object, path}}, nil
}
