package store

import (
	"context"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent"
	"github.com/canis-graphql/canis/ent/auditentry"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// What an entry says changes only when a person is erased, and an entry goes only when the log is pruned.

// EntriesOfUser lists, oldest first, the entries about a user's account and credentials, and those that gave them another id.
func (s *Store) EntriesOfUser(ctx context.Context, user access.Ref) ([]model.AuditEntry, error) {
	renamedAway := auditentry.And(auditentry.SubjectNEQ(""), auditentry.Subject(user), auditentry.Action(model.ObjectRenamed))
	rows, err := s.ent.AuditEntry.Query().Where(auditentry.Or(auditentry.Object(user), renamedAway)).Order(auditentry.ByID()).All(ctx)
	return model.Map(rows, auditEntryOf), err
}

// EachInvitationAndViewing visits those entries, newest first. It reads the whole log, a page at a time, so a visit may write.
func (s *Store) EachInvitationAndViewing(ctx context.Context, visit func(model.AuditEntry) error) error {
	isWanted := auditentry.Or(auditentry.ActionHasPrefix("invitation."), auditentry.Action(model.ViewingStarted))
	for page := s.ent.AuditEntry.Query(); ; {
		rows, err := page.Where(isWanted).Order(newestFirst(database.ChunkSize)).All(ctx)
		if err != nil || len(rows) == 0 {
			return err
		}
		for _, row := range rows {
			if err := visit(auditEntryOf(row)); err != nil {
				return err
			}
		}
		page = s.ent.AuditEntry.Query().Where(auditentry.IDLT(rows[len(rows)-1].ID))
	}
}

// RewriteRecords replaces an entry's Before and After.
func (s *Store) RewriteRecords(ctx context.Context, entry model.AuditEntry) error {
	return s.ent.AuditEntry.Update().Where(auditentry.ID(entry.ID)).SetOldValue(entry.Before).SetNewValue(entry.After).Exec(ctx)
}

// Tenure is the entries, from First to Last, in which a ref stands for one person.
type Tenure struct {
	User        access.Ref
	First, Last int64
}

func (t Tenure) Has(user access.Ref, entry int64) bool {
	return user == t.User && t.First <= entry && entry <= t.Last
}

// ClearCredentialNames takes the names of a person's tokens and keys out of their entries, and counts those.
func (s *Store) ClearCredentialNames(ctx context.Context, t Tenure) (int, error) {
	return s.ent.AuditEntry.Update().Where(
		auditentry.ActorNEQ(""), auditentry.Actor(t.User), auditentry.IDGTE(t.First), auditentry.IDLTE(t.Last), auditentry.KeyNameNEQ(""),
	).SetKeyName("").Save(ctx)
}

// ReplaceLoggedRef puts another ref in a person's place. No text within a record can pass for their ref, as its quotes would be escaped.
func (s *Store) ReplaceLoggedRef(ctx context.Context, t Tenure, with access.Ref) error {
	q, quoted := s.query(), model.JSON(t.User)
	return s.conn(ctx).Write(ctx, q.Statement, sqltree.Format(`UPDATE canis_audit SET
			actor = CASE WHEN actor = ${old} THEN ${new} ELSE actor END,
			object = CASE WHEN object = ${old} THEN ${new} ELSE object END,
			subject = CASE WHEN subject = ${old} THEN ${new} ELSE subject END,
			place = nullif(place, ${old}),
			old_value = replace(old_value, ${oldQuoted}, ${newQuoted}),
			new_value = replace(new_value, ${oldQuoted}, ${newQuoted})
		WHERE id >= ${first} AND id <= ${last} AND (${old} IN (actor, object, subject) OR ${inRecord})`, parts{
		"old": q.Text(string(t.User)), "new": q.Text(string(with)), "oldQuoted": q.Text(quoted), "newQuoted": q.Text(model.JSON(with)),
		"first": sqltree.Arg(t.First), "last": sqltree.Arg(t.Last), "inRecord": q.ContainsExactly(sqltree.SQL("old_value || new_value"), quoted),
	}))
}

// OldestEntries returns the ids of up to limit entries at the log's start that were made before a time. It stops at the first later
// one: a server notices only a cut that leaves no entry before it.
func (s *Store) OldestEntries(ctx context.Context, before time.Time, limit int) (ids []int64, err error) {
	rows, err := s.ent.AuditEntry.Query().Order(ent.Asc(auditentry.FieldID)).Limit(limit).Select(auditentry.FieldAt).All(ctx)
	for _, row := range rows {
		if row.At >= before.UnixMicro() {
			break
		}
		ids = append(ids, row.ID)
	}
	return ids, err
}

// DeleteEntriesUpTo counts those that it has deleted.
func (s *Store) DeleteEntriesUpTo(ctx context.Context, id int64) (int, error) {
	return s.ent.AuditEntry.Delete().Where(auditentry.IDLTE(id)).Exec(ctx)
}
