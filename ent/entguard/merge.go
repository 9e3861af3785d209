package entguard

import (
	"reflect"
	"runtime"

	"entgo.io/ent/entc/gen"
	"entgo.io/ent/schema"
)

// entc keeps one annotation under each name, and the first wins. These names keep a schema's own apart from its mixins'.
const (
	ownName   = "Canis"
	mixinName = "CanisMixin"
)

// Name implements ent's schema.Annotation.
func (Annotation) Name() string {
	if loadingMixins() {
		return mixinName
	}
	return ownName
}

// loadingMixins goes by the stack, as entc has no other way to say whose annotation it is reading. Should entc rename
// the function, a schema that overrides a mixin is a conflict, and generation fails.
func loadingMixins() bool {
	callers := make([]uintptr, 16)
	frames := runtime.CallersFrames(callers[:runtime.Callers(0, callers)])
	for {
		frame, more := frames.Next()
		if frame.Function == "entgo.io/ent/entc/load.(*Schema).loadMixin" {
			return true
		}
		if !more {
			return false
		}
	}
}

// Merge implements ent's schema.Merger. Two annotations that differ are a conflict, which fails generation.
func (a Annotation) Merge(other schema.Annotation) schema.Annotation {
	if reflect.DeepEqual(a, reflect.Indirect(reflect.ValueOf(other)).Interface()) {
		return a
	}
	return conflict{Conflict: true}
}

// conflict takes the place of annotations that differ. It has no Merge, so no later one replaces it.
type conflict struct{ Conflict bool }

func (conflict) Name() string { return ownName }

// annotationName returns the name of the annotation that counts for an entity: its own, if it has one.
func annotationName(n *gen.Type) string {
	if _, own := n.Annotations[ownName]; own {
		return ownName
	}
	return mixinName
}

func annotationOf(n *gen.Type) (Annotation, bool) {
	return decode[Annotation](n.Annotations, annotationName(n))
}

func hasConflict(n *gen.Type) bool {
	found, _ := decode[conflict](n.Annotations, annotationName(n))
	return found.Conflict
}
