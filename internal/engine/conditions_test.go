package engine_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	entsql "entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/explain"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

const (
	conditionalChecks   = 500
	conditionalListings = 8
)

// eachConditionalWorld loads the worlds one after another. In every third, the policy then drops some parents.
func eachConditionalWorld(t *testing.T, inApp bool, test func(*testing.T, *trial, string)) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		for seed := range *worlds {
			t.Run(fmt.Sprint(seed), func(t *testing.T) {
				tr := newConditionalTrial(seed, inApp)
				if inApp {
					tr.tables = &appTables{trial: tr}
					tr.tables.db, tr.tables.dialect, _ = testdb.Counted(t, location)
					tr.tables.create(t)
				}
				tr.load(t, location)
				if seed%3 == 2 {
					tr.dropParents()
					tr.open(t, location)
				}
				test(t, tr, location)
			})
		}
	})
}

func (tr *trial) dropParents() {
	for _, name := range appTypes {
		if tr.IDKinds[name] == "" {
			tr.Types[name].Parents = some(tr.dice, 50, tr.Types[name].Parents)
		}
	}
	for _, r := range tr.Roles {
		r.Permissions = keep(r.Permissions, func(item string) bool {
			return before(item, " ") == "*" || before(item, " ") == "doc.*" || len(tr.forms(&role{r.Profile, r.Scope, []string{item}}, before(item, " "))) > 0
		})
	}
	tr.reference = newReference(tr.policy, tr.world)
}

func TestConditionsAgreeWithTheReference(t *testing.T) {
	eachConditionalWorld(t, false, agreeOnConditions)
}

func TestConditionsOnAnAppsTablesAgreeWithTheReference(t *testing.T) {
	eachConditionalWorld(t, true, agreeOnConditions)
}

func agreeOnConditions(t *testing.T, tr *trial, _ string) {
	questions := tr.focusedQuestions(conditionalChecks)
	asked := model.Map(questions, func(q question) engine.Question { return q.of("") })
	for i, answer := range must(tr.engine.Can(t.Context(), tr.engine, asked...)) {
		if answer != tr.decide(questions[i], false) {
			tr.fail(t, "can %s: got %t", questions[i], answer)
		}
	}
	tr.agreeOnFilters(t, questions)
	for _, q := range questions[:conditionalListings] {
		tr.agreeOnRows(t, q)
		tr.agreeOnExplain(t, q)
		for _, typ := range []string{"user", "team"} {
			listing := must(tr.engine.Subjects(t.Context(), tr.engine, q.of(typ)))
			want, everyone := tr.decideSubjects(typ, q)
			if got := must(listing.Refs(t.Context())); !slices.Equal(got, want) || listing.Everyone != everyone {
				tr.fail(t, "subjects of type %s %s: got %q and %t for everyone, want %q and %t", typ, q, got, listing.Everyone, want, everyone)
			}
		}
	}
	want, _ := tr.decideSubjects("user", questions[0])
	tr.agreeOnListing(t, "pages of subjects", must(tr.engine.Subjects(t.Context(), tr.engine, questions[0].of("user"))), want)
}

func (q question) held(all map[access.Ref]*access.Permissions) *access.Permissions {
	if q.profile == nil {
		return all[q.subject]
	}
	return all[q.subject].As(*q.profile)
}

// agreeOnFilters checks the plain data that an app gets, and that code which knows nothing of conditions never says yes wrongly.
func (tr *trial) agreeOnFilters(t *testing.T, questions []question) {
	t.Helper()
	all := must(tr.engine.PermissionsOf(t.Context(), append(tr.things(), "everyone", "anybody")...))
	paths := must(tr.engine.Locate(t.Context(), tr.places()))
	hasOrphans := slices.ContainsFunc(keys(tr.objects), func(ref access.Ref) bool {
		return tr.objects[ref].Parent != "" && tr.objects[tr.objects[ref].Parent].ID == ""
	})
	for _, q := range keep(questions, func(q question) bool { return len(paths[q.target]) > 0 }) {
		held, want := q.held(all), tr.decide(q, false)
		filter := held.Filter(q.anyOf...)
		if !want && (held.CanAny(q.anyOf, paths[q.target]) || filter.Passes(paths[q.target])) {
			tr.fail(t, "%s: a bare path gives a wrong yes", q)
		}
		// What a missing parent means is not in the filter, but for the app to say.
		if got := tr.admits(filter, q.target); got != want && (want || !hasOrphans) {
			tr.fail(t, "%s: the filter says %t", q, got)
		}
	}
}

