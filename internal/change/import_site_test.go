package change_test

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/files"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/store"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

const importPolicy = `
objects:
  folder: {parent: [organization, folder], operations: [read, edit]}
profiles:
  staff: {permissions: [folder.*]}
  client: {permissions: [folder.read]}
roles:
  reader: {permissions: [folder.read]}
  guest: {profile: client, permissions: [folder.read]}
`

// importWorld is on every importSite at the start.
var importWorld = []string{
	`object id=organization:a profiles=[staff,client]`,
	`object id=organization:b profiles=[staff]`,
	`object id=organization:sub parent=organization:a`,
	`object id=folder:top parent=organization:a`,
	`object id=folder:low parent=folder:top`,
	`object id=user:ana name=Ana email=ana@example.com profile=client service=true`,
	`object id=user:bob email=bob@example.com`,
	`role id=a/editor profile=staff scope=folder permissions=[folder.read,folder.edit]`,
	`role id=nothing permissions=[]`,
	`grant subject=user:ana role=a/editor target=folder:low`,
	`grant subject=user:ana role=guest target=folder:low`,
	`grant subject=user:bob role=reader target=folder:low expires=2001-01-01T00:00:00.123456789Z`,
	`grant subject=user:bob permission=folder.edit target=folder:top`,
}

// dataFile reads records written as "kind key=value ...". A line that starts with a brace stays as it is.
func dataFile(lines ...string) *change.Records {
	var file strings.Builder
	quotes := strings.NewReplacer(`"[]"`, `[]`, `"[`, `["`, `]"`, `"]`, `,`, `","`, `"null"`, `null`)
	for _, line := range lines {
		if fields := strings.Fields("kind=" + line); line[0] != '{' {
			for i, field := range fields {
				key, value, _ := strings.Cut(field, "=")
				fields[i] = `"` + key + `":` + quotes.Replace(`"`+value+`"`)
			}
			line = "{" + strings.Join(fields, ",") + "}"
		}
		file.WriteString(line + "\n")
	}
	return files.ReadLines("f", strings.NewReader(file.String()), source.MaxLine)
}

type importSite struct {
	*engine.Engine
	t *testing.T
}

func eachImportSite(t *testing.T, test func(t *testing.T, s importSite)) {
	t.Helper()
	policy, err := access.ParsePolicy("policy", []byte(importPolicy))
	if err != nil {
		t.Fatal(err)
	}
	testdb.Each(t, func(t *testing.T, location string) {
		s := importSite{testdb.Engine(t, location, policy), t}
		s.MaxDepth = 6
		s.accepts(importWorld...)
		test(t, s)
	})
}

func (s importSite) load(file *change.Records) (change.Outcome, error) {
	return change.Do(s.t.Context(), s.Engine, change.System, func(c *change.Change) error { return c.Import(s.t.Context(), file) })
}

// contents lists all that the site holds, and then its revision and the length of its audit log.
func (s importSite) contents() []string {
	s.t.Helper()
	ctx, everything := s.t.Context(), rule.Under(access.Site)
	var refs []access.Ref
	for _, typ := range []string{access.User, access.Organization, "folder"} {
		ofType, err := s.Store.Passing(typ, everything).Refs(ctx)
		if err != nil {
			s.t.Fatal(err)
		}
		refs = append(refs, ofType...)
	}
	objects, errObjects := s.Store.Objects(ctx, refs...)
	roles, errRoles := s.Store.StoredRoles(ctx)
	grants, errGrants := s.Store.StoredGrantsIn(ctx, store.GrantScope{Subjects: refs})
	entries, errAudit := s.Store.CountAudit(ctx, store.AuditQuery{Readable: everything})
	var revision int
	errRevision := s.Store.Database().Pool().Scan(ctx, "SELECT turns FROM canis_site", &revision)
	if err := errors.Join(errObjects, errRoles, errGrants, errAudit, errRevision); err != nil {
		s.t.Fatal(err)
	}
	var all []string
	for _, ref := range slices.Sorted(maps.Keys(objects)) {
		all = append(all, model.JSON(objects[ref]))
	}
	for _, role := range roles {
		all = append(all, model.JSON(model.Role(role)))
	}
	for _, g := range grants {
		all = append(all, fmt.Sprintf("%s %s on %s in %q until %d", g.Subject, g.Gives(), g.Target, g.Organization, g.Expires.Year()))
	}
	return append(all, fmt.Sprintf("revision %d, %d audit entries", revision, entries))
}

// holds checks the lines of the contents that have a word in them.
func (s importSite) holds(word string, want ...string) {
	s.t.Helper()
	got := slices.DeleteFunc(s.contents(), func(line string) bool { return !strings.Contains(line, word) })
	if !slices.Equal(got, want) {
		s.t.Errorf("got:\n%s\nwant:\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

// accepts imports a file, checks that a second import changes nothing, and returns the actions of the first.
func (s importSite) accepts(lines ...string) string {
	s.t.Helper()
	file := dataFile(lines...)
	outcome, err := s.load(file)
	if err != nil {
		s.t.Fatal(err)
	}
	before := s.contents()
	if again, err := s.load(file); err != nil || again.Changed() || !slices.Equal(s.contents(), before) {
		s.t.Errorf("a repeat gave %v, %v", again.Actions, err)
	}
	return fmt.Sprint(outcome.Actions)
}

// refuses checks that nothing is stored, and that the faults are those written after "!" on their lines. It tries
// twice, as a busy database would make it.
func (s importSite) refuses(lines ...string) {
	s.t.Helper()
	var want []source.Fault
	records := make([]string, len(lines))
	for i, line := range lines {
		parts := strings.Split(line, " ! ")
		records[i] = parts[0]
		for _, words := range parts[1:] {
			want = append(want, source.Fault{Position: source.Position{File: "f", Line: i + 1}, Message: words})
		}
	}
	file, before := dataFile(records...), s.contents()
	for range 2 {
		_, err := s.load(file)
		got, _ := errors.AsType[source.Faults](err)
		if err == nil || !slices.EqualFunc(got, want, func(got, want source.Fault) bool {
			return got.Position == want.Position && strings.Contains(got.Message, want.Message)
		}) {
			s.t.Errorf("got:\n%v\nwant:\n%v", err, source.Faults(want))
			break
		}
	}
	if !slices.Equal(s.contents(), before) {
		s.t.Error("a refused file changed the site")
	}
}
