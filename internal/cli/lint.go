package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/parser"
	"github.com/vektah/gqlparser/v2/validator"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/guard"
	"github.com/canis-graphql/canis/graph/viewerapi"
	"github.com/canis-graphql/canis/internal/source"
)

func lintCommand() *cobra.Command {
	var policyFile string
	var table bool
	var yaml yamlFlags
	cmd := &cobra.Command{
		Use:   "lint [SCHEMA...]",
		Short: "Check the policy, and run the guard's start-up checks on GraphQL schema files",
		Long: "Check the policy, and warn of conditions that are seldom what was meant. With the files of one GraphQL schema, also run\n" +
			"the guard's start-up checks, and warn where @is or \"anywhere\" is all that guards some data. The files need not declare\n" +
			"Canis's directives.\n\n" +
			"The exit status is 1 if a server would refuse the schema, and 2 if a file cannot be read. Warnings leave it 0.",
		RunE: func(cmd *cobra.Command, files []string) error {
			if table && len(files) == 0 {
				return errors.New("--table needs a schema: name its files")
			}
			policy, err := yaml.readPolicy(policyFile)
			if err != nil {
				return err
			}
			warn(cmd.ErrOrStderr(), policy.Warnings()...)
			if len(files) == 0 {
				return nil
			}
			sources, err := readSources(files)
			if err != nil {
				return err
			}
			g, err := checkSchema(cmd.ErrOrStderr(), policy, sources)
			if err != nil {
				fmt.Fprintln(cmd.ErrOrStderr(), err)
				return errNo
			}
			if !table {
				return nil
			}
			return printRules(cmd.OutOrStdout(), g.Rules())
		},
	}
	cmd.Flags().StringVar(&policyFile, "policy", "canis.yaml", "the policy file")
	cmd.Flags().BoolVar(&table, "table", false, "print every field with its rules")
	yaml.add(cmd)
	return cmd
}

// checkSchema runs the guard's start-up checks, and prints its warnings.
func checkSchema(warnings io.Writer, policy *access.Policy, sources []*ast.Source) (*guard.Guard, error) {
	schema, err := loadSchema(sources)
	if err != nil {
		return nil, err
	}
	g, err := guard.New(schema, policy)
	if err != nil {
		return nil, err
	}
	warn(warnings, slices.Concat(enumWarnings(policy, schema), g.Warnings())...)
	return g, nil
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

func printRules(w io.Writer, rules map[string][]string) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, coordinate := range slices.Sorted(maps.Keys(rules)) {
		fmt.Fprintf(table, "%s\t%s\n", coordinate, cmp.Or(strings.Join(rules[coordinate], " "), "(follows its node)"))
	}
	return table.Flush()
}