// agreeOnRows checks each way to list rows, and the viewer's judgement of a row that names only its parent.
func (tr *trial) agreeOnRows(t *testing.T, q question) {
	t.Helper()
	ctx := t.Context()
	held := q.held(must(tr.engine.PermissionsOf(ctx, q.subject)))
	passing := tr.engine.Rule(held, q.anyOf...)
	for _, typ := range distinct([]string{"doc", one(tr.dice, keys(tr.Types)...), one(tr.dice, appTypes...)}) {
		want := tr.ofType(typ, func(ref access.Ref) bool { return tr.decide(question{q.subject, ref, q.anyOf, q.profile}, false) })
		q.target = one(tr.dice, "site", "site", one(tr.dice, tr.things()...))
		within := keep(want, func(ref access.Ref) bool { return tr.covers(q.target, ref) })
		if got := must(must(tr.engine.Objects(ctx, q.of(typ))).Refs(ctx)); !slices.Equal(got, within) {
			tr.fail(t, "objects of type %s %s: got %q, want %q", typ, q, got, within)
		}
		parent := tr.objects[one(tr.dice, tr.ofType(typ, func(access.Ref) bool { return true })...)].Parent
		if path := must(tr.engine.Path(ctx, parent)); len(path) > 0 && slices.Contains(tr.parents(typ), typeOf(parent)) {
			children := keep(want, func(ref access.Ref) bool { return tr.objects[ref].Parent == parent })
			if got := must(tr.engine.Store.Children([]access.Path{path}, []string{typ}, passing).Refs(ctx)); !slices.Equal(got, children) {
				tr.fail(t, "the children of type %s of %s %s: got %q, want %q", typ, parent, q, got, children)
			}
		}
		if tr.IDKinds[typ] == "" {
			continue
		}
		if got := tr.filtered(t, typ, passing); !slices.Equal(got, want) {
			tr.fail(t, "the row filter on %s %s: got %q, want %q", typ, q, got, want)
		}
		if typeOf(q.subject) == "user" && held != nil && len(q.anyOf) == 1 && q.profile == nil {
			viewer := request.NewViewer(request.Caller{Subject: q.subject}, tr.engine)
			got := tr.ofType(typ, func(ref access.Ref) bool {
				path := access.Path{ref, tr.objects[ref].Parent}
				// The guard takes a row's word for its parent, which a grant on a class covers even if it is missing.
				if tr.objects[path[1]].ID == "" && slices.Contains(passing.Places(), access.Class(typeOf(path[1]))) {
					return slices.Contains(want, ref)
				}
				return must(viewer.Can(ctx, q.anyOf[0], keep(path, func(ref access.Ref) bool { return ref != "" }), nil))
			})
			if !slices.Equal(got, want) {
				tr.fail(t, "the viewer on %s %s: got %q, want %q", typ, q, got, want)
			}
		}
	}
}

// filtered runs the filter that ent's queries get.
func (tr *trial) filtered(t *testing.T, typ string, passing rule.Rule) (refs []access.Ref) {
	t.Helper()
	table := tr.tables.schema.Of(typ)
	selector := entsql.Dialect(tr.tables.dialect).Select("CAST(id AS TEXT)").From(entsql.Table(table.Name))
	text, args := selector.Where(tr.engine.Store.RowPredicate(table, selector.C, passing)).Query()
	rows, err := tr.tables.db.QueryContext(t.Context(), text, args...)
	if err != nil {
		tr.fail(t, "%v\n%s", err, text)
	}
	defer rows.Close()
	for id := ""; rows.Next() && rows.Scan(&id) == nil; {
		refs = append(refs, access.Ref(typ+":"+id))
	}
	if err := rows.Err(); err != nil {
		t.Fatal(err)
	}
	return distinct(refs)
}

