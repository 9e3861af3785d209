package entguard_test

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/rowguard"
	"github.com/canis-graphql/canis/internal/files/scenario"
	tables "github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// story is the scenario file of conditions, with the app's kinds of id.
type story struct {
	*scenario.Scenario
	rows []row
	// records are the JSON Lines of all that is no row.
	records string
}

// withAppIDs rewrites the refs in a scenario file, and the keys of its organizations' roles. Users keep their names.
func withAppIDs(text string) string {
	mapped := map[access.Ref]access.Ref{}
	text = regexp.MustCompile(`'\w+:\w+'`).ReplaceAllStringFunc(text, func(quoted string) string {
		ref := access.Ref(strings.Trim(quoted, "'"))
		if ref.Type() == "user" {
			return quoted
		}
		mapped[ref] = cmp.Or(mapped[ref], nth(ref.Type(), len(mapped)+1))
		return "'" + string(mapped[ref]) + "'"
	})
	return strings.ReplaceAll(text, "toms/", mapped["organization:toms"].ID()+"/")
}

func readStory(t *testing.T) (s story) {
	original, err := os.ReadFile("../../examples/scenarios/conditions.yaml")
	must(t, err)
	text, path := []byte(withAppIDs(string(original))), filepath.Join(t.TempDir(), "conditions.yaml")
	must(t, os.WriteFile(path, text, 0o600))
	s.Scenario, err = scenario.Load(path, source.DefaultYAMLLimits)
	must(t, err)
	must(t, s.Records.Faults.Err())
	var file struct {
		Objects []struct {
			ID, Parent access.Ref
			Profiles   []string
			Attributes map[string]any
		}
		Roles, Grants []map[string]any
	}
	must(t, yaml.Unmarshal(text, &file))
	add := func(kind string, records ...map[string]any) {
		for _, record := range records {
			record["kind"] = kind
			s.records += apitest.JSON(record) + "\n"
		}
	}
	for _, o := range file.Objects {
		r := row{o.ID, o.Parent, access.Attributes{}}
		for name, value := range o.Attributes {
			r.attributes[name] = strings.Fields(strings.Trim(fmt.Sprint(value), "[]"))
		}
		s.rows = append(s.rows, r)
		if o.Profiles != nil {
			add("object", map[string]any{"id": o.ID, "profiles": o.Profiles})
		}
	}
	add("role", file.Roles...)
	add("grant", file.Grants...)
	return s
}

// entities binds only what the scenario declares. The rows of a permission's type are shown by that permission, so that
// the row filter can be asked about any.
func (s story) entities(permission string) *rowguard.Schema {
	return rebound(func(table *rowguard.Table, bindings []tables.Binding) []tables.Binding {
		if operation, own := strings.CutPrefix(permission, table.Type+"."); own {
			table.Read = operation
		}
		typ, _ := s.Policy.Type(table.Type)
		return slices.DeleteFunc(bindings, func(b tables.Binding) bool {
			_, err := typ.Attribute(b.Attribute)
			return err != nil
		})
	})
}

func refsOfType(rows []row, typ string) (refs []access.Ref) {
	for _, r := range rows {
		if r.id.Type() == typ {
			refs = append(refs, r.id)
		}
	}
	return refs
}

func TestTheScenarioOfConditionsHoldsInAnApp(t *testing.T) {
	t.Parallel()
	s := readStory(t)
	testdb.Each(t, func(t *testing.T, location string) {
		l := newLawn(t, location)
		l.openWith(s.Policy, s.entities(""))
		l.put(s.rows...)
		must(t, l.canis.Import(l.system(), "data.jsonl", strings.NewReader(s.records)))
		for _, e := range s.Expectations {
			s.askCanis(l, e)
			s.askApp(l, e)
		}
	})
}

func (s story) askCanis(l *lawn, e scenario.Expectation) {
	vars := apitest.Vars{"subject": e.Subject, "anyOf": e.AnyOf, "target": e.Target, "type": e.Type, "profile": e.Profile}
	what, operator := e.String(), l.api("operator")
	switch e.Kind {
	case scenario.Can:
		r := operator.OK(`query($subject: ID!, $anyOf: [String!]!, $target: ID!, $profile: String) {
			can(subject: $subject, anyOf: $anyOf, target: $target, profile: $profile) }`, vars)
		want(l.t, what, r.One("can"), fmt.Sprint(e.Allowed))
	case scenario.Objects:
		r := operator.OK(`query($subject: ID!, $anyOf: [String!]!, $type: String!, $profile: String) {
			objects(subject: $subject, anyOf: $anyOf, type: $type, profile: $profile) { nodes { id } } }`, vars)
		want(l.t, what, r.At("objects.nodes.id"), fmt.Sprint(e.Are))
	case scenario.Subjects:
		r := operator.OK(`query($anyOf: [String!]!, $target: ID!, $type: String!, $profile: String) {
			subjects(anyOf: $anyOf, target: $target, type: $type, profile: $profile) { nodes { id } everyone } }`, vars)
		want(l.t, what, r.At("subjects.nodes.id"), fmt.Sprint(e.Are))
		want(l.t, what, r.One("subjects.everyone"), fmt.Sprint(e.Everyone != nil && *e.Everyone))
	default:
		l.t.Errorf("%s: this test cannot ask for %s", what, e.Kind)
	}
}

// askApp asks as the subject, which only a user or a request with no credentials can do.
func (s story) askApp(l *lawn, e scenario.Expectation) {
	subject, target, permission := access.Ref(e.Subject), access.Ref(e.Target), e.AnyOf[0]
	profile := *cmp.Or(e.Profile, new(""))
	switch {
	case e.Kind == scenario.Subjects:
		for _, user := range refsOfType(s.rows, "user") {
			allowed := slices.Contains(e.Are, string(user)) || e.Everyone != nil && *e.Everyone
			s.expectOn(l, e, user.ID(), s.profileFor(user), target, allowed)
		}
	case subject.Type() == "team":
	case e.Kind == scenario.Objects:
		for way, got := range s.ways(l, subject.ID(), profile, permission, refsOfType(s.rows, e.Type)) {
			want(l.t, e.String()+" by "+way, got, fmt.Sprint(e.Are))
		}
	case target.IsObject():
		s.expectOn(l, e, subject.ID(), profile, target, e.Allowed)
	}
}

// profileFor is for subjects, under which any profile counts. Only Ana has two, and none of those rows is a client's.
func (story) profileFor(user access.Ref) string {
	if user == "user:ana" {
		return "hoa_rep"
	}
	return ""
}

func (s story) expectOn(l *lawn, e scenario.Expectation, user, profile string, target access.Ref, allowed bool) {
	for way, got := range s.ways(l, user, profile, e.AnyOf[0], []access.Ref{target}) {
		want(l.t, fmt.Sprint(e.Position, " for ", user, " by ", way), slices.Contains(got, string(target)), fmt.Sprint(allowed))
	}
}

// ways adds the row filter for the operations other than read.
func (s story) ways(l *lawn, user, profile, permission string, objects []access.Ref) map[string][]string {
	found := l.ways(user, profile, permission, objects)
	if typ, operation, _ := strings.Cut(permission, "."); operation != "read" {
		other := *l
		other.openWith(s.Policy, s.entities(permission))
		found["the row filter"] = other.visible(other.canis.AsUser(l.t.Context(), user, profile), typ)
	}
	return found
}
