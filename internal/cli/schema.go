package cli

import (
	"bytes"
	"io"

	"github.com/spf13/cobra"
	"github.com/vektah/gqlparser/v2/formatter"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph"
	"github.com/canis-graphql/canis/graph/guard"
	"github.com/canis-graphql/canis/graph/viewerapi"
)

func schemaCommand() *cobra.Command {
	var app bool
	cmd := &cobra.Command{
		Use:   "schema",
		Short: "Print the GraphQL schema, for code generators",
		Args:  arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if app {
				_, err := io.WriteString(cmd.OutOrStdout(), viewerapi.SDL)
				return err
			}
			// The API names only built-in permissions, which every policy has.
			policy, err := access.ParsePolicy("", nil)
			if err != nil {
				return err
			}
			g, err := guard.New(graph.Schema().Schema(), policy)
			if err != nil {
				return err
			}
			var text bytes.Buffer
			formatter.NewFormatter(&text, formatter.WithIndent("  ")).FormatSchema(g.Described())
			_, err = text.WriteTo(cmd.OutOrStdout())
			return err
		},
	}
	cmd.Flags().BoolVar(&app, "app", false, "print the piece that an app adds to its own schema instead")
	return cmd
}
