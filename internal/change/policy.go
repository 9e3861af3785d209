package change

import (
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/store"
)

// StartWithPolicy is for a server's start. It takes no lock unless the policy is another than at the last one.
func StartWithPolicy(ctx context.Context, e *engine.Engine) error {
	last, err := e.Store.PolicyHash(ctx)
	if err != nil || last == e.Policy.Hash() {
		return err
	}
	_, err = Do(ctx, e, System, func(c *Change) error { return c.NotePolicy(ctx) })
	return err
}

// NotePolicy stores the policy's hash, and audits that it has changed. The first one is no change.
func (c *Change) NotePolicy(ctx context.Context) error {
	if err := c.store.Need(store.Write, access.Site); err != nil {
		return err
	}
	last, err := c.store.PolicyHash(ctx)
	if err != nil || last == c.policy.Hash() {
		return err
	}
	c.alwaysCommit = true
	if last != "" {
		record := func(hash string) string { return model.JSON(map[string]string{"sha256": hash}) }
		c.audit(model.AuditEntry{Action: model.PolicyChanged, Object: access.Site, Before: record(last), After: record(c.policy.Hash())})
	}
	return c.store.SetPolicyHash(ctx, c.policy.Hash())
}
