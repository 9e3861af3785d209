package guard

import (
	"context"
	"slices"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
)

// Below the root, gqlgen has no hook before it decodes a field's arguments with the app's code, and entgql decodes
// them earlier still, in the resolver above. So the guard takes those arguments out of its own copy of the document,
// from each selection that is denied whatever its row.

// findDecodedByApp fills in field.decodedByApp.
func (c *compiler) findDecodedByApp(f *field) {
	if f.owner.root != "" || len(f.arguments) == 0 && !slices.ContainsFunc(f.rules, directive.canDeny) {
		return
	}
	isApps := func(d *ast.Directive) bool { return !isOurs(d) && d.Name != "deprecated" }
	for _, arg := range f.def.Arguments {
		if !c.schema.Types[arg.Type.Name()].BuiltIn || slices.ContainsFunc(arg.Directives, isApps) {
			f.decodedByApp = append(f.decodedByApp, arg.Name)
			c.decodesByApp = true
		}
	}
}

// decoded is a selection whose arguments run the app's code.
type decoded struct {
	written *ast.Field
	// fields are those that it can select: one for each implementer, if it is on an interface.
	fields []*field
	// denials is set while the arguments are taken out.
	denials map[*field]error
}

// fieldsDecodedByApp returns nil unless each field that a selection can select has such arguments.
func (op *operation) fieldsDecodedByApp(selected *ast.Field) (fields []*field) {
	if selected.Definition == nil || len(selected.Definition.Arguments) == 0 {
		return nil
	}
	for _, t := range op.possible(selected.ObjectDefinition) {
		f := t.fields[selected.Name]
		if f == nil || f.decodedByApp == nil {
			return nil
		}
		fields = append(fields, f)
	}
	return fields
}

// copyDocument gives the operation a document of its own, if it has such a selection. The parsed one is shared.
func (op *operation) copyDocument(oc *graphql.OperationContext) {
	if !op.decodesByApp {
		return
	}
	needed := false
	op.eachSelected(oc.Operation.SelectionSet, map[string]bool{}, func(selected *ast.Field) {
		needed = needed || op.fieldsDecodedByApp(selected) != nil
	})
	if !needed {
		return
	}
	op.decoded = map[*ast.Field]*decoded{}
	document, operation := *oc.Doc, *oc.Operation
	document.Fragments = make(ast.FragmentDefinitionList, len(oc.Doc.Fragments))
	for i, fragment := range oc.Doc.Fragments {
		document.Fragments[i] = new(*fragment)
	}
	for _, fragment := range document.Fragments {
		fragment.SelectionSet = op.copySelections(fragment.SelectionSet, document.Fragments)
	}
	operation.SelectionSet = op.copySelections(operation.SelectionSet, document.Fragments)
	oc.Doc, oc.Operation = &document, &operation
}

func (op *operation) copySelections(selections ast.SelectionSet, fragments ast.FragmentDefinitionList) ast.SelectionSet {
	copies := slices.Clone(selections)
	for i, selection := range selections {
		switch written := selection.(type) {
		case *ast.Field:
			selected := *written
			selected.SelectionSet = op.copySelections(written.SelectionSet, fragments)
			if fields := op.fieldsDecodedByApp(written); fields != nil {
				op.decoded[&selected] = &decoded{written: written, fields: fields}
			}
			copies[i] = &selected
		case *ast.InlineFragment:
			fragment := *written
			fragment.SelectionSet = op.copySelections(written.SelectionSet, fragments)
			copies[i] = &fragment
		case *ast.FragmentSpread:
			spread := *written
			spread.Definition = fragments.ForName(written.Name)
			copies[i] = &spread
		}
	}
	return copies
}

// asWritten returns a selection with all of its arguments.
func (op *operation) asWritten(selected *ast.Field) *ast.Field {
	if d := op.decoded[selected]; d != nil {
		return d.written
	}
	return selected
}

// removeDeniedArguments judges by the viewer's present permissions. No field may be running beside it.
func (op *operation) removeDeniedArguments(ctx context.Context) {
	op.restoreArguments()
	for selected, d := range op.decoded {
		d.denials = op.denialsOnEveryRow(ctx, d)
		if d.denials == nil {
			continue
		}
		removed := d.fields[0].decodedByApp
		definition := *selected.Definition
		definition.Arguments = slices.DeleteFunc(slices.Clone(definition.Arguments), func(arg *ast.ArgumentDefinition) bool {
			return slices.Contains(removed, arg.Name)
		})
		selected.Definition = &definition
		selected.Arguments = slices.DeleteFunc(slices.Clone(selected.Arguments), func(arg *ast.Argument) bool {
			return slices.Contains(removed, arg.Name)
		})
	}
}

func (op *operation) restoreArguments() {
	for selected, d := range op.decoded {
		selected.Definition, selected.Arguments, d.denials = d.written.Definition, d.written.Arguments, nil
	}
}

// denialsOnEveryRow returns nil if the selection may pass on some row.
func (op *operation) denialsOnEveryRow(ctx context.Context, d *decoded) map[*field]error {
	denials := map[*field]error{}
	for _, f := range d.fields {
		fc := &graphql.FieldContext{Object: f.owner.def.Name, Field: graphql.CollectedField{Field: d.written}}
		denials[f] = recovering(func() error {
			rules := slices.Clone(f.rules)
			for _, r := range op.addSupplied(nil, f, d.written) {
				rules = append(rules, *r)
			}
			for i := range rules {
				if rules[i].onObject() {
					rules[i].target.fixed = access.Anywhere
				}
			}
			return op.check(op.enforcing(ctx), rules, f, fc, nil)
		})
		if denials[f] == nil {
			return nil
		}
	}
	return denials
}
