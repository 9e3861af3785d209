package graph_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/files"
	"github.com/canis-graphql/canis/internal/stale"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func attribute(name string, values ...string) string {
	return fmt.Sprintf("{name: %q, values: %s}", name, apitest.JSON(append([]string{}, values...)))
}

func setting(id string, attributes ...string) string {
	return fmt.Sprintf("setAttributes(id: %q, attributes: [%s])", id, strings.Join(attributes, ", "))
}

// wantAttributes compares the values of a job's attributes, in the policy's order.
func (w tenants) wantAttributes(id, want string) {
	w.T.Helper()
	w.root.sees(fmt.Sprintf(`{ resource(id: %q) { attributes { values } } }`, id), "resource.attributes.values", want)
}

func TestAStoredAttributeChangesAccessAtOnce(t *testing.T) {
	withConditions(t, func(_ *testing.T, w tenants) {
		w.ana.lacks("job.read", "job:rake")
		w.tom.does(setting("job:rake", attribute("assignee", "team:crew")))
		w.ana.lacks("job.read", "job:rake")
		w.tom.does(granting("user:ana", "team.member", "team:crew"))
		w.ana.has("job.read", "job:rake")
		w.wantAttributes("job:rake", "team:crew,done")
		w.tom.repeats(setting("job:rake", attribute("assignee", "team:crew")))
		w.tom.does(setting("job:rake", attribute("assignee")))
		w.ana.lacks("job.read", "job:rake")
		w.tom.Want(`{ auditLog(object: "job:rake", first: 1) { nodes { action actor before after } } }`, `{"auditLog": {"nodes": [{
			"action": "object.update", "actor": "user:tom",
			"before": "{\"id\":\"job:rake\",\"parent\":\"customer:t\",\"attributes\":{\"assignee\":\"team:crew\",\"status\":\"done\"}}",
			"after": "{\"id\":\"job:rake\",\"parent\":\"customer:t\",\"attributes\":{\"status\":\"done\"}}"}]}}`)
		// Other changes leave them be.
		w.tom.does(`updateResource(id: "job:rake", name: "Rake")`)
		w.tom.does(`moveResource(id: "job:rake", parent: "organization:toms")`)
		w.wantAttributes("job:rake", "done")
		// The second mutation of one request is judged by what the first has set.
		r := w.tom.Do(`mutation { a: updateResource(id: "job:rake", name: "a") { changed } b: ` + setting("job:rake", attribute("secret", "true")) +
			` { changed } c: updateResource(id: "job:rake", name: "c") { changed } }`)
		if r.One("b.changed") != "true" || r.One("c") != "null" || r.Code() != access.Forbidden {
			w.T.Error(r.Body)
		}
	})
}

func TestWhoMaySetAnAttribute(t *testing.T) {
	withConditions(t, func(_ *testing.T, w tenants) {
		done, pro := attribute("status", "done"), attribute("plan", "pro")
		w.mia.cannot(setting("job:mow", done), access.Forbidden, "resource.update on the site, or grant.escalate on the object")
		w.mia.cannot(`createResource(id: "job:new", parent: "organization:toms", attributes: [`+done+`])`, access.Forbidden, "grant.escalate")
		w.mia.cannot(`applyBatch(input: {createResources: [{id: "job:new", parent: "organization:toms", attributes: [`+done+`]}]})`, access.Forbidden, "createResources[0]")
		w.mia.cannot(`applyBatch(input: {setAttributes: [{id: "job:mow", attributes: [`+attribute("status")+`]}]})`, access.Forbidden, "setAttributes[0]")
		w.bob.cannotTell(setting("%s", done), "job:mow", "job:none", access.Forbidden)
		w.root.cannot(setting("job:none", done), access.NotFound, "job:none")
		// No tenant gives itself a plan.
		w.bob.cannot(setting(bobs, pro), access.Forbidden, "organization.update on the site")
		w.bob.cannot(`createOrganization(id: "organization:sub", parent: "organization:bobs", attributes: [`+pro+`])`, access.Forbidden, "organization.update on the site")
		w.root.does(setting(bobs, pro))
		w.bob.has("report.read", bobs)

		w.tom.does(`createResource(id: "job:new", parent: "organization:toms", attributes: [` + done + `, ` + attribute("assignee", "user:gus") + `])`)
		w.mia.does(`createResource(id: "board:new", parent: "organization:toms", attributes: [` + attribute("open", "true") + `])`)
		w.root.does(granting("user:zoe", "resource.update", "site"))
		w.zoe.does(`applyBatch(input: {setAttributes: [{id: "job:mow", attributes: [` + done + `]}, {id: "job:hush", attributes: [` + attribute("secret") + `]}]})`)
		w.gus.sees(`{ viewer { objects(anyOf: ["job.read"], type: "job") { nodes { id } } } }`, "viewer.objects.nodes.id", "job:mow,job:new,job:rake")
	})
}

