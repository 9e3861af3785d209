package guard

import (
	"context"
	"encoding/json"
	"reflect"
	"slices"
	"strconv"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/request"
)

// flatten returns the values in lists of any depth. An empty list gives one nil, as it names nothing.
func flatten(value any) []any {
	list := reflect.ValueOf(value)
	if list.Kind() != reflect.Slice {
		return []any{value}
	}
	if list.Len() == 0 {
		return []any{nil}
	}
	var values []any
	for i := range list.Len() {
		values = append(values, flatten(list.Index(i).Interface())...)
	}
	return values
}

// given is a value in a field's arguments, with its type.
type given struct {
	value any
	typ   *ast.Type
}

// named returns the targets in the arguments that a rule names, with the defaults that the resolver will get.
// What names nothing is the site.
func (op *operation) named(t target, f *field, fc *graphql.FieldContext) []access.Ref {
	alternatives := t.alternatives()
	// Each item of a list makes its own choice, so the alternatives part only where their paths do.
	shared := len(t.argument) - 1
	for _, other := range alternatives {
		for shared >= len(other.argument) || !slices.Equal(other.argument[:shared], t.argument[:shared]) {
			shared--
		}
	}
	var refs []access.Ref
	arguments := given{value: fc.Field.ArgumentMap(op.variables)}
	for _, item := range op.follow(f, arguments, t.argument[:shared]) {
		var values []given
		var chosen target
		for _, chosen = range alternatives {
			values = op.follow(f, item, chosen.argument[shared:])
			if slices.ContainsFunc(values, func(v given) bool { return v.value != nil }) {
				break
			}
		}
		for _, id := range values {
			refs = append(refs, op.refIn(chosen, id.value))
		}
	}
	return refs
}

// follow returns the values at a path below a value, or below a field's arguments, which have no type.
func (op *operation) follow(f *field, from given, path []string) []given {
	if len(path) == 0 {
		return []given{from}
	}
	object, isObject := from.value.(map[string]any)
	child, set := object[path[0]]
	var typ *ast.Type
	if from.typ == nil {
		typ = f.def.Arguments.ForName(path[0]).Type
	} else {
		def := op.schema.Types[from.typ.Name()].Fields.ForName(path[0])
		typ = def.Type
		if isObject && !set {
			child, _ = def.DefaultValue.Value(nil)
		}
	}
	var found []given
	for _, item := range flatten(child) {
		found = append(found, op.follow(f, given{item, typ}, path[1:])...)
	}
	return found
}

func (op *operation) refIn(t target, value any) access.Ref {
	text := idText(value)
	if t.bareType != "" {
		text = t.bareType + ":" + text
	}
	ref, err := op.policy.ParseAsked(text)
	if err != nil || ref == access.Anywhere || t.bareType != "" && ref.IsClass() {
		return access.Site
	}
	return ref
}

// withChecked tells the row guard on which targets the rules of a mutation's field have passed.
func (op *operation) withChecked(ctx context.Context, f *field, fc *graphql.FieldContext, parent any) context.Context {
	return request.WithChecked(ctx, func() (refs []access.Ref) {
		for _, r := range slices.Concat(f.rules, op.supplied(f, fc)) {
			switch {
			case r.directive != can, r.derived != nil:
			case r.target.argument != nil:
				refs = append(refs, op.named(r.target, f, fc)...)
			case r.target.fixed != "":
				refs = append(refs, r.target.fixed)
			default:
				path, _ := pathOf(parent) // The rule has passed, so there is one.
				refs = append(refs, path[:min(len(path), 1)]...)
			}
		}
		return refs
	})
}

func idText(value any) string {
	switch value := value.(type) {
	case string:
		return value
	case json.Number:
		return value.String()
	case int64:
		return strconv.FormatInt(value, 10)
	case int:
		return strconv.Itoa(value)
	}
	return ""
}

// canOnAll judges a target that does not exist as the site, so that a tenant cannot tell it from a hidden one.
func (op *operation) canOnAll(ctx context.Context, held *access.Permissions, permission string, refs ...access.Ref) (bool, error) {
	if len(refs) == 0 || held.Can(permission, site) || !held.Can(permission, anywhere) {
		return len(refs) == 0 || held.Can(permission, site), nil
	}
	if err := op.viewer.Expect(ctx, refs); err != nil {
		return false, err
	}
	for _, ref := range refs {
		if path, err := op.viewer.Locate(ctx, ref); err != nil || !held.Can(permission, path) {
			return false, err
		}
	}
	return true, nil
}
