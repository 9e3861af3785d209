package cli

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/spf13/cobra"

	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/stale"
)

func migrateCommand() *cobra.Command {
	return (&site{creates: true}).command(&cobra.Command{
		Use:   "migrate",
		Short: "Bring the database's tables up to date, as serve does when it starts",
		Args:  arguments(0, 0),
	}, func(cmd *cobra.Command, e *engine.Engine, _ []string) error {
		notes, err := stale.Notes(cmd.Context(), e)
		if err != nil {
			return err
		}
		for _, note := range notes {
			fmt.Fprintln(cmd.ErrOrStderr(), "warning: the policy has changed under", note)
		}
		fmt.Fprintln(cmd.OutOrStdout(), "the database is up to date")
		return nil
	})
}

func pruneCommand() *cobra.Command {
	var keep time.Duration
	var keepLog spanFlag
	cmd := new(site).command(&cobra.Command{
		Use:   "prune",
		Short: "Delete expired grants and tokens, and lapsed invitations",
		Long:  "Delete expired grants and tokens, and lapsed invitations. They give nothing, but explain shows an expired grant as a near miss.",
		Args:  arguments(0, 0),
	}, func(cmd *cobra.Command, e *engine.Engine, _ []string) error {
		if keep < 0 {
			return fmt.Errorf("--keep must not be negative, and %s is", keep)
		}
		outcome, err := change.Prune(cmd.Context(), e, keep)
		if err != nil {
			return err
		}
		if outcome.Changed() || keepLog == 0 {
			fmt.Fprintln(cmd.OutOrStdout(), summary(outcome))
		}
		if keepLog == 0 {
			return nil
		}
		deleted, err := change.PruneLog(cmd.Context(), e, time.Duration(keepLog))
		fmt.Fprintln(cmd.OutOrStdout(), "audit entries deleted:", deleted)
		return err
	})
	cmd.Flags().Var(&keepLog, "keep-log", "also delete the audit entries that are older than this, such as 365d")
	cmd.Flags().DurationVar(&keep, "keep", 0, "spare what ended within this time, such as 720h")
	return cmd
}

func backupCommand() *cobra.Command {
	return new(site).command(&cobra.Command{
		Use:   "backup FILE",
		Short: "Copy an SQLite database to a new file, even while it is being served",
		Long:  "Copy an SQLite database to a new file, even while it is being served. For PostgreSQL, use pg_dump.",
		Args:  arguments(1, 1),
	}, func(cmd *cobra.Command, e *engine.Engine, args []string) error {
		return e.Store.Database().Backup(cmd.Context(), args[0])
	})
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
