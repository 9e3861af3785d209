package store

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent"
	"github.com/canis-graphql/canis/ent/auditentry"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// The log has each object's record as of each change to it. So it knows what anything was called at any entry, even after
// that has been renamed or deleted, or its id has been used again.

// Mention is an object or a role, as one entry names it.
type Mention struct {
	Ref   access.Ref
	Entry int64
}

var recordActions = []string{
	model.ObjectCreated, model.ObjectUpdated, model.ObjectMoved, model.ObjectRenamed, model.ObjectDeleted, model.RoleCreated, model.RoleUpdated, model.RoleDeleted,
}

// LoggedNames leaves out what had no name. An app's own rows have none here. People and roles are named to all who
// read an entry about them. Any other object may be another tenant's, so it is named only from readable entries.
func (s *Store) LoggedNames(ctx context.Context, mentions []Mention, readable rule.Rule) (map[Mention]string, error) {
	refs := model.Distinct(model.Map(mentions, func(m Mention) access.Ref { return m.Ref }))
	mayBeTold := s.where(func(q *rule.Query) fragment {
		return sqltree.Or(sqltree.OfType(column("object"), access.User), sqltree.OfType(column("object"), "role"), AuditQuery{Readable: readable}.condition(q))
	})
	records, err := s.ent.AuditEntry.Query().Where(among(s, auditentry.FieldObject, refs), auditentry.ActionIn(recordActions...), mayBeTold).
		Order(auditentry.ByID()).Select(auditentry.FieldObject).All(ctx)
	if err != nil {
		return nil, err
	}
	history := map[access.Ref][]int64{}
	for _, record := range records {
		history[record.Object] = append(history[record.Object], record.ID)
	}
	nearest := map[Mention]int64{}
	for _, m := range mentions {
		if ids := history[m.Ref]; len(ids) > 0 {
			later, _ := slices.BinarySearch(ids, m.Entry+1)
			nearest[m] = ids[max(0, later-1)]
		}
	}
	chosen, err := s.ent.AuditEntry.Query().Where(amongNumbers(s, auditentry.FieldID, slices.Compact(slices.Sorted(maps.Values(nearest))))).All(ctx)
	if err != nil {
		return nil, err
	}
	byID := map[int64]*ent.AuditEntry{}
	for _, record := range chosen {
		byID[record.ID] = record
	}
	// A user who has no record in the log has not changed since the log was cut.
	unchanged, err := s.Objects(ctx, slices.DeleteFunc(refs, func(ref access.Ref) bool { return history[ref] != nil || ref.Type() != access.User })...)
	if err != nil {
		return nil, err
	}
	names := map[Mention]string{}
	for _, m := range mentions {
		name := unchanged[m.Ref].Name
		if record := byID[nearest[m]]; record != nil && record.ID > m.Entry {
			name = nameIn(record.OldValue)
		} else if record != nil {
			name = nameIn(cmp.Or(record.NewValue, record.OldValue))
		}
		if name != "" {
			names[m] = name
		}
	}
	return names, nil
}

// nameIn returns an object's name, a role's label, or "".
func nameIn(record string) string {
	var named struct{ Name, Label string }
	_ = json.Unmarshal([]byte(record), &named) // Only an empty record fails, and has no name.
	return cmp.Or(named.Name, named.Label)
}

// mostMentioned bounds a search of the log's people.
const mostMentioned = 5000

// LastMentions finds, for each of some objects, the newest of a query's entries that has it as its actor or subject. For
// nil, it does so for the users who were mentioned last.
func (s *Store) LastMentions(ctx context.Context, query AuditQuery, refs []access.Ref) (mentions []Mention, err error) {
	q := s.query()
	isWanted := func(person column) fragment {
		if refs == nil {
			return sqltree.OfType(person, access.User)
		}
		return q.In(person, refs)
	}
	text := sqltree.Format(`SELECT ref, max(id) AS last FROM (
			SELECT subject AS ref, id FROM canis_audit WHERE subject <> '' AND ${isSubject} AND ${selected}
			UNION ALL SELECT actor, id FROM canis_audit WHERE actor <> '' AND ${isActor} AND ${selected}
		) mentions GROUP BY ref ORDER BY last DESC LIMIT ${most}`, parts{
		"isSubject": isWanted("subject"), "isActor": isWanted("actor"), "selected": query.condition(q), "most": sqltree.Number(mostMentioned),
	})
	var m Mention
	err = s.each(ctx, q, text, func() { mentions = append(mentions, m) }, &m.Ref, &m.Entry)
	return mentions, err
}

// Inviters returns, by the id of each of some entries that is a grant from an accepted invitation, who sent that.
func (s *Store) Inviters(ctx context.Context, entries []model.AuditEntry) (map[int64]access.Ref, error) {
	own := slices.DeleteFunc(slices.Clone(entries), func(e model.AuditEntry) bool {
		return e.Actor != e.Subject || e.Action != model.GrantCreated && e.Action != model.GrantUpdated
	})
	accepted, err := s.ent.AuditEntry.Query().Where(
		auditentry.ActorNEQ(""), among(s, auditentry.FieldActor, model.Map(own, func(e model.AuditEntry) access.Ref { return e.Actor })),
		auditentry.Action(model.InvitationAccepted), amongNumbers(s, auditentry.FieldAt, model.Map(own, func(e model.AuditEntry) int64 { return e.At.UnixMicro() })),
	).All(ctx)
	if err != nil {
		return nil, err
	}
	inviters := map[int64]access.Ref{}
	for _, acceptance := range accepted {
		var invitation model.Invitation
		if err := json.Unmarshal([]byte(acceptance.OldValue), &invitation); err != nil {
			return nil, err
		}
		// The entries of one change have the same time.
		for _, e := range own {
			if e.Actor == acceptance.Actor && e.Object == acceptance.Object && e.At.UnixMicro() == acceptance.At {
				inviters[e.ID] = invitation.Inviter
			}
		}
	}
	return inviters, nil
}
