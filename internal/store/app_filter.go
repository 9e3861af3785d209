package store

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	entsql "entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model/app"
)

// The row filter on an app's tables, through the app's own foreign keys.

// mayPass reports whether a filter has anything at or above a type.
func (s *site) mayPass(typ string, filter access.Filter) bool {
	types := append(s.policy.Above(typ), typ)
	return filter.All || slices.ContainsFunc(filter.Types, func(class string) bool { return slices.Contains(types, class) }) ||
		slices.ContainsFunc(filter.Objects, func(ref access.Ref) bool { return slices.Contains(types, ref.Type()) })
}

// refersTo is the condition that a column holds the id of an object that passes a filter, which some may.
func (s *site) refersTo(q *statement, column string, kind app.Kind, typ string, filter access.Filter) string {
	// Even if all pass, the object must exist: a column with no foreign key can name one that does not.
	t, all := s.app.Hosting(typ), passesAll(filter, typ)
	switch {
	case !all && !slices.ContainsFunc(s.policy.Above(typ), func(above string) bool { return s.mayPass(above, filter) }):
		return q.among(column, kind, idsIn(filter.Objects, typ, kind))
	case t != nil:
		return column + " IN (SELECT " + ofRowA(t.ID.Name) + " FROM " + quote(t.Name) + " a WHERE " + s.rowCondition(q, t, ofRowA, filter) + ")"
	}
	kept := "SELECT " + q.idOf("substr(item, "+strconv.Itoa(len(typ)+2)+")", kind) + " FROM (" + s.passing(q, typ, filter) + ") kept"
	if q.postgres && !all {
		// These are few. As an array they are found first, and the app's index is then used for each.
		return column + " = ANY(ARRAY(" + kept + "))"
	}
	return column + " IN (" + kept + ")"
}

// idOf gives a text the type of a column of ids; it is NULL if no row could have that id.
func (q *statement) idOf(text string, kind app.Kind) string {
	switch {
	case q.postgres && kind == app.Int:
		return "CASE WHEN " + text + " !~ '^(0|-{0,1}[1-9][0-9]{0,18})$' THEN NULL WHEN abs(CAST(" + text +
			" AS NUMERIC)) <= 9223372036854775807 THEN CAST(" + text + " AS BIGINT) END"
	case q.postgres && kind == app.UUID:
		return "CASE WHEN " + text + " ~ '" + app.UUIDPattern + "' THEN CAST(" + text + " AS UUID) END"
	case q.postgres:
		return text + ` COLLATE "default"`
	case kind == app.Int:
		return "CASE WHEN CAST(CAST(" + text + " AS INTEGER) AS TEXT) = " + text + " THEN CAST(" + text + " AS INTEGER) END"
	}
	return text
}

// rowCondition is the condition that a row passes a filter. The function words the row's columns.
func (s *site) rowCondition(q *statement, t *app.Table, column func(string) string, filter access.Filter) string {
	switch {
	case passesAll(filter, t.Type):
		return "TRUE"
	case !s.mayPass(t.Type, filter):
		return "FALSE"
	case t.Mirrored():
		return s.refersTo(q, column(t.ID.Name), t.ID.Kind, t.Type, filter)
	}
	var ways []func(column func(string) string) string
	if ids := idsIn(filter.Objects, t.Type, t.ID.Kind); len(ids) > 0 {
		ways = append(ways, func(column func(string) string) string { return q.among(column(t.ID.Name), t.ID.Kind, ids) })
	}
	nests := false
	for i, parent := range t.Parents {
		if nests = nests || parent.Type == t.Type; parent.Type != t.Type && s.mayPass(parent.Type, filter) {
			ways = append(ways, func(column func(string) string) string {
				return holding(t, i, column) + s.refersTo(q, column(parent.Name), parent.Kind, parent.Type, filter)
			})
		}
	}
	switch {
	case len(ways) == 0:
		return "FALSE"
	case len(ways) == 1 && !nests:
		return ways[0](column)
	}
	// Joined by OR, the ways would be tried on every row of the table; apart, each has its index.
	ids := "SELECT " + ofRowA(t.ID.Name) + " FROM " + quote(t.Name) + " a WHERE "
	selects := make([]string, len(ways))
	for i, way := range ways {
		selects[i] = ids + way(ofRowA)
	}
	passed := strings.Join(selects, " UNION ALL ")
	if nests {
		passed = ids + q.closure(t, ofRowA(t.ID.Name)+" IN ("+passed+")", false)
	}
	return column(t.ID.Name) + " IN (" + passed + ")"
}

var placeholder = regexp.MustCompile(`[$?][0-9]+`)

// predicate hands a condition to ent, which numbers the arguments anew.
func (q *statement) predicate(condition string) *entsql.Predicate {
	between, marks := placeholder.Split(condition, -1), placeholder.FindAllString(condition, -1)
	return entsql.P(func(b *entsql.Builder) {
		b.WriteString("(" + between[0])
		for i, mark := range marks {
			n, _ := strconv.Atoi(mark[1:])
			b.Arg(q.args[n-1]).WriteString(between[i+1])
		}
		b.WriteString(")")
	})
}

// RowPredicate is the predicate that a row of an app's table passes a filter.
func (s *Store) RowPredicate(t *app.Table, column func(string) string, filter access.Filter) *entsql.Predicate {
	q := s.statement()
	return q.predicate(s.rowCondition(q, t, column, filter))
}

// LinkPredicate is the predicate that a column refers to a row of an app's table that passes a filter.
func (s *Store) LinkPredicate(column string, to *app.Table, filter access.Filter) *entsql.Predicate {
	q := s.statement()
	return q.predicate(s.refersTo(q, column, to.ID.Kind, to.Type, filter))
}

// AmongPredicate is the predicate that a column refers to one of some rows, however many.
func (s *Store) AmongPredicate(column string, to *app.Table, refs []access.Ref) *entsql.Predicate {
	q := s.statement()
	return q.predicate(q.among(column, to.ID.Kind, idsIn(refs, to.Type, to.ID.Kind)))
}
