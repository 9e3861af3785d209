package edit

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

const stringID = "github.com/99designs/gqlgen/graphql.ID"

// Gqlgen makes gqlgen.yml skip Canis's directives and take its ids. It adds schemaFile to the schema, unless that is "".
func Gqlgen(text, schemaFile string) (string, error) {
	steps := []func(yamlFile) []change{yamlFile.takeStringIDs}
	if schemaFile != "" {
		steps = append(steps, func(f yamlFile) []change { return f.listSchema(schemaFile) })
	}
	for _, name := range []string{"can", "is", "signedIn", "public"} {
		steps = append(steps, func(f yamlFile) []change { return f.skipDirective(name) })
	}
	for _, step := range steps {
		before, err := parseYAML(text)
		if err != nil {
			return "", err
		}
		text = apply(text, step(before))
		if after, err := parseYAML(text); err != nil || step(after) != nil {
			return "", fmt.Errorf("its layout is not one that can be edited. Set skip_runtime for the directives can, is, signedIn and public, "+
				"make %s the last model of ID, and list Canis's schema file", stringID)
		}
	}
	return text, nil
}

type yamlFile struct {
	text string
	root *yaml.Node
}

func parseYAML(text string) (yamlFile, error) {
	var document yaml.Node
	err := yaml.Unmarshal([]byte(text), &document)
	if len(document.Content) == 0 {
		return yamlFile{text, &yaml.Node{}}, err
	}
	return yamlFile{text, document.Content[0]}, err
}

// entry returns the key and the value at a path, or nils.
func (f yamlFile) entry(path ...string) (key, value *yaml.Node) {
	value = f.root
	for _, name := range path {
		pairs := value.Content
		for key = nil; key == nil && value.Kind == yaml.MappingNode && len(pairs) > 0; pairs = pairs[2:] {
			if pairs[0].Value == name {
				key, value = pairs[0], pairs[1]
			}
		}
		if key == nil {
			return nil, nil
		}
		if value.Alias != nil {
			value = value.Alias
		}
	}
	return key, value
}

func (f yamlFile) start(node *yaml.Node) int {
	at := 0
	for range node.Line - 1 {
		at = lineEnd(f.text, at) + 1
	}
	return skipRunes(f.text, at, node.Column-1)
}

// end is right for a scalar on one line with no escapes. Gqlgen notices any other by its result.
func (f yamlFile) end(scalar *yaml.Node) int {
	length := len(scalar.Value)
	if scalar.Style&(yaml.DoubleQuotedStyle|yaml.SingleQuotedStyle) != 0 {
		length += 2
	}
	return min(f.start(scalar)+length, len(f.text))
}

// appendItem adds to a list, which may be written as its only item. It adds nothing if the item is there.
func (f yamlFile) appendItem(list *yaml.Node, item string) []change {
	if list.Value == item || slices.ContainsFunc(list.Content, func(n *yaml.Node) bool { return n.Value == item }) {
		return nil
	}
	switch {
	case list.Kind == yaml.ScalarNode:
		return []change{{f.start(list), f.end(list), "[" + flowItem(list.Value) + ", " + flowItem(item) + "]"}}
	case len(list.Content) == 0:
		return []change{insertion(f.start(list)+1, flowItem(item))}
	}
	last := list.Content[len(list.Content)-1]
	if list.Style == yaml.FlowStyle {
		return []change{insertion(f.end(last), ", "+flowItem(item))}
	}
	at := f.start(last)
	return []change{insertion(lineEnd(f.text, at), "\n"+indentAt(f.text, at)+"- "+item)}
}

func flowItem(item string) string {
	if strings.ContainsAny(item, "*[]{},#: ") {
		return strconv.Quote(item)
	}
	return item
}

func (f yamlFile) appendLines(lines string) []change {
	if f.text != "" && !strings.HasSuffix(f.text, "\n") {
		lines = "\n" + lines
	}
	return []change{insertion(len(f.text), lines)}
}

func (f yamlFile) listSchema(file string) []change {
	if _, files := f.entry("schema"); files != nil {
		return f.appendItem(files, file)
	}
	return f.appendLines("schema: [schema.graphql, " + flowItem(file) + "]\n")
}

// takeStringIDs puts the model last, since the first is that of the app's own arguments. With no model, gqlgen takes strings already.
func (f yamlFile) takeStringIDs() []change {
	if _, models := f.entry("models", "ID", "model"); models != nil {
		return f.appendItem(models, stringID)
	}
	return nil
}

func (f yamlFile) skipDirective(name string) []change {
	entry := name + ": {skip_runtime: true}"
	if found, _ := f.entry("directives", name); found != nil {
		return nil
	}
	key, directives := f.entry("directives")
	switch {
	case key == nil:
		return f.appendLines("directives:\n  " + entry + "\n")
	case directives.Style == yaml.FlowStyle && len(directives.Content) == 0:
		return []change{insertion(f.start(directives)+1, entry)}
	case directives.Style == yaml.FlowStyle:
		return []change{insertion(f.start(directives.Content[0]), entry+", ")}
	case len(directives.Content) == 0:
		return []change{insertion(lineEnd(f.text, f.start(key)), "\n  "+entry)}
	}
	last := directives
	for len(last.Content) > 0 {
		last = last.Content[len(last.Content)-1]
	}
	return []change{insertion(lineEnd(f.text, f.start(last)), "\n"+indentAt(f.text, f.start(directives.Content[0]))+entry)}
}
