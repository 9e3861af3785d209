package store

import (
	"context"

	"github.com/canis-graphql/canis/internal/sqltree"
)

// PolicyHash is that of the policy with which a server last started, or "".
func (s *Store) PolicyHash(ctx context.Context) (hash string, err error) {
	err = s.conn(ctx).Scan(ctx, "SELECT policy_hash FROM canis_site", &hash)
	return hash, err
}

func (s *Store) SetPolicyHash(ctx context.Context, hash string) error {
	return s.conn(ctx).Write(ctx, s.db.Statement(), sqltree.SQL("UPDATE canis_site SET policy_hash = ?", sqltree.Arg(hash)))
}
