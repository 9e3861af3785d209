package policyschema_test

import (
	"encoding/json"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/policyschema"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func compiled(t *testing.T) *jsonschema.Schema {
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource(policyschema.File, must(jsonschema.UnmarshalJSON(strings.NewReader(policyschema.JSON)))); err != nil {
		t.Fatal(err)
	}
	return must(compiler.Compile(policyschema.File))
}

// validate reads YAML as an editor does, with a library other than the policy's own reader.
func validate(schema *jsonschema.Schema, text string) error {
	var document any
	if err := yaml.Unmarshal([]byte(text), &document); err != nil {
		return err
	}
	return schema.Validate(must(jsonschema.UnmarshalJSON(strings.NewReader(string(must(json.Marshal(document)))))))
}

var (
	yamlBlock       = regexp.MustCompile("(?s)```yaml\n(.*?)```")
	templateLiteral = regexp.MustCompile("(?s)`(.*?)`")
)

// candidatesIn lists the texts in a file that may be policies.
func candidatesIn(path string) (texts []string) {
	matches := func(pattern *regexp.Regexp) {
		for _, match := range pattern.FindAllSubmatch(must(os.ReadFile(path)), -1) {
			texts = append(texts, string(match[1]))
		}
	}
	switch filepath.Ext(path) {
	case ".yaml", ".yml":
		text := must(os.ReadFile(path))
		var scenario struct{ Policy yaml.Node }
		if yaml.Unmarshal(text, &scenario) == nil && scenario.Policy.Kind == yaml.MappingNode {
			text = must(yaml.Marshal(&scenario.Policy))
		}
		texts = append(texts, string(text))
	case ".md":
		matches(yamlBlock)
	case ".ts":
		matches(templateLiteral)
	case ".go":
		var s scanner.Scanner
		code := must(os.ReadFile(path))
		s.Init(token.NewFileSet().AddFile(path, -1, len(code)), code, nil, 0)
		for _, kind, literal := s.Scan(); kind != token.EOF; _, kind, literal = s.Scan() {
			if kind == token.STRING {
				texts = append(texts, must(strconv.Unquote(literal)))
			}
		}
	}
	return texts
}

func TestEveryPolicyInTheRepositoryIsAccepted(t *testing.T) {
	schema, found := compiled(t), map[string]int{}
	looksLikeOne := regexp.MustCompile(`\b(objects|roles|profiles|conditions):`)
	err := filepath.WalkDir("../..", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			if err == nil && (entry.Name() == "node_modules" || entry.Name() == ".git") {
				return filepath.SkipDir
			}
			return err
		}
		for _, text := range candidatesIn(path) {
			if !looksLikeOne.MatchString(text) {
				continue
			}
			if _, err := access.ParsePolicy(path, []byte(text)); err != nil {
				if filepath.Base(path) == "canis.yaml" || strings.Contains(filepath.ToSlash(path), "examples/recipes/") && filepath.Ext(path) == ".yaml" {
					t.Errorf("%s was passed over: %v", path, err)
				}
				continue
			}
			found[filepath.Ext(path)]++
			if err := validate(schema, text); err != nil {
				t.Errorf("%s: %v\n%s", path, err, text)
			}
		}
		return nil
	})
	if t.Log(found); err != nil || found[".yaml"] < 25 || found[".md"] < 5 || found[".go"] < 50 {
		t.Errorf("too few policies were found: %v, %v", found, err)
	}
}

func TestWhatIsMisspeltOrMisshapenIsRefused(t *testing.T) {
	schema := compiled(t)
	for _, text := range []string{
		"object: {}",
		"version: 3",
		"objects: {Doc: {}}",
		"objects: {doc: {parents: organization}}",
		"objects: {doc: {operations: {read: {dangerous: maybe}}}}",
		"objects: {doc: {attributes: {status: {oneof: [a]}}}}",
		"objects: {doc: {attributes: {size: int}, changes: {size: all}}}",
		"objects: {doc: {attributes: {size: int}, changes: {size: [{need: user.read}]}}}",
		"objects: {doc: {attributes: {size: int}, changes: {size: [{to: {not: {below: 1}}}]}}}",
		"conditions: {c: {type: user, label: x}}",
		"conditions: {c: {type: user, label: x, where: {any: [{size: {le: 1}}]}}}",
		"restrictions: [{permissions: [user.read], onlyif: c}]",
		"profiles: {p: {permission: []}}",
		"roles: {r: {permissions: {read: true}}}",
	} {
		if _, err := access.ParsePolicy("", []byte(text)); err == nil {
			t.Errorf("the parser takes %s", text)
		}
		if validate(schema, text) == nil {
			t.Errorf("the schema takes %s", text)
		}
	}
}

// keysOfTheParser has a line for each call that says which keys a mapping may have.
func keysOfTheParser() (lines []string) {
	for _, path := range must(filepath.Glob("../../access/*.go")) {
		ast.Inspect(must(parser.ParseFile(token.NewFileSet(), path, nil, 0)), func(n ast.Node) bool {
			call, isCall := n.(*ast.CallExpr)
			if !isCall {
				return true
			}
			if method, ok := call.Fun.(*ast.SelectorExpr); ok && len(call.Args) > 2 && (method.Sel.Name == "Keys" || method.Sel.Name == "FixKeys") {
				var keys []string
				for _, arg := range call.Args[2:] {
					keys = append(keys, must(strconv.Unquote(arg.(*ast.BasicLit).Value)))
				}
				lines = append(lines, strings.Join(slices.Sorted(slices.Values(keys)), " "))
			}
			return true
		})
	}
	// A condition's other keys are attributes.
	return append(lines, string(access.TestAll+" "+access.TestAny+" "+access.TestNot))
}

func TestTheKeysAreTheParsersAndEachIsDescribed(t *testing.T) {
	var lines []string
	var visit func(node any)
	visit = func(node any) {
		switch node := node.(type) {
		case []any:
			for _, item := range node {
				visit(item)
			}
		case map[string]any:
			if properties, has := node["properties"].(map[string]any); has {
				lines = append(lines, strings.Join(slices.Sorted(maps.Keys(properties)), " "))
				for key, property := range properties {
					if text, _ := property.(map[string]any)["description"].(string); text == "" {
						t.Errorf("the key %s has no description", key)
					}
				}
			}
			visit(slices.Collect(maps.Values(node)))
		}
	}
	visit(must(jsonschema.UnmarshalJSON(strings.NewReader(policyschema.JSON))))
	if got, want := slices.Sorted(slices.Values(lines)), slices.Sorted(slices.Values(keysOfTheParser())); !slices.Equal(got, want) {
		t.Errorf("the schema has\n%s\n\nand the parser\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}
