package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/stale"
)

// site is the flags of a command that opens a site.
type site struct {
	database, policyFile string
	yaml                 yamlFlags
	maxDepth             limitFlag
	// creates is set by the commands that may start a database. For the others a missing one is a mistyped path.
	creates bool
}

func (s *site) addFlags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&s.database, "db", "canis.db", "an SQLite file, a postgres:// URL, or a key=value connection string")
	cmd.Flags().StringVar(&s.policyFile, "policy", "canis.yaml", "the policy file")
	s.yaml.add(cmd)
	s.maxDepth = engine.DefaultMaxDepth
	cmd.Flags().Var(&s.maxDepth, "max-tree-depth", "the limit on the levels of objects")
}

// readPolicy reads the file that --policy names.
func (y yamlFlags) readPolicy(path string) (*access.Policy, error) {
	policy, err := y.parsePolicyFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("the policy file %s does not exist: name it with --policy, or make one with canis init", path)
	}
	return policy, err
}

func (y yamlFlags) parsePolicyFile(path string) (*access.Policy, error) {
	data, err := os.ReadFile(path) //nolint:gosec // The user names the file.
	if err != nil {
		return nil, err
	}
	return access.PolicyLimits(y.limits()).Parse(path, data)
}

// requireDatabase keeps a mistyped path from becoming a new SQLite file.
func requireDatabase(location string) error {
	if _, err := os.Stat(location); !database.IsPostgres(location) && errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("the database %s does not exist: name it with --db, or make one with canis init", location)
	}
	return nil
}

// open runs work on the site's database.
func (s *site) open(ctx context.Context, work func(*engine.Engine) error) error {
	policy, err := s.yaml.readPolicy(s.policyFile)
	if err != nil {
		return err
	}
	db, err := database.Open(s.database, database.Options{})
	if err != nil {
		return err
	}
	defer db.Close()
	if err := requireDatabase(s.database); err != nil && !s.creates {
		return err
	}
	opened, err := engine.New(ctx, db, policy)
	if err != nil {
		return fmt.Errorf("opening the database: %w", err)
	}
	if err := stale.Check(ctx, opened); err != nil {
		return err
	}
	opened.MaxDepth = int(s.maxDepth)
	return work(opened)
}

// command completes a command that does its work on the open site.
func (s *site) command(cmd *cobra.Command, work func(cmd *cobra.Command, e *engine.Engine, args []string) error) *cobra.Command {
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return s.open(cmd.Context(), func(e *engine.Engine) error { return work(cmd, e, args) })
	}
	s.addFlags(cmd)
	return cmd
}

// limitFlag is a number that must be positive.
type limitFlag int

func (l *limitFlag) String() string { return strconv.Itoa(int(*l)) }

func (*limitFlag) Type() string { return "int" }

func (l *limitFlag) Set(text string) error {
	n, err := strconv.ParseInt(text, 10, 32)
	*l = limitFlag(n)
	if err != nil || n < 1 {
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
