package rule

import (
	"fmt"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// A row that an app has soft-deleted looks missing, and so does all below it. Such an object has no path, so a check on it fails
// with any rule. A list has no paths yet, so Simplified adds a test to its rule. For does not: the log still shows what was deleted.

// notDeleted passes the objects that are no soft-deleted rows of some types, and lie below none.
type notDeleted struct {
	types []string
	// belowPlaces is set in a form whose places are known to pass. Its SQL may then test only what lies below those.
	belowPlaces bool
}

func (notDeleted) Judge(path access.Path, facts Facts) Verdict {
	if len(path) == 0 || !path[0].IsObject() {
		return yesIf(len(path) > 0)
	}
	location, known := locate(facts, path[0])
	if !known {
		return Unknown
	}
	return yesIf(len(location.Path) > 0)
}

func (notDeleted) Places() []access.Ref { return Site }

func (n notDeleted) String() string { return fmt.Sprintf("not deleted%q", n.types) }

func (n notDeleted) where(q *Query, table sqltree.Table) fragment {
	return n.barriers().where(q, table)
}

func (n notDeleted) barriers() barriers {
	isKept := func(q *Query, row sqltree.Table) fragment {
		return q.onOwnRow(row, false, func(own sqltree.Table) fragment { return own.IsLive(app.Marks(own.App)) })
	}
	return model.Map(n.types, func(typ string) barrier {
		return barrier{typ: typ, inherit: true, belowPlaces: n.belowPlaces, passes: isKept}
	})
}

// DeletedWith lists the types whose soft deletion hides an object of a type.
func DeletedWith(policy *access.Policy, schema *app.Schema, typ string) []string {
	return slices.DeleteFunc(app.SoftDeleted(schema), func(soft string) bool { return !mayLieAtOrBelow(policy, typ, soft) })
}

// present narrows a rule to the objects of a type that do not look missing.
func (q *Query) present(r Rule, typ string) Rule {
	types := DeletedWith(q.Policy, q.App, typ)
	if q.ShowsDeleted || len(types) == 0 {
		return r
	}
	return withTest(r, notDeleted{types: types})
}

// withTest is All, with the test as near to the places as it can be. So it is right for a rule of any kind.
func withTest(r, test Rule) Rule {
	switch r := r.(type) {
	case under, *granted:
		return &form{places: r.Places(), tests: []Rule{test}}
	case *form:
		return &form{r.permission, r.condition, r.places, append(slices.Clip(r.tests), test)}
	case either:
		return either(model.Map(r, func(way Rule) Rule { return withTest(way, test) }))
	case all:
		return All(withTest(r[0], test), r[1:]...)
	}
	return All(r, test)
}

// SubjectPresent is the condition that a ref names no object that looks missing. Some types, if given, are all that it can have.
// Even in the view of deleted rows, such a subject holds nothing.
func (q *Query) SubjectPresent(ref fragment, types ...string) fragment {
	return q.isPresent(ref, types, "")
}

// isPresent can be told that the object lies below one of some type, which is present.
func (q *Query) isPresent(ref fragment, types []string, below string) fragment {
	if len(app.SoftDeleted(q.App)) == 0 {
		return sqltree.True
	}
	if types == nil {
		types = model.Map(q.Policy.Types(), func(typ access.Type) string { return typ.Name })
	}
	var ways []fragment
	for _, typ := range types {
		isKept := notDeleted{types: model.Without(DeletedWith(q.Policy, q.App, typ), []string{below})}
		if len(isKept.types) > 0 && (below == "" || mayLieAtOrBelow(q.Policy, typ, below)) {
			row := q.TableOf(typ).Aliased()
			ways = append(ways, sqltree.And(sqltree.OfType(ref, typ), row.Exists(row.IsAt(ref), sqltree.Not(isKept.where(q, row)))))
		}
	}
	return sqltree.Not(sqltree.Or(ways...))
}

// TargetPresent is the condition that a target does not look missing.
func (q *Query) TargetPresent(ref fragment, types ...string) fragment {
	if q.ShowsDeleted {
		return sqltree.True
	}
	return q.SubjectPresent(ref, types...)
}

// TargetPresentInOrganization is the condition that a grant's target does not look missing, for a caller who knows, or will find out,
// that its organization does not. That takes no walk up the organizations.
func (q *Query) TargetPresentInOrganization(g Grant) fragment {
	if q.ShowsDeleted {
		return sqltree.True
	}
	return q.isPresent(g.Target().Ref(), g.Target().Types(), access.Organization)
}
