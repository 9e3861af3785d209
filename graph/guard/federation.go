package guard

import (
	"context"
	"maps"
	"reflect"
	"slices"
	"sync/atomic"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/source"
)

// gqlgen's federation plugin adds _service and _entities to a subgraph, where the app can give them no directive.

// isFederationType reports whether a type is one of the plugin's own, which hold none of the app's data.
func isFederationType(def *ast.Definition) bool {
	return def.BuiltIn && (def.Name == "Entity" || def.Name == "_Service")
}

func (g *Guard) isFederation(t *objectType, def *ast.FieldDefinition) bool {
	returned := g.schema.Types[def.Type.Name()]
	return t.root == ast.Query && returned.BuiltIn && (def.Name == "_service" || def.Name == "_entities")
}

// compileFederation gives those two their rules. Each entity is judged by its type's. _service shows the whole schema, so
// where introspection does not, it is for those who may read all access anyway.
func (c *compiler) compileFederation(f *field) {
	if !c.isFederation(f.owner, f.def) {
		return
	}
	f.entities, c.federated = f.def.Name == "_entities", true
	f.rules = []directive{{name: public}}
	if !f.entities && c.setup.HidesSchema {
		const permission = "grant.read"
		f.rules[0] = directive{name: can, permission: permission, target: target{fixed: access.Site}, denial: access.Denied(permission), alwaysEnforced: true}
	}
}

func (g *Guard) warnOfOpenEntities(warnings *source.Faults) {
	for _, name := range slices.Sorted(maps.Keys(g.types)) {
		t := g.types[name]
		if t.def.Directives.ForName("key") != nil && slices.ContainsFunc(t.rules, directive.canDeny) && !slices.ContainsFunc(t.rules, directive.protects) {
			warnings.Addf(position(t.def.Position), "%s has a @key, so _entities gives any of them to all who pass %s, whatever guards the fields that lead to it",
				name, t.rules[0])
		}
	}
}

// resolveEntities runs the app's entity resolvers. A row that they do not find is null with no error, as a hidden one is.
func (op *operation) resolveEntities(ctx context.Context, fc *graphql.FieldContext, next graphql.Resolver) (any, error) {
	resolving := &switching{Context: ctx}
	if !op.enforcesNothing() {
		resolving.first.Store(new(hidingMissingRows(ctx)))
	}
	entities, err := op.inner(resolving, next)
	resolving.first.Store(nil)
	if err != nil || entities == nil {
		return entities, err
	}
	representations, _ := fc.Args["representations"].([]map[string]any)
	return entities, op.setup.ReportOnly.Enforce(ctx, op.locateEntities(ctx, reflect.ValueOf(entities), representations))
}

// switching is a context that has the values of another for a while. gqlgen gives a resolver's context to the fields below it.
type switching struct {
	context.Context //nolint:containedctx // This is a context.
	first           atomic.Pointer[context.Context]
}

func (s *switching) Value(key any) any {
	if first := s.first.Load(); first != nil {
		return (*first).Value(key)
	}
	return s.Context.Value(key)
}

// entity is what counts about a row of _entities, whose Go value a caller's representation may have filled in.
type entity struct {
	// path is nil for a row that does not exist.
	path access.Path
	// beyondKey says that the representation had more than one value.
	beyondKey bool
}

// locateEntities looks up where each row really is. One that Canis cannot find is taken at its word only if the
// representation held a lone key, from which no parent can have come.
func (op *operation) locateEntities(ctx context.Context, entities reflect.Value, representations []map[string]any) error {
	beyondKey := map[access.Ref]bool{}
	for i := range entities.Len() {
		if object, ok := as[Object](rowOf(entities.Index(i))); ok && concrete(object).IsValid() && len(object.AccessPath()) > 0 {
			ref := object.AccessPath()[0]
			beyondKey[ref] = beyondKey[ref] || i >= len(representations) || !isLoneKey(representations[i])
		}
	}
	paths, err := op.viewer.Locate(ctx, slices.Collect(maps.Keys(beyondKey)))
	if err != nil {
		return err
	}
	op.hasEntities.Store(true)
	for ref, beyond := range beyondKey {
		path := paths[ref]
		if path == nil && op.setup.Tables.Of(ref.Type()) == nil {
			if !beyond {
				continue
			}
			path = access.PathOf(ref)
		}
		if beyond {
			op.entities.Store(ref, entity{path, true})
		} else {
			op.entities.LoadOrStore(ref, entity{path, false})
		}
	}
	return nil
}

func isLoneKey(representation map[string]any) bool {
	for _, value := range representation {
		if kind := reflect.ValueOf(value).Kind(); kind == reflect.Map || kind == reflect.Slice {
			return false
		}
	}
	return len(representation) <= 2 // One is __typename.
}

func (op *operation) entityOf(ref access.Ref) (entity, bool) {
	stored, _ := op.entities.Load(ref)
	found, ok := stored.(entity)
	return found, ok
}

// pathOf returns the path that a Go value names, but from any row of _entities upwards, the real one.
func (op *operation) pathOf(value any) (access.Path, error) {
	path, err := pathOf(value)
	if !op.hasEntities.Load() {
		return path, err
	}
	for i, ref := range path {
		if found, ok := op.entityOf(ref); ok && found.path == nil {
			return nil, nil
		} else if ok {
			return slices.Concat(path[:i], found.path), nil
		}
	}
	return path, err
}

// isFromRepresentation reports whether a caller may have chosen a value's attributes.
func (op *operation) isFromRepresentation(value any) bool {
	if !op.hasEntities.Load() {
		return false
	}
	path, _ := pathOf(value)
	return slices.ContainsFunc(path, func(ref access.Ref) bool {
		found, _ := op.entityOf(ref)
		return found.beyondKey
	})
}

// nullHidden is keep for _entities, whose results go by their positions.
func (op *operation) nullHidden(ctx context.Context, f *field, list reflect.Value) (any, error) {
	kept := reflect.MakeSlice(list.Type(), list.Len(), list.Len())
	for i := range list.Len() {
		err := op.judge(ctx, f.result, rowOf(list.Index(i)))
		if err == nil {
			kept.Index(i).Set(list.Index(i))
		} else if !isDenial(err) {
			return nil, err
		}
	}
	return kept.Interface(), nil
}
