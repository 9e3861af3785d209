package together_test

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/canis-graphql/canis/ent/entguard/internal/tables"
)

// An assignment is a write of fields, of which some have a SetWith.
type assignment struct {
	write
	checked bool
}

// checkAssignments writes to rows that the caller sees, and makes folders below them.
func checkAssignments(v *visit) {
	visible := filter(v.liveRefs(sizedTypes...), func(ref string) bool { return v.reference.seesRow(v.me(), ref) })
	if len(visible) == 0 || v.isUnsettled(sizedTypes...) {
		return
	}
	for range 2 {
		w := drawTelling(v, func() assignment { return v.drawAssignment(visible) })
		e, question := entityOf(typeOf(w.target)), fmt.Sprintf("writing %+v", w)
		_, err := v.try(attempt{
			question: question, checked: w.checked,
			write: func(ctx context.Context, db *tables.Client) error { return v.entWrite(db, e, w.write).exec(ctx) },
			state: func(ctx context.Context, db *tables.Client) []string {
				return slices.Collect(maps.Values(v.read(ctx, e.query(db, everyRow.apply))))
			},
		})
		v.want(fmt.Sprintf("%s, which gave %v", question, err), err == nil, w.expected)
	}
}

// drawAssignment often writes the value that is there, which for a new folder's name is its default.
func (v *visit) drawAssignment(among []string) assignment {
	w := write{target: pick(v.dice, among...), to: map[string][]string{}}
	old, more := v.world.object(w.target).attributes, 25
	isParent := typeOf(w.target) == "folder" || typeOf(w.target) == "organization"
	if isParent && v.chance(50) {
		// changes often demand several values of a new row.
		w.target, w.parent, old, more = "folder:*", w.target, nil, 70
	}
	if typeOf(w.target) == "folder" && v.chance(60) {
		w.to["name"] = []string{pick(v.dice, "", "new")}
	}
	for len(w.to) == 0 || v.chance(more) {
		name := pick(v.dice, v.world.plainFields(typeOf(w.target))...)
		w.to[name] = pick(v.dice, old[name], v.drawValue(v.world, name))
	}
	return assignment{w, v.chance(40)}
}

func (w assignment) expected(r *reference, me asker) any { return r.mayAssign(me, w.write, w.checked) }

func (w assignment) events(v *visit) map[event]bool {
	r, me := v.reference, v.me()
	if !v.lacking(aSetWith).mayAssign(me, w.write, w.checked) {
		return nil
	}
	passes := r.passesSetWith(me, w.write)
	if w.isNew() {
		named := write{target: w.target, parent: w.parent, to: map[string][]string{"name": {"new"}}}
		return map[event]bool{creationRefusedBySetWith: !passes, defaultLetThrough: passes && w.to["name"] != nil && !r.passesSetWith(me, named)}
	}
	names := slices.Collect(maps.Keys(w.to))
	isChanged := func(name string) bool { return !slices.Equal(w.to[name], r.object(w.target).attributes[name]) }
	isSet := func(name string) bool { return w.to[name] != nil }
	return map[event]bool{
		sameValueRefused: !passes && !slices.ContainsFunc(names, isChanged),
		clearingRefused:  !passes && !slices.ContainsFunc(names, isSet),
	}
}

func TestANewRowWithAnIDChangesNoGrant(t *testing.T) {
	w := smallWorld()
	w.reportOnly, w.callers = []string{"organization", "folder"}, []caller{{subject: "user:u1"}}
	visitWorld(t, w, func(v *visit) {
		v.inTransaction(func(ctx, _ context.Context, db *tables.Client) {
			if err := db.Folder.Create().SetCompanyID(1).Exec(ctx); err != nil {
				v.fail("with no id: %v", err)
			}
			if err := db.Folder.Create().SetID(50).SetCompanyID(1).Exec(ctx); err != nil {
				v.fail("with an id: %v", err)
			}
		})
	})
}
