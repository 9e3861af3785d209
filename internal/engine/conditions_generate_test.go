package engine_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
)

// focus are the permissions that these worlds are about. There are few, so that grants, ifs and restrictions meet.
var focus = []string{"doc.read", "doc.edit", "organization.read", "resource.read"}

// Every type has the same attributes.
var attributeKinds = map[string]any{
	"status": "string", "size": "int", "flag": "bool", "owner": "user | team", "readers": []string{"user | team"},
	"link": "organization | doc", "links": []string{"doc | user | user_file"},
}

var (
	// texts differ only where a collation, a cast or a parser could lose the difference.
	texts   = []string{"", "a", "A", "a ", "007", "7", "true", "null", "é", "e\u0301", "o'x", "user:a"}
	numbers = []int64{math.MinInt64 + 1, -1, 0, 7, 1 << 53, 1<<53 + 1, math.MaxInt64 - 1}
)

func typesOf(attribute string) []string {
	declared := attributeKinds[attribute]
	if set, isSet := declared.([]string); isSet {
		declared = set[0]
	}
	return strings.Split(declared.(string), " | ")
}

func (d dice) id(p *policy, typ string) string {
	switch p.IDKinds[typ] {
	case app.Int:
		return fmt.Sprint(one(d, int64(d.IntN(30)), math.MaxInt64-int64(d.IntN(3))))
	case app.UUID:
		return fmt.Sprintf("00000000-0000-4000-8000-%012x", d.IntN(40))
	}
	return one(d, ids...)
}

// newConditionalTrial makes a world with conditions. In an app, some types are its tables.
func newConditionalTrial(seed int, inApp bool) *trial {
	d := dice{rand.New(rand.NewPCG(uint64(seed), 1))}
	p := d.newPolicy()
	if inApp {
		d.shapeForApp(p)
	}
	d.addConditions(p)
	w := d.newWorld(p)
	for _, key := range keys(w.roles) {
		w.roles[key].Permissions = d.someForms(p, w.roles[key], false)
	}
	d.addFocusedGrants(p, w)
	if inApp {
		d.addOrphans(p, w)
	}
	w.attributes = map[access.Ref]access.Attributes{}
	for _, ref := range keys(w.objects) {
		w.attributes[ref] = d.newAttributes(w)
	}
	return &trial{dice: d, reference: newReference(p, w)}
}

// shapeForApp leaves user_file registered, and lets no two hosted types lie below each other.
func (d dice) shapeForApp(p *policy) {
	p.IDKinds = map[string]app.Kind{}
	above := []string{"organization", "team", "user"}
	for _, name := range []string{"user_file", "doc", "doc_page", "team2"} {
		p.Types[name].Parents = distinct(slices.Concat(some(d, 15, above), some(d, 50, []string{name}), []string{one(d, above[0], above[len(above)-1])}))
		above = append(above, name)
	}
	for _, name := range append(some(d, 60, above[:3]), above[4:]...) {
		p.IDKinds[name] = one(d, app.Int, app.UUID, app.String)
	}
	p.mend()
}

func (d dice) addConditions(p *policy) {
	for _, typ := range p.Types {
		typ.Attributes = attributeKinds
	}
	p.Types["organization"].Operations = []string{"lift"}
	for i := range p.Profiles {
		p.Profiles[i].Permissions = append(p.Profiles[i].Permissions, lift)
	}
	p.Conditions = map[string]*condition{}
	newCondition := func(name string, can []string) {
		typ := one(d, "doc", "doc", "organization", one(d, keys(p.Types)...))
		p.Conditions[name] = &condition{typ, "that pass " + name, d.chance(80), d.where(2, can)}
	}
	// can names only the first two permissions, so only the restrictions of the others may use it.
	for i, permissions := range [][]string{focus[:2], focus[2:], {"doc.*"}} {
		if d.chance(25) {
			continue
		}
		r := restriction{append(some(d, 40, permissions), one(d, permissions...)), fmt.Sprint("r", i), one(d, "", lift, lift)}
		newCondition(r.OnlyIf, [][]string{nil, focus[:2], nil}[i])
		p.Restrictions = append(p.Restrictions, r)
	}
	for i := range 4 {
		newCondition(fmt.Sprint("c", i), focus[:2])
	}
	for i := range p.Profiles {
		profile := &p.Profiles[i]
		for _, permission := range focus {
			if d.chance(60) {
				profile.Permissions = keep(profile.Permissions, func(item string) bool { return !p.matches(item, permission) || item != permission && d.chance(30) })
			}
			profile.Permissions = append(profile.Permissions, one(d, permission, d.form(p, permission), d.form(p, permission)))
		}
	}
	for _, key := range keys(p.Roles) {
		p.Roles[key].Permissions = d.someForms(p, p.Roles[key], true)
	}
	for _, key := range []string{"first", "second", "third"} {
		p.Roles[key] = &role{Profile: one(d, append(p.profileNames(), "", "")...)}
		p.Roles[key].Permissions = d.someForms(p, p.Roles[key], true)
	}
	if names := p.profileNames(); len(names) > 0 {
		// This one holds whatever forms its profile has.
		p.Roles["third"] = &role{Profile: names[0], Permissions: keep(focus, func(permission string) bool {
			return len((&reference{policy: p}).forms(&role{names[0], "", []string{permission}}, permission)) > 0
		})}
	}
	for _, key := range some(d, 75, []string{"everyone", "anybody"}) {
		p.Roles[key] = &role{Permissions: some(d, 8, append(focus, lift))}
		for _, permission := range some(d, 50, focus) {
			p.Roles[key].Permissions = append(p.Roles[key].Permissions, d.form(p, permission))
		}
		*map[string]*string{"everyone": &p.Everyone, "anybody": &p.Anybody}[key] = key
	}
}

