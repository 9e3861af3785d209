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
	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/parser"

	"github.com/canis-graphql/canis/graph/guard"
	"github.com/canis-graphql/canis/graph/viewerapi"
	"github.com/canis-graphql/canis/internal/source"
)

func lintCommand() *cobra.Command {
	var policyFile string
	var table bool
	cmd := &cobra.Command{
		Use:   "lint SCHEMA...",
		Short: "Run the guard's start-up checks on GraphQL schema files",
		Long: "Run the guard's start-up checks on the files of one GraphQL schema. The exit status is 1 if a server would refuse it.\n" +
			"It also warns where @is or \"anywhere\" is all that guards some data.",
		Args: arguments(1, -1),
		RunE: func(cmd *cobra.Command, files []string) error {
			policy, err := readPolicy(policyFile)
			if err != nil {
				return err
			}
			schema, err := loadSchema(files)
			if err != nil {
				return err
			}
			g, err := guard.New(schema, policy)
			if err != nil {
				fmt.Fprintln(cmd.ErrOrStderr(), err)
				return errNo
			}
			for _, warning := range g.Warnings() {
				fmt.Fprintln(cmd.ErrOrStderr(), "warning:", warning)
			}
			if !table {
				return nil
			}
			return printRules(cmd.OutOrStdout(), g.Rules())
		},
	}
	cmd.Flags().StringVar(&policyFile, "policy", "canis.yaml", "the policy file")
	cmd.Flags().BoolVar(&table, "table", false, "print every field with its rules")
	return cmd
}

// loadSchema declares our directives if the files do not.
func loadSchema(files []string) (*ast.Schema, error) {
	var sources []*ast.Source
	var faults []error
	declared := map[string]bool{}
	for _, file := range files {
		text, err := readText(file)
		var doc *ast.SchemaDocument
		if err == nil {
			sources = append(sources, &ast.Source{Name: file, Input: text})
			doc, err = parser.ParseSchema(sources[len(sources)-1])
		}
		if faults = append(faults, err); err == nil {
			for _, directive := range doc.Directives {
				declared[directive.Name] = true
			}
		}
	}
	if err := errors.Join(faults...); err != nil {
		return nil, err
	}
	for line := range strings.Lines(viewerapi.SDL) {
		if rest, ok := strings.CutPrefix(line, "directive @"); ok && !declared[rest[:strings.IndexAny(rest, "( ")]] {
			sources = append(sources, &ast.Source{Name: "canis.graphql", Input: line})
		}
	}
	return gqlparser.LoadSchema(sources...)
}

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
