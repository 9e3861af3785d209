package cli

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/rule"
)

func canCommand() *cobra.Command {
	var s site
	var explain bool
	var profile string
	cmd := &cobra.Command{
		Use:     "can SUBJECT PERMISSION TARGET",
		Short:   "Ask whether a subject has a permission; the exit status is 0 for yes and 1 for no",
		Example: "  canis can user:ana invoice.read invoice:7 --explain",
		Args:    arguments(3, 3),
		RunE: func(cmd *cobra.Command, args []string) error {
			q := engine.Question{Subject: args[0], AnyOf: args[1:2], Target: args[2]}
			if profile != "" {
				q.Profile = &profile
			}
			return s.open(cmd.Context(), func(e *engine.Engine) error {
				answer, err := e.Explain(cmd.Context(), q, rule.Everything)
				if err != nil {
					return err
				}
				paths, err := e.Locate(cmd.Context(), []access.Ref{access.Ref(q.Subject), access.Ref(q.Target)})
				if err != nil {
					return err
				}
				for _, ref := range []string{q.Subject, q.Target} {
					if paths[access.Ref(ref)] == nil {
						fmt.Fprintln(cmd.ErrOrStderr(), ref, "does not exist")
					}
				}
				return printAnswer(cmd.OutOrStdout(), answer, explain)
			})
		},
	}
	s.addFlags(cmd)
	cmd.Flags().BoolVar(&explain, "explain", false, "show each chain that gives it, or the near misses")
	cmd.Flags().StringVar(&profile, "profile", "", "the profile to act as (default: the subject's active one)")
	return cmd
}

func printAnswer(w io.Writer, answer engine.Explanation, explain bool) (err error) {
	word, chains := "yes", answer.Chains
	if !answer.Allowed {
		word, chains, err = "no", answer.NearMisses, errNo
	}
	if fmt.Fprintln(w, word); !explain {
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
