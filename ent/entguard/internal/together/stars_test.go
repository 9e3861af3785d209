package together_test

import (
	"context"
	"fmt"
	"slices"

	"github.com/canis-graphql/canis/ent/entguard/internal/tables"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables/folder"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables/person"
)

// A starWrite changes the links of a user or of a folder, on a many-to-many edge that gives nothing.
type starWrite struct {
	row             string
	add, remove     []string
	clears, checked bool
}

// starsOf lists the rows at the far ends of a row's stars.
func (w *world) starsOf(row string) []string {
	near, far := starEdge.from(typeOf(row))
	return each(filter(w.stars, func(l link) bool { return l.end(near.typ) == row }), func(l link) string { return l.end(far.typ) })
}

// checkStars writes that edge from both sides. It has a ReferWith and a RemoveWith, and may have a SetWith.
func checkStars(v *visit) {
	if v.isUnsettled("user", "folder") {
		return
	}
	for _, typ := range []string{"user", "folder"} {
		w := drawTelling(v, func() starWrite { return v.drawStarWrite(typ) })
		question := fmt.Sprintf("starring %+v", w)
		// In bulk, a hidden row would be passed over with no error.
		inBulk := v.reference.seesRow(v.me(), w.row) && v.chance(30)
		after, err := v.try(attempt{
			question: question, checked: w.checked,
			write: func(ctx context.Context, db *tables.Client) error { return w.builder(db, inBulk).exec(ctx) },
			state: func(ctx context.Context, db *tables.Client) []string {
				if typ == "user" {
					return keysOf(v.read(ctx, queryOf(db.Person.Query().Where(person.ID(idOf(w.row))).QueryStarred())))
				}
				return keysOf(v.read(ctx, queryOf(db.Folder.Query().Where(folder.ID(numberOf(w.row))).QueryFans())))
			},
		})
		var got any = after
		if err != nil {
			got = refused
		}
		v.want(fmt.Sprintf("%s%s, which gave %v", question, part("in bulk", inBulk), err), got, w.expected)
	}
}

func (v *visit) drawStarWrite(typ string) starWrite {
	_, far := starEdge.from(typ)
	w := starWrite{row: pick(v.dice, v.liveRefs(typ)...), checked: v.chance(40)}
	linked := v.world.starsOf(w.row)
	others := filter(v.world.refs(far.typ), func(ref string) bool { return !slices.Contains(linked, ref) })
	switch kind := v.IntN(5); {
	case len(linked) == 0, kind < 2 && len(others) > 0:
		w.add = []string{pick(v.dice, others...)}
	case kind < 4:
		w.remove = slices.Compact([]string{pick(v.dice, linked...), pick(v.dice, linked...)})
	default:
		w.clears = true
	}
	return w
}

func (w starWrite) builder(db *tables.Client, inBulk bool) mutating {
	e := entityOf(typeOf(w.row))
	m := e.settingOne(db, idOf(w.row))
	if inBulk {
		m = e.setting(db, hasID(w.row))
	}
	switch m := m.Mutation.(type) {
	case *tables.PersonMutation:
		m.AddStarredIDs(each(w.add, numberOf)...)
		m.RemoveStarredIDs(each(w.remove, numberOf)...)
		if w.clears {
			m.ClearStarred()
		}
	case *tables.FolderMutation:
		m.AddFanIDs(each(w.add, idOf)...)
		m.RemoveFanIDs(each(w.remove, idOf)...)
		if w.clears {
			m.ClearFans()
		}
	}
	return m
}

func (w starWrite) expected(r *reference, me asker) any { return r.starsAfter(me, w) }

func (w starWrite) events(v *visit) map[event]bool {
	with, without := wording(w.expected(v.reference, v.me())), wording(w.expected(v.lacking(aReferWith), v.me()))
	onOwnSide := slices.ContainsFunc(v.world.rules, func(r writeRule) bool { return r.refers && !r.removes && starEdge.has(r) && r.typ == typeOf(w.row) })
	narrowed := with == refused && without != refused
	return map[event]bool{
		linkingRefused:      narrowed && onOwnSide && w.add != nil,
		unlinkingRefused:    narrowed && onOwnSide && w.add == nil,
		inverseRefused:      narrowed && !onOwnSide,
		starKept:            with == refused && wording(w.expected(v.lacking(aRemoveWith), v.me())) != refused,
		starNeededASeat:     v.world.requiresSeats && with != wording(w.expected(v.lacking(aRequiredMembership), v.me())),
		hiddenRowReferredTo: with != refused && with != without,
	}
}
