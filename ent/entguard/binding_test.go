package entguard_test

import (
	"context"
	"database/sql"
	"slices"
	"strings"
	"testing"

	"entgo.io/ent"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/field"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture"
	"github.com/canis-graphql/canis/ent/entguard/rowguard"
	tables "github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestOpenRefusesAttributesThatDepartFromThePolicy(t *testing.T) {
	t.Parallel()
	location := testdb.SQLite(t)
	refuses := func(policy string, config canis.Config, words string) {
		t.Helper()
		config.Policy, config.Database = apitest.Policy(t, policy), location
		if _, err := canis.Open(t.Context(), config); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %q", err, words)
		}
	}
	for _, c := range []struct{ old, changed, words string }{
		{"live: bool", "live: bool, budget: int", `the table campaigns: the policy's attribute budget is bound to nothing: add .Attribute("budget")`},
		{"live: bool", "alive: bool", `its column live is bound to an unknown attribute "live"`},
		{"live: bool", "live: string", "its column live cannot be the string attribute live: it is of the kind bool"},
		{"live: bool", "live: user", "it holds no ids"},
		{"total: int", "total: string", "its column cents cannot be the string attribute total"},
		{"status: string", "status: int", "it is of the kind string"},
		{"bill: invoice", "bill: string", "it names objects of the type invoice"},
		{"assignee: user | team", "assignee: user", "it names objects of the type team, which the policy does not allow there"},
		{"assignee: user | team", "assignee: string", "bound more than once"},
		{"jobs: [job]", "jobs: job", "the policy must declare a set, as in [job]"},
		{"association: organization", "association: organization | team", "say which one the field holds, with AttributeField"},
		{"association: organization", "association: team", "it holds int ids, but the table crews has uuid ids"},
	} {
		refuses(strings.Replace(lawnTypes, c.old, c.changed, 1), canis.Config{Entities: fixture.LawnApp}, c.words)
	}
	// The other app has no bindings at all.
	refuses(strings.Replace(policyFile, "[view]", "[view], attributes: {text: string}", 1), canis.Config{Entities: fixture.DocsApp},
		"the table notes: the policy's attribute text is bound to nothing")
	refuses(lawnTypes, canis.Config{Entities: rebound(func(table *rowguard.Table, bindings []tables.Binding) []tables.Binding {
		return slices.DeleteFunc(bindings, func(tables.Binding) bool { return table.Type == "organization" })
	})}, "the table companies: the policy's attribute plan is bound to nothing")
	readers := map[string]func(context.Context, []access.Ref) (map[access.Ref]access.Attributes, error){"job": nil}
	refuses(lawnTypes, canis.Config{Entities: fixture.LawnApp, Attributes: readers}, "bind its attributes with entguard")
}

// Form has a time, and fields that no attribute can be.
type Form struct{ annotated }

func (Form) Fields() []ent.Field {
	return []ent.Field{field.Time("due"), field.Strings("tags"), field.String("code").GoType(sql.NullString{})}
}

func TestTheExtensionRefusesWhatItCannotBind(t *testing.T) {
	shelf, book, form, open := entguard.Object("shelf"), entguard.Object("book"), entguard.Object("form"), entguard.Unguarded()
	for words, c := range map[string]struct{ shelf, book, form schema.Annotation }{
		"generated": {shelf.Attribute("books").Attribute("borrowed"), book.Attribute("name", "title"), form.Attribute("due")},
		`Book: the attribute titel: unknown field or edge "titel" (did you mean "title"?)`:                                                  {shelf, book.Attribute("titel"), form},
		"the field price is a decimal or a float, which the two databases do not compare alike: keep it as an integer, such as whole cents": {shelf, book.Attribute("price"), form},
		"the field tags must be":                         {shelf, book, form.Attribute("tags")},
		"the field code has a conversion of its own":     {shelf, book, form.Attribute("code")},
		"the edge twin is its own inverse":               {shelf, book.Attribute("twin"), form},
		"the edge shelf must lead to an entguard.Object": {open, book.Attribute("shelf"), form},
		"the edge loans must lead to an entguard.Object": {shelf.Attribute("loans"), book, form},
		"shelf is an edge, which knows its type":         {shelf, book.AttributeField("place", "shelf", "shelf"), form},
		"only an entguard.Object has attributes":         {shelf, open.Attribute("title"), form},
	} {
		if _, err := generate(t, Shelf{with(c.shelf)}, Book{with(c.book)}, Loan{with(open)}, Form{with(c.form)}); !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %q", err, words)
		}
	}
}
