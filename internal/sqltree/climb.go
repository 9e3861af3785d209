package sqltree

import "github.com/canis-graphql/canis/access"

// Climb is a walk up one table, from one row. It looks each row up once, and ends at the first match.
type Climb struct {
	// Start is the id of the first row, or in canis_objects its ref. It may refer to the outer query.
	Start Fragment
	// Matches is the condition on a row. With MatchesMissing, one that is named but does not exist matches too.
	Matches        func(row Table) Fragment
	MatchesMissing bool
	// Follows, for canis_objects, is the condition that the walk goes on to a row's parent.
	Follows func(row Table) Fragment
}

// Finds is the condition that a climb through the table meets a match.
func (t Table) Finds(climb Climb) Fragment {
	row := t.Aliased()
	parts := Parts{"up": row.alias + "_up", "missing": Bool(climb.MatchesMissing), "matches": climb.Matches(row)}
	if t.App == nil {
		parts["key"], parts["start"] = row.Ref(), climb.Start
		parts["next"] = SQL("CASE WHEN ? THEN ? END", climb.Follows(row), row.ParentRef())
	} else {
		parts["key"], parts["start"], parts["next"] = row.ID(), t.recursiveID(climb.Start), t.recursiveID(row.parentInSameTable())
	}
	parts["row"] = t.q.LookUp(row.name, row.alias, SQL("? = r.id", parts["key"]))
	return Format(`EXISTS (WITH RECURSIVE ${up} (id, found) AS (
			SELECT ${start}, FALSE
			UNION
			SELECT ${next}, CASE WHEN ${key} IS NULL THEN ${missing} WHEN ${matches} THEN TRUE ELSE FALSE END
			FROM ${up} r ${row} WHERE r.id IS NOT NULL AND NOT r.found
		) SELECT 1 FROM ${up} WHERE found)`, parts)
}

func (t Table) recursiveID(id Fragment) Fragment { return t.q.dialect.recursiveID(id, t.App.ID.Kind) }

// parentInSameTable is the id of a row's parent, or NULL if that is of another type. The table must nest.
func (t Table) parentInSameTable() Fragment {
	var cases []Fragment
	for i, parent := range t.App.Parents {
		if column := t.Column(parent.Name); parent.Type == t.Type {
			cases = append(cases, When(t.HoldsParent(i, IsNotNull(column)), column))
		}
	}
	return Case(cases...)
}

// When is one branch of a Case.
func When(condition, value Fragment) Fragment { return SQL("WHEN ? THEN ?", condition, value) }

// Case is the value of the first of one or more branches whose condition holds, or NULL.
func Case(branches ...Fragment) Fragment { return SQL("CASE ? END", Join(" ", branches...)) }

// AtTop is a value of the last row on the way up an app's table from an id, or NULL. The value of the other rows must be NULL.
func (t Table) AtTop(start Fragment, value func(row Table) Fragment) Fragment {
	row := t.Aliased()
	if !t.Nests() {
		return SQL("(?)", row.Select(value(row), Equal(row.ID(), start)))
	}
	return Format(`(WITH RECURSIVE ${up} (id, top) AS (
			SELECT ${start}, ${null}
			UNION
			SELECT ${next}, ${value} FROM ${up} r ${row} WHERE r.id IS NOT NULL
		) SELECT max(top) FROM ${up})`, Parts{
		"up": row.alias + "_up", "start": t.recursiveID(start), "null": t.q.NullText(),
		"next": t.recursiveID(row.parentInSameTable()), "value": t.q.dialect.byteOrder(value(row)),
		"row": t.q.LookUp(row.name, row.alias, SQL("? = r.id", row.ID())),
	})
}

// NearestOrganization is the ref of the nearest one at or above a registered object, or NULL.
func (q *Statement) NearestOrganization(ref Fragment) Fragment {
	row := q.Table("", nil).Aliased()
	return Format(`(WITH RECURSIVE ${up} (ref) AS (
			SELECT ${start}
			UNION
			SELECT ${parent} FROM ${up} r ${row} WHERE r.ref IS NOT NULL AND NOT ${isOrganization}
		) SELECT r.ref FROM ${up} r WHERE ${isOrganization})`, Parts{
		"up": row.alias + "_up", "start": ref, "parent": row.ParentRef(), "isOrganization": OfType(SQL("r.ref"), access.Organization),
		"row": q.LookUp(row.name, row.alias, SQL("? = r.ref", row.Ref())),
	})
}
