package adopt_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"entgo.io/ent"
	"entgo.io/ent/entc/gen"
	"entgo.io/ent/entc/load"
	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
	trackerschema "github.com/canis-graphql/canis/examples/tracker/ent/schema"
	"github.com/canis-graphql/canis/graph/guard"
	"github.com/canis-graphql/canis/graph/viewerapi"
	"github.com/canis-graphql/canis/internal/cli/adopt"
	"github.com/canis-graphql/canis/internal/cli/adopt/edit"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func checkPolicy(t *testing.T, text string) *access.Policy {
	t.Helper()
	policy, err := access.ParsePolicy("canis.yaml", []byte(text))
	if err != nil {
		t.Fatal(err, "\n", text)
	}
	if policy.Version() != 2 || len(policy.Warnings()) > 0 {
		t.Errorf("it has version %d, and the warnings %q", policy.Version(), policy.Warnings())
	}
	for _, typ := range policy.Types() {
		for _, attribute := range typ.Attributes {
			if len(typ.Changes[attribute.Name]) == 0 {
				t.Errorf("no viewer could set %s.%s", typ.Name, attribute.Name)
			}
		}
	}
	return policy
}

// app is a fixture. generated is what entgql would write, beyond a type and a list for each entity.
type app struct {
	entities       []ent.Interface
	generated, sdl string
	bound          map[string]string
	choices        adopt.Choices
	// bare takes away the entities' annotations for Canis.
	bare bool
}

func (a app) load() adopt.App {
	var schemas []*load.Schema
	for _, entity := range a.entities {
		schemas = append(schemas, must(load.UnmarshalSchema(must(load.MarshalSchema(entity)))))
	}
	graph := must(gen.NewGraph(&gen.Config{Storage: must(gen.NewStorage("sql")), Package: "example.com/ent"}, schemas...))
	generated := &ast.Source{Name: "ent.graphql", Input: a.generated + "\ntype Query { node(id: ID): Node } interface Node { id: ID } type PageInfo { end: ID }"}
	for _, n := range graph.Nodes {
		if a.bare {
			delete(n.Annotations, "Canis")
		}
		if !strings.Contains(a.generated+a.sdl, "type "+n.Name+" ") {
			generated.Input += "\ntype " + n.Name + " { id: ID } extend type Query { all" + n.Name + ": [" + n.Name + "] }"
		}
	}
	schema := gqlparser.MustLoadSchema(generated, &ast.Source{Name: "app.graphql", Input: a.sdl})
	return adopt.App{Graph: graph, Schema: schema, Generated: generated, Bound: a.bound, Choices: a.choices}
}

// guessed is a plan, with all that it prints.
type guessed struct {
	*testing.T
	policy *access.Policy
	text   string
}

var (
	comment    = regexp.MustCompile(`(#|//).*`)
	suggestion = regexp.MustCompile(`(?m)^#(  |everyone)`)
)

// guess checks what holds for every plan: that its policy is valid, that the guard takes its directives, and that it opens nothing.
func guess(t *testing.T, a app) guessed {
	t.Helper()
	loaded := a.load()
	plan := must(adopt.Guess(loaded))
	g := guessed{t, checkPolicy(t, plan.Policy()), plan.Policy() + plan.AnnotationsText() + plan.DirectivesText()}
	checkPolicy(t, suggestion.ReplaceAllString(plan.Policy(), "$1"))
	for _, opening := range []string{"@public", "Unguarded", "everyone", "anybody", "EmailFrom", "Colleagues", "RolesFrom"} {
		isAsked := a.choices.Anybody && (opening == "@public" || opening == "anybody")
		if !isAsked && strings.Contains(comment.ReplaceAllString(g.text, ""), opening) {
			t.Error("it guesses", opening)
		}
	}
	g.text += strings.Join(plan.Notes(), "\n")
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(g.text)
		}
	})

	edited := &ast.Source{Name: "app.graphql", Input: must(edit.Directives(a.sdl, plan.Directives()))}
	schema := gqlparser.MustLoadSchema(loaded.Generated, edited, &ast.Source{Name: "canis.graphql", Input: must(viewerapi.Prefixed("Canis")) +
		"directive @goModel(model: String) on OBJECT"})
	// Only entgql's file may lack rules, as those come from the annotations.
	if _, err := guard.New(schema, g.policy); err != nil && strings.Contains(err.Error(), "app.graphql") {
		t.Error(err)
	}
	return g
}

func (g guessed) has(lines ...string) {
	g.Helper()
	for _, line := range lines {
		if !strings.Contains(g.text, line) {
			g.Error("it lacks", line)
		}
	}
}

func (g guessed) lacks(lines ...string) {
	g.Helper()
	for _, line := range lines {
		if strings.Contains(g.text, line) {
			g.Error("it has", line)
		}
	}
}

// asks checks the rule of a field or a type.
func (g guessed) asks(coordinate, rule string) {
	g.Helper()
	g.has(coordinate + "\n  " + rule)
}

