package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/files"
	"github.com/canis-graphql/canis/internal/model"
)

func tokenCommand() *cobra.Command {
	return group("token", "Make, list and revoke API tokens", tokenCreateCommand(), tokenListCommand(), tokenRevokeCommand())
}

const expiresUsage = "when it ends: a time (2031-01-31T12:00:00Z), a date, or a span from now (90d, 12h)"

// parseExpiry reads --expires; "" is never.
func parseExpiry(text string) (time.Time, error) {
	span, err := parseSpan(text)
	switch {
	case text == "":
		return time.Time{}, nil
	case err == nil:
		return change.Expiry(new(time.Now().Add(span)))
	}
	return files.ParseTime(text)
}

func tokenCreateCommand() *cobra.Command {
	var name, expires, organization string
	var limit model.Limit
	cmd := new(site).command(&cobra.Command{
		Use:     "create USER",
		Short:   "Print a new token, which is shown this once",
		Example: "  canis token create user:ana --name laptop --expires 90d\n  canis token create user:ana --permissions invoice.read --organization organization:toms",
		Args:    arguments(1, 1),
	}, func(cmd *cobra.Command, e *engine.Engine, args []string) error {
		until, err := parseExpiry(expires)
		if err != nil {
			return err
		}
		// A flag whose value a script has left empty must not make a token with no limit.
		for _, name := range []string{"permissions", "organization", "profile"} {
			if flag := cmd.Flag(name); flag.Changed && strings.Trim(flag.Value.String(), "[]") == "" {
				return fmt.Errorf("--%s is empty; leave it out for no limit", name)
			}
		}
		limit.Organization = access.Ref(organization)
		var plain string
		var warnings []string
		_, err = change.Do(cmd.Context(), e, change.System, func(c *change.Change) (err error) {
			_, plain, err = c.CreateToken(cmd.Context(), access.Ref(args[0]), name, until, limit)
			if err == nil {
				warnings, err = c.Engine().LimitWarnings(cmd.Context(), access.Ref(args[0]), limit)
			}
			return err
		})
		if err != nil {
			return err
		}
		warn(cmd.ErrOrStderr(), warnings...)
		_, err = fmt.Fprintln(cmd.OutOrStdout(), plain)
		return err
	})
	cmd.Flags().StringVar(&name, "name", "", "what the token is for")
	cmd.Flags().StringVar(&expires, "expires", "", expiresUsage)
	cmd.Flags().StringSliceVar(&limit.Permissions, "permissions", nil, "the only permissions that it may use, such as invoice.read,invoice.pay")
	cmd.Flags().StringVar(&organization, "organization", "", "the only organization in which it may act, such as organization:toms")
	cmd.Flags().StringVar(&limit.Profile, "profile", "", "the only profile that it may act as")
	return cmd
}

func tokenListCommand() *cobra.Command {
	return new(site).command(&cobra.Command{
		Use:   "list [USER]",
		Short: "List tokens, without their secrets",
		Args:  arguments(0, 1),
	}, func(cmd *cobra.Command, e *engine.Engine, args []string) error {
		tokens, err := listTokens(cmd.Context(), e, args)
		if err != nil {
			return err
		}
		table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
		fmt.Fprintln(table, "ID\tUSER\tNAME\tCREATED\tEXPIRES\tLIMIT\tFROM\tLAST USED")
		for _, t := range tokens {
			fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\t%s\t%s\n",
				t.ID, t.Subject, cmp.Or(t.Name, "-"), when(t.Created), when(t.Expires), limitOf(t), originWords[t.Origin], lastUseOf(t))
		}
		return table.Flush()
	})
}

func listTokens(ctx context.Context, e *engine.Engine, users []string) ([]model.Token, error) {
	if len(users) == 0 {
		return e.Store.AllTokens(ctx)
	}
	user, err := e.Policy.ParseObject(users[0])
	if err != nil {
		return nil, err
	}
	return e.Store.TokensOf(ctx, user)
}

func limitOf(t model.Token) string {
	if !t.Narrows() {
		return "-"
	}
	return model.JSON(t.Limit)
}

var originWords = map[model.Origin]string{model.FromAPI: "api", model.FromSystem: "command", model.FromLink: "link"}

func lastUseOf(t model.Token) string {
	if t.LastUsed.IsZero() {
		return "-"
	}
	return t.LastUsed.Format(time.DateOnly)
}

func when(t time.Time) string {
	if t.IsZero() {
		return "never"
	}
	return t.Format(time.RFC3339)
}

func tokenRevokeCommand() *cobra.Command {
	return new(site).command(&cobra.Command{
		Use:   "revoke ID",
		Short: "End a token, named by its id or by the token itself, and any that were made with it",
		Args:  arguments(1, 1),
	}, func(cmd *cobra.Command, e *engine.Engine, args []string) error {
		ctx := cmd.Context()
		id := args[0]
		if strings.HasPrefix(id, model.TokenPrefix) {
			token, err := e.Store.TokenByHash(ctx, model.HashToken(id))
			if err != nil {
				return err
			}
			if token == nil {
				return errors.New("this token does not exist, or was already revoked")
			}
			id = token.ID
		}
		outcome, err := change.Do(ctx, e, change.System, func(c *change.Change) error { return c.RevokeToken(ctx, id) })
		if err != nil {
			return err
		}
		fmt.Fprintln(cmd.OutOrStdout(), summary(outcome))
		return nil
	})
}
