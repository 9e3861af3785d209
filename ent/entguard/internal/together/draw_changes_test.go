package together_test

import (
	"fmt"
	"slices"

	"entgo.io/ent/dialect/sql"
)

// A change is made to a world, and to its site.
type change struct {
	text string
	// edit takes a copy of the world. It is false if the change does not fit.
	edit func(*world) bool
	// write goes through Canis, as the system.
	write func(*openedSite)
	// plain, if set, does the same behind Canis's back.
	plain func(*sql.DialectBuilder) sql.Querier
	// firesNothing says that it is of an app's own column, of which no subscription tells.
	firesNothing bool
}

// drawChangeThatMatters returns one that touches some caller, and the world after it.
func (d dice) drawChangeThatMatters(w *world) (change, *world) {
	kinds := []func(*world) change{d.drawGiving, d.drawExpiring, d.drawStoredMove, d.drawStoredMove, d.drawAttribute, d.drawNewTeam}
	if w.inApp {
		kinds = []func(*world) change{d.drawGiving, d.drawExpiring, d.drawToggle, d.drawToggle, d.drawSeatRole, d.drawJoining, d.drawFolderMove}
	}
	if w.policy.hasVariables {
		kinds = append(kinds, d.drawUsersAttribute, d.drawUsersAttribute)
	}
	if w.sizeInChild {
		kinds = append(kinds, d.drawChildsSize)
	}
	for {
		// Some kinds seldom matter, so each has a few tries.
		draw := pick(d, kinds...)
		for range 5 {
			if c, changed := draw(w), w.copy(); c.edit(changed) && len(touchedCallers(w, changed)) > 0 {
				return c, changed
			}
		}
	}
}

func loading(r record) func(*openedSite) { return func(s *openedSite) { s.load([]record{r}) } }

func (d dice) drawGiving(w *world) change {
	g := d.drawGrant(w)
	return change{
		text: "giving: " + g.String(), write: loading(g.record()),
		edit: func(w *world) bool { return newReference(w).counts(g) && w.add(g) },
	}
}

func (d dice) drawExpiring(w *world) change {
	i := d.IntN(len(w.grants))
	g := w.grants[i]
	g.expired = true
	return change{text: "ending: " + g.String(), write: loading(g.record()), edit: func(w *world) bool {
		w.grants[i] = g
		return g.table == "" && g.subject != operator
	}}
}

func (d dice) drawStoredMove(w *world) change {
	ref, parent := pick(d, w.refs("organization", "team", "folder")...), pick(d, w.refs("organization")...)
	return change{
		text: "moving " + ref + " to " + parent, write: loading(record{"kind": "object", "id": ref, "parent": parent}),
		edit: func(w *world) bool {
			if newReference(w).isWithin(parent, ref) {
				return false
			}
			w.object(ref).parent = parent
			return true
		},
	}
}

func (d dice) drawAttribute(w *world) change {
	ref, name := pick(d, w.refs("organization", "team")...), pick(d, "tag", "size", "owner")
	value := d.drawValue(w, name)
	return change{
		text:  fmt.Sprintf("setting the %s of %s to %s", name, ref, value),
		write: loading(record{"kind": "object", "id": ref, "attributes": record{name: jsonValue(name, value)}}),
		edit: func(w *world) bool {
			w.object(ref).attributes = withValue(w.object(ref).attributes, name, value)
			return value != nil
		},
	}
}

func (d dice) drawUsersAttribute(w *world) change {
	user, name := pick(d, w.refs("user")...), pick(d, "tag", "size")
	value := d.drawValue(w, name)
	c := change{
		text:  fmt.Sprintf("setting the %s of %s to %s", name, user, value),
		write: loading(record{"kind": "object", "id": user, "attributes": record{name: jsonValue(name, value)}}),
		edit: func(w *world) bool {
			w.object(user).attributes = withValue(w.object(user).attributes, name, value)
			return value != nil
		},
	}
	if w.inApp {
		c.firesNothing = true
		c.plain = func(b *sql.DialectBuilder) sql.Querier {
			return b.Update("persons").Set(name, value[0]).Where(sql.EQ("id", idOf(user)))
		}
	}
	return c
}

func (d dice) drawChildsSize(w *world) change {
	ref, size := pick(d, w.refs("organization")...), pick(d, "1", "2", "3", "4")
	return change{
		text: fmt.Sprintf("setting the size in the child of %s to %s", ref, size), firesNothing: true,
		edit: func(w *world) bool {
			o := w.object(ref)
			hasChild := o.attributes["size"] != nil
			o.attributes = withValue(o.attributes, "size", []string{size})
			return hasChild
		},
		plain: func(b *sql.DialectBuilder) sql.Querier {
			return b.Update("settings").Set("size", size).Where(sql.EQ("id", idOf(ref)))
		},
	}
}

