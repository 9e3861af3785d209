package cli

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/explain"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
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
	return new(site).command(&cobra.Command{
		Use:  name + " SUBJECT ROLE|PERMISSION TARGET",
		Args: arguments(3, 3),
	}, func(cmd *cobra.Command, e *engine.Engine, args []string) error {
		until, err := parseExpiry(*expires)
		if err != nil {
			return err
		}
		grant := model.GrantKey{Subject: access.Ref(args[0]), Gives: args[1], Target: access.Ref(args[2])}.Grant()
		grant.Expires = until
		outcome, err := change.Do(cmd.Context(), e, change.System, func(c *change.Change) error {
			return do(c, cmd.Context(), change.At[model.Grant]{Record: grant})
		})
		if err != nil {
			return err
		}
		// "Nothing changed" would say that the subject has no such grant.
		if unseen := e.Store.RequireAccessSeen(); unseen != nil && name == "revoke" && !outcome.Changed() {
			return fmt.Errorf("no such grant is stored, but %w", unseen)
		}
		if !outcome.Changed() {
			done = summary(outcome)
		}
		fmt.Fprintln(cmd.OutOrStdout(), done)
		return nil
	})
}

func canCommand() *cobra.Command {
	var showWhy bool
	var profile string
	var values []string
	cmd := new(site).command(&cobra.Command{
		Use:     "can SUBJECT PERMISSION TARGET",
		Short:   "Ask whether a subject has a permission; the exit status is 0 for yes and 1 for no",
		Example: "  canis can user:ana invoice.read invoice:7 --explain",
		Args:    arguments(3, 3),
	}, func(cmd *cobra.Command, e *engine.Engine, args []string) error {
		supplied, err := parseRequest(e.Policy, values)
		if err != nil {
			return fmt.Errorf("--request: %w", err)
		}
		q := engine.Question{Subject: args[0], AnyOf: args[1:2], Target: args[2], Request: supplied}
		if profile != "" {
			q.Profile = &profile
		}
		if err := e.ResolveAddresses(cmd.Context(), q); err != nil {
			return err
		}
		answer, err := explain.Answer(cmd.Context(), e, q, rule.Everything)
		if err != nil {
			return err
		}
		refs := []access.Ref{access.Ref(q.Subject), access.Ref(q.Target)}
		paths, err := e.Locate(cmd.Context(), refs)
		if err != nil {
			return err
		}
		for _, ref := range refs {
			if ref.IsObject() && paths[ref] == nil {
				fmt.Fprintln(cmd.ErrOrStderr(), ref, "does not exist")
			}
		}
		answer.Suspended, err = explain.IsSuspended(cmd.Context(), e, refs[0])
		if err != nil {
			return err
		}
		return printAnswer(cmd.OutOrStdout(), refs[0], answer, showWhy)
	})
	cmd.Flags().BoolVar(&showWhy, "explain", false, "show each chain that gives it, or the near misses")
	cmd.Flags().StringVar(&profile, "profile", "", "the profile to act as (default: the subject's active one)")
	cmd.Flags().StringArrayVar(&values, "request", nil, "a request value of the subject's, as NAME=VALUE; repeat it for another, and for each item of a list")
	return cmd
}

// parseRequest takes a bare NAME for a list with no items.
func parseRequest(policy *access.Policy, pairs []string) (access.Attributes, error) {
	var written []engine.Property
	for _, pair := range pairs {
		name, value, hasValue := strings.Cut(pair, "=")
		if declared, err := policy.RequestValue(name); err == nil && !hasValue && declared.Kind != access.KindStrings {
			return nil, access.Errorf(access.BadUserInput, "give a value, as in %s=VALUE", name)
		}
		i := slices.IndexFunc(written, func(p engine.Property) bool { return p.Name == name })
		if i < 0 {
			i, written = len(written), append(written, engine.Property{Name: name})
		}
		if hasValue {
			written[i].Values = append(written[i].Values, value)
		}
	}
	return engine.ReadRequest(policy, written)
}

func printAnswer(w io.Writer, subject access.Ref, answer explain.Explanation, showWhy bool) (err error) {
	word, chains := "yes", answer.Chains
	if !answer.Allowed {
		word, chains = "no", answer.NearMisses
		err = errNo
	}
	fmt.Fprintln(w, word)
	if !showWhy {
		return err
	}
	if answer.Suspended {
		fmt.Fprintln(w, subject, "is suspended, and holds nothing until restored")
		return err
	}
	if answer.Profile != "" {
		fmt.Fprintln(w, "acting as", answer.Profile)
	}
	for _, chain := range chains {
		if answer.Allowed {
			fmt.Fprintln(w, "because:")
		} else {
			fmt.Fprintf(w, "near miss, %s:\n", chain.Miss.Words())
		}
		for _, step := range chain.Steps {
			fmt.Fprintln(w, " ", step)
		}
	}
	if answer.Truncated {
		fmt.Fprintln(w, "and more")
	} else if len(chains) == 0 && !answer.Allowed {
		fmt.Fprintln(w, "no grant comes near")
	}
	return err
}
