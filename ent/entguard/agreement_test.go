package entguard_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// world is random rows and grants, with a naive account of who may read what.
type world struct {
	*rand.Rand
	objects []access.Ref
	parents map[access.Ref]access.Ref
	grants  []canis.Grant
}

var (
	users   = []string{"u1", "u2", "u3", "u4"}
	reading = map[string]string{"organization": "organization.read", "team": "team.read", "folder": "folder.read", "doc": "doc.read", "note": "note.view"}
)

func refOf[ID any](typ string, id ID) access.Ref { return access.Ref(fmt.Sprint(typ, ":", id)) }

func pick[T any](w *world, among ...T) T { return among[w.IntN(len(among))] }

// add notes an object, whose parent is the first that was set.
func (w *world) add(ref access.Ref, parents []access.Ref) {
	if w.objects = append(w.objects, ref); len(parents) > 0 {
		w.parents[ref] = parents[0]
	}
}

func (w *world) makeRows(a *app) {
	ctx := a.system()
	var set []access.Ref
	// maybe sets a parent's column, at times, to one of the first n rows of a type.
	maybe := func(typ string, percent, n int, assign func(int)) {
		if n > 0 && w.IntN(100) < percent {
			i := 1 + w.IntN(n)
			if assign(i); typ == "team" || typ == "doc" {
				set = append(set, refOf(typ, id(i)))
			} else {
				set = append(set, refOf(typ, i))
			}
		}
	}
	save := func(ref access.Ref, err error) {
		must(a.t, err)
		w.add(ref, set)
		set = nil
	}
	for _, user := range users {
		a.Person.Create().SetID(user).ExecX(ctx)
	}
	for i := 1; i <= 4; i++ {
		c := a.Company.Create().SetID(i)
		maybe("organization", 50, i-1, func(p int) { c.SetParentID(p) })
		save(refOf("organization", i), c.Exec(ctx))
	}
	for i := 1; i <= 3; i++ {
		c := a.Crew.Create().SetID(id(i))
		maybe("organization", 80, 4, func(p int) { c.SetCompanyID(p) })
		save(refOf("team", id(i)), c.Exec(ctx))
	}
	for i := 1; i <= 8; i++ {
		c := a.Folder.Create().SetID(i)
		maybe("folder", 60, i-1, func(p int) { c.SetParentID(p) })
		// There is no fifth organization.
		maybe("organization", 80, 5, func(p int) { c.SetTenant(p) })
		save(refOf("folder", i), c.Exec(ctx))
	}
	for i := 1; i <= 6; i++ {
		c := a.Doc.Create().SetID(id(i))
		maybe("folder", 60, 8, func(p int) { c.SetFolderID(p) })
		maybe("team", 70, 4, func(p int) { c.SetCrewID(id(p)) })
		save(docRef(i), c.Exec(ctx))
	}
	for i := 1; i <= 4; i++ {
		c := a.Note.Create().SetID(fmt.Sprint(`n'"$1:`, i))
		maybe("doc", 90, 6, func(p int) { c.SetDocID(id(p)) })
		save(refOf(`note`, fmt.Sprint(`n'"$1:`, i)), c.Exec(ctx))
	}
}

func (w *world) makeGrants(a *app) {
	user := func() access.Ref { return refOf("user", pick(w, users...)) }
	team := func() access.Ref { return refOf("team", id(1+w.IntN(3))) }
	for range 3 {
		w.grants = append(w.grants, grantOf(pick(w, user(), user(), team()), access.Membership, team()))
	}
	for range 12 {
		target := pick(w, w.objects...)
		if n := w.IntN(20); n == 0 {
			target = access.Site
		} else if n < 5 {
			target = access.Class(pick(w, "organization", "team", "folder", "doc", "note"))
		}
		gives := pick(w, "reader", "organization.read", "team.read", "folder.read", "doc.read", "note.view")
		w.grants = append(w.grants, grantOf(pick(w, user(), user(), team()), gives, target))
	}
	_, err := a.canis.Grant(a.system(), w.grants...)
	must(a.t, err)
}

func (w *world) path(ref access.Ref) (path access.Path) {
	for ; slices.Contains(w.objects, ref); ref = w.parents[ref] {
		path = append(path, ref)
	}
	return path
}

