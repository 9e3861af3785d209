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
	if err := c.deleteTokens(ctx, tokens); err != nil {
		return err
	}
	invitations, err := c.store.Invitations(ctx, store.InvitationQuery{Lapsed: true})
	if err != nil {
		return err
	}
	return c.endInvitations(ctx, model.InvitationLapsed, slices.DeleteFunc(invitations, func(i model.Invitation) bool { return i.Lapses.After(by) })...)
}

// PruneLog deletes the audit entries that are older than some time, in short transactions, and counts them. It leaves an entry that
// says so, which also keeps the log from being empty.
func PruneLog(ctx context.Context, e *engine.Engine, keep time.Duration) (total int, err error) {
	before := time.Now().Add(-keep).UTC().Truncate(time.Microsecond)
	for {
		deleted := 0
		_, err := Do(ctx, e, System, func(c *Change) (err error) {
			deleted, err = c.pruneLog(ctx, before, total == 0)
			return err
		})
		if err != nil || deleted == 0 {
			return total, err
		}
		total += deleted
	}
}

func (c *Change) pruneLog(ctx context.Context, before time.Time, isFirst bool) (deleted int, err error) {
	if err := c.store.Need(store.Write, access.Site); err != nil {
		return 0, err
	}
	const mostAtOnce = 20_000
	ids, err := c.store.OldestEntries(ctx, before, mostAtOnce)
	if len(ids) == 0 {
		return 0, err
	}
	c.alwaysCommit = true
	if isFirst {
		c.audit(model.AuditEntry{Action: model.LogPruned, Object: access.Site, After: model.JSON(map[string]time.Time{"kept_from": before})})
	}
	return c.store.DeleteEntriesUpTo(ctx, ids[len(ids)-1])
}
