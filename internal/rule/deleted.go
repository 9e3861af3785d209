package rule

import (
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
)

// A row that an app has soft-deleted looks missing, and so does all below it. In memory such an object has no path, so no
// rule meets it. In SQL it fails one more restriction.

// notDeleted is the test of that restriction.
type notDeleted struct{}

func (notDeleted) judge(access.Attributes, Facts) Verdict { return Unknown }

func (notDeleted) where(_ *Query, row database.Table, _ bool) string {
	return row.Column(row.App.DeletedColumn) + " IS NULL"
}

func (notDeleted) personal() bool { return false }

// DeletedWith lists the types whose soft deletion hides an object of a type.
func DeletedWith(policy *access.Policy, schema *app.Schema, typ string) []string {
	return slices.DeleteFunc(app.SoftDeleted(schema), func(soft string) bool { return soft != typ && !slices.Contains(policy.Above(typ), soft) })
}

func (q *Query) deletions(typ string) restrictions {
	return model.Map(DeletedWith(q.Policy, q.App, typ), func(soft string) restriction {
		return restriction{condition: condition{access.Condition{Type: soft, Inherit: true}, q.Policy, notDeleted{}}, passesOrphans: true}
	})
}

// Present narrows a rule to the objects of a type that do not look missing. The result is for SQL alone.
func (q *Query) Present(r Rule, typ string) Rule {
	deletions := q.deletions(typ)
	if q.ShowsDeleted || len(deletions) == 0 {
		return r
	}
	// Within a branch, they are tested once for each object on the way down from the grants.
	switch r := r.(type) {
	case under, *granted:
		return &branch{places: r.Places(), restrictions: deletions}
	case *branch:
		return &branch{r.permission, r.places, r.onlyIf, slices.Concat(r.restrictions, deletions)}
	case either:
		return either(model.Map(r, func(part Rule) Rule { return q.Present(part, typ) }))
	case all:
		return append(all{q.Present(r[0], typ)}, r[1:]...)
	}
	return All(r, q.Present(Everything, typ))
}

// isPresent is the condition that an expression is not the ref of an object, of some types or for none of any, that looks missing.
func (q *Query) isPresent(ref string, types ...string) string {
	if len(app.SoftDeleted(q.App)) == 0 {
		return "TRUE"
	}
	if types == nil {
		types = model.Map(q.Policy.Types(), func(typ access.Type) string { return typ.Name })
	}
	q.Vary()
	var ways []string
	for _, typ := range types {
		if deletions := q.deletions(typ); len(deletions) > 0 {
			row := q.TableOf(typ).Aliased()
			ways = append(ways, database.OfType(ref, typ)+" AND "+row.Exists(row.IsAt(ref), database.Not(deletions.where(q, row))))
		}
	}
	return database.Not(database.AnyOf(ways...))
}

// SubjectPresent is the condition that a subject is not soft-deleted. Even in the view of deleted rows, one that is holds nothing.
func (q *Query) SubjectPresent(ref string, types ...string) string { return q.isPresent(ref, types...) }

// TargetPresent is the condition that a target does not look missing.
func (q *Query) TargetPresent(ref string, types ...string) string {
	if q.ShowsDeleted {
		return "TRUE"
	}
	return q.isPresent(ref, types...)
}

// GrantPresent is the condition that neither side of the stored grant g looks missing.
func (q *Query) GrantPresent() string {
	return database.AllOf(q.SubjectPresent("g.subject"), q.TargetPresent("g.target"))
}

// AppGrantPresent is GrantPresent for a row of an app's table.
func (q *Query) AppGrantPresent(g database.GrantRows) string {
	return database.AllOf(q.SubjectPresent(g.Subject.Ref(), g.Subject.Type), q.TargetPresent(g.Target.Ref(), g.Target.Type))
}
