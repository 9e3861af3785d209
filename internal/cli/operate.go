package cli

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/spf13/cobra"

	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/engine"
)

func migrateCommand() *cobra.Command {
	s := site{creates: true}
	cmd := &cobra.Command{
		Use:   "migrate",
		Short: "Bring the database's tables up to date, as serve does when it starts",
		Args:  arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			return s.open(cmd.Context(), func(e *engine.Engine) error {
				stale, err := e.Stale(cmd.Context())
				if err != nil {
					return err
				}
				for _, note := range stale {
					fmt.Fprintln(cmd.ErrOrStderr(), "warning: the policy has changed under", note)
				}
				fmt.Fprintln(cmd.OutOrStdout(), "the database is up to date")
				return nil
			})
		},
	}
	s.addFlags(cmd)
	return cmd
}

func pruneCommand() *cobra.Command {
	var s site
	var keep time.Duration
	cmd := &cobra.Command{
		Use:   "prune",
		Short: "Delete expired grants and tokens, and lapsed invitations",
		Long:  "Delete expired grants and tokens, and lapsed invitations. They give nothing, but explain shows an expired grant as a near miss.",
		Args:  arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if keep < 0 {
				return fmt.Errorf("--keep must not be negative, and %s is", keep)
			}
			return s.open(cmd.Context(), func(e *engine.Engine) error {
				outcome, err := change.Prune(cmd.Context(), e, keep)
				if err == nil {
					fmt.Fprintln(cmd.OutOrStdout(), summary(outcome))
				}
				return err
			})
		},
	}
	s.addFlags(cmd)
	cmd.Flags().DurationVar(&keep, "keep", 0, "spare what ended within this time, such as 720h")
	return cmd
}

func backupCommand() *cobra.Command {
	var s site
	cmd := &cobra.Command{
		Use:   "backup FILE",
		Short: "Copy an SQLite database to a new file, even while it is being served",
		Long:  "Copy an SQLite database to a new file, even while it is being served. For PostgreSQL, use pg_dump.",
		Args:  arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return s.open(cmd.Context(), func(e *engine.Engine) error { return e.Store.Database().Backup(cmd.Context(), args[0]) })
		},
	}
	s.addFlags(cmd)
	return cmd
}

func version() string {
	release := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		release = info.Main.Version
	}
	return fmt.Sprintf("%s %s %s/%s", release, runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use: "version", Short: "Print the version", Args: arguments(0, 0),
		Run: func(cmd *cobra.Command, _ []string) { fmt.Fprintln(cmd.OutOrStdout(), "canis", version()) },
	}
}
