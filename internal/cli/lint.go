package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/guard"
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

func printRules(w io.Writer, rules map[string][]string) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, coordinate := range slices.Sorted(maps.Keys(rules)) {
		fmt.Fprintf(table, "%s\t%s\n", coordinate, cmp.Or(strings.Join(rules[coordinate], " "), "(follows its node)"))
	}
	return table.Flush()
}
