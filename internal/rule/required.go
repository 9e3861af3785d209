package rule

import (
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// An app can require a membership: a grant in an organization then counts for a user only while they have a grant on that
// organization in one of its tables. SQL tests a user's own grants, which keeps them out of the organization's teams. A grant
// to a team from elsewhere can be tested only for each of its members, and so only in memory.

// hasMembership is the condition that a grant's subject is no user, or has the membership that it requires.
func (q *Query) hasMembership(g Grant) fragment {
	required := app.RequiredMemberships(q.App)
	if required == nil || g.IsMembership() {
		return sqltree.True
	}
	row, organization := q.appGrant(*required), g.Organization()
	isTheirs := sqltree.Equal(row.subject().column, g.Subject().key(q.App.Of(access.User)))
	found := row.Select(sqltree.Number(1), isTheirs, sqltree.Equal(row.Target().Ref(), organization))
	// With EXISTS, PostgreSQL may read all memberships into a hash table.
	return sqltree.Or(sqltree.Not(g.Subject().HasType(access.User)), sqltree.IsNull(organization), sqltree.IsNotNull(sqltree.SQL("(? LIMIT 1)", found)))
}

// Memberships are those that are required. The nil value requires none.
type Memberships map[membership]bool

type membership struct{ user, organization access.Ref }

// MembershipsIn finds them among some grants, which must include those of each user who is asked about.
func MembershipsIn(schema *app.Schema, grants ...[]model.Grant) Memberships {
	if app.RequiredMemberships(schema) == nil {
		return nil
	}
	found := Memberships{}
	for _, list := range grants {
		for _, g := range list {
			if g.IsMembership {
				found[membership{g.Subject, g.Target}] = true
			}
		}
	}
	return found
}

// Counts reports whether a subject gets anything from a grant, their own or a team's, whose nearest organization is one, or "".
func (m Memberships) Counts(subject, organization access.Ref) bool {
	return m == nil || organization == "" || subject.Type() != access.User || m[membership{subject, organization}]
}
