package guard

import (
	"cmp"
	"context"
	"encoding/json"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/source"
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

// argumentTargets returns those of a target that varies. It takes arguments with the defaults that the resolver will get.
// One that is not set is the site, and one that is malformed is "", which names nothing.
func (op *operation) argumentTargets(t target, f *field, fc *graphql.FieldContext) []access.Ref {
	if t.argument == nil {
		return []access.Ref{op.targetOfCaller(t)}
	}
	alternatives, unset := t.alternatives(), access.Site
	if last := len(alternatives) - 1; alternatives[last].argument == nil {
		alternatives, unset = alternatives[:last], op.targetOfCaller(alternatives[last])
	}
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
			if id.value == nil {
				refs = append(refs, unset)
			} else {
				refs = append(refs, op.refIn(chosen, id.value))
			}
		}
	}
	return refs
}

// targetOfCaller is the site for nobody, and for a request value that is unknown.
func (op *operation) targetOfCaller(t target) access.Ref {
	name, isRequest := strings.CutPrefix(t.ofCaller, requestTarget)
	if !isRequest {
		return cmp.Or(op.viewer.Subject, access.Site)
	}
	if op.viewer.Values == nil || len(op.viewer.Values()[name]) != 1 {
		return access.Site
	}
	return access.Ref(op.viewer.Values()[name][0])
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
	if op.setup.DecodeID != nil {
		return op.setup.Decode(op.policy, t.bareType, text)
	}
	if t.bareType != "" {
		text = t.bareType + ":" + text
	}
	ref, err := op.policy.ParseAsked(text)
	if err != nil || ref == access.Anywhere || t.bareType != "" && ref.IsClass() {
		return ""
	}
	return ref
}

// policyTypes has the GraphQL types whose ids are those of the policy's objects. To have a type's rule is not enough, since a
// link has its target's. The names must match, or entguard must have given the type viewerAccess.
func (g *Guard) policyTypes() map[string]string {
	types := map[string]string{}
	for name, t := range g.types {
		isObject := g.setup.Tables.Of(t.accessType()) != nil && slices.ContainsFunc(t.def.Fields, func(f *ast.FieldDefinition) bool {
			return strings.HasSuffix(f.Type.Name(), "ViewerAccess")
		})
		if isObject || source.LooseName(name) == source.LooseName(t.accessType()) {
			types[name] = t.accessType()
		}
	}
	return types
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

// judgeAll reports whether the viewer has a permission on each of some targets.
func (op *operation) judgeAll(ctx context.Context, permission string, refs ...access.Ref) (bool, error) {
	r, err := op.viewer.Rule(ctx, permission)
	if err != nil {
		return false, err
	}
	return op.passesEach(ctx, r, rule.Yes, refs)
}

// passesEach reports whether a rule gives each of some targets at least a verdict. Only a rule that passes all passes a
// target that does not exist, so nobody can tell that from one that is hidden or restricted.
func (op *operation) passesEach(ctx context.Context, r rule.Rule, least rule.Verdict, refs []access.Ref) (bool, error) {
	switch {
	case len(refs) == 0, rule.PassesAll(r):
		return true, nil
	case r.Judge(access.Path{refs[0]}, nil) == rule.No: // Whatever its ancestors are.
		return false, nil
	}
	return op.viewer.PassesEach(ctx, r, least, refs)
}
