// Package project finds the parts of the app in the current folder, and carries out a plan on them.
package project

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"entgo.io/ent/entc"
	"entgo.io/ent/entc/gen"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/internal/cli/adopt"
	"github.com/canis-graphql/canis/internal/cli/adopt/edit"
	"github.com/canis-graphql/canis/internal/gqlgenyml"
	"github.com/canis-graphql/canis/internal/model"
)

// Project is an app's files.
type Project struct {
	// SchemaFiles are those of the GraphQL schema.
	SchemaFiles []string
	entSchema   string
	// authz is the folder of the package that opens Canis, or where that will be.
	authz string
	// gqlgen is nil if the schema's files were named, and no one gqlgen.yml lists them.
	gqlgen *gqlgenyml.Config
	// code has the Go files that are no tests, and that ent and gqlgen do not write whole.
	code []*edit.GoFile
	app  adopt.App
}

// Find takes the ent schema's folder and the GraphQL files, or looks for them if they are not given.
func Find(entSchema string, schemaFiles []string) (*Project, error) {
	paths, err := walk()
	if err != nil {
		return nil, err
	}
	p := &Project{entSchema: relative(entSchema), SchemaFiles: model.Map(schemaFiles, relative)}
	if entSchema == "" {
		if p.entSchema, err = theOnly(endingIn(paths, filepath.Join("ent", "schema")), "ent/schema", "name the ent schema's folder with --ent"); err != nil {
			return nil, err
		}
	}
	if err := p.findGqlgen(endingIn(paths, gqlgenyml.Names...)); err != nil {
		return nil, err
	}
	p.code = readCode(paths)
	p.authz = p.placeAuthz()
	return p, nil
}

// relative spells a path as walk does.
func relative(path string) string {
	here, _ := os.Getwd()
	if below, err := filepath.Rel(here, path); err == nil {
		return below
	}
	return filepath.Clean(path)
}

func (p *Project) findGqlgen(paths []string) error {
	if len(p.SchemaFiles) > 0 {
		for _, path := range paths {
			if config, err := gqlgenyml.Read(path); err == nil && config.Covers(p.SchemaFiles[0]) {
				p.gqlgen = config
			}
		}
		return nil
	}
	path, err := theOnly(paths, "gqlgen.yml", "name the GraphQL schema's files")
	if err != nil {
		return err
	}
	if p.gqlgen, err = gqlgenyml.Read(path); err != nil {
		return err
	}
	if p.SchemaFiles, err = p.gqlgen.SchemaFiles(); err == nil && len(p.SchemaFiles) == 0 {
		return fmt.Errorf("%s: no file matches its schema, %s; run go generate first, or name the GraphQL schema's files", path, strings.Join(p.gqlgen.Schema, ", "))
	}
	return err
}

// walk lists the paths below this folder, without those that hold no source of the app's.
func walk() (paths []string, err error) {
	err = filepath.WalkDir(".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		name := entry.Name()
		if entry.IsDir() && path != "." && (name[0] == '.' || name[0] == '_' || slices.Contains([]string{"node_modules", "vendor", "testdata"}, name)) {
			return filepath.SkipDir
		}
		paths = append(paths, path)
		return nil
	})
	return paths, err
}

func endingIn(paths []string, endings ...string) []string {
	return slices.DeleteFunc(slices.Clone(paths), func(path string) bool {
		return !slices.ContainsFunc(endings, func(end string) bool { return path == end || strings.HasSuffix(path, string(filepath.Separator)+end) })
	})
}

func theOnly(paths []string, name, advice string) (string, error) {
	switch len(paths) {
	case 0:
		return "", fmt.Errorf("there is no %s in this folder or below it; run this in the app's module, or %s", name, advice)
	case 1:
		return paths[0], nil
	}
	return "", fmt.Errorf("there is more than one %s here (%s); %s", name, strings.Join(paths, ", "), advice)
}

// readText gives all lines the same ending, which save puts back.
func readText(path string) (string, error) {
	text, err := os.ReadFile(path) //nolint:gosec // It is the app's own file.
	return strings.ReplaceAll(string(text), "\r\n", "\n"), err
}

var generatedLine = regexp.MustCompile(`(?m)^// Code generated .* DO NOT EDIT\.$`)

// readCode passes over a file that it cannot read or parse. If that is part of the app, the compiler reports it.
func readCode(paths []string) (code []*edit.GoFile) {
	for _, path := range paths {
		if !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			continue
		}
		text, err := readText(path)
		if err != nil || generatedLine.MatchString(text) {
			continue
		}
		if file, err := edit.ParseGo(path, text); err == nil {
			code = append(code, file)
		}
	}
	return code
}

// Sources reads the files of the GraphQL schema.
func (p *Project) Sources() (sources []*ast.Source, err error) {
	for _, path := range p.SchemaFiles {
		text, fault := readText(path)
		sources, err = append(sources, &ast.Source{Name: path, Input: text}), errors.Join(err, fault)
	}
	return sources, err
}

// Plan loads the ent schema, and guesses from it and from the GraphQL schema.
func (p *Project) Plan(schema *ast.Schema, choices adopt.Choices) (*adopt.Plan, error) {
	// entc would take a bare ent/schema for an import path.
	folder, err := filepath.Abs(p.entSchema)
	if err != nil {
		return nil, err
	}
	graph, err := entc.LoadGraph(folder, &gen.Config{})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", p.entSchema, err)
	}
	p.app = adopt.App{Graph: graph, Schema: schema, Choices: choices, Generated: p.generatedFile(schema), Bound: p.boundTypes(graph, schema)}
	return adopt.Guess(p.app)
}

// generatedFile goes by the types that entgql always writes, unless the app's own entc shows that it writes none.
func (p *Project) generatedFile(schema *ast.Schema) *ast.Source {
	programs := p.entcPrograms()
	writes := func(f *edit.GoFile) bool { return f.Mentions(entgqlPath, "WithSchemaGenerator") }
	if order := schema.Types["OrderDirection"]; order != nil && (len(programs) == 0 || slices.ContainsFunc(programs, writes)) {
		return order.Position.Src
	}
	return nil
}

// boundTypes finds the types that gqlgen binds to an entity's struct: by @goModel, by models, or else by autobind.
func (p *Project) boundTypes(graph *gen.Graph, schema *ast.Schema) map[string]string {
	bound := map[string]string{}
	for name, def := range schema.Types {
		var models []string
		if d := def.Directives.ForName("goModel"); d != nil && d.Arguments.ForName("model") != nil {
			models = []string{d.Arguments.ForName("model").Value.Raw}
		} else if p.gqlgen != nil {
			models = p.gqlgen.Models[name].Model
		}
		if len(models) == 0 && p.gqlgen != nil && slices.Contains(p.gqlgen.Autobind, graph.Package) {
			models = []string{graph.Package + "." + name}
		}
		for _, n := range graph.Nodes {
			if len(models) == 1 && models[0] == graph.Package+"."+n.Name {
				bound[name] = n.Name
			}
		}
	}
	return bound
}

// where lists the Go files that match.
func (p *Project) where(matches func(*edit.GoFile) bool) (files []*edit.GoFile) {
	for _, f := range p.code {
		if matches(f) {
			files = append(files, f)
		}
	}
	return files
}
