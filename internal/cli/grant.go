package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/model"
)

func grantCommand() *cobra.Command {
	var expires string
	cmd := grantChanger("grant", "granted", &expires, (*change.Change).Grant)
	cmd.Short = "Give a role or a permission; granting again replaces the expiry"
	cmd.Example = "  canis grant user:ana toms/bookkeeper organization:toms --expires 2031-01-31\n  canis grant user:ana invoice.pay invoice:7"
	cmd.Flags().StringVar(&expires, "expires", "", expiresUsage)
	return cmd
}

func revokeCommand() *cobra.Command {
	cmd := grantChanger("revoke", "revoked", new(""), (*change.Change).Revoke)
	cmd.Short = "End a grant"
	return cmd
}

func grantChanger(name, done string, expires *string, do func(*change.Change, context.Context, ...change.At[model.Grant]) error) *cobra.Command {
	var s site
	cmd := &cobra.Command{
		Use:  name + " SUBJECT ROLE|PERMISSION TARGET",
		Args: arguments(3, 3),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			grant := model.GrantKey{Subject: access.Ref(args[0]), Gives: args[1], Target: access.Ref(args[2])}.Grant()
			if grant.Expires, err = parseExpiry(*expires); err != nil {
				return err
			}
			outcome, err := s.change(cmd.Context(), func(c *change.Change) error { return do(c, cmd.Context(), change.At[model.Grant]{Record: grant}) })
			if err != nil {
				return err
			}
			if !outcome.Changed() {
				done = summary(outcome)
			}
			fmt.Fprintln(cmd.OutOrStdout(), done)
			return nil
		},
	}
	s.addFlags(cmd)
	return cmd
}
