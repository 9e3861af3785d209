package model

import (
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
)

// ObjectsOf keeps the refs that name one object of any of some types.
func ObjectsOf(refs []access.Ref, types ...string) []access.Ref {
	return slices.DeleteFunc(slices.Clone(refs), func(ref access.Ref) bool { return !slices.Contains(types, ref.Type()) || ref.IsClass() })
}

// Distinct returns the values in order, each once.
func Distinct[T ~string](values []T) []T { return slices.Compact(slices.Sorted(slices.Values(values))) }

// SetOf returns some values as a set.
func SetOf[T comparable](values []T) map[T]bool {
	set := make(map[T]bool, len(values))
	for _, value := range values {
		set[value] = true
	}
	return set
}

// Without returns the values that are not among others.
func Without[T comparable](values, others []T) []T {
	drop := SetOf(others)
	return slices.DeleteFunc(slices.Clone(values), func(value T) bool { return drop[value] })
}

// Map converts each of some values. The result is never nil.
func Map[From, To any](values []From, convert func(From) To) []To {
	converted := make([]To, len(values))
	for i, value := range values {
		converted[i] = convert(value)
	}
	return converted
}

// Convert is Map from one kind of text to another, such as access.Ref.
func Convert[To, From ~string](values []From) []To {
	return Map(values, func(value From) To { return To(value) })
}

// OrNil makes the zero value a null, for SQL or GraphQL.
func OrNil[T comparable](value T) *T {
	var zero T
	if value == zero {
		return nil
	}
	return &value
}

// PrefixedField is a GraphQL field's name after the prefix of types: canisViewer for Canis and viewer.
func PrefixedField(prefix, name string) string {
	if prefix == "" {
		return name
	}
	return strings.ToLower(prefix[:1]) + prefix[1:] + strings.ToUpper(name[:1]) + name[1:]
}
