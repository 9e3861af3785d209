package together_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables/person"
)

// checkWrites updates and deletes through ent. A write is refused and changes nothing, or it touches just the rows that the
// same WHERE finds in a query. Each is rolled back, so the world stays as it was drawn.
func checkWrites(v *visit) {
	seats, other := entityIn("seats"), pick(v.dice, entities...)
	if v.me().isViewed {
		for _, e := range entities {
			v.wantReadOnly("a write to "+e.table, e, func(ctx context.Context, db *tables.Client) error {
				_, err := pick(v.dice, e.update(db, everyRow.apply).Save, e.delete(db, everyRow.apply).Exec)(ctx)
				return err
			})
		}
		return
	}
	v.checkWrite(seats, v.drawWhere(seats), v.chance(40))
	v.checkWrite(other, v.drawWhere(other), v.chance(50))
	// Most of those are refused. These seldom are.
	for _, e := range []entity{entityOf("user"), entityOf(pick(v.dice, "organization", "team", "folder", "folder"))} {
		v.checkWrite(e, pick(v.dice, everyRow, v.drawWhere(e)), false)
	}
	if len(v.world.softDeleting) > 0 {
		e := entityIn(pick(v.dice, v.world.softDeleting...))
		v.checkRestore(e, v.drawWhere(e))
	}
	v.checkRemoval()
}

// inTransaction gives a function the caller's context and the system's.
func (v *visit) inTransaction(run func(ctx, system context.Context, db *tables.Client)) {
	v.site.inRequest(v.number, func(ctx context.Context) {
		tx, err := v.site.ent.Tx(ctx)
		must(v.t, err)
		defer func() { must(v.t, tx.Rollback()) }()
		run(tables.NewTxContext(ctx, tx), tables.NewTxContext(v.site.System(), tx), tx.Client())
	})
}

// isRefusal reports whether an error is one that the rules for writing can give.
func isRefusal(err error) bool {
	var coded *access.Error
	return errors.As(err, &coded) && slices.Contains([]access.Code{access.Forbidden, access.Unauthenticated, access.Conflict, access.NotFound}, coded.Code)
}

func (v *visit) checkWrite(e entity, w where, deletes bool) {
	expected, checked := v.reached(e, w), v.chance(50)
	defer v.site.checkingWrites(checked)()
	permission := e.typ + map[bool]string{false: ".update", true: ".delete"}[deletes]
	reached, _ := expected(v.reference, v.me()).([]string)
	lacksPermission := checked && e.typ != "" &&
		slices.ContainsFunc(reached, func(row string) bool { return !v.reference.passesInApp(v.me(), permission, row) })
	failsSetWith := !deletes && slices.ContainsFunc(reached, func(row string) bool {
		return e.typ != "" && !v.reference.passesSetWith(v.me(), write{target: row, to: map[string][]string{"tag": {"new"}}})
	})

	v.inTransaction(func(ctx, system context.Context, db *tables.Client) {
		question, write := fmt.Sprintf("an update of %s where %s", e.table, w.text), e.update(db, w.apply).Save
		if deletes {
			question, write = fmt.Sprintf("a delete of %s where %s", e.table, w.text), e.delete(db, w.apply).Exec
		}
		before := v.read(system, e.query(db, everyRow.apply))
		count, err := write(ctx)
		after := v.read(system, e.query(db, everyRow.apply))
		v.noteIf(lacksPermission, writeChecked)
		if err == nil && lacksPermission {
			v.fail("%s\npassed without %s", question, permission)
		}
		v.noteIf(failsSetWith && !lacksPermission && len(reached) > 1, bulkRefusedBySetWith)
		if err == nil && failsSetWith {
			v.fail("%s\npassed without the SetWith of tag", question)
		}
		if err != nil {
			v.seen.add(writeRefused)
			// An update of a tag changes no grant, so otherwise only a request with no credentials is refused it.
			mustPass := !deletes && !lacksPermission && !failsSetWith && slices.Contains(sizedTypes, e.typ) && v.me().subject != anybody
			if !isRefusal(err) || mustPass || !maps.Equal(before, after) {
				v.fail("%s\nfailed with %v, and left %v\nof %v", question, err, after, before)
			}
			return
		}
		// A delete may also clear a column of a row that stays.
		touched := filter(keysOf(before), func(key string) bool { return after[key] == "" || !deletes && after[key] != before[key] })
		v.want(question, touched, expected)
		if count != len(touched) {
			v.fail("%s\ncounted %d rows, and touched %v", question, count, touched)
		}
		v.checkRevoked(question, e, touched)
	})
}

