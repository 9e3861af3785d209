package rowguard

import (
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
)

// Rules say which rows of a table are live, and what its writes need.
type Rules struct {
	Table string
	Marks []Mark
	// Stamped are the columns that ent sets in every update.
	Stamped []string
	Edges   []EdgeRule
}

// Mark is a column that says by its value whether a row is soft-deleted. Live has the values of a live row, as text.
type Mark struct {
	Column Column
	Live   []string
	OrNull bool
}

// EdgeRule is a permission that a viewer needs to write one field or edge.
type EdgeRule struct {
	Name          string
	Table, Column string
	Own           bool
	Permission    string
	OnFar         bool
	Refers        bool
	Removes       bool
	Default       func() any
}

// WithRules adds rules to a schema that is not yet in use and has no grants yet, and returns it.
func WithRules(schema *Schema, checkWrites bool, tables ...Rules) *Schema {
	app.SetChecksWrites(schema, checkWrites)
	for _, r := range tables {
		*app.RulesOf(schema.Named(r.Table)) = app.Rules{
			Marks: model.Map(r.Marks, func(m Mark) app.Mark { return app.Mark(m) }), Stamped: r.Stamped,
			Edges: model.Map(r.Edges, func(e EdgeRule) app.EdgeRule { return app.EdgeRule(e) }),
		}
	}
	return schema
}
