package entguard

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/parser"

	"github.com/canis-graphql/canis/graph/viewerapi"
	"github.com/canis-graphql/canis/internal/gqlgenyml"
)

// schemaFile is one of the app's own GraphQL files.
type schemaFile struct {
	path, text string
	*ast.SchemaDocument
}

// ship writes Canis's piece of schema to a path, fitted to the app's own files.
func ship(path, prefix string) error {
	sdl, err := viewerapi.Prefixed(prefix)
	if err != nil {
		return err
	}
	files, err := filesBeside(path)
	if err != nil {
		return err
	}
	if files != nil {
		if err := checkNames(sdl, files); err != nil {
			return err
		}
		if err := dropRepeatedScalars(files); err != nil {
			return err
		}
		sdl = withModels(sdl, files) + missingRoots(files)
	}
	return os.WriteFile(path, []byte(sdl), 0o644) //nolint:gosec // Source code.
}

// filesBeside reads the other files of the schema that a file belongs to. There are none if no gqlgen.yml lists it, in its folder or above.
func filesBeside(path string) (files []schemaFile, err error) {
	if path, err = filepath.Abs(path); err != nil {
		return nil, err
	}
	config := configOf(path)
	if config == nil {
		return nil, nil
	}
	names, err := config.SchemaFiles()
	if err != nil {
		return nil, err
	}
	for _, name := range slices.DeleteFunc(names, func(name string) bool { return name == path }) {
		text, err := os.ReadFile(name) //nolint:gosec // It is the app's own file.
		if err != nil {
			return nil, err
		}
		// gqlgen reports a fault of syntax.
		if doc, err := parser.ParseSchema(&ast.Source{Name: name, Input: string(text)}); err == nil {
			files = append(files, schemaFile{name, string(text), doc})
		}
	}
	return files, nil
}

func configOf(path string) *gqlgenyml.Config {
	for below, folder := path, filepath.Dir(path); folder != below; below, folder = folder, filepath.Dir(folder) {
		for _, name := range gqlgenyml.Names {
			if config, err := gqlgenyml.Read(filepath.Join(folder, name)); err == nil && config.Covers(path) {
				return config
			}
		}
	}
	return nil
}

// checkNames refuses a type of the app's that has the name of one of ours, which gqlgen would only call redeclared.
func checkNames(sdl string, files []schemaFile) error {
	ours, err := parser.ParseSchema(&ast.Source{Input: sdl})
	if err != nil {
		return err
	}
	for _, file := range files {
		for _, def := range file.Definitions {
			if ours.Definitions.ForName(def.Name) != nil {
				return fmt.Errorf(`%s has a type %s, and so has Canis: set Extension.Prefix, such as to "Canis"`, file.path, def.Name)
			}
		}
	}
	return nil
}

// dropRepeatedScalars mends entgql's file. entgql declares Time and its like anew whenever the schema that it last saw
// does not load, as when that uses our directives before their first declaration.
func dropRepeatedScalars(files []schemaFile) error {
	for _, file := range files {
		text := file.text
		for _, def := range file.Definitions {
			if slices.ContainsFunc(files, func(other schemaFile) bool {
				return other.path != file.path && other.Definitions.ForName(def.Name) != nil
			}) {
				text = strings.Replace(text, fmt.Sprintf("\"\"\"\nThe builtin %s type\n\"\"\"\nscalar %[1]s\n", def.Name), "", 1)
			}
		}
		if text != file.text {
			return os.WriteFile(file.path, []byte(text), 0o644) //nolint:gosec // Source code.
		}
	}
	return nil
}

var unboundType = regexp.MustCompile(`(?m)^type (\w+)( @\w+)? \{$`)

// withModels binds each type by @goModel. With autobind, the first package that has the name would win, and ent calls a
// list of an entity Permission by the name of our Permissions.
func withModels(sdl string, files []schemaFile) string {
	sdl = unboundType.ReplaceAllString(sdl, `type $1$2 @goModel(model: "`+reflect.TypeFor[viewerapi.Viewer]().PkgPath()+`.$1") {`)
	if !slices.ContainsFunc(files, func(file schemaFile) bool { return file.Directives.ForName("goModel") != nil }) {
		sdl += "\ndirective @goModel(model: String) on OBJECT\n"
	}
	return sdl
}

// missingRoots names the root types that we extend, for an app whose schema block leaves them out.
func missingRoots(files []schemaFile) (sdl string) {
	var named ast.OperationTypeDefinitionList
	for _, file := range files {
		for _, block := range slices.Concat(file.Schema, file.SchemaExtension) {
			named = append(named, block.OperationTypes...)
		}
	}
	for _, root := range []string{"Mutation", "Subscription"} {
		operation := ast.Operation(strings.ToLower(root))
		if named != nil && !slices.ContainsFunc(named, func(def *ast.OperationTypeDefinition) bool { return def.Operation == operation }) {
			sdl += fmt.Sprintf("\nextend schema { %s: %s }\n", operation, root)
		}
	}
	return sdl
}
