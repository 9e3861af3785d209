package hours

import (
	"github.com/canis-graphql/canis/examples/tracker/globalid"

	"github.com/canis-graphql/canis/access"
)

// Ticket is one of the tracker's, of which this subgraph knows only the id and the hours.
type Ticket struct {
	ID    string
	Hours int
}

// IsEntity is for gqlgen's federation.
func (*Ticket) IsEntity() {}

// AccessPath names no parent, so the guard looks the ticket up in the tracker's tables.
func (t *Ticket) AccessPath() access.Path {
	_, key, _ := globalid.Decode(t.ID)
	return access.Path{access.Ref("ticket:" + key)}
}
