package demo_test

import (
	"fmt"
	"log/slog"
	"maps"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis"
	lawncare "github.com/canis-graphql/canis/examples/lawncare/graph"
	"github.com/canis-graphql/canis/graph"
	"github.com/canis-graphql/canis/graph/guard"
	"github.com/canis-graphql/canis/internal/cli/demo"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

// endpoint is one of the demo's two APIs.
type endpoint struct {
	path   string
	schema *ast.Schema
	rules  map[string][]string
	// lists reach, for whoever may read them, the objects of each type that has viewerAccess. Each * is a type's fields.
	lists []string
	// samples are tried in turn for the ids that a root field takes.
	samples []string
}

func endpoints(t *testing.T, d *demo.Demo) []endpoint {
	t.Helper()
	text, err := os.ReadFile("../../../examples/lawncare/canis.yaml")
	if err != nil {
		t.Fatal(err)
	}
	policy := apitest.Policy(t, string(text))
	compile := func(e endpoint, schema graphql.ExecutableSchema) endpoint {
		g, err := guard.New(schema.Schema(), policy)
		if err != nil {
			t.Fatal(err)
		}
		e.schema, e.rules = schema.Schema(), g.Rules()
		return e
	}
	app := endpoint{
		path:    "/lawncare/graphql",
		lists:   []string{"invoices { edges { node { *Invoice items: lineItems { *LineItem } } } }"},
		samples: strings.Fields("toms jacks greenseed t11 t12 t21 j9 j17 mow hedge aerate seed"),
	}
	for typ := range strings.FieldsSeq("Campaign Customer Job Newsletter Organization Referral") {
		app.lists = append(app.lists, fmt.Sprintf("%ss { edges { node { *%s } } }", strings.ToLower(typ), typ))
	}
	own := endpoint{
		path: "/graphql",
		lists: []string{
			`organizations { nodes { *Organization m: members { nodes { *Member } } g: grants { nodes { *Grant } } i: invitations { nodes { *Invitation } } } }`,
			`teams { nodes { *Team } }`, `users { nodes { *User } }`, `resources(type: "customer") { nodes { *Resource } }`,
			`roles { nodes { *Role } }`, `auditLog(first: 5) { nodes { *AuditEntry } }`,
		},
		samples: strings.Fields(`site SELF team:toms team:jacks organization:toms organization:jacks organization:meadows organization:greenseed organization:staff
			toms/residential jacks/residential meadows/member greenseed/intern staff/marketer`),
	}
	return []endpoint{compile(app, lawncare.Schema(d.Client, d.Canis)), compile(own, graph.Schema())}
}

// literal writes a value of a type, with only what is required and the fields that name a parent.
func (e endpoint) literal(typ *ast.Type, sample string) string {
	def := e.schema.Types[typ.Name()]
	switch {
	case typ.Elem != nil:
		return "[" + e.literal(typ.Elem, sample) + "]"
	case def.Kind == ast.InputObject:
		return "{" + e.inputs(def.Fields, sample) + "}"
	}
	return fmt.Sprintf("%q", sample)
}

func (e endpoint) inputs(fields ast.FieldList, sample string) string {
	var given []string
	for _, f := range fields {
		// A question's parent describes its target, and has a rule of its own.
		if f.Name == "parent" && fields.ForName("subject") != nil {
			continue
		}
		if f.Type.NonNull && f.DefaultValue == nil || slices.Contains([]string{"parent", "organization", "within"}, f.Name) {
			given = append(given, f.Name+": "+e.literal(f.Type, sample))
		}
	}
	return strings.Join(given, ", ")
}

func (e endpoint) selection(f *ast.FieldDefinition, sample string) string {
	var arguments ast.FieldList
	for _, arg := range f.Arguments {
		arguments = append(arguments, &ast.FieldDefinition{Name: arg.Name, Type: arg.Type, DefaultValue: arg.DefaultValue})
	}
	text := f.Name
	if given := e.inputs(arguments, sample); given != "" {
		text += "(" + given + ")"
	}
	if f.Name == "viewerAccess" {
		return text + " { hiddenFields }"
	} else if e.schema.Types[f.Type.Name()].IsCompositeType() {
		return text + " { kind: __typename }"
	}
	return text
}

// judged lists the types that have viewerAccess.
func (e endpoint) judged() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(e.schema.Types)), func(name string) bool {
		return e.schema.Types[name].Fields.ForName("viewerAccess") == nil
	})
}

