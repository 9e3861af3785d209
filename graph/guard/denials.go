package guard

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/canis-graphql/canis/internal/model"
)

// denials gathers the fields that were withheld below the root, so that each selection is reported once.
type denials struct {
	mu   sync.Mutex
	list []denial
	// root begins each path in a subscription, where gqlgen's own paths leave it out.
	root ast.Path
}

type denial struct {
	field *graphql.FieldContext
	err   error
}

// add keeps every row if asked to, else the first row of each selection, whatever order they ran in.
func (d *denials) add(fc *graphql.FieldContext, err error, everyRow bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for i := 0; i < len(d.list) && !everyRow; i++ {
		// The members of a union can have selections of their own under one name.
		if fc.Field.Field != d.list[i].field.Field.Field {
			continue
		}
		if same, order := compareRows(fc, d.list[i].field); same {
			if order < 0 {
				d.list[i] = denial{fc, err}
			}
			return
		}
	}
	d.list = append(d.list, denial{fc, err})
}

// compareRows reports whether two fields have the same path but for its indices, and if so, which comes first.
func compareRows(a, b *graphql.FieldContext) (same bool, order int) {
	for ; a != b; a, b = a.Parent, b.Parent {
		switch {
		case a == nil, b == nil:
			return false, 0
		case a.Index != nil && b.Index != nil:
			order = cmp.Or(cmp.Compare(*a.Index, *b.Index), order)
		case a.Field.Field == nil || b.Field.Field == nil || a.Field.Alias != b.Field.Alias:
			return false, 0
		}
	}
	return true, order
}

// report moves the denials into a response.
func (d *denials) report(ctx context.Context, response *graphql.Response, quiet bool, count func(error)) {
	d.mu.Lock()
	list := d.list
	d.list = nil
	d.mu.Unlock()
	if len(list) == 0 {
		return
	}
	counted := map[*ast.Field]bool{}
	for _, denied := range list {
		if selection := denied.field.Field.Field; !counted[selection] {
			counted[selection] = true
			count(denied.err)
		}
	}
	if quiet {
		paths := model.Map(list, func(denied denial) ast.Path { return slices.Concat(d.root, denied.field.Path()) })
		slices.SortFunc(paths, comparePaths)
		if response.Extensions == nil {
			response.Extensions = map[string]any{}
		}
		response.Extensions["denied"] = paths
		return
	}
	errs := make(gqlerror.List, len(list))
	for i, denied := range list {
		errs[i] = errorAt(ctx, denied.field, denied.err)
		errs[i].Path = slices.Concat(d.root, errs[i].Path)
	}
	slices.SortFunc(errs, func(a, b *gqlerror.Error) int { return comparePaths(a.Path, b.Path) })
	response.Errors = append(response.Errors, errs...)
}

func comparePaths(a, b ast.Path) int {
	return slices.CompareFunc(a, b, func(a, b ast.PathElement) int {
		nameA, _ := a.(ast.PathName)
		nameB, _ := b.(ast.PathName)
		indexA, _ := a.(ast.PathIndex)
		indexB, _ := b.(ast.PathIndex)
		return cmp.Or(cmp.Compare(nameA, nameB), cmp.Compare(indexA, indexB))
	})
}
