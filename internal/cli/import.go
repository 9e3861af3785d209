package cli

import (
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/canis-graphql/canis/internal/admin"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/transfer"
)

func importCommand() *cobra.Command {
	s := site{creates: true}
	cmd := &cobra.Command{
		Use:   "import FILE",
		Short: "Load a data file, all or nothing",
		Long:  "Load a data file in JSON Lines, or standard input for -. It is all or nothing, and harmless to repeat.",
		Args:  arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			name, input := "stdin", io.NopCloser(cmd.InOrStdin())
			if args[0] != "-" {
				var err error
				if input, err = os.Open(args[0]); err != nil {
					return err
				}
				name = args[0]
			}
			defer input.Close()
			records := transfer.ReadLines(name, input, source.MaxLine)
			outcome, err := s.change(cmd.Context(), func(c *admin.Change) error { return c.Import(cmd.Context(), records) })
			if err != nil {
				return fmt.Errorf("%w\nnothing was imported", err)
			}
			fmt.Fprintf(cmd.OutOrStdout(), "read %d records: %s\n", records.Len(), summary(outcome))
			return nil
		},
	}
	s.addFlags(cmd)
	return cmd
}

func summary(outcome admin.Outcome) string {
	if !outcome.Changed() {
		return "nothing changed"
	}
	var parts []string
	for _, action := range slices.Sorted(maps.Keys(outcome.Actions)) {
		parts = append(parts, fmt.Sprintf("%d %s", outcome.Actions[action], action))
	}
	return strings.Join(parts, ", ")
}