// walk is one person's, under one profile, through one endpoint.
type walk struct {
	endpoint
	t           *testing.T
	client      apitest.Client
	user        string
	unavailable []string
	// seen has the fields that were given to anybody, and those that were withheld.
	seen map[string]bool
}

func (w walk) note(coordinate string, withheld bool) {
	w.t.Helper()
	w.seen[fmt.Sprint(w.path, coordinate, withheld)] = true
	if !withheld && slices.Contains(w.unavailable, coordinate) {
		w.t.Errorf("%s is listed as unavailable, and was not denied", coordinate)
	}
}

// objects asks for every field of every object that the person can list.
func (w walk) objects() {
	query := "{ " + strings.Join(w.lists, " ") + " }"
	for _, name := range w.judged() {
		fields := "__typename"
		for _, f := range w.schema.Types[name].Fields {
			fields += " " + w.selection(f, "")
		}
		query = strings.ReplaceAll(query, "*"+name+" ", fields+" ")
	}
	r := w.client.With("Canis-Denied", "extensions").Do(query)
	for _, err := range r.Errors {
		if len(err.Path) != 1 || err.Extensions["code"] != "FORBIDDEN" {
			w.t.Fatalf("%s: %+v", query, err)
		}
	}
	denied := map[string]bool{}
	paths, _ := r.Extensions["denied"].([]any)
	for _, path := range paths {
		denied[fmt.Sprint(path)] = true
	}
	w.visit(r.Data, nil, denied)
}

func (w walk) visit(value any, path []any, denied map[string]bool) {
	items, _ := value.([]any)
	for i, item := range items {
		w.visit(item, append(slices.Clip(path), i), denied)
	}
	object, _ := value.(map[string]any)
	for name, child := range object {
		w.visit(child, append(slices.Clip(path), name), denied)
	}
	typ, _ := object["__typename"].(string)
	if typ == "" {
		return
	}
	withheld := []string{}
	for _, f := range w.schema.Types[typ].Fields {
		refused := denied[fmt.Sprint(append(slices.Clip(path), f.Name))]
		if w.note(typ+"."+f.Name, refused); refused {
			withheld = append(withheld, f.Name)
		}
		if refused && object[f.Name] != nil {
			w.t.Errorf("%v: %s was denied, and has the value %v", path, f.Name, object[f.Name])
		}
	}
	slices.Sort(withheld)
	if hidden := (apitest.Response{Data: object}).At("viewerAccess.hiddenFields"); !slices.Equal(hidden, withheld) {
		w.t.Errorf("%v: hiddenFields is %v, and %v were withheld", path, hidden, withheld)
	}
}

// roots calls every query and mutation with each sample.
func (w walk) roots() {
	for _, root := range []*ast.Definition{w.schema.Query, w.schema.Mutation} {
		for _, f := range root.Fields {
			coordinate := root.Name + "." + f.Name
			if _, guarded := w.rules[coordinate]; !guarded {
				continue
			}
			self := "user:" + w.user
			if f.Name == "deleteUser" {
				self = "user:missing"
			}
			var calls []string
			for i, sample := range w.samples {
				calls = append(calls, fmt.Sprintf("a%d: %s", i, w.selection(f, strings.ReplaceAll(sample, "SELF", self))))
			}
			r := w.client.Do(strings.ToLower(root.Name) + " { " + strings.Join(calls, " ") + " }")
			if r.Data == nil {
				w.t.Fatalf("%s: %s", calls[0], r.Body)
			}
			denials := 0
			for _, err := range r.Errors {
				if err.Extensions["code"] == "FORBIDDEN" && w.isRule(coordinate, err.Extensions) && r.One(fmt.Sprint(err.Path[0])) == "null" {
					denials++
				}
			}
			withheld := denials == len(calls)
			if w.note(coordinate, withheld); withheld && !slices.Contains(w.unavailable, coordinate) {
				w.t.Errorf("%s is not listed as unavailable, and was always denied: %s", coordinate, r.Errors[0].Message)
			}
		}
	}
}

