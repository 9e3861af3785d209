package change

import (
	"context"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/erasure"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/store"
)

// Erase deletes a user if they are still there, and takes their names and addresses out of all that is left. It takes the whole
// site, and reads the whole log.
func (c *Change) Erase(ctx context.Context, user access.Ref, cascade bool) error {
	if err := CheckKind(c.policy, "id", access.User, user); err != nil {
		return err
	}
	if err := c.authority.RequireErasing(ctx); err != nil {
		return err
	}
	if err := c.store.NeedWholeSite(); err != nil {
		return err
	}
	if err := c.store.AllowLongPauses(ctx); err != nil {
		return err
	}
	recordStays, err := c.removeAccount(ctx, user, cascade)
	if err != nil {
		return err
	}
	// The entries of this change hold the name too, so each is written before the log is read or edited.
	if err := c.writeAuditEntries(ctx); err != nil {
		return err
	}
	person, err := erasure.Trace(ctx, c.store, user)
	if err != nil {
		return input.InArgument("id", err)
	}
	for _, address := range person.Addresses() {
		if err := c.withdrawWhere(ctx, store.InvitationQuery{Email: address}); err != nil {
			return err
		}
	}
	if err := c.writeAuditEntries(ctx); err != nil {
		return err
	}
	logged, edited, err := person.Erase(ctx, recordStays)
	if err != nil || !edited && !c.outcome.Changed() {
		return err
	}
	return c.auditErasure(ctx, user, logged)
}

// removeAccount deletes a user, or empties the record of one whom the app has soft-deleted.
func (c *Change) removeAccount(ctx context.Context, user access.Ref, cascade bool) (recordStays bool, err error) {
	account, err := c.engine.User(ctx, user)
	if err != nil || account == nil {
		return false, err
	}
	if err := c.store.RequireAccessSeen(); err != nil {
		return false, err
	}
	if c.store.App().Of(access.User) == nil {
		return false, c.Delete(ctx, access.User, user, cascade)
	}
	rows, err := c.store.AppRows(ctx, []access.Ref{user})
	if err != nil {
		return false, err
	}
	row, hasRow := rows[user]
	if !hasRow { // SQL outside ent has deleted it.
		return false, c.deleteRecordOf(ctx, user)
	}
	if !row.Deleted {
		return false, input.Conflict("id: %s is a row of the app's own table; delete it through the app first", user)
	}
	tokens, err := c.store.TokensOf(ctx, user)
	if err != nil {
		return false, err
	}
	if err := c.deleteTokens(ctx, tokens); err != nil {
		return false, err
	}
	return true, c.save(ctx, At[Object]{Record: Object{ID: user, Details: &Details{Name: new(""), Email: new("")}}})
}

func (c *Change) deleteRecordOf(ctx context.Context, user access.Ref) error {
	below, err := c.store.Below(ctx, []access.Ref{user})
	if err != nil {
		return err
	}
	return c.deleteSubtrees(ctx, slices.Sorted(maps.Keys(below)))
}

// auditErasure takes the ref by which the log now knows the user.
func (c *Change) auditErasure(ctx context.Context, user, logged access.Ref) error {
	if c.actor.Subject == user {
		c.actor.Subject, c.actor.Credential.Name = logged, ""
	}
	if logged != user {
		// No entry names the old ref any more, so a cache could not tell what to drop. After this one it drops all, in any release.
		c.audit(model.AuditEntry{Action: model.ObjectRenamed, Object: logged})
	}
	c.audit(model.AuditEntry{Action: model.UserErased, Object: logged})
	return c.detachRecords(ctx, []access.Ref{logged})
}
