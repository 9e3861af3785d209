package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/engine"
)

func suspendCommand() *cobra.Command {
	return suspender("suspend", "Stop a user from signing in and from holding anything; their grants stay", "suspended", true)
}

func restoreCommand() *cobra.Command {
	return suspender("restore", "End a user's suspension", "restored", false)
}

func suspender(name, short, done string, suspended bool) *cobra.Command {
	return new(site).command(&cobra.Command{Use: name + " USER", Short: short, Args: arguments(1, 1)}, func(cmd *cobra.Command, e *engine.Engine, args []string) error {
		return changeAndSay(cmd, e, done, func(c *change.Change) error { return c.Suspend(cmd.Context(), access.Ref(args[0]), suspended) })
	})
}

func eraseCommand() *cobra.Command {
	var cascade bool
	cmd := new(site).command(&cobra.Command{
		Use:   "erase USER",
		Short: "Delete a user, and take their names and addresses out of the audit log and of invitations",
		Long: "Delete a user if they are still there, and take their names and addresses out of the audit log and of invitations.\n" +
			"The entries and their order stay. It cannot be undone.",
		Args: arguments(1, 1),
	}, func(cmd *cobra.Command, e *engine.Engine, args []string) error {
		return changeAndSay(cmd, e, "erased", func(c *change.Change) error { return c.Erase(cmd.Context(), access.Ref(args[0]), cascade) })
	})
	cmd.Flags().BoolVar(&cascade, "cascade", false, "also delete the objects below the user")
	return cmd
}

// changeAndSay makes a change as the system. It prints done, or else that nothing has changed.
func changeAndSay(cmd *cobra.Command, e *engine.Engine, done string, do func(*change.Change) error) error {
	outcome, err := change.Do(cmd.Context(), e, change.System, do)
	if err != nil {
		return err
	}
	if !outcome.Changed() {
		done = summary(outcome)
	}
	fmt.Fprintln(cmd.OutOrStdout(), done)
	return nil
}
