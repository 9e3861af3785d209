package sqltree

import (
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
)

// IsLive is the condition that none of some marks says that an app's row is soft-deleted.
func (t Table) IsLive(marks []app.Mark) Fragment {
	return And(model.Map(marks, func(m app.Mark) Fragment {
		cell := Cell{Table: t, Column: t.Column(m.Column.Name), Binding: &app.Binding{Column: m.Column}}
		if m.OrNull {
			return Or(IsNull(cell.Column), cell.Equals(m.Live))
		}
		return cell.Equals(m.Live)
	})...)
}