func TestARefMustBeOneThatTheCallerMayName(t *testing.T) {
	withConditions(t, func(_ *testing.T, w tenants) {
		w.tom.cannotTell(setting("job:mow", attribute("watchers", "user:ana", "%s")), "user:zoe", "user:none", access.Forbidden)
		w.tom.cannotTell(`createResource(id: "job:new", parent: "customer:t", attributes: [`+attribute("assignee", "%s")+`])`, "user:bob", "user:none", access.Forbidden)
		w.root.cannot(setting("job:mow", attribute("assignee", "user:none")), access.NotFound, "user:none")
		w.root.does(setting("job:mow", attribute("watchers", "user:zoe")))
		w.zoe.has("job.complete", "job:mow")
		w.tom.does(setting("job:mow", attribute("watchers", "user:zoe", "user:gus", "user:gus")))
		w.wantAttributes("job:mow", "user:ana,user:gus,user:zoe,started")
	})
}

func TestDeletingAnObjectTakesItOutOfEveryAttribute(t *testing.T) {
	withConditions(t, func(_ *testing.T, w tenants) {
		w.root.does(setting("job:mow", attribute("watchers", "user:zoe", "team:crew", "user:gus"), attribute("assignee", "user:zoe"), attribute("status", "user:zoe")))
		w.root.does(`deleteUser(id: "user:zoe")`)
		w.tom.does(`deleteTeam(id: "team:crew")`)
		w.wantAttributes("job:mow", "user:gus,user:zoe") // The status is a string.
		w.tom.sees(`{ auditLog(object: "job:mow") { nodes { actor } } }`, "auditLog.nodes.actor", "user:tom,user:root,user:root,null")
		w.root.does(`createUser(id: "user:zoe")`)
		w.root.sees(`{ can(subject: "user:zoe", anyOf: ["job.complete"], target: "job:mow") }`, "can", "false")
		w.tom.does(`deleteResource(id: "job:mow")`)
		w.tom.does(`createResource(id: "job:mow", parent: "organization:toms")`)
		w.wantAttributes("job:mow", "")
	})
}

func TestBadValuesNameTheirCause(t *testing.T) {
	withConditions(t, func(_ *testing.T, w tenants) {
		for given, words := range map[string]string{
			attribute("statos", "a"):                        `did you mean "status"`,
			attribute("status", "a", "b"):                   "status holds one string, not 2",
			attribute("status", "a\x00"):                    "no NUL",
			attribute("status", strings.Repeat("é", 501)):   "at most 1,000 bytes",
			attribute("cost", "9223372036854775808"):        "64 bits",
			attribute("cost", "1e-3"):                       "whole number",
			attribute("cost", ""):                           "whole number",
			attribute("secret", "yes"):                      "true or false",
			attribute("assignee", "ana"):                    "team:id or user:id",
			attribute("assignee", "customer:t"):             "team:id or user:id",
			attribute("watchers", "user:*"):                 "one object is needed",
			attribute("cost", "1") + attribute("cost", "2"): "given twice",
		} {
			w.root.cannot(setting("job:mow", given), access.BadUserInput, words)
		}
		w.root.cannot(setting("team:crew", attribute("plan", "pro")), access.BadUserInput, "there are none")
		w.root.cannot(setting("site", attribute("plan", "pro")), access.BadUserInput, "not the ref of an object")
	})
}

