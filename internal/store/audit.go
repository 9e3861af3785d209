package store

import (
	"context"
	"time"

	entsql "entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent"
	"github.com/canis-graphql/canis/ent/auditentry"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/sqltree"
)

var insertAudit = database.Insert{Table: "canis_audit", Columns: []sqltree.Column{
	{Name: "at", Type: "BIGINT"}, {Name: "actor"}, {Name: "profile"}, {Name: "action"}, {Name: "object"}, {Name: "subject"},
	{Name: "happened_in"}, {Name: "old_value"}, {Name: "new_value"}, {Name: "place"}, {Name: "keeper"}, {Name: "key_id"}, {Name: "key_name"},
}}

// Audit appends to the log. The columns place and keeper hold AccessObject and AccessOrganization.
func (s *Store) Audit(ctx context.Context, entries []model.AuditEntry) error {
	insert := insertAudit
	if s.HoldsWholeSite() && s.attempts.alone {
		// No other write can commit before this one, so it is never late, and the index on txid is spared.
		insert.Nulls = []sqltree.Trusted{"txid"}
	}
	return database.InsertAll(ctx, s.conn(ctx), insert, entries, func(e model.AuditEntry) []any {
		return []any{
			e.At.UnixMicro(), e.Actor, e.Profile, e.Action, e.Object, e.Subject, e.Organization, e.Before, e.After,
			model.OrNil(e.AccessObject), model.OrNil(e.AccessOrganization), e.Credential.ID, e.Credential.Name,
		}
	})
}

func auditEntryOf(e *ent.AuditEntry) model.AuditEntry {
	return model.AuditEntry{
		ID: e.ID, At: timeOf(&e.At), Actor: e.Actor, Profile: e.Profile, Action: e.Action, Object: e.Object, Subject: e.Subject,
		Organization: e.Organization, Before: e.OldValue, After: e.NewValue, AccessObject: e.Place, AccessOrganization: e.Keeper,
		Credential: model.Credential{ID: e.KeyID, Name: e.KeyName},
	}
}

// DetachAuditEntries clears the AccessObject of the entries about some objects.
func (s *Store) DetachAuditEntries(ctx context.Context, objects []access.Ref) error {
	return s.ent.AuditEntry.Update().Where(auditentry.PlaceNotNil(), among(s, auditentry.FieldObject, objects)).ClearPlace().Exec(ctx)
}

// ReassignAuditEntries gives the entries of some organizations another AccessOrganization, or none for "".
func (s *Store) ReassignAuditEntries(ctx context.Context, from []access.Ref, to access.Ref) error {
	update := s.ent.AuditEntry.Update().Where(among(s, auditentry.FieldKeeper, from))
	if to == "" {
		return update.ClearKeeper().Exec(ctx)
	}
	return update.SetKeeper(to).Exec(ctx)
}

// AuditQuery selects entries. What is left empty does not narrow, but Readable is required.
type AuditQuery struct {
	Readable rule.Rule
	// Organization includes those below it. Object matches a grant's subject too.
	Organization, Actor, Object access.Ref
	// Role is a key. It matches the role's own entries, and its grants and invitations.
	Role string
	// Since is the first moment, and Until the first that is left out.
	Since, Until *time.Time
}

func (query AuditQuery) condition(q *rule.Query) fragment {
	conditions := []fragment{isReadable(q, query.Readable)}
	if query.Organization != "" {
		happenedIn := sqltree.SQL("happened_in = ?", q.Text(string(query.Organization)))
		conditions = append(conditions, sqltree.Or(happenedIn, keeperPasses(q, rule.Under(query.Organization))))
	}
	// The tests for the empty text let the partial indexes serve.
	if query.Actor != "" {
		conditions = append(conditions, sqltree.SQL("actor <> ''"), sqltree.SQL("actor = ?", q.Text(string(query.Actor))))
	}
	if query.Object != "" {
		object := q.Text(string(query.Object))
		isSubject := sqltree.And(sqltree.SQL("subject <> ''"), sqltree.SQL("subject = ?", object))
		conditions = append(conditions, sqltree.Or(sqltree.SQL("object = ?", object), isSubject))
	}
	if query.Role != "" {
		conditions = append(conditions, isAboutRole(q, query.Role))
	}
	if query.Since != nil {
		conditions = append(conditions, sqltree.SQL("at >= ?", sqltree.Arg(query.Since.UnixMicro())))
	}
	if query.Until != nil {
		conditions = append(conditions, sqltree.SQL("at < ?", sqltree.Arg(query.Until.UnixMicro())))
	}
	return sqltree.And(conditions...)
}

