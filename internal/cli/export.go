package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/files"
)

func exportCommand() *cobra.Command {
	var s site
	format := files.JSONLines
	cmd := &cobra.Command{
		Use:   "export",
		Short: "Write the access data to standard output",
		Long: "Write the objects, roles and grants to standard output as JSON Lines, from one snapshot and in a fixed order.\n" +
			"With --format csv, write the access review: one row for each grant. canis import reads both.\n" +
			"Tokens, invitations and the audit log are left out; they need a backup of the database.",
		Example: "  canis export > site.jsonl\n  canis export --format csv > review.csv",
		Args:    arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			return s.open(cmd.Context(), func(e *engine.Engine) error {
				if err := files.Export(cmd.Context(), e.Store, format, cmd.OutOrStdout()); err != nil {
					return fmt.Errorf("the export is incomplete: %w", err)
				}
				return nil
			})
		},
	}
	s.addFlags(cmd)
	cmd.Flags().Var(&format, "format", "jsonl for all the access data, or csv for the grants")
	return cmd
}
