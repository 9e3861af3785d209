package change

import (
	"context"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/store"
)

// Prune deletes the grants, tokens and invitations that ended more than some time ago. It takes several short
// transactions, so that other writers get their turns.
func Prune(ctx context.Context, e *engine.Engine, keep time.Duration) (Outcome, error) {
	by, total := time.Now().Add(-keep), Outcome{Actions: map[string]int{}}
	for {
		outcome, err := Do(ctx, e, System, func(c *Change) error { return c.prune(ctx, by) })
		for action, count := range outcome.Actions {
			total.Actions[action] += count
		}
		if err != nil || !outcome.Changed() {
			return total, err
		}
	}
}

func (c *Change) prune(ctx context.Context, by time.Time) error {
	grants, err := c.store.ExpiredGrants(ctx, by, database.ChunkSize)
	if err != nil {
		return err
	}
	if len(grants) > 0 {
		return c.deleteGrants(ctx, grants)
	}
	tokens, err := c.store.ExpiredTokens(ctx, by)
	if err != nil {
		return err
	}
	if err := c.locks.Targets(ctx, store.Write, model.Map(tokens, func(token model.Token) access.Ref { return token.Subject })...); err != nil {
		return err
	}
	// A token expires no later than the older one that made it, so each is deleted before its maker takes it along.
	for _, token := range slices.Backward(tokens) {
		c.auditRevoked(token)
		if err := c.store.DeleteToken(ctx, token.ID); err != nil {
			return err
		}
	}
	invitations, err := c.store.Invitations(ctx, store.InvitationQuery{Lapsed: true})
	if err != nil {
		return err
	}
	return c.endInvitations(ctx, model.InvitationLapsed, slices.DeleteFunc(invitations, func(i model.Invitation) bool { return i.Lapses.After(by) })...)
}
