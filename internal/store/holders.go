package store

import (
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// Holding selects the subjects of the live grants that give one of some roles or permissions, or lie on an object of one of some types.
type Holding struct {
	Gives, OnTypes []string
	// Everybody selects every user.
	Everybody bool
}

func (h Holding) IsZero() bool { return !h.Everybody && len(h.Gives)+len(h.OnTypes) == 0 }

// Or selects the subjects of both. It may reuse h's lists.
func (h Holding) Or(other Holding) Holding {
	return Holding{append(h.Gives, other.Gives...), append(h.OnTypes, other.OnTypes...), h.Everybody || other.Everybody}
}

// UsersHolding includes the members of the teams that are selected, and leaves out suspended users.
func (s *Store) UsersHolding(h Holding) Listing {
	return s.listing(func(q *rule.Query) fragment {
		if h.Everybody {
			return q.SelectWithMembers(sqltree.SQL("SELECT ref AS subject FROM canis_objects WHERE type = 'user'"), access.User)
		}
		grants := q.SelectGrants(func(g rule.Grant) sqltree.Select {
			isWanted := sqltree.Or(append(model.Map(model.Distinct(h.OnTypes), g.Target().HasType), g.Giving(model.Distinct(h.Gives)...))...)
			return g.Select(sqltree.SQL("? AS subject", g.Subject().Ref()), isWanted, g.Live())
		})
		return q.SelectWithMembers(sqltree.Union(grants...), access.User)
	})
}

// LacksAppsGrants reports whether an app's tables give or withhold access, and this process is not that app.
func (s *Store) LacksAppsGrants() bool { return len(s.unseenAccess) > 0 }