func (tr *trial) agreeOnExplain(t *testing.T, q question) {
	t.Helper()
	q.anyOf = q.anyOf[:1]
	got := must(explain.Answer(t.Context(), tr.engine, q.of(""), rule.Everything))
	if want := tr.decide(q, false); got.Allowed != want || want != (len(got.Chains) > 0) {
		tr.fail(t, "explain %s: got %+v, want %t", q, got, want)
	}
	fails := func(step explain.Step) bool { return step.Condition != "" && !step.Met }
	for _, chain := range slices.Concat(got.Chains, got.NearMisses) {
		if slices.ContainsFunc(chain.Steps, fails) != (chain.Miss == explain.Unmet || chain.Miss == explain.Restricted) {
			tr.fail(t, "explain %s: the steps do not bear out the chain %+v", q, chain)
		}
	}
	// Whatever a condition or a restriction has refused is named.
	a := asker{tr.reference, q.subject, tr.active(q.subject), false}
	if q.profile != nil {
		a.profile = *q.profile
	}
	refused := !got.Allowed && tr.objects[q.target].ID != "" && tr.objects[q.subject].ID != "" && len(a.granted(q.anyOf[0], q.target)) > 0
	if refused && !slices.ContainsFunc(got.NearMisses, func(chain explain.Chain) bool { return slices.ContainsFunc(chain.Steps, fails) }) {
		tr.fail(t, "explain %s names no condition: %+v", q, got)
	}
}

func TestTheGuardAgreesWithTheReferenceOnConditions(t *testing.T) {
	t.Parallel()
	for seed := range (*worlds + 2) / 3 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			testdb.Each(t, func(t *testing.T, location string) {
				tr := newConditionalTrial(seed, false)
				for i := range tr.grants {
					tr.grants[i].Expires = time.Time{} // A server goes by the real clock.
				}
				tr.load(t, location)
				site := apitest.Start(t, location, canis.Config{Policy: tr.engine.Policy})
				for _, user := range tr.ofType("user", func(access.Ref) bool { return true }) {
					tr.agreeOnGuard(t, site.As(user.ID()), user)
				}
			})
		})
	}
}

// agreeOnGuard reads docs by a list that SQL filters, by one that only the guard screens, and by a target.
func (tr *trial) agreeOnGuard(t *testing.T, client apitest.Client, user access.Ref) {
	t.Helper()
	can := func(permission string, ref access.Ref) bool {
		return tr.decide(question{user, ref, []string{permission}, nil}, false)
	}
	docs := tr.ofType("doc", func(access.Ref) bool { return true })
	var readable, editable, byTarget []string
	for _, doc := range docs {
		if can("resource.read", doc) {
			readable, editable = append(readable, string(doc)), append(editable, fmt.Sprint(can("doc.edit", doc)))
		}
		if client.Do(`query($id: ID!) { resource(id: $id) { id } }`, apitest.Vars{"id": doc}).Code() == "" {
			byTarget = append(byTarget, string(doc))
		}
	}
	r := client.Do(`query($ids: [ID!]!) { nodes(ids: $ids) { id ... on Resource { viewerAccess { permissions } } }
		resources(type: "doc") { nodes { id } totalCount } }`, apitest.Vars{"ids": docs})
	listed := keep(r.At("resources.nodes.id"), func(id string) bool { return id != "null" })
	var mayEdit []string
	for _, node := range r.Data.(map[string]any)["nodes"].([]any) {
		mayEdit = append(mayEdit, fmt.Sprint(slices.Contains(apitest.Response{Data: node}.At("viewerAccess.permissions"), "doc.edit")))
	}
	if !slices.Equal(r.At("nodes.id"), readable) || !slices.Equal(listed, readable) || !slices.Equal(byTarget, readable) || !slices.Equal(mayEdit, editable) ||
		len(readable) > 0 && r.One("resources.totalCount") != fmt.Sprint(len(readable)) {
		tr.fail(t, "%s: got %s, and %q by a target; want %q, editable: %s", user, r.Body, byTarget, readable, editable)
	}
}

// Agreement says little about a rule on which no answer depends.
func TestTheWorldsExerciseEveryKindOfCondition(t *testing.T) {
	testdb.OnlyInCI(t)
	t.Parallel()
	for _, inApp := range []bool{false, true} {
		asked, yeses, depend := 0, 0, map[feature]int{}
		for seed := range allWorlds {
			tr := newConditionalTrial(seed, inApp)
			others := model.Map(featuresOfConditions, tr.leavingOut)
			for _, q := range tr.focusedQuestions(conditionalChecks) {
				answer := tr.decide(q, false)
				asked++
				if answer {
					yeses++
				}
				for _, other := range others {
					if other.decide(q, false) != answer {
						depend[other.without]++
					}
				}
			}
		}
		t.Logf("%d of %d answers are yes, and so many depend on each rule: %v", yeses, asked, depend)
		if yeses < asked/6 || yeses > asked*4/5 {
			t.Error("the answers are one-sided")
		}
		for _, f := range featuresOfConditions {
			if depend[f] < 3 {
				t.Errorf("only %d answers depend on %s", depend[f], f)
			}
		}
	}
}
