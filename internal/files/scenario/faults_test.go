package scenario_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/internal/files/scenario"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/store"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

const world = `policy:
  objects: {doc: {parent: organization, operations: [read, edit]}}
  profiles: {staff: {permissions: [doc.*]}, client: {permissions: [doc.read]}}
  roles: {reader: {profile: client, permissions: [doc.read]}}
objects: [{id: user:ana}, {id: user:bob}, {id: organization:o, profiles: [client]}, {id: doc:1, parent: organization:o}]
grants:
  - {subject: user:ana, role: reader, target: doc:1, expires: null}
`

// report runs a scenario, with p.yaml beside it, and returns all that it has to say.
func report(t *testing.T, location, text, policy string) string {
	t.Helper()
	t.Chdir(t.TempDir())
	if err := os.Mkdir("in", 0o700); err != nil {
		t.Fatal(err)
	}
	for name, content := range map[string]string{"in/s.yaml": text, "in/p.yaml": policy} {
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	s, err := scenario.Load("in/s.yaml", source.DefaultYAMLLimits)
	if err != nil {
		return err.Error()
	}
	in := testdb.Engine(t, location, s.Policy)
	failures, err := s.Run(t.Context(), in)
	if err != nil {
		if count, err := in.Store.CountAudit(t.Context(), store.AuditQuery{Readable: rule.Under("site")}); count > 0 || err != nil {
			t.Errorf("a faulty file made %d changes: %v", count, err)
		}
		return err.Error()
	}
	lines := make([]string, len(failures))
	for i, failure := range failures {
		lines[i] = failure.String()
	}
	return strings.Join(lines, "\n")
}

func TestFailuresShowExpectedAndActual(t *testing.T) {
	const text = world + `expect:
  - {subject: user:bob, can: [doc.read, doc.edit], target: doc:1}
  - {subject: user:ana, cannot: doc.read, target: doc:1, profile: client}
  - {subject: user:ana, can: doc.read, objects: doc, within: organization:o, are: []}
  - {subjects: user, can: doc.read, target: doc:1, are: [user:bob, user:ana]}
  - {subject: user:ana, profiles: [staff]}
  - {subject: user:ana, profiles: [client], active: null}
  - {subject: user:ana, active: client}
  - {subject: user:ana, cannot: doc.read, target: doc:1, profile: staff}
  - {subject: user:nobody, profiles: [], active: null}
`
	var want []string
	for i, failure := range [][3]string{
		{"has user:bob doc.read or doc.edit on doc:1?", "yes", "no"},
		{"has user:ana as client doc.read on doc:1?", "no", "yes"},
		{"on which doc objects within organization:o has user:ana doc.read?", "[]", `["doc:1"]`},
		{"which user subjects have doc.read on doc:1?", `["user:ana" "user:bob"]`, `["user:ana"]`},
		{"which profiles has user:ana?", `["staff"]`, `["client"]`},
		{"which profiles has user:ana?", `["client"] active ""`, `["client"] active "client"`},
	} {
		want = append(want, fmt.Sprintf("in/s.yaml:%d: %s\n    expected: %s\n    actual:   %s", 9+i, failure[0], failure[1], failure[2]))
	}
	testdb.Each(t, func(t *testing.T, location string) {
		if got := report(t, location, text, ""); got != strings.Join(want, "\n") {
			t.Error(got)
		}
	})
}

const worldOfVersion2 = `policy:
  version: 2
  request: {level: int}
  objects: {doc: {parent: organization, operations: [read], attributes: {status: {one_of: [draft, sent]}, owner: user}}}
objects: [{id: user:ana}, {id: doc:1}]
`

func TestAllFaultsComeAtOnce(t *testing.T) {
	const question = "expect: [{subject: user:a, can: user.read, target: site}]\n"
	for name, c := range map[string]struct {
		text, policy string
		// want has, for each fault, its place and then some of its words.
		want []string
	}{
		"data and questions": {text: world + `  - {subject: user:anna, role: raeder, target: doc:1}
  - subject: user:bob
    permission: doc.read
    target: site
    expires:
  - {kind: role, subject: user:bob, permission: doc.edit, target: site}
expect:
  - subject: usr:ana
    can: [doc.raed, doc.edt]
    target: doc:1
    profile: staf
  - {subject: user:ana, can: doc.read, objets: doc, are: [dok:1]}
  - {subject: user:ana, can: doc.read, cannot: doc.edit, target: site}
  - {subject: user:ana, cannot: [], profile: }
  - {subject: user:ana, profiles: [clint], active: stuff}
  - oops
`, want: []string{
			`s.yaml:8 "user:ana"?`, `s.yaml:8 "reader"?`, `s.yaml:12 is not a time`, `s.yaml:13 leave its kind out`,
			`s.yaml:15 "user"?`, `s.yaml:16 "doc.read"?`, `s.yaml:16 "doc.edit"?`, `s.yaml:18 "staff"?`,
			`s.yaml:19 "objects"?`, `s.yaml:19 "doc"?`, `s.yaml:20 "can" has no place`,
			`s.yaml:21 needs the key "target"`, `s.yaml:21 at least one`, `s.yaml:21 profile is blank`,
			`s.yaml:22 "staff"?`, `s.yaml:22 "client"?`, `s.yaml:23 must be a mapping`,
		}},
		"keys of version 2": {
			text: world + "expect: [{subject: user:ana, can: doc.read, target: site, at: 2031-01-01T00:00:00Z}]", want: []string{`s.yaml:8 "at" needs version: 2`},
		},
		"writes and requests": {text: worldOfVersion2 + `expect:
  - {subject: user:ana, can_set: {stauts: sent}, target: doc:1}
  - {subject: user:ana, can_set: {status: snet}, target: doc:1}
  - {subject: user:ana, cannot_set: {}, target: doc:1}
  - {subject: user:ana, cannot_set: {status: sent}, target: 'doc:*'}
  - {subject: user:ana, can_set: {status: sent}, cannot_set: {status: draft}, target: doc:1}
  - {subject: user:ana, can: doc.read, target: doc:1, request: {levle: 1}}
  - {subject: user:ana, can: doc.read, target: doc:1, request: {level: high}}
  - {subject: user:ana, can: doc.read, target: doc:1, at: 2031-01-01}
  - {subject: user:ana, can: doc.read, target: doc:1, parent: site}
  - {subject: user:ana, cannot_set: {status: }, target: doc:1}
`, want: []string{
			`s.yaml:7 "status"?`, `s.yaml:8 "sent"?`, `s.yaml:9 at least one attribute`, `s.yaml:10 needs the key parent`, `s.yaml:11 "can_set" has no place`,
			`s.yaml:12 "level"?`, `s.yaml:13 an int is`, `s.yaml:14 seconds and a zone`, `s.yaml:15 "parent" has no place`, `s.yaml:16 blank`,
		}},
		"objects that the file lacks": {text: worldOfVersion2 + `expect:
  - {subject: user:anna, cannot: doc.read, target: doc:1}
  - {subject: user:ana, cannot: doc.read, target: doc:2}
  - {subject: user:ana, cannot_set: {owner: 'user:bob'}, target: doc:1}
  - {subject: user:ana, cannot_set: {}, target: 'doc:*', parent: 'organization:b'}
  - {subject: user:ana, cannot: doc.read, target: doc:2, missing: true}
  - {subject: user:ana, cannot: doc.read, target: doc:1, missing: true}
  - {subject: user:ana, cannot: role.read, target: 'role:a/x'}
  - {subject: user:ana, cannot: role.read, target: 'role:a/y'}
roles: [{id: a/x, permissions: [doc.read]}]
`, want: []string{
			`s.yaml:7 user:ana?`, `s.yaml:8 no object doc:2`, `s.yaml:9 no object user:bob`, `s.yaml:10 organization:b`, `s.yaml:12 has all that it names`, `s.yaml:14 role:a/x?`,
		}},
		"only a question": {text: world + "expect: [{subject: user:ana, can: doc.reed, target: site}]", want: []string{`s.yaml:8 "doc.read"?`}},
		"inline policy": {text: question + `
policy:
  objects:
    doc:
      parent: organisation

      operations:
        a: b
  roles:
    r:
      permissions:
        - user.read
        - user.raed
objects: [{id: user:a, nam: A}]
`, want: []string{`s.yaml:6 "organization"?`, `s.yaml:9 must be a mapping`, `s.yaml:14 "user.read"?`, `s.yaml:15 "name"?`}},
		"policy by path": {
			text: "policy: p.yaml\ngrnts: []\n" + question, policy: "\nrols: {}\nversion: 3\n",
			want: []string{`p.yaml:2 "roles"?`, `p.yaml:3 versions 1 and 2`, `s.yaml:2 "grants"?`},
		},
		"no policy file": {text: question + "policy: gone.yaml\n", want: []string{"s.yaml:2 gone.yaml"}},
		"no questions":   {text: world, want: []string{"s.yaml:1 expects nothing"}},
		"empty":          {want: []string{"s.yaml:1 expects nothing"}},
		"a list":         {text: "- a\n", want: []string{"s.yaml:1 must be a mapping"}},
	} {
		t.Run(name, func(t *testing.T) {
			said := report(t, testdb.SQLite(t), c.text, c.policy)
			got := strings.Split(said, "\n")
			if len(got) != len(c.want) {
				t.Fatalf("want %d faults, got:\n%s", len(c.want), said)
			}
			for i, want := range c.want {
				if place, words, _ := strings.Cut(want, " "); !strings.HasPrefix(got[i], "in/"+place+": ") || !strings.Contains(got[i], words) {
					t.Errorf("got %s, want %s", got[i], want)
				}
			}
		})
	}
}
