package store

import "github.com/canis-graphql/canis/access"

// ListGrantsOnAny lists, as one group, the grants directly on any of some targets.
func (s *Store) ListGrantsOnAny(targets []access.Ref) Listing {
	return Listing{store: s, query: func(q *statement) string {
		return "SELECT " + grantItem(q) + " FROM canis_grants g WHERE " + in(q, "g.target", targets)
	}}
}
