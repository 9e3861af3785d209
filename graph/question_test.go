package graph_test

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/files/scenario"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// pages reads a whole connection, two at a time, and checks its count.
func pages(t *testing.T, c apitest.Client, query, path string, v vars) []string {
	t.Helper()
	all := []string{}
	for v["after"] = nil; ; {
		r := c.OK(query, v)
		all = append(all, r.At(path+".edges.node.id")...)
		if r.One(path+".pageInfo.hasNextPage") == "false" {
			if count := r.One(path + ".totalCount"); count != fmt.Sprint(len(all)) {
				t.Errorf("totalCount is %s for %v", count, all)
			}
			return all
		}
		v["after"] = r.One(path + ".pageInfo.endCursor")
	}
}

const page = `{ edges { node { id } } totalCount pageInfo { hasNextPage endCursor } }`

func inputsOf(values access.Attributes) (inputs []vars) {
	for name, value := range values {
		inputs = append(inputs, vars{"name": name, "values": value})
	}
	return inputs
}

// setClock returns the function that sets the time of a site's requests. The zero time is the real one.
func setClock(site *apitest.Site) func(time.Time) {
	var now atomic.Pointer[time.Time]
	request.Engine(site.Canis.AsSystem(site.T.Context())).Store.SetClock(func() time.Time { return *cmp.Or(now.Load(), new(time.Now())) })
	return func(at time.Time) { now.Store(model.OrNil(at)) }
}

func answer(t *testing.T, site *apitest.Site, c apitest.Client, e scenario.Expectation) (got, want []string) {
	v := vars{"subject": e.Subject, "anyOf": e.AnyOf, "target": e.Target, "type": e.Type, "profile": e.Profile, "request": inputsOf(e.Request)}
	switch e.Kind {
	case scenario.CanSet:
		to := access.Attributes{}
		for _, property := range e.Setting.To {
			to[property.Name] = property.Values
		}
		v["to"], v["parent"] = inputsOf(to), e.Setting.Parent
		return c.OK(`query($subject: ID!, $target: ID!, $to: [AttributeInput!]!, $parent: ID, $request: [AttributeInput!]) {
			canSet(subject: $subject, target: $target, to: $to, parent: $parent, request: $request) }`, v).At("canSet"), []string{fmt.Sprint(e.Allowed)}
	case scenario.Can:
		r := c.OK(`query($subject: ID!, $anyOf: [String!]!, $target: ID!, $profile: String, $request: [AttributeInput!]) {
			can(subject: $subject, anyOf: $anyOf, target: $target, profile: $profile, request: $request)
			canEach(questions: [{subject: $subject, anyOf: $anyOf, target: $target, profile: $profile, request: $request}]) }`, v)
		return append(r.At("can"), r.At("canEach")...), slices.Repeat([]string{fmt.Sprint(e.Allowed)}, 2)
	case scenario.Objects:
		return pages(t, c, `query($subject: ID!, $anyOf: [String!]!, $type: String!, $profile: String, $after: String) {
			objects(subject: $subject, anyOf: $anyOf, type: $type, profile: $profile, first: 2, after: $after) `+page+`}`, "objects", v), e.Are
	case scenario.Subjects:
		got := pages(t, c, `query($target: ID!, $anyOf: [String!]!, $type: String!, $profile: String, $after: String) {
			subjects(target: $target, anyOf: $anyOf, type: $type, profile: $profile, first: 2, after: $after) `+page+`}`, "subjects", v)
		everyone := c.OK(`query($target: ID!, $anyOf: [String!]!) { subjects(target: $target, anyOf: $anyOf) { everyone } }`, v).One("subjects.everyone")
		if want := e.Everyone != nil && *e.Everyone; everyone != fmt.Sprint(want) {
			t.Errorf("%s: everyone is %s", e.Position, everyone)
		}
		return slices.DeleteFunc(got, func(ref string) bool { return ref == "user:asker" }), e.Are
	default:
		r := site.As(access.Ref(e.Subject).ID()).OK(`{ viewer { profile { name } profiles { name } } }`)
		return append(slices.Sorted(slices.Values(r.At("viewer.profiles.name"))), r.One("viewer.profile.name")), append(e.Are, *e.Active)
	}
}

