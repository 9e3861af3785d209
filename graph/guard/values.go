package guard

import (
	"fmt"
	"reflect"

	"github.com/canis-graphql/canis/access"
)

// gqlgen hands an object over as a T, a *T, a **T or a pointer to an interface. These functions see through that.

// concrete returns what lies behind all pointers and interfaces; it is invalid for a null.
func concrete(value any) reflect.Value {
	v := reflect.ValueOf(value)
	for v.Kind() == reflect.Pointer || v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	return v
}

// rowOf returns an item of a list without copying it.
func rowOf(item reflect.Value) any {
	if item.Kind() == reflect.Struct && item.CanAddr() {
		return item.Addr().Interface()
	}
	return item.Interface()
}

// as finds the methods of a value, whether their receiver is a pointer or not.
func as[T any](value any) (T, bool) {
	if found, ok := value.(T); ok {
		return found, true
	}
	v := concrete(value)
	if !v.IsValid() {
		var none T
		return none, false
	}
	if !v.CanAddr() {
		copied := reflect.New(v.Type()).Elem()
		copied.Set(v)
		v = copied
	}
	found, ok := v.Addr().Interface().(T)
	return found, ok
}

func pathOf(value any) (access.Path, error) {
	object, ok := as[Object](value)
	if !ok {
		return nil, fmt.Errorf("guard: a rule with no target needs an object, and %T has no method AccessPath", value)
	}
	return object.AccessPath(), nil
}

func typeName(value any) string {
	if typed, ok := as[Typed](value); ok {
		return typed.GraphQLType()
	}
	if v := concrete(value); v.IsValid() {
		return v.Type().Name()
	}
	return ""
}

// nodeIn returns an edge's node, or nil if that comes from a resolver, whose result is then screened in its turn.
func nodeIn(edge any) any {
	if v := concrete(edge); v.Kind() == reflect.Struct {
		if node := v.FieldByName("Node"); node.IsValid() {
			return rowOf(node)
		}
	}
	return nil
}
