package entguard

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/graph/viewerapi"
)

// shipInto ships the schema to an app with some files, and returns all of them afterwards, Canis's first.
func shipInto(t *testing.T, config, prefix string, texts ...string) (files []*ast.Source, _ error) {
	folder := t.TempDir()
	files = []*ast.Source{{Name: filepath.Join(folder, "canis.graphql")}}
	for i, text := range texts {
		files = append(files, &ast.Source{Name: filepath.Join(folder, fmt.Sprint(i, ".graphql")), Input: text})
	}
	for _, file := range append(files[1:len(files):len(files)], &ast.Source{Name: filepath.Join(folder, "gqlgen.yml"), Input: config}) {
		if err := os.WriteFile(file.Name, []byte(file.Input), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	err := ship(files[0].Name, prefix)
	for _, file := range files {
		text, _ := os.ReadFile(file.Name)
		file.Input = string(text)
	}
	return files, err
}

func TestTheShippedSchemaFitsTheApp(t *testing.T) {
	const builtIn = "\"\"\"\nThe builtin Time type\n\"\"\"\nscalar Time\n\"\"\"\nThe builtin Map type\n\"\"\"\nscalar Map\n"
	for name, texts := range map[string][]string{
		"its own Time":   {"scalar Time", builtIn + "directive @goModel(model: String) on OBJECT type Query { at: Time all: Map }"},
		"no goModel":     {"type Query { a: Int }"},
		"a schema block": {"schema { query: Query } type Query { a: Int }"},
	} {
		for _, prefix := range []string{"", "Canis"} {
			files, err := shipInto(t, "schema: '*.graphql'", prefix, texts...)
			if err != nil {
				t.Fatal(name, err)
			}
			schema, err := gqlparser.LoadSchema(files...)
			if err != nil || schema.Subscription == nil || schema.Mutation == nil {
				t.Fatal(name, "lacks a root, or does not load:", err)
			}
			for _, def := range schema.Types {
				isRoot := def == schema.Query || def == schema.Mutation || def == schema.Subscription
				if def.Position.Src == files[0] && !isRoot && len(def.Directives.ForNames("goModel")) != 1 {
					t.Errorf("%s: autobind could give %s the app's Go type", name, def.Name)
				}
			}
		}
	}
}

func TestATypeOfTheAppsWithOurNameAsksForAPrefix(t *testing.T) {
	if _, err := shipInto(t, "schema: '*.graphql'", "", "type Profile { a: Int }"); !strings.Contains(fmt.Sprint(err), "Extension.Prefix") {
		t.Error(err)
	}
}

func TestTheSchemaIsShippedAsItIsIfNoConfigListsIt(t *testing.T) {
	if files, err := shipInto(t, "schema: 0.graphql", "", "type Query { a: Int }"); err != nil || files[0].Input != viewerapi.SDL {
		t.Error(files[0].Input, err)
	}
}
