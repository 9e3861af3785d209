package engine_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/store"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// allWorlds is how many CI draws. They are shown to exercise every rule.
const allWorlds = 14

var worlds = flag.Int("worlds", testdb.Size(4, allWorlds), "how many random worlds each test of agreement makes")

func TestMain(m *testing.M) { testdb.Main(m) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// trial is one random world with the questions to put to it.
type trial struct {
	dice
	*reference
	engine *engine.Engine
	// tables is nil for a stand-alone site.
	tables *appTables
}

func newTrial(seed int) *trial {
	d := dice{rand.New(rand.NewPCG(uint64(seed), 0))}
	p := d.newPolicy()
	return &trial{dice: d, reference: newReference(p, d.newWorld(p))}
}

func (tr *trial) open(t *testing.T, location string) {
	t.Helper()
	parsed, err := access.ParsePolicy("canis.yaml", tr.file())
	if err != nil {
		t.Fatalf("%v\n%s", err, tr.file())
	}
	tr.engine = testdb.Engine(t, location, parsed).At(now)
	if tr.tables != nil {
		if err := tr.engine.Store.Embed(t.Context(), tr.tables.schema); err != nil {
			t.Fatal(err)
		}
	}
}

// load replaces what the database holds, which is quicker than making another.
func (tr *trial) load(t *testing.T, location string) {
	t.Helper()
	tr.open(t, location)
	db, _, _ := testdb.Counted(t, location)
	must(db.ExecContext(t.Context(), "DELETE FROM canis_audit; DELETE FROM canis_grants; DELETE FROM canis_roles; DELETE FROM canis_objects"))
	var records change.Records
	for _, ref := range keys(tr.objects) {
		o := tr.objects[ref]
		details := &change.Details{Profile: &o.Profile, Profiles: o.Profiles}
		if tr.engine.Store.Hosted(typeOf(ref)) {
			continue
		} else if tr.IDKinds[typeOf(ref)] == "" {
			details.Attributes = tr.attributes[ref]
		}
		records.Objects = append(records.Objects, change.At[change.Object]{Record: change.Object{ID: ref, Parent: o.Parent, Details: details}})
	}
	for key, r := range tr.roles {
		stored := access.Role{Key: key, Profile: r.Profile, Scope: r.Scope, Permissions: r.Permissions}
		records.Roles = append(records.Roles, change.At[access.Role]{Record: stored})
	}
	for _, g := range tr.grants {
		records.Grants = append(records.Grants, change.At[model.Grant]{Record: g})
	}
	must(change.Do(t.Context(), tr.engine, change.System, func(c *change.Change) error { return c.Import(t.Context(), &records) }))
}

func (tr *trial) change(name string) {
	changes[name](tr.dice, tr.policy)
	tr.mend()
	tr.reference = newReference(tr.policy, tr.world)
}

// things are the objects of the policy's types, and one that does not exist.
func (tr *trial) things() []access.Ref {
	return append(keep(keys(tr.objects), func(ref access.Ref) bool { return tr.Types[typeOf(ref)] != nil }), "user:missing")
}

func (tr *trial) places() []access.Ref {
	places := append(tr.things(), "site", "organization:missing")
	for _, typ := range keys(tr.Types) {
		places = append(places, access.Class(typ))
	}
	return places
}

func (tr *trial) roleTargets() []access.Ref {
	var refs []access.Ref
	for _, key := range slices.Concat(keys(tr.Roles), keys(tr.roles), []string{"missing", "missing/role0"}) {
		refs = append(refs, model.RoleRef(key))
	}
	return refs
}

type question struct {
	subject, target access.Ref
	anyOf           []string
	profile         *string
}

func (q question) of(typ string) engine.Question {
	return engine.Question{Subject: string(q.subject), AnyOf: q.anyOf, Target: string(q.target), Type: typ, Profile: q.profile}
}

func (q question) String() string { return model.JSON(q.of("")) }

func (q question) put(r *reference) bool { return r.canAny(q.subject, q.profile, q.anyOf, q.target) }

// questions lean towards the subjects that have grants, so that a fair share of the answers are yes.
func (tr *trial) questions(count int) []question {
	things, places, roles, permissions := tr.things(), tr.places(), tr.roleTargets(), tr.permissions()
	questions := make([]question, count)
	for i := range questions {
		q := question{subject: one(tr.dice, things...), target: one(tr.dice, places...)}
		if holder := one(tr.dice, tr.grants...).Subject; tr.chance(85) && slices.Contains(things, holder) {
			q.subject = holder
		}
		for range 1 + tr.IntN(3) {
			q.anyOf = append(q.anyOf, one(tr.dice, permissions...))
		}
		switch tr.IntN(12) {
		case 0, 1:
			q.target = "anywhere"
		case 2:
			q.target, q.anyOf[0] = one(tr.dice, roles...), one(tr.dice, "role.read", "role.read", "role.update")
		case 3:
			q.target = q.subject
		case 4:
			q.anyOf[0] = "team.member"
		}
		if len(tr.Profiles) > 0 && tr.chance(50) {
			q.profile = new(one(tr.dice, tr.profileNames()...))
		}
		questions[i] = q
	}
	return questions
}

const (
	checksInAWorld   = 1500
	listingsInAWorld = 24
)

func (tr *trial) agree(t *testing.T) {
	t.Helper()
	questions := tr.questions(checksInAWorld)
	tr.agreeOnCan(t, questions)
	tr.agreeOnPermissions(t, questions)
	for _, q := range questions[:listingsInAWorld] {
		tr.agreeOnObjects(t, q)
		tr.agreeOnSubjects(t, q)
	}
}

func (tr *trial) agreeOnCan(t *testing.T, questions []question) {
	t.Helper()
	asked := make([]engine.Question, len(questions))
	for i, q := range questions {
		asked[i] = q.of("")
	}
	for i, answer := range must(tr.engine.Can(t.Context(), tr.engine, asked...)) {
		if answer != questions[i].put(tr.reference) {
			tr.fail(t, "can %s: got %t", questions[i], answer)
		}
	}
}

func (tr *trial) agreeOnPermissions(t *testing.T, questions []question) {
	t.Helper()
	all := must(tr.engine.PermissionsOf(t.Context(), tr.things()...))
	for _, subject := range tr.things() {
		held, active := all[subject], tr.active(subject)
		available := keep(tr.available(subject), func(string) bool { return typeOf(subject) == "user" })
		if held.Profile() != active || !slices.Equal(held.Profiles(), available) {
			tr.fail(t, "%s acts as %q of %q, want %q of %q", subject, held.Profile(), held.Profiles(), active, available)
		}
		for _, name := range tr.profileNames() {
			if held.Is(name) != (name == active) || held.As(name).Is(name) != slices.Contains(available, name) {
				tr.fail(t, "%s: Is(%s) is wrong; it acts as %q of %q", subject, name, active, available)
			}
		}
	}
	places := tr.places()
	paths := must(tr.engine.Locate(t.Context(), places))
	for _, q := range keep(questions, func(q question) bool { return slices.Contains(places, q.target) }) {
		held, path, want := all[q.subject], paths[q.target], q.put(tr.reference)
		if q.profile != nil {
			held = held.As(*q.profile)
		}
		can := slices.ContainsFunc(q.anyOf, func(permission string) bool { return held.Can(permission, path) })
		if passes := held.Filter(q.anyOf...).Passes(path); can != want || passes != want {
			tr.fail(t, "%s: Can is %t and the filter says %t, want %t", q, can, passes, want)
		}
	}
}

func (tr *trial) agreeOnObjects(t *testing.T, q question) {
	t.Helper()
	typ := one(tr.dice, keys(tr.Types)...)
	// An ancestor of one of the type's objects, or its class, narrows the list without emptying it.
	above := one(tr.dice, tr.lineage(one(tr.dice, tr.ofType(typ, func(access.Ref) bool { return true })...))...)
	if !slices.Contains(tr.things(), above) {
		above = "site"
	}
	for _, within := range []access.Ref{"site", one(tr.dice, above, above, classOf(above), one(tr.dice, tr.places()...))} {
		q.target = within
		want := tr.ofType(typ, func(ref access.Ref) bool {
			return tr.covers(within, ref) && tr.canAny(q.subject, q.profile, q.anyOf, ref)
		})
		tr.agreeOnListing(t, fmt.Sprintf("objects of type %s %s", typ, q), must(tr.engine.Objects(t.Context(), q.of(typ))), want)
	}
}

func classOf(ref access.Ref) access.Ref {
	if ref == "site" {
		return ref
	}
	return access.Class(typeOf(ref))
}

func (tr *trial) agreeOnSubjects(t *testing.T, q question) {
	t.Helper()
	for _, typ := range distinct([]string{"user", typeOf(q.subject)}) {
		listing := must(tr.engine.Subjects(t.Context(), tr.engine, q.of(typ)))
		tr.agreeOnListing(t, fmt.Sprintf("subjects of type %s %s", typ, q), listing, tr.subjects(typ, q.profile, q.anyOf, q.target))
	}
}

func (tr *trial) agreeOnListing(t *testing.T, what string, listing store.Listing, want []access.Ref) {
	t.Helper()
	var got []access.Ref
	for after, size := "", 1+tr.IntN(3); len(got) <= len(want); {
		page := must(listing.Pages(t.Context(), after, size))[""]
		if len(page.Items) != min(size, len(want)-len(got)) || page.More != (len(got)+size < len(want)) {
			tr.fail(t, "%s: after %q comes the page %+v of size %d, want all of %q", what, got, page, size, want)
		}
		for _, after = range page.Items {
			got = append(got, access.Ref(after))
		}
		if !page.More {
			break
		}
	}
	if count := must(listing.Counts(t.Context()))[""]; !slices.Equal(got, want) || count != len(want) {
		tr.fail(t, "%s: got %q with a count of %d, want %q", what, got, count, want)
	}
}

func (tr *trial) fail(t *testing.T, format string, args ...any) {
	t.Helper()
	t.Errorf(format, args...)
	t.Fatalf("\n%s\nobjects: %s\n\nroles: %s\n\ngrants: %s\n\nattributes: %s",
		tr.file(), model.JSON(tr.objects), model.JSON(tr.roles), model.JSON(tr.grants), model.JSON(tr.attributes))
}

func TestTheQuestionsAgreeWithTheReference(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		for seed := range *worlds {
			t.Run(fmt.Sprint(seed), func(t *testing.T) {
				tr := newTrial(seed)
				tr.load(t, location)
				tr.agree(t)
			})
		}
	})
}

