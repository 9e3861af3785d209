package limit

import (
	"encoding/json"
	"math"
	"reflect"

	"github.com/vektah/gqlparser/v2/ast"
)

// What a list is taken to hold when the query does not say.
const (
	assumedPage = 100
	assumedList = 10
)

// CheckOperation weighs a valid operation with its variables. Its cost is the number of fields that it could
// return, and of the values in their arguments: each counts once for every row of every list around it.
func (l Limits) CheckOperation(operation *ast.OperationDefinition, variables map[string]any) error {
	w := weigher{limits: l, variables: variables}
	if cost := w.weigh(operation.SelectionSet, assumedList); w.err == nil && cost > float64(l.QueryCost) {
		return exceeded("the cost of a query, in which nested page sizes multiply, and arguments count at each use; ask for less with first", l.QueryCost)
	}
	// A variable's first use is left out, since the limit on the body has covered it.
	for _, variable := range w.measured {
		w.bytes -= variable.bytes
	}
	if w.err == nil && w.bytes > float64(l.BodyBytes) {
		return exceeded("the bytes of a request, in which a variable or a fragment counts again at each further use", l.BodyBytes)
	}
	return w.err
}

// CheckVariables runs before they are validated, which recurses.
func (l Limits) CheckVariables(variables map[string]any) error {
	w := weigher{limits: l}
	w.checkDepth(w.measure(variables).depth - 1)
	return w.err
}

type weigher struct {
	limits    Limits
	variables map[string]any
	fragments map[fragmentUse]fragmentWeight
	// measured has the size of each variable, which is measured once however often it is used.
	measured map[string]size
	// bytes is the size of the arguments so far, at each use.
	bytes float64
	err   error
}

type fragmentWeight struct{ cost, bytes float64 }

type fragmentUse struct {
	name string
	rows float64
}

// weigh takes the number of rows in the lists directly within the selection: in a connection, the page size.
func (w *weigher) weigh(selections ast.SelectionSet, rows float64) (cost float64) {
	for _, selection := range selections {
		switch s := selection.(type) {
		case *ast.Field:
			cost += w.weighField(s, rows)
		case *ast.InlineFragment:
			cost += w.weighDirectives(s.Directives) + w.weigh(s.SelectionSet, rows)
		case *ast.FragmentSpread:
			cost += w.weighDirectives(s.Directives) + w.weighFragment(s.Definition, rows)
		}
	}
	return cost
}

func (w *weigher) weighFragment(fragment *ast.FragmentDefinition, rows float64) float64 {
	use := fragmentUse{fragment.Name, rows}
	if weight, known := w.fragments[use]; known {
		w.bytes += weight.bytes
		return weight.cost
	}
	before := w.bytes
	cost := w.weigh(fragment.SelectionSet, rows)
	if w.fragments == nil {
		w.fragments = map[fragmentUse]fragmentWeight{}
	}
	w.fragments[use] = fragmentWeight{cost, w.bytes - before}
	return cost
}

func (w *weigher) weighField(f *ast.Field, rows float64) float64 {
	arguments := w.measureArguments(f.Arguments)
	own := 1 + arguments.values + w.weighDirectives(f.Directives)
	if len(f.SelectionSet) == 0 || f.Definition == nil {
		return own
	}
	// Unless a page size says otherwise, a field that takes a list may return a row for each item, as nodes does.
	items := float64(arguments.longest)
	size, paged := w.pageSize(f, max(assumedPage, items))
	switch isList := f.Definition.Type.Elem != nil; {
	case isList && paged:
		return own + size*w.weigh(f.SelectionSet, assumedList)
	case isList:
		return own + max(rows, items)*w.weigh(f.SelectionSet, assumedList)
	case paged:
		return own + w.weigh(f.SelectionSet, size)
	}
	return own + w.weigh(f.SelectionSet, max(assumedList, items))
}

func (w *weigher) weighDirectives(directives ast.DirectiveList) (cost float64) {
	for _, directive := range directives {
		cost += w.measureArguments(directive.Arguments).values
	}
	return cost
}

func (w *weigher) pageSize(f *ast.Field, assumed float64) (size float64, paged bool) {
	size = -1
	for _, name := range []string{"first", "last"} {
		def := f.Definition.Arguments.ForName(name)
		if def == nil {
			continue
		}
		paged = true
		value, _ := def.DefaultValue.Value(nil)
		if arg := f.Arguments.ForName(name); arg != nil {
			if given, _ := arg.Value.Value(w.variables); given != nil {
				value = given
			}
		}
		size = max(size, number(value))
	}
	if size < 0 {
		return assumed, paged
	}
	return max(size, 1), paged
}

// number is -1 for null. gqlgen reads an Int from a JSON string too.
func number(value any) float64 {
	switch v := reflect.ValueOf(value); {
	case !v.IsValid():
		return -1
	case v.CanInt():
		return float64(v.Int())
	case v.CanFloat():
		return v.Float()
	case v.Kind() == reflect.String:
		if n, err := json.Number(v.String()).Float64(); err == nil {
			return n
		}
	}
	return math.MaxInt32
}

// bytesPerValue is the length of text that counts as one more value.
const bytesPerValue = 100

// size is what an argument takes to decode.
type size struct {
	// values counts those within it. A short scalar has none.
	values float64
	// bytes is that of its strings, and one for each value within it.
	bytes float64
	// depth is that of its lists and objects, and longest the length of its longest list.
	depth, longest int
}

func sizeOfText(length int) size {
	return size{values: float64(length / bytesPerValue), bytes: float64(length)}
}

// add takes in one item of a list, or one field of an object.
func (s *size) add(inner size) {
	s.values += 1 + inner.values
	s.bytes += 1 + inner.bytes
	s.depth = max(s.depth, 1+inner.depth)
	s.longest = max(s.longest, inner.longest)
}

func (w *weigher) measureArguments(arguments ast.ArgumentList) (total size) {
	for _, argument := range arguments {
		one := w.measureLiteral(argument.Value)
		w.checkDepth(one.depth)
		w.bytes += one.bytes
		total.values += one.values
		total.longest = max(total.longest, one.longest)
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
		total = sizeOfText(len(value.Raw))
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
		total = sizeOfText(v.Len())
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
