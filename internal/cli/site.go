package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/engine"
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

func (y yamlFlags) readPolicy(path string) (*access.Policy, error) {
	data, err := os.ReadFile(path) //nolint:gosec // The user names the file.
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("the policy file %s does not exist: name it with --policy, or make one with canis init", path)
	} else if err != nil {
		return nil, err
	}
	return access.PolicyLimits(y.limits()).Parse(path, data)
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
	if _, err := os.Stat(s.database); !s.creates && !database.IsPostgres(s.database) && errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("the database %s does not exist: name it with --db, or make one with canis init", s.database)
	}
	opened, err := engine.New(ctx, db, policy)
	if err != nil {
		return fmt.Errorf("opening the database: %w", err)
	}
	if err := opened.CheckRoleNames(ctx); err != nil {
		return err
	}
	opened.MaxDepth = int(s.maxDepth)
	return work(opened)
}

// change makes one change on the site, as the system.
func (s *site) change(ctx context.Context, do func(*change.Change) error) (outcome change.Outcome, err error) {
	err = s.open(ctx, func(e *engine.Engine) error {
		outcome, err = change.Do(ctx, e, change.System, do)
		return err
	})
	return outcome, err
}
