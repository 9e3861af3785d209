package canis

import (
	"context"
	"io"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/files"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/source"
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

func (c *Canis) change(ctx context.Context, do func(*change.Change) error) (changed bool, err error) {
	if request.AwaitsSite(ctx) {
		ctx = c.AsSystem(ctx)
	}
	outcome, err := change.AsViewer(c.onSite(ctx), do)
	return outcome.Changed(), err
}

func (c *Canis) changeGrants(ctx context.Context, grants []Grant, do func(*change.Change, context.Context, ...change.At[model.Grant]) error) (bool, error) {
	records := make([]change.At[model.Grant], len(grants))
	for i, g := range grants {
		expires, err := change.Expiry(model.OrNil(g.Expires.UTC()))
		if err != nil {
			return false, err
		}
		records[i].Record = model.Grant{Subject: g.Subject, Role: g.Role, Permission: g.Permission, Target: g.Target, Expires: expires}
	}
	return c.change(ctx, func(tx *change.Change) error { return do(tx, ctx, records...) })
}

// Grant gives grants, all or none, and reports whether anything changed. Granting again replaces the expiry.
func (c *Canis) Grant(ctx context.Context, grants ...Grant) (changed bool, err error) {
	return c.changeGrants(ctx, grants, (*change.Change).Grant)
}

// Revoke ends grants, all or none, and reports whether anything changed.
func (c *Canis) Revoke(ctx context.Context, grants ...Grant) (changed bool, err error) {
	return c.changeGrants(ctx, grants, (*change.Change).Revoke)
}

// CreateObject registers an object that is no row of a guarded ent entity, below a parent or, for "", the site.
func (c *Canis) CreateObject(ctx context.Context, id, parent access.Ref) error {
	return c.CreateObjectWith(ctx, id, parent, nil)
}

// CreateObjectWith is [Canis.CreateObject] for an object that has stored attributes from the start.
func (c *Canis) CreateObjectWith(ctx context.Context, id, parent access.Ref, attributes access.Attributes) error {
	var object change.At[change.NewObject]
	object.Record.Object = change.Object{ID: id, Parent: parent, Details: &change.Details{Attributes: attributes}}
	_, err := c.change(ctx, func(tx *change.Change) error {
		return tx.Create(ctx, change.KindOf(c.config.Policy, id), object)
	})
	return err
}

// SetAttributes sets some stored attributes of a registered object, and reports whether anything changed. Those that are
// left out stay, and an empty value unsets one.
func (c *Canis) SetAttributes(ctx context.Context, id access.Ref, attributes access.Attributes) (changed bool, err error) {
	object := change.Object{ID: id, Details: &change.Details{Attributes: attributes}}
	return c.change(ctx, func(tx *change.Change) error { return tx.SetAttributes(ctx, change.At[change.Object]{Record: object}) })
}

// MoveObject gives a registered object another parent.
func (c *Canis) MoveObject(ctx context.Context, id, parent access.Ref) error {
	_, err := c.change(ctx, func(tx *change.Change) error {
		return tx.Move(ctx, change.KindOf(c.config.Policy, id), id, parent)
	})
	return err
}

// DeleteObject deletes a registered object, with the grants to it and on it and, with cascade, all below it.
func (c *Canis) DeleteObject(ctx context.Context, id access.Ref, cascade bool) error {
	_, err := c.change(ctx, func(tx *change.Change) error {
		return tx.Delete(ctx, change.KindOf(c.config.Policy, id), id, cascade)
	})
	return err
}

// EraseUser takes a user's names and addresses out of all that Canis stores, the audit log too. It deletes the user first, unless
// they are a row of the app's own table, which the app must have deleted or soft-deleted. It needs user.delete on the site.
func (c *Canis) EraseUser(ctx context.Context, id access.Ref, cascade bool) error {
	_, err := c.change(ctx, func(tx *change.Change) error { return tx.Erase(ctx, id, cascade) })
	return err
}

// Import loads a data file in JSON Lines, all or nothing; name is for its messages. It needs [Canis.AsSystem].
func (c *Canis) Import(ctx context.Context, name string, file io.Reader) error {
	records := files.ReadLines(name, file, source.MaxLine)
	_, err := c.change(ctx, func(tx *change.Change) error { return tx.Import(ctx, records) })
	return err
}

// Sync fills in Canis's records for the existing rows of an app's users, organizations and teams. It deletes none.
// It also repairs the grants on other rows that SQL outside ent has moved or deleted. It needs [Canis.AsSystem].
func (c *Canis) Sync(ctx context.Context) error {
	_, err := c.change(ctx, func(tx *change.Change) error { return tx.Sync(ctx) })
	return err
}
