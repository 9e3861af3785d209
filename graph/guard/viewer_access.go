package guard

import (
	"context"
	"errors"
	"slices"

	"github.com/99designs/gqlgen/graphql"

	"github.com/canis-graphql/canis/access"
)

// What a frontend learns here comes from the table that enforces, so the two cannot drift.

// ViewerAccess is what the viewer may do with one object.
type ViewerAccess struct {
	Permissions []string
	// HiddenFields are the names of the fields that would be withheld.
	HiddenFields []string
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
	path, err := op.wholePath(ctx, object)
	if err != nil {
		return nil, err
	}
	held, err := op.viewer.Permissions(ctx)
	answer := &ViewerAccess{Permissions: held.On(path), HiddenFields: []string{}}
	for _, def := range t.def.Fields {
		if f := t.fields[def.Name]; f != nil && err == nil {
			var usable bool
			if usable, err = op.couldPass(ctx, f.rules, object); !usable {
				answer.HiddenFields = append(answer.HiddenFields, def.Name)
			}
		}
	}
	slices.Sort(answer.HiddenFields)
	return answer, err
}

func (op *operation) wholePath(ctx context.Context, object any) (access.Path, error) {
	path, err := pathOf(object)
	if err != nil || len(path) == 0 {
		return nil, err
	}
	rest, err := op.viewer.Locate(ctx, path[len(path)-1])
	if len(rest) == 0 {
		return path, err
	}
	return slices.Concat(path[:len(path)-1], rest), err
}

// couldPass reports whether rules pass for some arguments, on an object or, for nil, on some object.
func (op *operation) couldPass(ctx context.Context, rules []rule, object any) (bool, error) {
	rules = slices.Clone(rules)
	for i, r := range rules {
		if r.target.argument != nil || r.derived != nil && r.derived.onObject || r.onObject() && object == nil {
			rules[i].target, rules[i].derived = target{fixed: access.Anywhere}, nil
		}
	}
	if err := op.check(ctx, rules, nil, nil, object); !isDenial(err) {
		return err == nil, err
	}
	return false, nil
}

// UnavailableFields lists, sorted, the schema coordinates of the fields that the viewer can use nowhere.
func UnavailableFields(ctx context.Context) ([]string, error) {
	op := operationOf(ctx)
	if op == nil {
		return nil, errNotGuarded
	}
	coordinates := []string{}
	for name, t := range op.types {
		for _, def := range t.def.Fields {
			rules := t.rules
			if f := t.fields[def.Name]; f != nil {
				rules = slices.Concat(rules, f.rules)
			}
			if usable, err := op.couldPass(ctx, rules, nil); err != nil {
				return nil, err
			} else if !usable {
				coordinates = append(coordinates, name+"."+def.Name)
			}
		}
	}
	slices.Sort(coordinates)
	return coordinates, nil
}
