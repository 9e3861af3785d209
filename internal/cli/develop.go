package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"entgo.io/ent/dialect"
	"github.com/spf13/cobra"
	"github.com/vektah/gqlparser/v2/formatter"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph"
	"github.com/canis-graphql/canis/graph/guard"
	"github.com/canis-graphql/canis/graph/viewerapi"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/files/scenario"
	"github.com/canis-graphql/canis/internal/policyschema"
)

func schemaCommand() *cobra.Command {
	var app, jsonSchema bool
	var prefix string
	cmd := &cobra.Command{
		Use:   "schema",
		Short: "Print the GraphQL schema for code generators, or the policy's JSON Schema for editors",
		Args:  arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if jsonSchema && (app || prefix != "") {
				return errors.New("--json-schema is about the policy, and --app and --prefix about GraphQL: give one or the other")
			}
			if jsonSchema {
				_, err := io.WriteString(cmd.OutOrStdout(), policyschema.JSON)
				return err
			}
			if app {
				piece, err := viewerapi.Prefixed(prefix)
				if err == nil {
					_, err = io.WriteString(cmd.OutOrStdout(), piece)
				}
				return err
			}
			if prefix != "" {
				return errors.New("--prefix needs --app")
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
	cmd.Flags().BoolVar(&jsonSchema, "json-schema", false, "print the JSON Schema of the policy file instead")
	cmd.Flags().StringVar(&prefix, "prefix", "", "with --app, what to put before its names, such as Canis")
	return cmd
}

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
				asked, failures, err := runScenario(cmd.Context(), file, yaml, cmd.ErrOrStderr())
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

func runScenario(ctx context.Context, file string, yaml yamlFlags, stderr io.Writer) (asked int, failures []scenario.Failure, err error) {
	s, err := scenario.Load(file, yaml.limits())
	if err != nil {
		return 0, nil, err
	}
	warn(stderr, s.Warnings...)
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