func (d dice) drawNewTeam(w *world) change {
	team := object{ref: fmt.Sprint("team:", len(w.refs("team"))+1), parent: pick(d, w.refs("organization")...), attributes: map[string][]string{}}
	r := record{"kind": "object", "id": team.ref}
	describeRecord(r, team)
	return change{text: "making " + team.ref + " in " + team.parent, write: loading(r), edit: func(w *world) bool {
		w.objects = append(w.objects, team)
		return true
	}}
}

// drawToggle soft-deletes an object, or restores it.
func (d dice) drawToggle(w *world) change {
	o := w.object(d.holder(w, "user", "organization", "team", "folder"))
	if deleted := filter(w.objects, func(o object) bool { return o.deleted }); len(deleted) > 0 && d.chance(40) {
		o = new(pick(d, deleted...))
	}
	e := entityOf(typeOf(o.ref))
	text, update, value := "deleting ", e.softDelete, any("2020-01-01 00:00:00")
	if o.deleted {
		text, update, value = "restoring ", e.restore, nil
	}
	return change{
		text: text + o.ref,
		edit: func(w *world) bool {
			w.object(o.ref).deleted = !o.deleted
			return slices.Contains(w.softDeleting, e.table)
		},
		write: func(s *openedSite) {
			_, err := update(s.ent, sql.FieldEQ("id", idOf(o.ref))).Save(s.System())
			must(s.t, err)
		},
		plain: func(b *sql.DialectBuilder) sql.Querier {
			return b.Update(e.table).Set("deleted", value).Where(sql.EQ("id", idOf(o.ref)))
		},
	}
}

func (d dice) drawSeatRole(w *world) change {
	old := pick(d, w.seats()...)
	seat := old
	seat.gives = pick(d, "owner", "staff", "client", "")
	row := func() *sql.Predicate {
		return sql.And(sql.EQ("person_id", idOf(seat.subject)), sql.EQ("company_id", idOf(seat.target)))
	}
	return change{
		text: "changing a seat: " + seat.String(),
		edit: func(w *world) bool {
			w.grants = filter(w.grants, func(g grant) bool { return g != old })
			return w.add(seat)
		},
		write: func(s *openedSite) {
			must(s.t, s.ent.Seat.Update().Where(func(s *sql.Selector) { s.Where(row()) }).SetRole(seatRoles[seat.gives]).Exec(s.System()))
		},
		plain: func(b *sql.DialectBuilder) sql.Querier {
			return b.Update("seats").Set("role", seatRoles[seat.gives]).Where(row())
		},
	}
}

func (d dice) drawJoining(w *world) change {
	g := grant{table: "crew_people", subject: d.holder(w, "user"), gives: membership, target: pick(d, w.refs("team")...)}
	return change{
		text: "adding a row: " + g.String(),
		edit: func(w *world) bool { return w.add(g) },
		write: func(s *openedSite) {
			must(s.t, s.ent.Crew.UpdateOneID(numberOf(g.target)).AddPersonIDs(idOf(g.subject)).Exec(s.System()))
		},
		plain: func(b *sql.DialectBuilder) sql.Querier {
			return b.Insert(g.table).Set("person_id", idOf(g.subject)).Set("crew_id", idOf(g.target))
		},
	}
}

func (d dice) drawFolderMove(w *world) change {
	folder, organization := pick(d, w.refs("folder")...), pick(d, w.refs("organization")...)
	c := change{
		text: "moving " + folder + " to " + organization,
		edit: func(w *world) bool {
			w.object(folder).parent = organization
			return true
		},
		write: func(s *openedSite) {
			must(s.t, s.ent.Folder.UpdateOneID(numberOf(folder)).ClearParent().SetCompanyID(numberOf(organization)).Exec(s.System()))
		},
	}
	// A stored grant follows a move by plain SQL only at the next Sync.
	if r := newReference(w); !slices.ContainsFunc(w.grants, func(g grant) bool { return g.table == "" && r.isWithin(g.target, folder) }) {
		c.plain = func(b *sql.DialectBuilder) sql.Querier {
			return b.Update("folders").SetNull("folder_children").Set("folder_company", idOf(organization)).Where(sql.EQ("id", idOf(folder)))
		}
	}
	return c
}

func numberOf(ref string) int { return numberIn(idOf(ref)) }