func (w *world) can(user access.Ref, permission string, target access.Ref) bool {
	holders := []access.Ref{user}
	for range w.grants {
		for _, g := range w.grants {
			if g.Permission == access.Membership && slices.Contains(holders, g.Subject) {
				holders = append(holders, g.Target)
			}
		}
	}
	path := w.path(target)
	return slices.ContainsFunc(w.grants, func(g canis.Grant) bool {
		gives := g.Permission == permission || g.Role == "reader" && slices.Contains([]string{"folder.read", "doc.read", "note.view"}, permission)
		covers := g.Target == access.Site || slices.ContainsFunc(path, func(ref access.Ref) bool { return g.Target == ref || g.Target == access.Class(ref.Type()) })
		upstream := permission == "organization.read" && g.Target.Type() == "folder" && path.Within(w.path(g.Target).Organization())
		return slices.Contains(holders, g.Subject) && (gives && covers || upstream)
	})
}

func refsOf[ID any](typ string, ids []ID) (refs []string) {
	for _, id := range ids {
		refs = append(refs, string(refOf(typ, id)))
	}
	return refs
}

func (a *app) visible(ctx context.Context) []string {
	return sorted(slices.Concat(
		refsOf("organization", a.Company.Query().IDsX(ctx)), refsOf("team", a.Crew.Query().IDsX(ctx)),
		refsOf("folder", a.Folder.Query().IDsX(ctx)), refsOf("doc", a.Doc.Query().IDsX(ctx)), refsOf("note", a.Note.Query().IDsX(ctx)),
	))
}

// check asks every question in every way, and returns how many rows the users may read in all.
func (w *world) check(t *testing.T, a *app) (readable int) {
	root, readers := a.api("root"), map[access.Ref][]string{}
	for _, name := range users {
		user, ctx := refOf("user", name), a.as(name)
		var expected, allowed, listed, explained []string
		var query strings.Builder
		for i, ref := range w.objects {
			if w.can(user, reading[ref.Type()], ref) {
				expected, readers[ref] = append(expected, string(ref)), append(readers[ref], string(user))
			}
			if canis.Can(ctx, reading[ref.Type()], ref) {
				allowed = append(allowed, string(ref))
			}
			fmt.Fprintf(&query, "e%d: explain(subject: %q, permission: %q, target: %q) { allowed } ", i, user, reading[ref.Type()], ref)
		}
		for typ, permission := range reading {
			fmt.Fprintf(&query, "%s: objects(subject: %q, anyOf: [%q], type: %[1]q) { nodes { id } } ", typ, user, permission)
		}
		answer := root.OK("{" + query.String() + "}")
		for typ := range reading {
			listed = append(listed, answer.At(typ+".nodes.id")...)
		}
		for i, ref := range w.objects {
			if answer.One(fmt.Sprintf("e%d.allowed", i)) == "true" {
				explained = append(explained, string(ref))
			}
		}
		for way, got := range map[string][]string{"the row filter": a.visible(ctx), "Can": allowed, "objects": listed, "explain": explained} {
			want(t, name+", by "+way, sorted(got), fmt.Sprint(sorted(expected)))
		}
		readable += len(expected)
	}
	for _, ref := range w.objects {
		answer := root.OK(fmt.Sprintf("{ subjects(anyOf: [%q], target: %q) { nodes { id } } }", reading[ref.Type()], ref))
		want(t, "the subjects of "+string(ref), answer.At("subjects.nodes.id"), fmt.Sprint(append([]string{"user:root"}, readers[ref]...)))
	}
	return readable
}

func TestEveryWayOfAskingAgreesOnRandomWorlds(t *testing.T) {
	worlds := testdb.Size(3, 8)
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		a, readable, all := open(t, location, fixture.DocsApp), 0, 0
		system := a.system()
		for seed := range uint64(worlds) {
			w := &world{Rand: rand.New(rand.NewPCG(seed, 4)), parents: map[access.Ref]access.Ref{}}
			a.Person.Create().SetID("root").ExecX(system)
			a.grant("user:root", "operator", access.Site)
			w.makeRows(a)
			w.makeGrants(a)
			readable, all = readable+w.check(t, a), all+len(users)*len(w.objects)

			a.Note.Delete().ExecX(system)
			a.Doc.Delete().ExecX(system)
			a.Folder.Delete().ExecX(system)
			a.Crew.Delete().ExecX(system)
			a.Company.Delete().ExecX(system)
			a.Person.Delete().ExecX(system)
			want(t, "what is left", a.stored("SELECT target FROM canis_grants UNION SELECT ref FROM canis_objects"), "[]")
			if t.Failed() {
				t.Fatalf("seed %d\nparents: %v\ngrants: %v", seed, w.parents, w.grants)
			}
		}
		if readable < all/10 || readable > all*9/10 {
			t.Errorf("%d of %d answers were yes, which tests too little", readable, all)
		}
	})
}
