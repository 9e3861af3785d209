package together_test

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables/company"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables/crew"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables/person"
)

// checkRows queries through ent. A query returns the rows that it returns to the system, less those that are hidden.
func checkRows(v *visit) {
	v.site.inRequest(v.number, func(ctx context.Context) {
		for _, e := range entities {
			v.checkQuery(ctx, e, pick(v.dice, everyRow, v.drawWhere(e), v.drawWhere(e)))
		}
		seats := entityIn("seats")
		v.checkQuery(ctx, seats, v.drawWhere(seats))
		v.checkDeletedRows(ctx, pick(v.dice, entityOf("folder"), entityOf("organization"), entityOf("share")))
		v.checkEdges(ctx)
	})
}

func (v *visit) read(ctx context.Context, q query) map[string]string {
	rows, err := q.all(ctx)
	must(v.t, err)
	return rows
}

func keysOf(rows map[string]string) []string { return slices.Sorted(maps.Keys(rows)) }

// reached expects those of the rows that a WHERE matches for the system which the caller sees.
func (v *visit) reached(e entity, w where) expectation {
	matched := v.read(v.site.System(), e.query(v.site.ent, w.apply))
	return func(r *reference, me asker) any {
		return filter(r.visibleKeys(me, e), func(key string) bool { return matched[key] != "" })
	}
}

func (v *visit) checkQuery(ctx context.Context, e entity, w where) {
	question, q := fmt.Sprintf("%s where %s", e.table, w.text), e.query(v.site.ent, w.apply)
	expected := v.reached(e, w)
	switch v.IntN(6) {
	case 0:
		count, err := q.Count(ctx)
		must(v.t, err)
		v.want("the count of "+question, count, func(r *reference, me asker) any { return len(expected(r, me).([]string)) })
	case 1:
		exist, err := q.Exist(ctx)
		must(v.t, err)
		v.want("whether there are "+question, exist, func(r *reference, me asker) any { return len(expected(r, me).([]string)) > 0 })
	default:
		v.want(question, keysOf(v.read(ctx, q)), expected)
		v.noteSeatsOnlyBySubject(e, expected(v.reference, v.me()).([]string))
	}
}

// noteSeatsOnlyBySubject notes the case in which the whole filter is one OR: the person is visible, or the seat is managed.
func (v *visit) noteSeatsOnlyBySubject(e entity, reached []string) {
	if e.table != "seats" || !slices.Contains(v.world.reportOnly, "organization") || slices.Contains(v.world.softDeleting, "seats") {
		return
	}
	for _, seat := range v.world.seats() {
		manages := v.reference.can(v.me(), "grant.read", seat.target) && v.reference.exists(seat.subject)
		if manages && !slices.Contains(reached, seatKey(seat.subject, seat.target)) {
			v.seen.add(seatsOnlyBySubject)
		}
	}
}

func (v *visit) checkDeletedRows(ctx context.Context, e entity) {
	got := v.read(canis.WithDeleted(ctx), e.query(v.site.ent, everyRow.apply))
	v.want(e.table+" with the deleted ones", keysOf(got), func(r *reference, me asker) any { return r.showingDeleted().visibleKeys(me, e) })
}

// checkEdges follows one of the edges. A hidden row at its far end is as good as none.
func (v *visit) checkEdges(ctx context.Context) {
	// linked expects the visible rows of a type that are joined to a visible row of another.
	linked := func(typ, farType string, joins func(r *reference, near, far string) bool) expectation {
		return func(r *reference, me asker) any {
			return filter(r.rowsOf(me, typ), func(near string) bool {
				return slices.ContainsFunc(r.rowsOf(me, farType), func(far string) bool { return joins(r, near, far) })
			})
		}
	}
	inCrew := func(r *reference, user, team string) bool {
		return slices.ContainsFunc(r.grants, func(g grant) bool { return g.table == "crew_people" && g.subject == user && g.target == team })
	}
	isParent := func(r *reference, child, parent string) bool { return r.object(child).parent == parent }
	switch db := v.site.ent; v.IntN(4) {
	case 0:
		v.want("people with crews", keysOf(v.read(ctx, queryOf(db.Person.Query().Where(person.HasCrews())))), linked("user", "team", inCrew))
	case 1:
		v.want("the people of crews", keysOf(v.read(ctx, queryOf(db.Crew.Query().QueryPeople()))), linked("user", "team", inCrew))
	case 2:
		q := queryOf(db.Crew.Query().Where(crew.HasCompanyWith(company.Or(company.IDLT(3), company.IDGT(2)))))
		v.want("crews with a company", keysOf(v.read(ctx, q)), linked("team", "organization", isParent))
	default:
		folders, err := db.Folder.Query().WithParent().All(ctx)
		must(v.t, err)
		folders = filter(folders, func(f *tables.Folder) bool { return f.Edges.Parent != nil })
		v.want("folders whose parent is loaded", each(folders, func(f *tables.Folder) string { return keyOf(f) }), linked("folder", "folder", isParent))
	}
}
