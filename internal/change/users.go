package change

import (
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/authority"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/store"
)

// These are rare, and reach into every tenant in which the user holds something, so they take the whole site.

// Suspend stops a user from holding anything and from signing in, or with false restores them. Their grants stay.
func (c *Change) Suspend(ctx context.Context, user access.Ref, suspended bool) error {
	if err := c.requireOnAccount(ctx, c.authority, "id", user); err != nil {
		return err
	}
	if suspended && user == c.actor.Subject {
		return input.Invalid("id: you cannot suspend yourself")
	}
	if err := c.store.NeedWholeSite(); err != nil {
		return err
	}
	grants, err := c.store.AllGrants(ctx, store.GrantScope{Subjects: []access.Ref{user}})
	if err != nil {
		return err
	}
	if err := c.watchOwners(ctx, grants, nil); err != nil {
		return err
	}
	return c.save(ctx, At[Object]{Record: Object{ID: user, Details: &Details{Suspended: &suspended}}})
}

// requireOnAccount checks for site-wide authority over the user in an argument.
func (c *Change) requireOnAccount(ctx context.Context, actor *authority.Authority, argument string, user access.Ref) error {
	if err := CheckKind(c.policy, argument, access.User, user); err != nil {
		return err
	}
	return actor.RequireOnAccount(ctx, argument, user)
}

// ChangeUserID gives a user another ref, with all that they have. Whoever signs in with the new id becomes them.
func (c *Change) ChangeUserID(ctx context.Context, old, to access.Ref) error {
	if err := c.requireOnAccount(ctx, c.authority, "id", old); err != nil {
		return err
	}
	if err := CheckKind(c.policy, "to", access.User, to); err != nil {
		return err
	}
	if err := c.refuseAppRows(old); err != nil || old == to {
		return err
	}
	if err := c.store.NeedWholeSite(); err != nil {
		return err
	}
	if err := input.InArgument("id", c.authority.RequireBecoming(ctx, old)); err != nil {
		return err
	}
	users, err := c.store.ObjectsWithAttributes(ctx, old, to)
	if err != nil {
		return err
	}
	if _, taken := users[to]; taken {
		return input.Conflict("to: %s already exists; if a first sign-in has made it, delete it first", to)
	}
	renamed := users[old]
	renamed.ID = to
	if err := c.store.RenameUser(ctx, old, renamed); err != nil {
		return err
	}
	c.audit(model.AuditEntry{Action: model.ObjectRenamed, Object: to, Subject: old, Before: model.JSON(users[old]), After: model.JSON(renamed)})
	// A later user with the old id must not read this one's entries.
	return c.store.DetachAuditEntries(ctx, []access.Ref{old})
}
