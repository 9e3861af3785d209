package sqltree

// Neither planner can guess the size of a recursive table, and both would sometimes read a whole table to join it.
// So Walk, ForEach and LookUp make them use an index for each of its rows.

// Walk defines a recursive table of the seed's rows and all that the steps find. Rows never repeat, so cycles end.
func (q *Statement) Walk(table literal, columns, seed Fragment, steps ...Select) Fragment {
	return SQL("? (?) AS (? UNION ?)", Trusted(table), columns, seed, q.ForEach(table, steps...))
}

// ForEach runs some steps for each row of a table. In a step, r is that row.
func (q *Statement) ForEach(table literal, steps ...Select) Fragment {
	return q.dialect.forEach(Trusted(table), steps)
}

// LookUp is a LEFT JOIN.
func (q *Statement) LookUp(table, alias Trusted, on ...Fragment) Fragment {
	return q.dialect.lookUp(table, alias, And(on...))
}

// Unindexed keeps the database from finding rows by a condition, in a subquery that runs for each outer row.
func (q *Statement) Unindexed(condition Fragment) Fragment {
	if _, isKnown := condition.(Bool); isKnown {
		return condition
	}
	return q.dialect.unindexed(condition)
}
