package cli

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/files"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/source"
)

func (m Main) importCommand() *cobra.Command {
	s := site{creates: true}
	var format files.Format
	var dryRun bool
	maxLine := limitFlag(source.MaxLine)
	cmd := &cobra.Command{
		Use:   "import FILE",
		Short: "Load a data file, all or nothing",
		Long: "Load a data file in JSON Lines or grants in CSV, or standard input for -. It is all or nothing, and harmless to repeat.\n" +
			"A CSV file has the columns subject, role or permission, target, and optionally expires. A subject may be an email address.",
		Example: "  canis import site.jsonl\n  canis import grants.csv --dry-run",
		Args:    arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			m.tuneMemory(448 << 20)
			records, err := readRecords(cmd, args[0], format, int(maxLine))
			if err != nil {
				return err
			}
			outcome, err := importRecords(cmd, s, records, dryRun)
			if err != nil {
				return fmt.Errorf("%w\nnothing was imported", err)
			}
			if dryRun {
				return printDryRun(cmd.OutOrStdout(), records, outcome)
			}
			fmt.Fprintf(cmd.OutOrStdout(), "read %s: %s\n", countRecords(records), summary(outcome))
			return nil
		},
	}
	s.addFlags(cmd)
	cmd.Flags().Var(&format, "format", "the file's format (default: by its extension, or else its content)")
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, "show what would change, and store nothing")
	cmd.Flags().Var(&maxLine, "max-line-bytes", "the limit on the length of a line")
	return cmd
}

func readRecords(cmd *cobra.Command, path string, format files.Format, maxLine int) (*change.Records, error) {
	name, input := "stdin", cmd.InOrStdin()
	if path != "-" {
		file, err := os.Open(path) //nolint:gosec // The user names the file.
		if err != nil {
			return nil, err
		}
		defer file.Close()
		name, input = path, file
	}
	records := files.Read(name, input, format, maxLine)
	for _, note := range records.Notes {
		fmt.Fprintln(cmd.ErrOrStderr(), note)
	}
	if records.Len() == 0 && len(records.Faults) == 0 {
		// That is what an empty site exports, but also what a failed export leaves.
		fmt.Fprintf(cmd.ErrOrStderr(), "warning: %s has no records\n", name)
	}
	return records, nil
}

func importRecords(cmd *cobra.Command, s site, records *change.Records, dryRun bool) (outcome change.Outcome, err error) {
	ctx := cmd.Context()
	run := change.Do
	if dryRun {
		run = change.DryRun
	}
	// Opening a missing database would create it, so in a dry run an empty one elsewhere stands in.
	if _, err := os.Stat(s.database); dryRun && errors.Is(err, fs.ErrNotExist) && !database.IsPostgres(s.database) {
		if _, err := database.SQLiteSource(s.database); err != nil {
			return outcome, err
		}
		folder, err := os.MkdirTemp("", "canis-dry-run")
		if err != nil {
			return outcome, err
		}
		defer os.RemoveAll(folder)
		fmt.Fprintf(cmd.ErrOrStderr(), "the database %s does not exist, so this is a dry run on an empty site\n", s.database)
		s.database = filepath.Join(folder, "canis.db")
	}
	err = s.open(ctx, func(e *engine.Engine) error {
		outcome, err = run(ctx, e, change.System, func(c *change.Change) error {
			defer showProgress(cmd.ErrOrStderr(), records)()
			return c.Import(ctx, records)
		})
		return err
	})
	return outcome, err
}

// longImport is the number of records from which an import takes long enough to show its progress.
const longImport = 5000

// showProgress keeps a count on one line, if w is a terminal. The function that it returns wipes the line.
func showProgress(w io.Writer, records *change.Records) (wipe func()) {
	file, isFile := w.(*os.File)
	if !isFile || !term.IsTerminal(int(file.Fd())) || records.Len() < longImport {
		return func() {}
	}
	var line string
	records.Progress = func(done int) {
		line = fmt.Sprintf("%d of %d records (%d%%)", done, records.Len(), 100*done/records.Len())
		fmt.Fprint(w, "\r", line)
	}
	records.Progress(0)
	return func() { fmt.Fprint(w, "\r", strings.Repeat(" ", len(line)), "\r") }
}

func printDryRun(w io.Writer, records *change.Records, outcome change.Outcome) error {
	out := bufio.NewWriter(w)
	// A move between organizations has an audit entry in each.
	changes := slices.CompactFunc(outcome.Entries, func(a, b model.AuditEntry) bool { return a.Before == b.Before && a.After == b.After })
	counted := change.Outcome{Actions: map[string]int{}}
	for _, change := range changes {
		counted.Actions[change.Action]++
		if change.Before != "" && change.After != "" {
			fmt.Fprintln(out, change.Action, change.Before, "->", change.After)
		} else {
			fmt.Fprintln(out, change.Action, change.Before+change.After)
		}
	}
	result := "nothing would change"
	if counted.Changed() {
		result = "would make " + summary(counted)
	}
	fmt.Fprintf(out, "dry run of %s: %s; nothing was stored\n", countRecords(records), result)
	return out.Flush()
}

func countRecords(records *change.Records) string {
	if records.Len() == 1 {
		return "1 record"
	}
	return fmt.Sprintf("%d records", records.Len())
}

func summary(outcome change.Outcome) string {
	if !outcome.Changed() {
		return "nothing changed"
	}
	counted := func(action string) string { return fmt.Sprintf("%d %s", outcome.Actions[action], action) }
	return strings.Join(model.Map(slices.Sorted(maps.Keys(outcome.Actions)), counted), ", ")
}

func exportCommand() *cobra.Command {
	format := files.JSONLines
	cmd := new(site).command(&cobra.Command{
		Use:   "export",
		Short: "Write the access data to standard output",
		Long: "Write the objects, roles and grants to standard output as JSON Lines, from one snapshot and in a fixed order.\n" +
			"With --format csv, write the access review: one row for each grant, with suspended users marked. canis import reads both.\n" +
			"Tokens, invitations and the audit log are left out; they need a backup of the database.",
		Example: "  canis export > site.jsonl\n  canis export --format csv > review.csv",
		Args:    arguments(0, 0),
	}, func(cmd *cobra.Command, e *engine.Engine, _ []string) error {
		if err := files.Export(cmd.Context(), e.Store, format, cmd.OutOrStdout()); err != nil {
			return fmt.Errorf("the export is incomplete: %w", err)
		}
		if unseen := e.Store.RequireAccessSeen(); unseen != nil {
			fmt.Fprintln(cmd.ErrOrStderr(), "warning: this has only what Canis stores:", unseen)
		}
		return nil
	})
	cmd.Flags().Var(&format, "format", "jsonl for all the access data, or csv for the grants")
	return cmd
}
