package rule

import (
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// The SQL of some places, and of the tests that can stop a permission on its way down from them.

// barrier is a test that every object of one type must pass, as a restriction is.
type barrier struct {
	// typ is "" for one that the target must pass, whatever its type.
	typ string
	// inherit says that an object which fails takes all below it along.
	inherit bool
	// strict is as in ancestry.
	strict bool
	// belowPlaces says that the places are known to pass, with all above them.
	belowPlaces bool
	passes      func(q *Query, row sqltree.Table) fragment
}

// barring is a rule that SQL can test as barriers.
type barring interface{ barriers() barriers }

// whereOwn is the condition on a row itself, whatever lies above it.
func (b barrier) whereOwn(q *Query, row sqltree.Table) fragment {
	if b.typ != "" && row.Type != b.typ {
		return sqltree.True
	}
	row.Alternative = false
	return b.passes(q, row)
}

// failures looks upward for an object that fails.
func (b barrier) failures(q *Query) ancestry {
	fails := func(row sqltree.Table) fragment { return sqltree.Not(b.whereOwn(q, row)) }
	return ancestry{q: q, typ: b.typ, matches: fails, strict: b.strict}
}

// barriers must all be passed.
type barriers []barrier

// where tests each row, and the objects above it.
func (all barriers) where(q *Query, table sqltree.Table) fragment {
	return sqltree.And(model.Map(all, func(b barrier) fragment {
		if b.inherit {
			return sqltree.Not(b.failures(q).of(table))
		}
		return b.whereOwn(q, table)
	})...)
}

func (all barriers) whereOwn(q *Query, row sqltree.Table) fragment {
	return sqltree.And(model.Map(all, func(b barrier) fragment { return b.whereOwn(q, row) })...)
}

// split parts those that an object of a type can hand down from those that are about the target alone.
func (all barriers) split(q *Query, typ string) (inherited, own barriers) {
	for _, b := range all {
		switch {
		case !b.inherit:
			own = append(own, b)
		case b.failures(q).mayFind(typ):
			inherited = append(inherited, b)
		}
	}
	return inherited, own
}

// barred is what lies at or below some places, and passes some barriers.
type barred struct {
	places   under
	barriers barriers
}

func (b barred) where(q *Query, table sqltree.Table) fragment {
	var covered fragment
	switch {
	case PassesAllOf(b.places, table.Type):
		covered = sqltree.True
	case !q.MayPass(b.places, table.Type):
		return sqltree.False
	case q.Parents != nil:
		var parents []access.Ref
		for _, parent := range q.Parents {
			if Passes(b.places, parent) {
				parents = append(parents, parent[0])
			}
		}
		covered = sqltree.Or(table.IsChildOf(parents), table.Is(b.places))
	case table.Type == access.Organization && q.Settled.standAlone(model.ObjectsOf(b.places, table.Type)):
		return sqltree.And(table.Is(b.places), b.barriers.whereOwn(q, table))
	case table.App == nil:
		covered = sqltree.InQuery(table.Ref(), b.places.descend(q, table.Type))
	case table.App.Mirrored():
		covered = barred{places: b.places}.refersToPassing(q, table, table.ID(), table.App.ID.Kind, table.Type)
	default:
		inherited, own := b.barriers.split(q, table.Type)
		return sqltree.And(q.byRoutes(table, barred{b.places, inherited}.routes(q, table), inherited), own.whereOwn(q, table))
	}
	return sqltree.And(covered, b.barriers.where(q, table))
}

// routes follow the app's own foreign keys. A row passes if it is a place itself, or if its parent passes. So a barrier,
// which must be inherited, is tested upward only from the places, and then once for each object on the way down.
func (b barred) routes(q *Query, table sqltree.Table) (routes []route) {
	if len(model.ObjectsOf(b.places, table.Type)) > 0 {
		untested := slices.DeleteFunc(slices.Clone(b.barriers), func(b barrier) bool { return b.belowPlaces })
		routes = append(routes, func(row sqltree.Table) fragment { return sqltree.And(row.Is(b.places), untested.where(q, row)) })
	}
	for i, parent := range table.App.Parents {
		if parent.Type != table.Type && q.MayPass(b.places, parent.Type) {
			routes = append(routes, func(row sqltree.Table) fragment {
				return row.HoldsParent(i, b.refersToPassing(q, row, row.Column(parent.Name), parent.Kind, parent.Type))
			})
		}
	}
	return routes
}

// refersToPassing is the condition that a column of an app's row holds the id of a passing object of a type.
func (b barred) refersToPassing(q *Query, row sqltree.Table, column fragment, kind app.Kind, typ string) fragment {
	b.barriers, _ = b.barriers.split(q, typ)
	few := !PassesAllOf(b.places, typ)
	// The walk selects ids already. To select them from the table again would double the time to plan.
	if parents := q.TableOf(typ); few && parents.App != nil && parents.Nests() {
		if routes := b.routes(q, parents); len(routes) > 0 {
			return q.InFew(column, q.selectNested(typ, routes, b.barriers))
		}
	}
	switch {
	case len(b.barriers) > 0:
		return q.refersTo(row, column, kind, typ, b, few)
	case few && !b.places.hasPlaceOf(q.Policy.Above(typ)...):
		return q.RefersTo(column, kind, typ, b.places)
	case typ == access.Organization:
		if organizations, known := q.organizationsUnder(b.places); known {
			return q.RefersTo(column, kind, typ, organizations)
		}
	}
	// Even if all pass, the object must exist: a column with no foreign key can name one that does not.
	return q.refersTo(row, column, kind, typ, b.places, few)
}
