package cli

import (
	"errors"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/canis-graphql/canis/internal/source"
)

// limitFlag is a number that must be positive.
type limitFlag int

func (l *limitFlag) String() string { return strconv.Itoa(int(*l)) }

func (*limitFlag) Type() string { return "int" }

func (l *limitFlag) Set(text string) error {
	n, err := strconv.ParseInt(text, 10, 32)
	if *l = limitFlag(n); err != nil || n < 1 {
		return errors.New("a limit is a whole number from 1 to 2147483647")
	}
	return nil
}

// yamlFlags are the limits on policy and scenario files.
type yamlFlags struct{ bytes, values limitFlag }

func (y *yamlFlags) add(cmd *cobra.Command) {
	*y = yamlFlags{limitFlag(source.DefaultYAMLLimits.Bytes), limitFlag(source.DefaultYAMLLimits.Values)}
	cmd.Flags().Var(&y.bytes, "max-yaml-bytes", "the limit on the size of a YAML file")
	cmd.Flags().Var(&y.values, "max-yaml-values", "the limit on the values in one, with its aliases expanded")
}

func (y yamlFlags) limits() source.YAMLLimits {
	return source.YAMLLimits{Bytes: int(y.bytes), Values: int(y.values)}
}
