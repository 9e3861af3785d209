package project

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/parser"

	"github.com/canis-graphql/canis/graph/viewerapi"
)

// shipped says where Canis's piece of schema is in the app, or will be, and the prefix of its names.
type shipped struct{ path, prefix string }

func (p *Project) placeShipped() (shipped, error) {
	schema := p.app.Schema
	for name, def := range schema.Types {
		if prefix, found := strings.CutSuffix(name, "RefPageInfo"); found && def.Position.Src == schema.Directives["can"].Position.Src {
			return shipped{def.Position.Src.Name, prefix}, nil
		}
	}
	ours, err := parser.ParseSchema(&ast.Source{Input: viewerapi.SDL})
	if err != nil {
		return shipped{}, err
	}
	if err := p.checkFit(ours); err != nil {
		return shipped{}, err
	}
	beside := p.SchemaFiles[max(0, slices.IndexFunc(p.SchemaFiles, func(path string) bool { return p.app.Generated == nil || path != p.app.Generated.Name }))]
	s := shipped{path: filepath.Join(filepath.Dir(beside), "canis"+filepath.Ext(beside))}
	if slices.Contains(p.SchemaFiles, s.path) {
		return s, fmt.Errorf("%s is where Canis's piece of schema would go: give that file another name", s.path)
	}
	if sharesNames(schema, ours) {
		s.prefix = "Canis"
	}
	return s, nil
}

// checkFit refuses the clashes that a prefix does not avoid.
func (p *Project) checkFit(ours *ast.SchemaDocument) error {
	schema := p.app.Schema
	var faults []error
	for _, directive := range ours.Directives {
		if at := schema.Directives[directive.Name].Position; slices.Contains(p.SchemaFiles, at.Src.Name) && at.Src.Input != viewerapi.SDL {
			faults = append(faults, fmt.Errorf("%s:%d: Canis has a directive @%s too: rename the app's", at.Src.Name, at.Line, directive.Name))
		}
	}
	for _, root := range []struct {
		name string
		def  *ast.Definition
	}{{"Query", schema.Query}, {"Mutation", schema.Mutation}, {"Subscription", schema.Subscription}} {
		if schema.Types[root.name] != root.def {
			faults = append(faults, fmt.Errorf("Canis extends the root type %s: give that name to the root, and to no other type", root.name)) //nolint:staticcheck // A name.
		}
	}
	return errors.Join(faults...)
}

func sharesNames(schema *ast.Schema, ours *ast.SchemaDocument) bool {
	for _, def := range schema.Types {
		root := ours.Extensions.ForName(def.Name)
		isTaken := func(f *ast.FieldDefinition) bool {
			return f.Name == "viewerAccess" || root != nil && root.Fields.ForName(f.Name) != nil
		}
		if ours.Definitions.ForName(def.Name) != nil || slices.ContainsFunc(def.Fields, isTaken) {
			return true
		}
	}
	return false
}
