package engine

import (
	"context"

	"github.com/canis-graphql/canis/access"
)

// Crossing says that a team has a grant in an organization that may not be its own, or for "" outside any.
type Crossing struct{ Team, Organization access.Ref }

// Authority is what a change needs to know about its actor. It is zero for one who is missing or suspended.
type Authority struct {
	Permissions *access.Permissions
	Teams       []access.Ref
	// Crossings say where those teams reach across organizations: a change to such a team changes what is held elsewhere.
	Crossings map[Crossing]bool
}

// Authority is Permissions for a change, and never from the cache.
func (e *Engine) Authority(ctx context.Context, subject access.Ref) (Authority, error) {
	now := e.Now()
	loaded, err := e.At(now).LoadSubjects(ctx, []access.Ref{subject})
	actor := loaded[subject]
	if actor == nil {
		return Authority{}, err
	}
	// A team's organization is known from a grant on the team, which most members have.
	homes := map[access.Ref]access.Ref{}
	for _, grant := range actor.stored {
		homes[grant.Target] = grant.Organization
	}
	crossings := map[Crossing]bool{}
	for _, grant := range actor.stored {
		if grant.Subject != subject && (grant.Organization == "" || grant.Organization != homes[grant.Subject]) {
			crossings[Crossing{grant.Subject, grant.Organization}] = true
		}
	}
	return Authority{actor.Decide(e.Policy, now), actor.Teams, crossings}, nil
}
