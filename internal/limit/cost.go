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
// return: each counts once for every row of every list around it.
func (l Limits) CheckOperation(operation *ast.OperationDefinition, variables map[string]any) error {
	w := weigher{limits: l, variables: variables}
	if cost := w.weigh(operation.SelectionSet, assumedList); w.err == nil && cost > float64(l.QueryCost) {
		return exceeded("the cost of a query, in which nested page sizes multiply; ask for less with first", l.QueryCost)
	}
	return w.err
}

// CheckVariables runs before they are validated, which recurses.
func (l Limits) CheckVariables(variables map[string]any) error {
	w := weigher{limits: l}
	w.checkValue(variables, -1)
	return w.err
}

type weigher struct {
	limits    Limits
	variables map[string]any
	fragments map[fragmentUse]float64
	err       error
}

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
			cost += w.weigh(s.SelectionSet, rows)
		case *ast.FragmentSpread:
			use := fragmentUse{s.Name, rows}
			weight, known := w.fragments[use]
			if !known {
				if weight = w.weigh(s.Definition.SelectionSet, rows); w.fragments == nil {
					w.fragments = map[fragmentUse]float64{}
				}
				w.fragments[use] = weight
			}
			cost += weight
		}
	}
	return cost
}

func (w *weigher) weighField(f *ast.Field, rows float64) float64 {
	for _, arg := range f.Arguments {
		if len(arg.Value.Children) > 0 {
			value, _ := arg.Value.Value(w.variables)
			w.checkValue(value, 0)
		}
	}
	if len(f.SelectionSet) == 0 || f.Definition == nil {
		return 1
	}
	size, paged := w.pageSize(f)
	switch isList := f.Definition.Type.Elem != nil; {
	case isList && paged:
		return 1 + size*w.weigh(f.SelectionSet, assumedList)
	case isList:
		return 1 + rows*w.weigh(f.SelectionSet, assumedList)
	case paged:
		return 1 + w.weigh(f.SelectionSet, size)
	}
	return 1 + w.weigh(f.SelectionSet, assumedList)
}

func (w *weigher) pageSize(f *ast.Field) (size float64, paged bool) {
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
		return assumedPage, paged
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

func (w *weigher) checkValue(value any, depth int) {
	if w.err != nil {
		return
	}
	if depth > w.limits.QueryDepth {
		w.err = exceeded("the depth of a query, which is also that of its inputs", w.limits.QueryDepth)
		return
	}
	switch value := value.(type) {
	case map[string]any:
		for _, inner := range value {
			w.checkValue(inner, depth+1)
		}
	case []any:
		if len(value) > w.limits.Batch {
			w.err = exceeded("the length of a batch, or of any list in an argument", w.limits.Batch)
		}
		for _, inner := range value {
			w.checkValue(inner, depth+1)
		}
	}
}
