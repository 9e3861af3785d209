package cli

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/parser"
	"github.com/vektah/gqlparser/v2/validator"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/guard"
	"github.com/canis-graphql/canis/graph/viewerapi"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/source"
)

// readSchema takes files, and folders of them.
func readSchema(paths []string) (*ast.Schema, error) {
	var files []string
	for _, path := range paths {
		found, err := schemaFilesAt(path)
		if err != nil {
			return nil, err
		}
		files = append(files, found...)
	}
	sources, err := readSources(files)
	if err != nil {
		return nil, err
	}
	return loadSchema(sources)
}

func schemaFilesAt(path string) (files []string, err error) {
	info, err := os.Stat(path)
	if err != nil || !info.IsDir() {
		return []string{path}, err
	}
	err = filepath.WalkDir(path+string(filepath.Separator), func(file string, entry os.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && slices.Contains([]string{".graphql", ".graphqls", ".gql"}, filepath.Ext(file)) {
			files = append(files, file)
		}
		return err
	})
	if err == nil && len(files) == 0 {
		return nil, fmt.Errorf("%s has no file that ends in .graphql, .graphqls or .gql", path)
	}
	return files, err
}

// directivesOf compiles a schema as in report-only mode, where a type or a root field may still lack its directive.
func directivesOf(ctx context.Context, schema *ast.Schema, policy *access.Policy) (directives model.Directives, err error) {
	setup := request.Guarding{
		API:            request.API{ReportOnly: &request.ReportOnly{}},
		NoteDirectives: func(found model.Directives) { directives = found },
	}
	ctx = request.WithLogger(ctx, slog.New(slog.DiscardHandler))
	_, err = guard.NewContext(request.WithGuarding(ctx, setup), schema, policy)
	return directives, err
}

func readSources(files []string) ([]*ast.Source, error) {
	sources := make([]*ast.Source, len(files))
	faults := make([]error, len(files))
	for i, file := range files {
		sources[i] = &ast.Source{Name: file}
		sources[i].Input, faults[i] = readText(file)
	}
	return sources, errors.Join(faults...)
}

// loadSchema reports a fault of syntax in each file, and declares our directives, and those of federation, if the files do not.
func loadSchema(sources []*ast.Source) (*ast.Schema, error) {
	var whole ast.SchemaDocument
	var faults []error
	for _, file := range sources {
		doc, err := parser.ParseSchema(file)
		faults = append(faults, err)
		if err == nil {
			whole.Merge(doc)
		}
	}
	if err := errors.Join(faults...); err != nil {
		return nil, err
	}
	if len(whole.Definitions)+len(whole.Extensions) == 0 {
		return nil, fmt.Errorf("%s: there is no type to check", sources[0].Name)
	}
	ours, err := parser.ParseSchemas(validator.Prelude, &ast.Source{Name: "canis.graphql", Input: viewerapi.SDL}, federation)
	if err != nil {
		return nil, err
	}
	for _, directive := range ours.Directives {
		if whole.Directives.ForName(directive.Name) == nil {
			whole.Directives = append(whole.Directives, directive)
		}
	}
	for _, def := range ours.Definitions {
		if def.BuiltIn {
			whole.Definitions = append(ast.DefinitionList{def}, whole.Definitions...)
		}
	}
	return validator.ValidateSchemaDocument(&whole)
}

// federation has the directives that gqlgen's plugin declares for a subgraph. Their arguments' values are not checked.
var federation = &ast.Source{Name: "federation", Input: func() string {
	var text strings.Builder
	for _, directive := range []string{
		"authenticated", "composeDirective(name: String)", "computedRequires", "entityResolver(multi: Boolean)", "extends", "external", "inaccessible",
		"interfaceObject", "key(fields: String, resolvable: Boolean)", "link(url: String, import: [String], as: String)",
		"override(from: String, label: String)", "policy(policies: [[String]])", "provides(fields: String)", "requires(fields: String)",
		"requiresScopes(scopes: [[String]])", "shareable", "tag(name: String)",
	} {
		text.WriteString("directive @" + directive + " repeatable on SCHEMA | SCALAR | OBJECT | FIELD_DEFINITION | ARGUMENT_DEFINITION | " +
			"INTERFACE | UNION | ENUM | ENUM_VALUE | INPUT_OBJECT | INPUT_FIELD_DEFINITION\n")
	}
	return text.String()
}()}

func readText(path string) (string, error) {
	file, err := os.Open(path) //nolint:gosec // The user names the file.
	if err != nil {
		return "", err
	}
	defer file.Close()
	var text strings.Builder
	var faults source.Faults
	for _, line := range source.Lines(path, file, source.MaxLine, &faults) {
		text.Write(line)
		text.WriteByte('\n')
	}
	return text.String(), faults.Err()
}
