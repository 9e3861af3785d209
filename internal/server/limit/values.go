package limit

import (
	"reflect"

	"github.com/vektah/gqlparser/v2/ast"
)

// bytesPerValue is the length of text that counts as one more value.
const bytesPerValue = 100

// size is what an argument takes to decode.
type size struct {
	// values counts those within it. A short scalar has none.
	values float64
	// depth is that of its lists and objects, and longest the length of its longest list.
	depth, longest int
}

// add takes in one item of a list, or one field of an object.
func (s *size) add(inner size) {
	s.values += 1 + inner.values
	s.depth, s.longest = max(s.depth, 1+inner.depth), max(s.longest, inner.longest)
}

func (w *weigher) measureArguments(arguments ast.ArgumentList) (total size) {
	for _, argument := range arguments {
		one := w.measureLiteral(argument.Value)
		w.checkDepth(one.depth)
		total.values, total.longest = total.values+one.values, max(total.longest, one.longest)
	}
	return total
}

func (w *weigher) measureLiteral(value *ast.Value) (total size) {
	switch value.Kind {
	case ast.Variable:
		return w.measureVariable(value.Raw)
	case ast.ListValue:
		total.longest = w.checkLength(len(value.Children))
	default:
		total.values = float64(len(value.Raw) / bytesPerValue)
	}
	for _, child := range value.Children {
		total.add(w.measureLiteral(child.Value))
	}
	return total
}

func (w *weigher) measureVariable(name string) size {
	found, known := w.measured[name]
	if !known {
		found = w.measure(w.variables[name])
		if w.measured == nil {
			w.measured = map[string]size{}
		}
		w.measured[name] = found
	}
	return found
}

// measure takes a variable as JSON has it, or as gqlparser has coerced it.
func (w *weigher) measure(value any) (total size) {
	if object, ok := value.(map[string]any); ok {
		for _, inner := range object {
			total.add(w.measure(inner))
		}
		return total
	}
	switch v := reflect.ValueOf(value); v.Kind() {
	case reflect.String:
		total.values = float64(v.Len() / bytesPerValue)
	case reflect.Slice:
		total.longest = w.checkLength(v.Len())
		for i := range v.Len() {
			total.add(w.measure(v.Index(i).Interface()))
		}
	default:
	}
	return total
}

func (w *weigher) checkLength(length int) int {
	if w.err == nil && length > w.limits.Batch {
		w.err = exceeded("the length of a batch, or of any list in an argument", w.limits.Batch)
	}
	return length
}

func (w *weigher) checkDepth(depth int) {
	if w.err == nil && depth > w.limits.QueryDepth {
		w.err = exceeded("the depth of a query, which is also that of its inputs", w.limits.QueryDepth)
	}
}