// isRule tells a denial by one of a field's directives from a refusal by its resolver.
func (e endpoint) isRule(coordinate string, extensions map[string]any) bool {
	obj, op, _ := strings.Cut(fmt.Sprint(extensions["permission"]), ".")
	rules := strings.Join(e.rules[coordinate], " ")
	return strings.Contains(rules, fmt.Sprintf("@can(op: %q, obj: %q", op, obj)) ||
		strings.Contains(rules, fmt.Sprintf("@is(profile: [%q", fmt.Sprint(extensions["profile"])))
}

type world struct {
	*demo.Demo
	t   *testing.T
	url string
}

func (w world) as(user, path string) apitest.Client {
	return apitest.Client{T: w.t, URL: w.url + path}.Bearer("demo-" + user)
}

func open(t *testing.T) world {
	t.Helper()
	d, err := demo.Open(t.Context(), canis.Config{Logger: slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelWarn}))})
	if err != nil {
		t.Fatal(err)
	}
	server := httptest.NewServer(d)
	t.Cleanup(func() {
		server.Close()
		_ = d.Close()
	})
	w := world{d, t, server.URL}
	// The demo has no team and no invitation. Wes gets a field on only one of his rows.
	w.as("operator", "/graphql").OK(`mutation {
		a: createTeam(id: "team:toms", parent: "organization:toms") { id }
		b: createTeam(id: "team:jacks", parent: "organization:jacks") { id }
		c: invite(input: {email: "new@example.com", roles: ["toms/entry_level"], target: "organization:toms"}) { id }
		d: grant(input: {subject: "user:wes", permission: "job.read_cost", target: "job:mow"}) { changed }
		e: grant(input: {subject: "user:wes", permission: "team.read", target: "team:toms"}) { changed }
		f: grant(input: {subject: "user:wes", permission: "resource.read", target: "organization:toms"}) { changed }
		g: grant(input: {subject: "user:wes", permission: "user.read", target: "organization:toms"}) { changed }
		h: grant(input: {subject: "user:wes", permission: "user.read", target: "user:tom"}) { changed }
		i: grant(input: {subject: "user:wes", permission: "organization.read", target: "organization:toms"}) { changed }
	}`)
	return w
}

// Everybody has these on their own user, or by the anybody role.
var openToAll = []string{"Query.user", "Query.users", "Mutation.updateUser", "Query.campaigns"}

func TestWhatIsHiddenIsWhatIsEnforced(t *testing.T) {
	first := open(t)
	apis, seen := endpoints(t, first.Demo), map[string]bool{}
	for _, ref := range first.as("operator", "/graphql").OK(`{ users { nodes { id } } }`).At("users.nodes.id") {
		user := strings.TrimPrefix(ref, "user:")
		profiles := first.as(user, "/graphql").OK(`{ viewer { profiles { name } } }`).At("viewer.profiles.name")
		if len(profiles) == 0 {
			profiles = []string{""}
		}
		for _, profile := range profiles {
			t.Run(user+"/"+profile, func(t *testing.T) {
				fresh := open(t)
				for _, e := range apis {
					w := walk{endpoint: e, t: t, client: fresh.as(user, e.path).With("Canis-Profile", profile), user: user, seen: seen}
					const standing = `{ viewer { unavailableFields permissions { anywhere } } }`
					before := w.client.OK(standing)
					w.unavailable = before.At("viewer.unavailableFields")
					w.objects()
					w.roots()
					if after := w.client.OK(standing); after.Body != before.Body {
						t.Fatalf("the walk has changed the person's access:\n%s\n%s", before.Body, after.Body)
					}
				}
			})
		}
	}
	for _, e := range apis {
		for coordinate, rules := range e.rules {
			typ, _, _ := strings.Cut(coordinate, ".")
			guarded := slices.ContainsFunc(rules, func(rule string) bool { return rule != "@signedIn" && rule != "@public" })
			if !guarded || e.schema.Types[typ].Kind != ast.Object || strings.Contains(coordinate, "(") {
				continue
			}
			// A field with only its type's rule goes with its row.
			ownRule := len(rules) > len(e.rules[typ+".viewerAccess"]) && !slices.Contains(openToAll, coordinate)
			if !seen[fmt.Sprint(e.path, coordinate, false)] || ownRule && !seen[fmt.Sprint(e.path, coordinate, true)] {
				t.Errorf("%s at %s: the walk has not seen it both given and withheld", coordinate, e.path)
			}
		}
	}
}