func TestTheQuestionsAgreeUnderAChangedPolicy(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		for seed := range *worlds {
			change := keys(changes)[seed%len(changes)]
			t.Run(fmt.Sprint(seed, " ", change), func(t *testing.T) {
				tr := newTrial(seed)
				tr.load(t, location)
				old := newTrial(seed).reference
				tr.change(change)
				tr.open(t, location)
				tr.agree(t)
				for _, q := range tr.aboutGrants(old) {
					tr.agreeOnSubjects(t, q)
				}
			})
		}
	})
}

// aboutGrants asks about what each grant gave before a change that has touched its role or its target.
func (tr *trial) aboutGrants(old *reference) (questions []question) {
	things := tr.things()
	for _, g := range tr.grants {
		gave := keep(append(old.gives[old.role(g.Role)], g.Permission), func(p string) bool { return slices.Contains(tr.permissions(), p) })
		touched := len(old.gives[old.role(g.Role)]) != len(tr.gives[tr.role(g.Role)]) ||
			slices.ContainsFunc(tr.lineage(g.Target), func(above access.Ref) bool { return !tr.covers(above, g.Target) })
		if !touched || len(gave) == 0 || !slices.Contains(things, g.Subject) {
			continue
		}
		q := question{subject: g.Subject, target: g.Target, anyOf: []string{one(tr.dice, gave...)}}
		if !slices.Contains(tr.places(), g.Target) {
			q.target = "anywhere"
		}
		questions = append(questions, q)
	}
	return questions
}

