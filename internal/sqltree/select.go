package sqltree

import "github.com/canis-graphql/canis/internal/model"

// Select is a plain SELECT whose parts can still be read and changed.
type Select struct {
	Distinct             bool
	Columns, From, Where Fragment
}

// SelectFrom selects some columns of the rows that meet all of some conditions.
func SelectFrom(columns, from Fragment, conditions ...Fragment) Select {
	return Select{Columns: columns, From: from, Where: And(conditions...)}
}

// Empty reports whether it is known to select no row.
func (s Select) Empty() bool { return s.Where == False }

// Exists is the condition that a query selects some row.
func Exists(rows Select) Fragment {
	if rows.Empty() {
		return False
	}
	return SQL("EXISTS (?)", rows)
}

func (s Select) write(w writer) {
	w.text("SELECT ")
	if s.Distinct {
		w.text("DISTINCT ")
	}
	s.Columns.write(w)
	w.text(" FROM ")
	s.From.write(w)
	w.text(" WHERE ")
	s.Where.write(w)
}

// Union selects the rows of all of some queries, each once. There must be at least one query.
func Union[Query Fragment](queries ...Query) Fragment { return Join(" UNION ", fragments(queries)...) }

// UnionAll is Union that keeps repeats.
func UnionAll[Query Fragment](queries ...Query) Fragment {
	return Join(" UNION ALL ", fragments(queries)...)
}

func fragments[F Fragment](parts []F) []Fragment {
	return model.Map(parts, func(part F) Fragment { return part })
}
