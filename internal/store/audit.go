package store

import (
	"context"
	"slices"
	"time"

	"entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/auditentry"
)

// Entry is a line of the audit log.
type Entry struct {
	ID int64
	At time.Time
	// Actor is "" for the command line and for an app acting as the system.
	Actor           access.Ref
	Profile, Action string
	// Object is what changed; for a grant that is its target, and Subject its subject.
	Object, Subject access.Ref
	// Organization is where it happened.
	Organization access.Ref
	// Before and After are JSON, or "".
	Before, After string
	// Place and Keeper are what audit.read is judged on: the object concerned while it stays in the organization,
	// and the organization or the nearest that survives above it. So a later object with the same id shows nothing.
	Place, Keeper access.Ref
}

var auditColumns = []column{
	{"at", "BIGINT"}, {"actor", "TEXT"}, {"profile", "TEXT"}, {"action", "TEXT"}, {"object", "TEXT"}, {"subject", "TEXT"},
	{"organization", "TEXT"}, {"old_value", "TEXT"}, {"new_value", "TEXT"}, {"place", "TEXT"}, {"keeper", "TEXT"},
}

// Audit appends to the log.
func (s *Store) Audit(ctx context.Context, entries []Entry) error {
	return insert(ctx, s, "canis_audit", auditColumns, "", entries, func(e Entry) []any {
		return []any{
			e.At.UnixMicro(), e.Actor, e.Profile, e.Action, e.Object, e.Subject, e.Organization, e.Before, e.After,
			orNull(e.Place), orNull(e.Keeper),
		}
	})
}

// DetachAudit leaves the entries about some objects to the organization in which they were made.
func (s *Store) DetachAudit(ctx context.Context, objects []access.Ref) error {
	q := s.statement()
	return s.exec(ctx, q, "UPDATE canis_audit SET place = NULL WHERE place IS NOT NULL AND "+in(q, "object", objects))
}

// BequeathAudit hands the entries of some organizations to another, or to the site for "".
func (s *Store) BequeathAudit(ctx context.Context, organizations []access.Ref, heir access.Ref) error {
	q := s.statement()
	return s.exec(ctx, q, "UPDATE canis_audit SET keeper = "+q.arg(orNull(string(heir)))+" WHERE "+in(q, "keeper", organizations))
}

// AuditQuery selects entries. What is left empty does not narrow, except Readable.
type AuditQuery struct {
	Readable access.Filter
	// Organization includes those below it. Object matches a grant's subject too.
	Organization, Actor, Object access.Ref
}

// placeCondition selects the objects concerned that a filter passes other than through an organization, whose
// entries are found faster by their keeper.
func (s *Store) placeCondition(q *statement, filter access.Filter) string {
	classes := make([]access.Ref, len(filter.Types))
	for i, typ := range filter.Types {
		classes[i] = access.Class(typ)
	}
	condition := in(q, "object", classes)
	filter.Types = slices.DeleteFunc(slices.Clone(filter.Types), func(typ string) bool { return typ == access.Organization })
	filter.Objects = slices.DeleteFunc(slices.Clone(filter.Objects), func(ref access.Ref) bool { return ref.Type() == access.Organization })
	for _, typ := range s.policy.Types() {
		reached := append(s.policy.Above(typ.Name), typ.Name)
		if len(ofTypes(filter.Objects, reached...)) > 0 || slices.ContainsFunc(reached, func(name string) bool { return passesAll(filter, name) }) {
			condition += " OR object IN (SELECT item FROM (" + s.passing(q, typ.Name, filter) + ") places)"
		}
	}
	return condition
}

func (s *Store) auditCondition(q *statement, query AuditQuery) string {
	keptBy := func(filter access.Filter) string {
		return "keeper IN (SELECT item FROM (" + s.passing(q, access.Organization, filter) + ") keepers)"
	}
	condition := "TRUE"
	if !query.Readable.All {
		condition = "(" + keptBy(query.Readable) + " OR place IS NOT NULL AND (" + s.placeCondition(q, query.Readable) + "))"
	}
	if query.Organization != "" {
		condition += " AND (organization = " + q.text(string(query.Organization)) + " OR " + keptBy(Within(query.Organization)) + ")"
	}
	if query.Actor != "" {
		condition += " AND actor <> '' AND actor = " + q.text(string(query.Actor))
	}
	if query.Object != "" {
		object := q.text(string(query.Object))
		condition += " AND (object = " + object + " OR subject <> '' AND subject = " + object + ")"
	}
	return condition
}

// AuditLog returns up to limit entries, newest first, that are older than the entry with the id before, if not 0.
func (s *Store) AuditLog(ctx context.Context, query AuditQuery, before int64, limit int) ([]Entry, error) {
	rows, err := s.ent.AuditEntry.Query().Where(s.where(func(q *statement) string {
		if before == 0 {
			return s.auditCondition(q, query)
		}
		return s.auditCondition(q, query) + " AND id < " + q.arg(before)
	})).Order(auditentry.ByID(sql.OrderDesc())).Limit(limit).All(ctx)
	entries := make([]Entry, len(rows))
	for i, e := range rows {
		entries[i] = Entry{
			ID: e.ID, At: timeOf(&e.At), Actor: e.Actor, Profile: e.Profile, Action: e.Action, Object: e.Object,
			Subject: e.Subject, Organization: e.Organization, Before: e.OldValue, After: e.NewValue, Place: e.Place, Keeper: e.Keeper,
		}
	}
	return entries, err
}

// CountAudit counts the entries that a query selects.
func (s *Store) CountAudit(ctx context.Context, query AuditQuery) (int, error) {
	return s.ent.AuditEntry.Query().Where(s.where(func(q *statement) string { return s.auditCondition(q, query) })).Count(ctx)
}