// Agreement says little about a rule on which no answer depends.
func TestTheWorldsExerciseEveryRule(t *testing.T) {
	asked, yeses, depend, cycles := 0, 0, map[feature]int{}, 0
	for seed := range allWorlds {
		tr := newTrial(seed)
		questions := tr.questions(checksInAWorld)
		answers := make([]bool, len(questions))
		for i, q := range questions {
			if answers[i] = q.put(tr.reference); answers[i] {
				yeses++
			}
		}
		asked += len(questions)
		for _, f := range features {
			without := tr.leavingOut(f)
			for i, q := range questions {
				if q.put(without) != answers[i] {
					depend[f]++
				}
			}
		}
		cycles += len(tr.ofType("team", func(team access.Ref) bool {
			return slices.ContainsFunc(tr.grantsOf(team), func(h holding) bool { return h.Subject != team && tr.joins(team, h) && tr.covers(h.Target, team) })
		}))
	}
	t.Logf("%d of %d answers are yes, %d teams are in a cycle, and so many answers depend on each rule: %v", yeses, asked, cycles, depend)
	if yeses < asked/6 || yeses > asked*4/5 || cycles < allWorlds/4 {
		t.Error("the answers are one-sided, or cycles are rare")
	}
	least := map[feature]int{teams: yeses / 10, upstream: yeses / 20, downstream: yeses / 10}
	for _, f := range features {
		if depend[f] < max(least[f], allWorlds) {
			t.Errorf("only %d answers depend on %s", depend[f], f)
		}
	}
}
