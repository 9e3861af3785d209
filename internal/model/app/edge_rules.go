package app

// EdgeRule is a permission that a viewer needs to write one field or edge of a table's rows.
type EdgeRule struct {
	// Name is that of the field or the edge.
	Name string
	// Table holds it. Column is the one there that has the value if Own is set, and otherwise the one that refers to the row.
	Table, Column string
	Own           bool

	Permission string
	// OnFar says that the permission is asked on the rows at the far end, and not on the row that is written.
	OnFar bool
	// Refers says that it comes from ReferWith or RemoveWith, so a new row needs none of its own.
	Refers bool
	// Removes says that only the removal of a link needs it. Any other rule that refers takes the place of read on a far row.
	Removes bool
	// Default, if set, returns the value that a new row may have with no permission.
	Default func() any
}
