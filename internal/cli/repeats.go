package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// checkRepeats looks for a flag that holds one value and is given several, of which the parser keeps the last. That is
// a fault where it bears on who has access. Elsewhere it is a warning, since a script may override a setting on purpose.
func checkRepeats(cmd *cobra.Command, args []string) error {
	if cmd.DisableFlagParsing {
		return nil
	}
	flags := pflag.NewFlagSet(cmd.Name(), pflag.ContinueOnError)
	flags.AddFlagSet(cmd.Flags())
	given := map[string]string{}
	return flags.ParseAll(args, func(flag *pflag.Flag, value string) error {
		earlier, repeated := given[flag.Name]
		given[flag.Name] = value
		if _, isList := flag.Value.(pflag.SliceValue); isList || !repeated || earlier == value {
			return nil
		}
		// The values are left out, since one may hold a password.
		if bearsOnAccess(flag.Name) {
			return fmt.Errorf("--%s is given more than once, and takes one value: %s", flag.Name, flag.Usage)
		}
		warn(cmd.ErrOrStderr(), fmt.Sprintf("--%s is given more than once, and only the last counts", flag.Name))
		return nil
	})
}

func bearsOnAccess(flag string) bool {
	return strings.HasPrefix(flag, "oidc-") || slices.Contains([]string{"organization", "profile", "expires", "operator", "policy", "tokens", "max-token-lifetime", "keep-log"}, flag)
}
