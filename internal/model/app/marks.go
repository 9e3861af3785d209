package app

import "slices"

// Mark is a column that says whether a row is soft-deleted. A row is live only if each of its table's marks says so.
type Mark struct {
	// Column needs a kind only if there are values: String, Int or Bool.
	Column Column
	// Live has the values of a live row, as text.
	Live []string
	// OrNull says that a row with NULL is live too.
	OrNull bool
}

// Marks lists all of a table's marks, its DeletedColumn too. The table may be nil.
func Marks(t *Table) []Mark {
	switch {
	case t == nil:
		return nil
	case t.DeletedColumn == "":
		return t.rules.Marks
	}
	return slices.Concat([]Mark{{Column: Column{Name: t.DeletedColumn}, OrNull: true}}, t.rules.Marks)
}

// IsMark reports whether a column is one of some marks.
func IsMark(marks []Mark, column string) bool {
	return slices.ContainsFunc(marks, func(m Mark) bool { return m.Column.Name == column })
}