// gives checks all that a role holds.
func (g guessed) gives(role, permissions string) {
	g.Helper()
	got := slices.Sorted(slices.Values(must(g.policy.Role(role)).Permissions))
	if want := slices.Sorted(slices.Values(strings.Fields(permissions))); !slices.Equal(got, want) {
		g.Errorf("%s holds %s, want %s", role, got, want)
	}
}

func TestGuessesForTheTracker(t *testing.T) {
	g := guess(t, app{entities: []ent.Interface{
		trackerschema.User{}, trackerschema.Profile{}, trackerschema.Workspace{}, trackerschema.Membership{}, trackerschema.Team{},
		trackerschema.Project{}, trackerschema.Ticket{},
	}, bare: true, sdl: `type Stats { open: Int } input CreateTicketInput { projectID: ID } input TicketWhereInput { id: ID }
		extend type Query { trash: [Ticket] stats: Stats }
		type Mutation {
			createTicket(input: CreateTicketInput): Ticket closeTicket(ticketId: ID): Ticket restoreTicket(id: ID): Ticket
			deleteTickets(workspaceID: ID, where: TicketWhereInput): Int reindex: Int
		}`})
	g.has("ticket: # guess: the parent\n    parent: project\n    operations: [read, create, update, delete, close]\n    attributes: {owner: user, assignee: user}\n",
		"owner: [{creating: true, to: $subject}] # guess", "assignee: any # guess", "profile: {parent: user,",
		`entguard.Object("organization").NameFrom("name").SoftDelete("deleted_at"),`, "suspended gives nothing", "// Perhaps add .Required()",
		`entguard.Link("user", "workspace").RoleFrom("role", map[string]string{"owner": "owner", "member": "member", "guest": "guest", "contractor": "contractor"}),`,
		`entguard.Object("team").Parent("workspace").NameFrom("name").SoftDelete("deleted_at").Members("users"),`)
	g.asks("Query.trash", "@signedIn")
	g.asks("type Stats", "@signedIn")
	g.asks("createTicket", `@can(op: "create", obj: "ticket", target: "project:$input.projectID")`)
	g.asks("closeTicket", `@can(op: "close", obj: "ticket", target: "ticket:$ticketId")`)
	g.asks("restoreTicket", `@can(op: "delete", obj: "ticket", target: "ticket:$id", withDeleted: true)`)
	g.asks("deleteTickets", `@can(op: "delete", obj: "ticket") # guess; asked on the site`)
	g.asks("Query.stats", `@can(op: "stats", obj: "app") # no guess`)
	g.asks("reindex", `@can(op: "reindex", obj: "app") # no guess`)
	g.gives("owner", "organization.read team.read project.read ticket.read ticket.create ticket.delete")
	g.gives("member", "organization.read team.read project.read ticket.read")
	g.gives("guest", "organization.read")
}

func TestAwkwardNamesAndShapesStillGiveAValidPolicy(t *testing.T) {
	g := guess(t, app{entities: []ent.Interface{Account{}, Role{}, APIKey{}, Hen{}, Egg{}, HenShare{}, Friendship{}},
		sdl: `type Mutation { _: Int create_role: Int x2FARole(id: ID): Int role: Int readRole(id: ID): Int createAccountToken(id: ID): Int }`})
	g.has(`entguard.Object("user").SoftDelete("is_deleted"),`, `entguard.Object("app_role"),`,
		`entguard.Object("api_key").ParentField("tenant_id", "organization").Attribute("created_by", "createdBy"),`,
		"created_by: [{creating: true, to: $subject}, {creating: true, to: null}] # guess",
		`entguard.Object("hen").Parent("parent").Attribute("fed_by", "fedBy"),`, `entguard.Object("egg").Attribute("laid_by", "laidBy"),`,
		`entguard.Link("account", "hen").RoleFrom("level", map[string]string{"CAN-EDIT": "hen_can_edit", "Admin": "hen_admin", "non_admin": "hen_non_admin"}),`,
		"give no access\n"+`  entguard.Link("account", "friend"),`, "# Perhaps add creator: hen_admin")
	g.gives("hen_non_admin", "hen.read")
	// An operation of the app's never takes the name of one that roles hold, or that Canis gives a meaning.
	g.asks("readRole", `@can(op: "read_role", obj: "app_role", target: "app_role:$id")`)
	g.asks("createAccountToken", `@can(op: "create_account_token", obj: "user", target: "user:$id")`)
}

func TestCanisOwnSchemaGetsNoSuggestion(t *testing.T) {
	for _, prefix := range []string{"", "Canis"} {
		schema := gqlparser.MustLoadSchema(&ast.Source{Name: "canis.graphql", Input: must(viewerapi.Prefixed(prefix))},
			&ast.Source{Name: "app.graphql", Input: `type Query { stats: Stats } type Stats { open: Int }
				directive @goModel(model: String) on OBJECT directive @goField(forceResolver: Boolean, name: String) on FIELD_DEFINITION`})
		plan := must(adopt.Guess(adopt.App{Graph: app{}.load().Graph, Schema: schema}))
		if got := plan.DirectivesText(); strings.Contains(got, "canis.graphql") || !strings.Contains(got, "type Stats") {
			t.Error(got)
		}
	}
}
