package cli

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/canis-graphql/canis/internal/cli/adopt"
	"github.com/canis-graphql/canis/internal/cli/adopt/project"
	"github.com/canis-graphql/canis/internal/source"
)

var (
	adoptParts = []string{"policy", "annotations", "directives"}
	headerName = regexp.MustCompile(`^[\w-]+$`)
)

func adoptCommand() *cobra.Command {
	var entSchema, only string
	var choices adopt.Choices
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
			if choices.TenantHeader != "" && !headerName.MatchString(choices.TenantHeader) {
				return fmt.Errorf("--tenant-header: %q is not the name of a header", choices.TenantHeader)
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
			warn(cmd.ErrOrStderr(), app.Warnings(cmd.Context())...)
			plan, err := planFor(app, choices)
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
	cmd.Flags().StringVar(&choices.Tenant, "tenant", "", "the entity whose rows are the tenants, or "+adopt.NoTenant+"; by default the one that has members")
	cmd.Flags().StringVar(&choices.TenantHeader, "tenant-header", "", "the HTTP header in which a request names its tenant, for the fields whose arguments name none")
	cmd.Flags().BoolVar(&choices.Anybody, "anybody", false, "let the policy's anybody role decide what callers read before they sign in")
	cmd.Flags().StringSliceVar(&choices.Drop, "drop", nil, "remove a directive of the app's own wherever a rule of Canis's has taken over")
	cmd.Flags().StringVar(&entSchema, "ent", "", "the folder of the ent schema, if it is not the only ent/schema here")
	cmd.Flags().StringVar(&only, "only", "", "print one part: "+strings.Join(adoptParts, ", "))
	return cmd
}

func planFor(app *project.Project, choices adopt.Choices) (*adopt.Plan, error) {
	sources, err := app.Sources()
	if err != nil {
		return nil, err
	}
	schema, err := loadSchema(sources)
	if err != nil {
		return nil, fmt.Errorf("%w\nIf ent writes a part of the schema, run go generate first", err)
	}
	return app.Plan(schema, choices)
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
		policy, err := defaults.readPolicy(app.PolicyFile())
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
	// The wiring is printed even if the build fails, so that both can be mended in one go.
	built := project.Build(cmd.Context(), cmd.ErrOrStderr())
	review := `In git diff and in ` + app.PolicyFile() + `, check each line that says "guess" or "Perhaps".`
	_, err = fmt.Fprintln(cmd.OutOrStdout(), "\n"+strings.Join(slices.Concat([]string{review}, app.Wiring(plan), plan.Notes()), "\n\n"))
	return errors.Join(built, err)
}