// isReadable is the condition that an entry passes a rule, by its organization or by its object.
func isReadable(q *rule.Query, r rule.Rule) fragment {
	if rule.PassesAll(r) {
		return sqltree.True
	}
	byOrganization := keeperPasses(q, r)
	if rule.Passes(r, rule.Site) {
		byOrganization = sqltree.Or(byOrganization, sqltree.SQL("keeper IS NULL"))
	}
	// By its attributes, an object can fail a rule that its organization passes.
	if rule.ReadsAttributes(r) {
		hasNoAttributes := sqltree.Or(sqltree.SQL("place IS NULL"), sqltree.OfType(column("object"), "role"), sqltree.SQL("object = 'site'"))
		byOrganization = sqltree.And(byOrganization, hasNoAttributes)
	}
	return sqltree.Or(byOrganization, sqltree.And(sqltree.SQL("place IS NOT NULL"), objectPasses(q, r)))
}

func keeperPasses(q *rule.Query, r rule.Rule) fragment {
	return sqltree.InQuery(column("keeper"), q.Items(r, access.Organization))
}

// isAboutRole looks in the records' JSON. No text within a record can pass for these, as its quotes would be escaped.
func isAboutRole(q *rule.Query, key string) fragment {
	record, quoted := sqltree.SQL("old_value || new_value"), model.JSON(key)
	var listed []fragment
	for _, item := range []string{"[" + quoted + "]", "[" + quoted + ",", "," + quoted + ",", "," + quoted + "]"} {
		listed = append(listed, q.ContainsExactly(record, item))
	}
	return sqltree.Or(
		sqltree.SQL("object = ?", q.Text(string(model.RoleRef(key)))),
		sqltree.And(sqltree.SQL("action LIKE 'grant.%'"), q.ContainsExactly(record, `,"role":`+quoted+",")),
		sqltree.And(sqltree.SQL("action LIKE 'invitation.%'"), sqltree.Or(listed...)),
	)
}

// objectPasses is the condition that an entry's object, which may be a class, passes a rule. It need not hold for the
// objects of a passing organization, whose entries are found faster by that.
func objectPasses(q *rule.Query, r rule.Rule) fragment {
	var classes []access.Ref
	var conditions []fragment
	outside := rule.WithoutOrganizations(r)
	for _, typ := range q.Policy.Types() {
		if class := access.Class(typ.Name); rule.Passes(r, access.PathOf(class)) {
			classes = append(classes, class)
		}
		if q.MayPass(outside, typ.Name) {
			conditions = append(conditions, sqltree.InQuery(column("object"), q.Items(outside, typ.Name)))
		}
	}
	return sqltree.Or(append(conditions, q.In(column("object"), classes))...)
}

// AuditLog returns up to limit entries, newest first, that are older than the entry with the id before, if not 0.
func (s *Store) AuditLog(ctx context.Context, query AuditQuery, before int64, limit int) ([]model.AuditEntry, error) {
	entries := s.ent.AuditEntry.Query().Where(s.where(query.condition))
	// In a transaction, the function's lock would last, and stop every commit.
	if before == 0 && s.db.Postgres() && !s.InTransaction(ctx) {
		newest, err := s.settleAudit(ctx)
		if err != nil {
			return nil, err
		}
		before = newest + 1
	}
	if before != 0 {
		entries.Where(auditentry.IDLT(before))
	}
	rows, err := entries.Order(newestFirst(limit)).All(ctx)
	return model.Map(rows, auditEntryOf), err
}

// newestFirst also limits the entries. ent's Limit writes the number into the text, and pgx keeps each text prepared.
func newestFirst(limit int) auditentry.OrderOption {
	return func(selector *entsql.Selector) {
		selector.OrderExpr(entsql.ExprFunc(func(b *entsql.Builder) {
			b.WriteString(selector.C(auditentry.FieldID) + " DESC LIMIT ").Arg(limit)
		}))
	}
}

// amongNumbers is among for a column of integers.
func amongNumbers(s *Store, name column, numbers []int64) func(*entsql.Selector) {
	return s.where(func(q *rule.Query) fragment { return q.InNumbers(name, numbers) })
}

// settleAudit returns the id of the newest entry, and makes sure that no entry will ever commit with a lower one. So a client
// that reads from the newest entry down to one that it knows has missed none.
func (s *Store) settleAudit(ctx context.Context) (int64, error) {
	var newest *int64
	err := s.untilLocked(ctx, func(*waiting) error {
		if err := s.db.Pool().Scan(ctx, "SELECT canis_show_audit()", &newest); err != nil || newest != nil {
			return err
		}
		return errBlocked
	})
	if err != nil {
		return 0, err
	}
	return *newest, nil
}

func (s *Store) CountAudit(ctx context.Context, query AuditQuery) (int, error) {
	return s.ent.AuditEntry.Query().Where(s.where(query.condition)).Count(ctx)
}
