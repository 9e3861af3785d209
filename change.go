package canis

import (
	"context"
	"io"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/admin"
	"github.com/canis-graphql/canis/internal/record"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/transfer"
)

// Each change here is made as the context's viewer, under the same rules as through the API. It joins the app's
// transaction if the context carries one, as ent.NewTxContext and entgql.Transactioner arrange.

// Grant gives a subject exactly one of a role and a permission.
type Grant struct {
	Subject access.Ref
	// Role is a key, such as auditor or toms/bookkeeper.
	Role       string
	Permission string
	Target     access.Ref
	// Expires is zero for never.
	Expires time.Time
}

func (c *Canis) change(ctx context.Context, change func(*admin.Change) error) (changed bool, err error) {
	actor, err := admin.ActorOf(ctx)
	if err != nil {
		return false, err
	}
	outcome, err := c.admin.Do(ctx, actor, change)
	return outcome.Changed(), err
}

func recordsOf(grants []Grant) ([]admin.At[record.Grant], error) {
	records := make([]admin.At[record.Grant], len(grants))
	for i, g := range grants {
		if records[i].Record = record.Grant(g); !g.Expires.IsZero() {
			var err error
			if records[i].Record.Expires, err = admin.Expiry(&g.Expires); err != nil {
				return nil, err
			}
		}
	}
	return records, nil
}

// Grant gives grants, all or none, and reports whether anything changed. Granting again replaces the expiry.
func (c *Canis) Grant(ctx context.Context, grants ...Grant) (changed bool, err error) {
	records, err := recordsOf(grants)
	if err != nil {
		return false, err
	}
	return c.change(ctx, func(change *admin.Change) error { return change.Grant(ctx, records...) })
}

// Revoke ends grants, all or none, and reports whether anything changed.
func (c *Canis) Revoke(ctx context.Context, grants ...Grant) (changed bool, err error) {
	records, err := recordsOf(grants)
	if err != nil {
		return false, err
	}
	return c.change(ctx, func(change *admin.Change) error { return change.Revoke(ctx, records...) })
}

// CreateObject registers an object that is no row of a guarded ent entity, below a parent or, for "", the site.
func (c *Canis) CreateObject(ctx context.Context, id, parent access.Ref) error {
	object := admin.At[admin.NewObject]{Record: admin.NewObject{Object: admin.Object{ID: id, Parent: parent}}}
	_, err := c.change(ctx, func(change *admin.Change) error { return change.Create(ctx, admin.KindOf(c.config.Policy, id), object) })
	return err
}

// MoveObject gives a registered object another parent.
func (c *Canis) MoveObject(ctx context.Context, id, parent access.Ref) error {
	_, err := c.change(ctx, func(change *admin.Change) error {
		return change.Move(ctx, admin.KindOf(c.config.Policy, id), id, parent)
	})
	return err
}

// DeleteObject deletes a registered object, with the grants to it and on it and, with cascade, all below it.
func (c *Canis) DeleteObject(ctx context.Context, id access.Ref, cascade bool) error {
	_, err := c.change(ctx, func(change *admin.Change) error {
		return change.Delete(ctx, admin.KindOf(c.config.Policy, id), id, cascade)
	})
	return err
}

// Import loads a data file in JSON Lines, all or nothing; name is for its messages. It needs [Canis.AsSystem].
func (c *Canis) Import(ctx context.Context, name string, file io.Reader) error {
	records := transfer.ReadLines(name, file, source.MaxLine)
	_, err := c.change(ctx, func(change *admin.Change) error { return change.Import(ctx, records) })
	return err
}

// Sync fills in Canis's records for the existing rows of an app's users, organizations and teams. It also mends the
// grants on rows that SQL outside ent has moved or deleted. It needs [Canis.AsSystem], and is harmless to repeat.
func (c *Canis) Sync(ctx context.Context) error {
	_, err := c.change(ctx, func(change *admin.Change) error { return change.Sync(ctx) })
	return err
}
