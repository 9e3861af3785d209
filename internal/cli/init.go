package cli

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/policyschema"
)

//go:embed starter.yaml
var starterPolicy string

func initCommand() *cobra.Command {
	s := site{creates: true}
	var operator string
	cmd := &cobra.Command{
		Use:   "init",
		Short: "Start a site: a starter policy, the first operator and their token",
		Long: "Start a site. It writes a starter policy unless there is one, with its JSON Schema for editors. It makes the first\n" +
			"operator, and prints their token alone on standard output. It overwrites nothing, and refuses a database that has data.",
		Args: arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			wrote, err := writeNew(s.policyFile, policyschema.Pointer+starterPolicy)
			if err != nil {
				return err
			}
			var token string
			err = s.open(cmd.Context(), func(e *engine.Engine) (err error) {
				token, err = makeOperator(cmd.Context(), e, access.Ref(operator))
				return err
			})
			switch {
			case err != nil && wrote:
				return errors.Join(err, os.Remove(s.policyFile))
			case err != nil:
				return err
			case wrote:
				fmt.Fprintf(cmd.ErrOrStderr(), "Wrote the starter policy %s.\n", s.policyFile)
				// The site is made, so a fault here must not keep its token from being shown.
				if _, err := writeNew(filepath.Join(filepath.Dir(s.policyFile), policyschema.File), policyschema.JSON); err != nil {
					warn(cmd.ErrOrStderr(), "editors will not find the policy's schema: "+err.Error())
				}
			default:
				fmt.Fprintf(cmd.ErrOrStderr(), "Kept the policy %s.\n", s.policyFile)
			}
			fmt.Fprintf(cmd.ErrOrStderr(), "Made %s, who may do everything. Their token is shown this once. Next: canis serve\n", operator)
			_, err = fmt.Fprintln(cmd.OutOrStdout(), token)
			return err
		},
	}
	s.addFlags(cmd)
	cmd.Flags().StringVar(&operator, "operator", "user:operator", "the ref of the first operator, a service account")
	return cmd
}

// writeNew leaves a file that exists as it is.
func writeNew(path, text string) (wrote bool, err error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644) //nolint:gosec // The user names the file, and a policy is no secret.
	if errors.Is(err, fs.ErrExist) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	_, err = file.WriteString(text)
	if err := errors.Join(err, file.Close()); err != nil {
		// The next run would keep half a file.
		return false, errors.Join(err, os.Remove(path))
	}
	return true, nil
}

// operatorRole picks the built-in role that can run a site: the one named operator, else the first that could.
func operatorRole(policy *access.Policy) (string, error) {
	if role, err := policy.Role("operator"); err == nil && role.Fits(access.Site) {
		return role.Key, nil
	}
	for _, role := range policy.Roles() {
		if role.Fits(access.Site) && slices.Contains(role.Permissions, access.Escalation) && slices.Contains(role.Permissions, "grant.create") {
			return role.Key, nil
		}
	}
	return "", errors.New(`the policy has no role for the first operator; add under roles:  operator: {scope: site, permissions: ["*", grant.escalate]}`)
}

func makeOperator(ctx context.Context, e *engine.Engine, operator access.Ref) (token string, err error) {
	if _, err := e.Policy.ParseObject(string(operator)); err != nil || operator.Type() != access.User {
		return "", fmt.Errorf("--operator: %q is not the ref of a user, such as user:operator", operator)
	}
	role, err := operatorRole(e.Policy)
	if err != nil {
		return "", err
	}
	_, err = change.Do(ctx, e, change.System, func(c *change.Change) error {
		if err := c.RequireEmpty(ctx); err != nil {
			return err
		}
		if err := c.NotePolicy(ctx); err != nil {
			return err
		}
		user := change.Object{ID: operator, Details: &change.Details{Name: new("Operator"), Service: new(true)}}
		if err := c.Create(ctx, access.User, change.At[change.NewObject]{Record: change.NewObject{Object: user}}); err != nil {
			return err
		}
		if err := c.Grant(ctx, change.At[model.Grant]{Record: model.Grant{Subject: operator, Role: role, Target: access.Site}}); err != nil {
			return err
		}
		_, token, err = c.CreateToken(ctx, operator, "first", time.Time{}, model.Limit{})
		return err
	})
	return token, err
}