func TestScenariosThroughTheAPI(t *testing.T) {
	files, _ := filepath.Glob(scenarios + "*.yaml")
	if len(files) < 5 {
		t.Fatalf("found only %v", files)
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			testdb.Each(t, func(t *testing.T, location string) {
				site, s := start(t, location, filepath.Base(file))
				site.Import(`{"kind":"object","id":"user:asker"}
					{"kind":"grant","subject":"user:asker","permission":"grant.read","target":"site"}`)
				asker, setTime := site.As("asker"), setClock(site)
				for _, e := range s.Expectations {
					setTime(e.At)
					if got, want := answer(t, site, asker, e); !slices.Equal(got, want) {
						t.Errorf("%s: got %v, want %v", e.Position, got, want)
					}
				}
			})
		})
	}
}

func TestQuestionsAreGuardedByTheirTarget(t *testing.T) {
	onEach(t, "profiles.yaml", func(t *testing.T, site *apitest.Site) {
		tom, operator := site.As("tom"), site.As("operator")
		const can = `query($target: ID!) { can(subject: "user:ana", anyOf: ["invoice.read"], target: $target) }`
		tom.Want(can, `{"can": true}`, vars{"target": "invoice:t1"})
		hidden := tom.Fails(can, access.Forbidden, "grant.read", vars{"target": "invoice:j1"})
		for _, target := range []string{"invoice:missing", "site", "anywhere", "invoice:*", "", "nonsense"} {
			if r := tom.Do(can, vars{"target": target}); r.Body != hidden.Body {
				t.Errorf("%q can be told from a hidden object: %s", target, r.Body)
			}
		}
		operator.Want(can, `{"can": false}`, vars{"target": "invoice:missing"})
		operator.Fails(can, access.BadUserInput, "target", vars{"target": ""})

		tom.Fails(`{ objects(subject: "user:ana", anyOf: ["invoice.read"], type: "invoice") { totalCount } }`, access.Forbidden, "")
		tom.Want(`{ objects(subject: "user:ana", anyOf: ["invoice.read"], type: "invoice", within: "organization:toms") { nodes { id } } }`,
			`{"objects": {"nodes": [{"id": "invoice:t1"}]}}`)
		tom.Fails(`{ canEach(questions: [{subject: "user:ana", anyOf: ["invoice.read"], target: "invoice:t1"},
			{subject: "user:ana", anyOf: ["invoice.read"], target: "invoice:j1"}]) }`, access.Forbidden, "")
		operator.Want(`{ canEach(questions: []) }`, `{"canEach": []}`)
	})
}

func TestBadQuestionsNameTheirCause(t *testing.T) {
	onEach(t, "profiles.yaml", func(t *testing.T, site *apitest.Site) {
		operator := site.As("operator")
		for query, words := range map[string]string{
			`can(subject: "user:ana", anyOf: ["invoice.raed"], target: "site")`:                              `did you mean "invoice.read"`,
			`can(subject: "user:ana", anyOf: [], target: "site")`:                                            "anyOf",
			`can(subject: "usr:ana", anyOf: ["invoice.read"], target: "site")`:                               `did you mean "user"`,
			`can(subject: "user:a\u0000", anyOf: ["invoice.read"], target: "site")`:                          "control character",
			`can(subject: "user:ana", anyOf: ["invoice.read"], target: "site", profile: "clint")`:            `did you mean "client"`,
			`subjects(anyOf: ["invoice.read"], target: "site", type: "users") { totalCount }`:                `did you mean "user"`,
			`subjects(anyOf: ["invoice.read"], target: "site", after: "user:ana") { totalCount }`:            "cursor",
			`viewer { is(profile: "stuff") }`:                                                                `did you mean "staff"`,
			`viewer { can(anyOf: ["invoice.read"], target: "") }`:                                            "target",
			`viewer { objects(anyOf: ["invoice.read"], type: "invoice", within: "anywhere") { totalCount }}`: "within",
			`organization(id: "user:ana") { id }`:                                                            "kind organization",
			`resources(type: "team") { totalCount }`:                                                         "built in",
		} {
			operator.Fails("{"+query+"}", access.BadUserInput, words)
		}
		operator.Fails(`{ users(first: 1001) { totalCount } }`, access.LimitExceeded, "1000")
		for _, search := range []string{"%", "_", "\x00", "'; --", strings.Repeat("é", 5000)} {
			operator.Want(`query($s: String) { users(search: $s) { totalCount } }`, `{"users": {"totalCount": 0}}`, vars{"s": search})
		}
	})
}
