// Package cli is the command line of Canis.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// Main is one run of the program.
type Main struct {
	Args           []string
	Env            func(string) string
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	// OwnsProcess lets a command set the garbage collector.
	OwnsProcess bool
}

const (
	exitNo    = 1
	exitFault = 2
)

// errNo ends a command that ran well and has printed its answer, which is no.
var errNo = errors.New("no")

func (m Main) Run(ctx context.Context) int {
	root := &cobra.Command{
		Use:   "canis",
		Short: "Authorization for Go and GraphQL",
		Long: "Canis keeps who may do what, and answers for it over GraphQL.\n\n" +
			"Each flag can also be set by a variable: --db is CANIS_DB. A flag outranks its variable.\n" +
			"The exit status is 0 for success or yes, 1 for no or a failed test, and 2 for a fault.",
		Version:       version(),
		SilenceUsage:  true,
		SilenceErrors: true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			return errors.Join(checkRepeats(cmd, m.Args), m.readEnvironment(cmd))
		},
	}
	root.AddCommand(
		initCommand(), m.serveCommand(), demoCommand(), canCommand(), grantCommand(), revokeCommand(),
		m.importCommand(), exportCommand(), tokenCommand(), suspendCommand(), restoreCommand(), eraseCommand(), renameCommand(),
		adoptCommand(), testCommand(), lintCommand(), diffCommand(), namesCommand(), schemaCommand(),
		migrateCommand(), pruneCommand(), backupCommand(), versionCommand(),
	)
	root.SetArgs(append([]string{}, m.Args...))
	root.SetIn(m.Stdin)
	root.SetOut(m.Stdout)
	root.SetErr(m.Stderr)
	root.InitDefaultCompletionCmd(m.Args...)
	if completion, _, err := root.Find([]string{"completion"}); err == nil {
		completion.RunE = showHelp // Without it, an unknown shell would get the help, and the status 0.
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %s --help", err, cmd.CommandPath())
	})
	switch err := root.ExecuteContext(ctx); {
	case err == nil:
		return 0
	case errors.Is(err, errNo):
		return exitNo
	default:
		fmt.Fprintln(m.Stderr, err)
		return exitFault
	}
}

func (m Main) readEnvironment(cmd *cobra.Command) error {
	var faults []error
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		name := "CANIS_" + strings.ToUpper(strings.ReplaceAll(flag.Name, "-", "_"))
		if value := m.Env(name); value != "" && !flag.Changed && flag.Name != "help" && flag.Name != "version" {
			if err := cmd.Flags().Set(flag.Name, value); err != nil {
				faults = append(faults, fmt.Errorf("%s: %w", name, err))
			}
		}
	})
	return errors.Join(faults...)
}

// tuneMemory lets the heap grow freely while it is small, and collects harder near a size. That is no limit on live data.
func (m Main) tuneMemory(bytes int) {
	if m.OwnsProcess && m.Env("GOGC") == "" && m.Env("GOMEMLIMIT") == "" {
		debug.SetGCPercent(400)
		debug.SetMemoryLimit(int64(bytes))
	}
}

func warn(w io.Writer, warnings ...string) {
	for _, warning := range warnings {
		fmt.Fprintln(w, "warning:", warning)
	}
}

func showHelp(cmd *cobra.Command, _ []string) error { return cmd.Help() }

// group is a command that only has others below it.
func group(name, short string, commands ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{Use: name, Short: short, Args: cobra.NoArgs, RunE: showHelp}
	cmd.AddCommand(commands...)
	return cmd
}

// arguments checks their number, and shows the usage line if it is wrong. A most of -1 is no limit.
func arguments(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || most >= 0 && len(args) > most {
			return fmt.Errorf("wrong number of arguments; usage: %s", cmd.UseLine())
		}
		return nil
	}
}