func (d dice) form(p *policy, permission string) string {
	return permission + " if " + one(d, keys(p.Conditions)...)
}

// someForms adds forms of the permissions in focus to a role, and keeps only what it may hold.
func (d dice) someForms(p *policy, r *role, builtIn bool) []string {
	items := slices.Clone(r.Permissions)
	for _, permission := range some(d, 60, focus) {
		items = append(items, one(d, permission, d.form(p, permission), d.form(p, permission)))
	}
	if builtIn && d.chance(15) {
		items = append(items, d.form(p, "doc.*"))
	}
	return keep(append(items, some(d, 15, []string{lift})...), func(item string) bool {
		alone := &role{r.Profile, r.Scope, []string{item}}
		return strings.Contains(item, "*") || len((&reference{policy: p}).forms(alone, before(item, " "))) > 0
	})
}

// where makes a map of tests. can has the permissions that it may name.
func (d dice) where(depth int, can []string) map[string]any {
	where := map[string]any{}
	for range one(d, 1, 1, 1, 2) {
		switch key := one(d, append(keys(attributeKinds), "owner", "readers", "not", "not", "any", "any", "all")...); {
		case attributeKinds[key] != nil:
			where[key] = d.test(key, can)
		case depth == 0:
			where["flag"] = d.test("flag", can)
		case key == "not":
			where[key] = d.where(depth-1, nil)
		default:
			where[key] = []map[string]any{d.where(depth-1, can), d.where(depth-1, can)}
		}
	}
	return where
}

func (d dice) test(attribute string, can []string) any {
	switch {
	case d.chance(12):
		return nil
	case attribute == "status":
		return append(some(d, 35, texts), one(d, texts...))
	case attribute == "flag":
		return []string{one(d, "true", "false")}
	case attribute == "size" && d.chance(25):
		return model.Map(append(some(d, 20, numbers), one(d, numbers...)), func(n int64) string { return fmt.Sprint(n) })
	case attribute == "size":
		return one(d, map[string]int64{one(d, "lt", "lte", "gt", "gte"): one(d, numbers...)}, map[string]int64{"gt": -1, "lte": 1 << 53})
	case len(can) > 0 && (strings.HasPrefix(attribute, "link") || d.chance(15)):
		return map[string]string{"can": one(d, can...)}
	}
	return "$subject"
}

func (d dice) addFocusedGrants(p *policy, w *world) {
	people := keep(keys(w.objects), func(ref access.Ref) bool { return typeOf(ref) == "user" || typeOf(ref) == "team" })
	for range 30 {
		g := model.Grant{Subject: one(d, people...), Permission: one(d, append(focus, lift, lift)...)}
		lineage := w.lineage(one(d, keys(w.objects)...))
		g.Target = one(d, one(d, lineage...), one(d, lineage...), lineage[len(lineage)-1])
		if d.chance(15) {
			g.Target = one(d, "site", "site", access.Class(typeOf(g.Target)))
		}
		g.Role = one(d, "", "first", "second", "third")
		d.grant(p, w, g)
	}
}

// addOrphans adds rows whose column names a parent that does not exist.
func (d dice) addOrphans(p *policy, w *world) {
	for _, typ := range []string{"doc", "doc_page"} {
		parentType := one(d, p.Types[typ].Parents...)
		orphan := model.Object{ID: access.Ref(typ + ":" + d.id(p, typ)), Parent: access.Ref(parentType + ":" + d.id(p, parentType))}
		adopts := slices.ContainsFunc(keys(w.objects), func(ref access.Ref) bool { return w.objects[ref].Parent == orphan.ID })
		if w.objects[orphan.ID].ID == "" && w.objects[orphan.Parent].ID == "" && orphan.ID != orphan.Parent && !adopts {
			w.objects[orphan.ID] = orphan
		}
	}
}

func (d dice) newAttributes(w *world) access.Attributes {
	attributes := access.Attributes{}
	for _, name := range some(d, 75, keys(attributeKinds)) {
		named := keep(keys(w.objects), func(ref access.Ref) bool { return slices.Contains(typesOf(name), typeOf(ref)) })
		switch name {
		case "status":
			attributes[name] = access.StringValue(one(d, texts...))
		case "size":
			attributes[name] = access.Value{strconv.FormatInt(one(d, numbers...), 10)}
		case "flag":
			attributes[name] = access.BoolValue(d.chance(50))
		case "readers", "links":
			attributes[name] = access.RefValue(some(d, 25, named)...)
		default:
			attributes[name] = access.RefValue(one(d, named...))
		}
	}
	return attributes
}

// focusedQuestions are mostly about users, objects and the permissions in focus.
func (tr *trial) focusedQuestions(count int) []question {
	questions := tr.questions(count)
	users := tr.ofType("user", func(access.Ref) bool { return true })
	for i := range questions {
		q := &questions[i]
		q.anyOf = append(some(tr.dice, 10, focus), one(tr.dice, focus...))
		q.subject = one(tr.dice, q.subject, one(tr.dice, users...), one(tr.dice, users...), one(tr.dice, append(users, "everyone", "anybody")...))
		if tr.chance(60) {
			q.target = cmp.Or(one(tr.dice, tr.ofType(one(tr.dice, appTypes...), func(access.Ref) bool { return true })...), q.target)
		}
	}
	return questions
}
