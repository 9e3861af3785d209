package cli

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/diff"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/store"
)

type diffFlags struct {
	oldSchema, newSchema []string
	database, format     string
	failOnWidening       bool
	yaml                 yamlFlags
}

func diffCommand() *cobra.Command {
	var flags diffFlags
	cmd := &cobra.Command{
		Use:   "diff OLD NEW",
		Short: "Say who gains and loses what between two policy files",
		Long: "Say who gains and loses what between two policy files, and with both schemas, which fields open. What cannot be proved\n" +
			"to be no wider is called wider. With --db it adds the roles that tenants have made, and counts the people whom each change\n" +
			"reaches. It changes nothing.\n\n" +
			"The exit status is 1 only with --fail-on-widening, if something is wider.",
		Args: arguments(2, 2),
		RunE: func(cmd *cobra.Command, files []string) error {
			write, known := map[string]func(*diff.Report) string{"text": (*diff.Report).Text, "markdown": (*diff.Report).Markdown}[flags.format]
			if !known {
				return fmt.Errorf("--format: %s", source.Unknown("format", flags.format, []string{"text", "markdown"}))
			}
			report, err := flags.compare(cmd.Context(), files[0], files[1])
			if err != nil {
				return err
			}
			_, err = io.WriteString(cmd.OutOrStdout(), write(report))
			if err == nil && flags.failOnWidening && report.Widens() {
				return errNo
			}
			return err
		},
	}
	cmd.Flags().StringArrayVar(&flags.oldSchema, "old-schema", nil, "a file of the old GraphQL schema, or a folder of them; it may be repeated")
	cmd.Flags().StringArrayVar(&flags.newSchema, "new-schema", nil, "the same for the new one")
	cmd.Flags().StringVar(&flags.database, "db", "", "a site's database, to read its roles and grants from")
	cmd.Flags().StringVar(&flags.format, "format", "text", "text or markdown")
	cmd.Flags().BoolVar(&flags.failOnWidening, "fail-on-widening", false, "exit with 1 if anything is wider")
	flags.yaml.add(cmd)
	return cmd
}

func (f diffFlags) compare(ctx context.Context, oldFile, newFile string) (*diff.Report, error) {
	if (f.oldSchema == nil) != (f.newSchema == nil) {
		return nil, errors.New("give both --old-schema and --new-schema; if the schema has not changed, name it in both")
	}
	old, oldFault := f.yaml.parsePolicyFile(oldFile)
	now, fault := f.yaml.parsePolicyFile(newFile)
	if err := errors.Join(oldFault, fault); err != nil {
		return nil, err
	}
	comparison := diff.Policies(old, now)
	if f.database != "" {
		if err := addStored(ctx, comparison, f.database, old); err != nil {
			return nil, err
		}
	}
	if f.oldSchema != nil {
		oldSchema, err := readGuardedSchema(ctx, f.oldSchema, old)
		if err != nil {
			return nil, fmt.Errorf("--old-schema, under the old policy:\n%w", err)
		}
		schema, err := readGuardedSchema(ctx, f.newSchema, now)
		if err != nil {
			return nil, fmt.Errorf("--new-schema, under the new policy:\n%w", err)
		}
		comparison.AddSchemas(oldSchema, schema)
	}
	return &comparison.Report, nil
}

func addStored(ctx context.Context, comparison *diff.Comparison, location string, policy *access.Policy) error {
	db, err := database.Open(location, database.Options{ReadOnly: true})
	if err != nil {
		return err
	}
	defer db.Close()
	if err := requireDatabase(location); err != nil {
		return err
	}
	site, err := store.New(ctx, db, policy)
	if err != nil {
		return fmt.Errorf("opening the database: %w", err)
	}
	return comparison.AddStored(ctx, site)
}

func readGuardedSchema(ctx context.Context, paths []string, policy *access.Policy) (diff.Schema, error) {
	schema, err := readSchema(paths)
	if err != nil {
		return diff.Schema{}, err
	}
	directives, err := directivesOf(ctx, schema, policy)
	return diff.Schema{Schema: schema, Directives: directives}, err
}