func export(t *testing.T, site *apitest.Site) string {
	t.Helper()
	var text strings.Builder
	if err := files.Export(t.Context(), site.Engine.Store, files.JSONLines, &text); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestAttributesSurviveAnExportAndAnImport(t *testing.T) {
	lines := []string{
		`{"kind":"object","id":"job:a","attributes":{"assignee":"user:late","cost":9223372036854775807,"secret":false,"status":"007","watchers":["user:late"]}}`,
		`{"kind":"object","id":"job:b","attributes":{"cost":-9223372036854775808,"status":""}}`,
		`{"kind":"object","id":"job:c","attributes":{"cost":9007199254740993,"status":"null"}}`,
		`{"kind":"object","id":"job:d","attributes":{"status":"'); -- <b> \"é\" \\ {a,b}\n=1 "}}`,
		`{"kind":"object","id":"job:e","attributes":{"status":"true"}}`,
		`{"kind":"object","id":"user:late"}`,
	}
	withConditions(t, func(t *testing.T, w tenants) {
		w.Import(strings.Join(lines, "\n"))
		exported := export(t, w.Site)
		for _, line := range lines {
			if !strings.Contains(exported, line+"\n") {
				t.Errorf("the export lacks %s:\n%s", line, exported)
			}
		}
		if again := export(t, openWithConditions(t, testdb.SQLite(t), conditionsPolicy, exported).Site); again != exported {
			t.Errorf("after an import:\n%s", again)
		}
		w.Import(`{"kind":"object","id":"job:a","attributes":{"assignee":null,"watchers":[],"status":1e3}}`)
		w.wantAttributes("job:a", "1e3,9223372036854775807,false")

		err := w.Canis.Import(w.Canis.AsSystem(t.Context()), "bad.jsonl", strings.NewReader(`{"kind":"object","id":"job:a","attributes":{"cost":1.5}}
			{"kind":"object","id":"job:b","attributes":{"assignee":"user:lte"}}
			{"kind":"object","id":"job:c","attributes":{"status":{"a":1}}}
			{"kind":"object","id":"job:d","attributes":null}
			{"kind":"object","id":"job:e","attributes":{"watchers":[null],"cost":1,"cost":2}}`))
		for _, words := range []string{
			"bad.jsonl:1: attributes: cost cannot hold", `bad.jsonl:2: attributes: user:lte does not exist (did you mean "user:late"?)`,
			"bad.jsonl:3: the attribute", "bad.jsonl:4: attributes must be a mapping", "bad.jsonl:5: each item", `has the key "cost" twice`,
		} {
			if !strings.Contains(fmt.Sprint(err), words) {
				t.Errorf("%v\nlacks %s", err, words)
			}
		}
	})
}

func TestAttributesFromGo(t *testing.T) {
	withConditions(t, func(t *testing.T, w tenants) {
		tom, ana := w.Canis.AsUser(t.Context(), "tom", ""), w.Canis.AsUser(t.Context(), "ana", "")
		attributes := access.Attributes{"assignee": access.RefValue("user:ana"), "cost": access.IntValue(-1 << 63), "status": access.StringValue("")}
		if err := w.Canis.CreateObjectWith(tom, "job:new", toms, attributes); err != nil || !canis.Can(ana, "job.read", "job:new") {
			t.Fatalf("after it is made: %v", err)
		}
		if _, err := w.Canis.SetAttributes(ana, "job:new", access.Attributes{"assignee": nil}); access.CodeOf(err) != access.Forbidden {
			t.Errorf("Ana: %v", err)
		}
		changed, err := w.Canis.SetAttributes(tom, "job:new", access.Attributes{"secret": access.BoolValue(true)})
		if !changed || err != nil || canis.Can(ana, "job.read", "job:new") || !canis.Can(w.Canis.AsSystem(t.Context()), "job.read", "job:new") {
			t.Errorf("after it is made secret: %t, %v", changed, err)
		}
	})
}

func TestStoredAttributesUnderAnotherPolicy(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		openWithConditions(t, location, conditionsPolicy, conditionsData+`{"kind":"object","id":"job:a","attributes":{"cost":1,"assignee":"team:crew"}}`)
		retyped := strings.NewReplacer("secret: bool", "secret: string").Replace(conditionsPolicy)
		_, err := canis.Open(t.Context(), canis.Config{Policy: apitest.Policy(t, retyped), Database: location})
		if !strings.Contains(fmt.Sprint(err), "the attribute secret of the type job is now of the kind string, but is stored as bool on 1 object") {
			t.Errorf("another kind: %v", err)
		}
		narrowed := strings.NewReplacer("cost: int, ", "", "assignee: user | team", "assignee: [user]").Replace(conditionsPolicy)
		w := openWithConditions(t, location, narrowed, "")
		notes, err := stale.Notes(t.Context(), w.Engine)
		if text := strings.Join(notes, "\n"); len(notes) != 2 || !strings.Contains(text, `unknown attribute "cost"`) || !strings.Contains(text, "may no longer name a team") || err != nil {
			t.Errorf("got %q, %v", notes, err)
		}
		w.ana.has("job.read", "job:mow")
		w.root.does(setting("job:a", attribute("status", "done")))
		if !strings.Contains(export(t, w.Site), `{"assignee":"team:crew","cost":1,"status":"done"}`) {
			t.Errorf("what the policy has dropped is lost:\n%s", export(t, w.Site))
		}
	})
}
