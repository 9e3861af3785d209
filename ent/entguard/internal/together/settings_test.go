package together_test

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables"
)

// checkSettings asks canSet about other subjects, and about the caller. In an app it then makes the caller's write, which must
// do as canSet has said.
func checkSettings(v *visit) {
	if !v.world.policy.hasVariables {
		return
	}
	for range v.rounds(10) {
		q := v.drawQuestion()
		w := v.drawWrite(q.asker(), v.world.refs(sizedTypes...))
		to := valuesArgument("to", w.to)
		v.ask(fmt.Sprintf("canSet(subject: %q, target: %q%s%s%s)", q.subject, w.target, to, argument("parent", w.parent), q.circumstances()), func(a answer) {
			v.want(a.question, a.one(""), w.expectAnswer(q))
		})
	}
	v.send(canisPath)
	visible := filter(v.world.refs(sizedTypes...), func(ref string) bool { return v.reference.can(v.me(), typeOf(ref)+".read", ref) })
	for range min(len(visible), 6) {
		v.checkOwnWrite(v.drawWrite(v.me(), visible))
	}
}

// drawWrite picks its target and any parent among some objects. It prefers a write that is allowed, or that turns on some feature.
func (v *visit) drawWrite(who asker, among []string) (w write) {
	without := pick(v.dice, v.without...)
	isWanted := pick(v.dice,
		func() bool { return v.reference.canSet(who, w) },
		func() bool { return v.reference.canSet(who, w) != without.canSet(who, w) },
		func() bool { return true })
	for range 20 {
		w = write{target: pick(v.dice, among...), to: map[string][]string{}}
		parents := filter(among, func(ref string) bool {
			return (typeOf(ref) == "folder" || typeOf(ref) == "organization") && !v.reference.isWithin(ref, w.target)
		})
		if len(parents) > 0 && v.chance(35) {
			w.parent = pick(v.dice, parents...)
			if typeOf(w.target) != "folder" || v.chance(60) {
				w.target = "folder:*"
			}
		}
		for range pick(v.dice, 1, 1, 2, 3) {
			name := pick(v.dice, attributesOf(typeOf(w.target), true)...)
			w.to[name] = v.drawValue(v.world, name)
		}
		if isWanted() {
			break
		}
	}
	return w
}

// expectAnswer refuses a caller who may not read the grants on what a test with can would be asked about.
func (w write) expectAnswer(q question) expectation {
	return func(r *reference, me asker) any {
		consulted := []string{w.target}
		if w.parent != "" {
			consulted = append(consulted, site)
		}
		for name, values := range w.to {
			if r.policy.asksByCan(typeOf(w.target), name) {
				consulted = append(consulted, values...)
			}
		}
		if slices.ContainsFunc(consulted, func(ref string) bool { return !r.mayAskAbout(me, ref) }) {
			return refused
		}
		return r.canSet(q.asker(), w) && !r.isStranger(me, q, w.target)
	}
}

// isStranger reports whether a question's subject is hidden from a caller who reads a target's grants.
func (r *reference) isStranger(me asker, q question, target string) bool {
	switch typ := typeOf(q.subject); {
	case typ != "user" && typ != "team", q.subject == me.subject, r.mayAskAbout(me, site), r.canWithoutColleagues(me, typ+".read", q.subject),
		typ == "user" && r.organizationOf(target) != "" && r.isMember(q.subject, r.organizationOf(target)):
		return false
	}
	return !slices.ContainsFunc(allPermissions, func(permission string) bool {
		return len(r.formsOn(q.asker(), permission, target)) > 0 && len(r.formsOn(q.askerFor(everyone), permission, target)) == 0
	})
}

func (p policy) asksByCan(typ, attribute string) bool {
	var isCan func(t test) bool
	isCan = func(t test) bool {
		return t.kind == "can" && t.attribute == attribute || slices.ContainsFunc(t.parts, isCan)
	}
	return slices.ContainsFunc(p.conditions, func(c *condition) bool { return c.typ == typ && isCan(c.where) }) ||
		slices.ContainsFunc(p.changes[typ][attribute], func(w way) bool { return w.from != nil && isCan(*w.from) || w.to != nil && isCan(*w.to) })
}

