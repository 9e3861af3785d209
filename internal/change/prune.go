package change

import (
	"context"
	"slices"
	"time"

	"github.com/canis-graphql/canis/internal/store"
)

// Prune deletes the grants, tokens and invitations that ended more than some time ago. It takes several short
// transactions, so that other writers get their turns.
func (a Admin) Prune(ctx context.Context, keep time.Duration) (Outcome, error) {
	by, total := time.Now().Add(-keep), Outcome{Actions: map[string]int{}}
	for {
		outcome, err := a.Do(ctx, System, func(c *Change) error { return c.prune(ctx, by) })
		for action, count := range outcome.Actions {
			total.Actions[action] += count
		}
		if err != nil || !outcome.Changed() {
			return total, err
		}
	}
}

func (c *Change) prune(ctx context.Context, by time.Time) error {
	grants, err := c.tx.ExpiredGrants(ctx, by, chunkSize)
	if err != nil {
		return err
	}
	if len(grants) > 0 {
		return c.deleteGrants(ctx, grants)
	}
	tokens, err := c.tx.ExpiredTokens(ctx, by)
	// A token expires no later than the older one that made it, so each is deleted before its maker takes it along.
	for i := 0; i < len(tokens) && err == nil; i++ {
		c.auditRevoked(tokens[i])
		err = c.tx.DeleteToken(ctx, tokens[i].ID)
	}
	if err != nil {
		return err
	}
	invitations, err := c.tx.Invitations(ctx, store.InvitationQuery{Lapsed: true})
	if err != nil {
		return err
	}
	return c.endInvitations(ctx, InvitationLapsed, slices.DeleteFunc(invitations, func(i store.Invitation) bool { return i.Lapses.After(by) })...)
}
