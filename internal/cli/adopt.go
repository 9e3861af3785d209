package cli

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/canis-graphql/canis/internal/cli/adopt"
	"github.com/canis-graphql/canis/internal/cli/adopt/project"
	"github.com/canis-graphql/canis/internal/source"
)

var adoptParts = []string{"policy", "annotations", "directives"}

func adoptCommand() *cobra.Command {
	var entSchema, only, tenant string
	var write bool
	cmd := &cobra.Command{
		Use:   "adopt [SCHEMA...]",
		Short: "Guard the app in this folder, or print the policy, annotations and directives that would",
		Long: "Read an app's ent schema and its GraphQL schema, and print a starting policy with the annotations and the directives\n" +
			"to add. With --write, make those edits on a clean git tree, generate, lint and build. Check each line that says \"guess\".\n\n" +
			"With no SCHEMA, it takes the files that gqlgen.yml lists. It needs Go, and an app whose code has been generated.",
		RunE: func(cmd *cobra.Command, files []string) error {
			if only != "" && !slices.Contains(adoptParts, only) {
				return errors.New("--only: " + source.Unknown("part", only, adoptParts))
			}
			if only != "" && write {
				return errors.New("--only prints a part, and --write makes all edits: give one of them")
			}
			app, err := project.Find(entSchema, files)
			if err != nil {
				return err
			}
			if err := app.Obstacle(cmd.Context()); err != nil && write {
				return err
			} else if err != nil {
				warn(cmd.ErrOrStderr(), err.Error())
			}
			warn(cmd.ErrOrStderr(), app.Warnings()...)
			plan, err := planFor(app, tenant)
			if err != nil {
				return err
			}
			if write {
				return writePlan(cmd, app, plan)
			}
			return printPlan(cmd.OutOrStdout(), plan, only)
		},
	}
	cmd.Flags().BoolVar(&write, "write", false, "make the edits, generate, lint and build")
	cmd.Flags().StringVar(&tenant, "tenant", "", "the entity whose rows are the tenants, or "+adopt.NoTenant+"; by default the one that has members")
	cmd.Flags().StringVar(&entSchema, "ent", "", "the folder of the ent schema, if it is not the only ent/schema here")
	cmd.Flags().StringVar(&only, "only", "", "print one part: "+strings.Join(adoptParts, ", "))
	return cmd
}

func planFor(app *project.Project, tenant string) (*adopt.Plan, error) {
	sources, err := app.Sources()
	if err != nil {
		return nil, err
	}
	schema, err := loadSchema(sources)
	if err != nil {
		return nil, fmt.Errorf("%w\nIf ent writes a part of the schema, run go generate first", err)
	}
	return app.Plan(schema, tenant)
}

func printPlan(out io.Writer, plan *adopt.Plan, only string) error {
	printed := []string{plan.Policy(), plan.AnnotationsText(), plan.DirectivesText()}
	for _, note := range plan.Notes() {
		printed = append(printed, "# "+strings.ReplaceAll(note, "\n", "\n# ")+"\n")
	}
	if only != "" {
		printed = []string{printed[slices.Index(adoptParts, only)]}
	}
	_, err := io.WriteString(out, strings.Join(printed, "\n"))
	return err
}

func writePlan(cmd *cobra.Command, app *project.Project, plan *adopt.Plan) error {
	err := app.Write(cmd.Context(), plan, cmd.ErrOrStderr(), func(files []string) error {
		defaults := yamlFlags{limitFlag(source.DefaultYAMLLimits.Bytes), limitFlag(source.DefaultYAMLLimits.Values)}
		policy, err := defaults.readPolicy(project.PolicyFile)
		if err != nil {
			return err
		}
		sources, err := readSources(files)
		if err != nil {
			return err
		}
		_, err = checkSchema(cmd.ErrOrStderr(), policy, sources)
		return err
	})
	if err != nil {
		return err
	}
	// What is printed can be the cure for a build that fails, as it replaces the app's handler.
	built := project.Build(cmd.Context(), cmd.ErrOrStderr())
	review := `In git diff and in ` + project.PolicyFile + `, check each line that says "guess" or "Perhaps".`
	_, err = fmt.Fprintln(cmd.OutOrStdout(), "\n"+strings.Join(slices.Concat([]string{review}, app.Wiring(plan), plan.Notes()), "\n\n"))
	return errors.Join(built, err)
}