// checkOwnWrite takes a write whose target and parent the caller can see.
func (v *visit) checkOwnWrite(w write) {
	question, moves := fmt.Sprintf("%+v", w), !w.isNew() && w.parent != ""
	expected := func(r *reference, me asker) any { return r.canSet(me, w) && !me.isViewed }
	v.site.inRequest(v.number, func(ctx context.Context) {
		switch {
		case w.isNew():
			v.want("canis.CanSetNew "+question, canis.CanSetNew(ctx, "folder", access.Ref(w.parent), attributesIn(w.to)), expected)
		case !moves:
			v.want("canis.CanSet "+question, canis.CanSet(ctx, access.Ref(w.target), attributesIn(w.to)), expected)
		}
	})
	// checkChildren writes a size that is in a child row.
	if _, sized := w.to["size"]; !v.world.inApp || sized && v.world.sizeInChild && typeOf(w.target) == "organization" {
		return
	}
	e := entityOf(typeOf(w.target))
	if v.me().isViewed {
		v.wantReadOnly("writing "+question, e, func(ctx context.Context, db *tables.Client) error { return v.entWrite(db, e, w).exec(ctx) })
		return
	}
	v.inTransaction(func(ctx, system context.Context, db *tables.Client) {
		before := v.read(system, e.query(db, everyRow.apply))
		err := v.entWrite(db, e, w).exec(ctx)
		if err != nil && (!isRefusal(err) || !maps.Equal(before, v.read(system, e.query(db, everyRow.apply)))) {
			v.fail("writing %s\nfailed with %v, or was not undone", question, err)
		}
		// A move, and a reader, who gets a grant, have further rules.
		_, grants := w.to["readers"]
		switch onlyReported := slices.Contains(v.world.reportOnly, e.typ); {
		case v.me().subject == anybody && !onlyReported:
			v.want("writing "+question, err == nil, expected)
		case err != nil && (moves || grants), v.me().subject == anybody:
		default:
			v.want(fmt.Sprintf("writing %s, which gave %v", question, err), err == nil, func(r *reference, me asker) any {
				return r.passesChanges(me, w) && r.passesSetWith(me, w)
			})
			v.noteIf(err == nil && !onlyReported && !maps.Equal(before, v.read(system, e.query(db, everyRow.apply))), attributeWritten)
			v.noteIf(err == nil && !onlyReported && w.isNew(), rowCreated)
			v.noteIf(err != nil && v.reference.passesSetWith(v.me(), w), changeRefused)
		}
	})
}

// entWrite words a write in one of ent's ways: by id or in bulk, and a number by its value or by what is added to it.
func (v *visit) entWrite(db *tables.Client, e entity, w write) mutating {
	m, old := mutatingOf(db.Folder.Create().SetID(50)), map[string][]string{}
	if !w.isNew() {
		m, old = pick(v.dice, e.settingOne(db, idOf(w.target)), e.setting(db, hasID(w.target))), v.world.object(w.target).attributes
	}
	folder, _ := m.Mutation.(*tables.FolderMutation)
	for _, name := range slices.Sorted(maps.Keys(w.to)) {
		switch values := w.to[name]; {
		case name == "readers":
			folder.RemoveReaderIDs(each(filter(old[name], func(team string) bool { return !slices.Contains(values, team) }), numberOf)...)
			folder.AddReaderIDs(each(filter(values, func(team string) bool { return !slices.Contains(old[name], team) }), numberOf)...)
		case values == nil:
			must(v.t, m.ClearField(name))
		case name == "size" && old[name] != nil && v.chance(50):
			must(v.t, m.AddField(name, numberIn(values[0])-numberIn(old[name][0])))
		case name == "size":
			must(v.t, m.SetField(name, numberIn(values[0])))
		case name == "due":
			must(v.t, m.SetField(name, inSomeZone(pick(v.dice, "0", "1", "2", "3"), values[0])))
		case name == "owner":
			must(v.t, m.SetField(name, idOf(values[0])))
		default:
			must(v.t, m.SetField(name, values[0]))
		}
	}
	switch typeOf(w.parent) {
	case "folder":
		folder.SetParentID(numberOf(w.parent))
	case "organization":
		folder.ClearParent()
		folder.SetCompanyID(numberOf(w.parent))
	}
	return m
}