// checkRestore clears the column of soft deletion, which reaches the deleted rows that the caller could see before.
func (v *visit) checkRestore(e entity, w where) {
	question, matched := fmt.Sprintf("restoring %s where %s", e.table, w.text), v.read(v.site.System(), e.query(v.site.ent, w.apply))
	v.inTransaction(func(ctx, system context.Context, db *tables.Client) {
		deleted := v.read(system, e.query(db, sql.FieldNotNull("deleted")))
		_, err := e.restore(db, w.apply).Save(ctx)
		left := v.read(system, e.query(db, sql.FieldNotNull("deleted")))
		restored := filter(keysOf(deleted), func(key string) bool { return left[key] == "" })
		if err != nil {
			if !isRefusal(err) || len(restored) > 0 {
				v.fail("%s\nfailed with %v, and restored %v", question, err, restored)
			}
			return
		}
		v.want(question, restored, func(r *reference, me asker) any {
			return filter(r.showingDeleted().visibleKeys(me, e), func(key string) bool { return matched[key] != "" && deleted[key] != "" })
		})
		for _, key := range restored {
			v.seen.add(rowRestored)
			if e.typ != "" && !v.reference.showingDeleted().passesInApp(v.me(), e.typ+".delete", key) {
				v.fail("%s\nrestored %s without %s.delete", question, key, e.typ)
			}
		}
	})
}

// checkRevoked requires that the caller could revoke the grants in the rows that a write has touched.
func (v *visit) checkRevoked(question string, e entity, touched []string) {
	for _, g := range v.world.grants {
		isTouched := g.table == e.table && (slices.Contains(touched, g.share) || slices.Contains(touched, seatKey(g.subject, g.target)))
		if !isTouched || !v.reference.counts(g) {
			continue
		}
		v.seen.add(grantRowWritten)
		// Anybody may leave a grant of their own.
		if g.subject != v.me().subject && !v.reference.can(v.me(), "grant.delete", g.target) {
			v.fail("%s\nrevoked this without grant.delete: %s", question, g)
		}
	}
}

// checkRemoval takes a person out of a crew, by its id or by clearing the edge. That happens or fails, whatever is hidden.
func (v *visit) checkRemoval() {
	g := pick(v.dice, filter(v.world.grants, func(g grant) bool { return g.table == "crew_people" })...)
	crewID := numberOf(g.target)
	v.inTransaction(func(ctx, system context.Context, db *tables.Client) {
		crews := func() []int {
			ids, err := db.Person.Query().Where(person.ID(idOf(g.subject))).QueryCrews().IDs(system)
			must(v.t, err)
			return slices.Sorted(slices.Values(ids))
		}
		before := crews()
		question, update := "removing "+g.subject+" from "+g.target, db.Person.UpdateOneID(idOf(g.subject)).RemoveCrewIDs(crewID)
		want := filter(before, func(id int) bool { return id != crewID })
		if v.chance(50) {
			question, update, want = "clearing the crews of "+g.subject, db.Person.UpdateOneID(idOf(g.subject)).ClearCrews(), nil
		}
		err := update.Exec(ctx)
		if err != nil {
			want = before
		} else {
			v.seen.add(linkRemoved)
		}
		if got := crews(); !slices.Equal(got, want) || err != nil && !isRefusal(err) {
			v.fail("%s\ngave the error %v, and left the crews %v of %v", question, err, got, before)
		}
	})
}
