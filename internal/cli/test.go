package cli

import (
	"context"
	"errors"
	"fmt"

	"entgo.io/ent/dialect"
	"github.com/spf13/cobra"

	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/files/scenario"
)

func testCommand() *cobra.Command {
	var yaml yamlFlags
	cmd := &cobra.Command{
		Use:   "test FILE...",
		Short: "Run scenario files, each on a throw-away database",
		Args:  arguments(1, -1),
		RunE: func(cmd *cobra.Command, files []string) error {
			out := cmd.OutOrStdout()
			var faults []error
			var passed, failed int
			for _, file := range files {
				asked, failures, err := runScenario(cmd.Context(), file, yaml)
				for _, failure := range failures {
					fmt.Fprintln(out, failure)
				}
				verdict := "ok  "
				if err != nil || len(failures) > 0 {
					verdict = "FAIL"
				}
				fmt.Fprintln(out, verdict, file)
				faults = append(faults, err)
				passed += asked - len(failures)
				failed += len(failures)
			}
			if err := errors.Join(faults...); err != nil {
				return err
			}
			fmt.Fprintf(out, "%d passed, %d failed\n", passed, failed)
			if failed > 0 {
				return errNo
			}
			return nil
		},
	}
	yaml.add(cmd)
	return cmd
}

func runScenario(ctx context.Context, file string, yaml yamlFlags) (asked int, failures []scenario.Failure, err error) {
	s, err := scenario.Load(file, yaml.limits())
	if err != nil {
		return 0, nil, err
	}
	db, err := database.OpenMemory(ctx)
	if err != nil {
		return 0, nil, err
	}
	defer db.Close()
	in, err := engine.New(ctx, database.Borrow(db.DB, dialect.SQLite, database.Options{}), s.Policy)
	if err != nil {
		return 0, nil, err
	}
	failures, err = s.Run(ctx, in)
	return len(s.Expectations), failures, err
}
