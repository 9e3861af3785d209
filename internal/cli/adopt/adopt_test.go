package adopt_test

import (
	"strings"
	"testing"

	"entgo.io/ent"
	"entgo.io/ent/entc/gen"
	"entgo.io/ent/entc/load"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
	trackerschema "github.com/canis-graphql/canis/examples/tracker/ent/schema"
	"github.com/canis-graphql/canis/graph/viewerapi"
	"github.com/canis-graphql/canis/internal/cli/adopt"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func checkPolicy(t *testing.T, text string) {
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
}

// expect checks that the plan has some lines, that its policy is valid, and that it opens nothing.
func expect(t *testing.T, entities []ent.Interface, sdl string, lines ...string) {
	t.Helper()
	var schemas []*load.Schema
	for _, entity := range entities {
		schemas = append(schemas, must(load.UnmarshalSchema(must(load.MarshalSchema(entity)))))
	}
	graph := must(gen.NewGraph(&gen.Config{Storage: must(gen.NewStorage("sql")), Package: "example.com/ent"}, schemas...))
	plan := adopt.Guess(graph, gqlparser.MustLoadSchema(&ast.Source{Name: "app.graphql", Input: sdl}))
	all := plan.Policy() + plan.Annotations() + plan.Directives()
	checkPolicy(t, plan.Policy())
	for _, opening := range []string{"@public", "Public()", "Unguarded", "everyone", "anybody", "EmailFrom", "Colleagues"} {
		if strings.Contains(all, opening) {
			t.Error("it guesses", opening)
		}
	}
	for _, line := range lines {
		if !strings.Contains(all, line) {
			t.Error("it lacks", line)
		}
	}
	if t.Failed() {
		t.Log(all)
	}
}

func TestGuessesForTheTracker(t *testing.T) {
	expect(t, []ent.Interface{
		trackerschema.User{}, trackerschema.Profile{}, trackerschema.Workspace{}, trackerschema.Membership{}, trackerschema.Team{},
		trackerschema.Project{}, trackerschema.Ticket{},
	}, `type Ticket { id: ID } type Stats { open: Int } input CreateTicketInput { projectID: ID } input TicketWhereInput { id: ID }
		type Query { trash: [Ticket] stats: Stats }
		type Mutation {
			createTicket(input: CreateTicketInput): Ticket closeTicket(ticketId: ID): Ticket restoreTicket(id: ID): Ticket
			deleteTickets(where: TicketWhereInput): Int reindex: Int
		}`,
		"ticket: # guess: the parent\n    parent: project\n    operations: [read, create, update, delete, close]\n    attributes: {owner: user, assignee: user}\n",
		"owner: [{creating: true, to: $subject}] # guess", "assignee: any # guess",
		"profile: {parent: user,",
		"guess: its rows are the tenants; deleted_at marks deleted rows\n"+`  entguard.Object("organization").NameFrom("name").SoftDelete("deleted_at"),`,
		"guess: each row gives user a role on workspace; suspended gives nothing\n"+
			`  entguard.Link("user", "workspace").RoleFrom("role", map[string]string{"owner": "owner", "member": "member", "guest": "guest"}),`,
		`entguard.Object("team").Parent("workspace").NameFrom("name").SoftDelete("deleted_at").Members("users"),`,
		"Query.trash\n  @signedIn", "type Stats\n  @signedIn # guess",
		`@can(op: "create", obj: "ticket", target: "project:$input.projectID") # guess`,
		`@can(op: "close", obj: "ticket", target: "ticket:$ticketId") # guess`,
		`@can(op: "delete", obj: "ticket", target: "ticket:$id", withDeleted: true) # guess`,
		"Mutation.deleteTickets\n  "+`@can(op: "delete", obj: "ticket") # guess; no argument names a target`,
		"Query.stats\n  "+`@can(op: "use", obj: "undecided") # no guess`, "Mutation.reindex\n  "+`@can(op: "use", obj: "undecided")`,
	)
}

type (
	Account    struct{ ent.Schema }
	Role       struct{ ent.Schema }
	APIKey     struct{ ent.Schema }
	Hen        struct{ ent.Schema }
	Egg        struct{ ent.Schema }
	HenShare   struct{ ent.Schema }
	Friendship struct{ ent.Schema }
)

func (Account) Fields() []ent.Field {
	return []ent.Field{field.String("email"), field.Bool("is_deleted")}
}

func (Account) Edges() []ent.Edge {
	return []ent.Edge{edge.To("friends", Account.Type).Through("friendships", Friendship.Type)}
}

func (APIKey) Fields() []ent.Field {
	return []ent.Field{field.Int("tenant_id"), field.String("key")}
}

func (APIKey) Edges() []ent.Edge {
	return []ent.Edge{edge.To("createdBy", Account.Type).Unique()}
}

func (Hen) Edges() []ent.Edge {
	return []ent.Edge{edge.To("egg", Egg.Type).Unique(), edge.To("chicks", Hen.Type).From("parent").Unique(), edge.To("fedBy", Account.Type).Unique()}
}

func (Egg) Edges() []ent.Edge {
	return []ent.Edge{edge.To("hen", Hen.Type).Unique(), edge.To("laidBy", Account.Type).Unique().Required()}
}

func (HenShare) Fields() []ent.Field {
	return []ent.Field{field.Enum("level").NamedValues("Edit", "CAN-EDIT", "Admin", "Admin", "Invited", "INVITED", "Other", "non_admin", "Was", "ex_owner")}
}

func (HenShare) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("invited_by", Account.Type).Unique().Required(), edge.To("egg", Egg.Type).Unique().Required(),
		edge.To("hen", Hen.Type).Unique().Required(), edge.To("account", Account.Type).Unique().Required(),
	}
}

func (Friendship) Fields() []ent.Field {
	return []ent.Field{field.Int("account_id"), field.Int("friend_id")}
}

func (Friendship) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("account", Account.Type).Field("account_id").Unique().Required(), edge.To("friend", Account.Type).Field("friend_id").Unique().Required(),
	}
}

func (Friendship) Annotations() []schema.Annotation {
	return []schema.Annotation{field.ID("account_id", "friend_id")}
}

func TestAwkwardNamesAndShapesStillGiveAValidPolicy(t *testing.T) {
	expect(t, []ent.Interface{Account{}, Role{}, APIKey{}, Hen{}, Egg{}, HenShare{}, Friendship{}},
		`type Query { ping: Int } type Mutation { _: Int create_role: Int x2FARole(id: ID): Int }`,
		`entguard.Object("user"),`, "is_deleted marks deleted rows, but", `entguard.Object("app_role"),`,
		`entguard.Object("api_key").ParentField("tenant_id", "organization").Attribute("created_by", "createdBy"),`,
		"created_by: [{creating: true, to: $subject}, {creating: true, to: null}] # guess",
		`entguard.Object("hen").Parent("parent").Parent("egg").Attribute("fed_by", "fedBy"),`, `entguard.Object("egg").Parent("laidBy"),`, "hen_non_admin: {scope: hen, permissions: [hen.read]}",
		`entguard.Link("account", "hen").RoleFrom("level", map[string]string{"CAN-EDIT": "hen_can_edit", "Admin": "hen_admin", "non_admin": "hen_non_admin"}),`,
		"give no access\n"+`  entguard.Link("account", "friend"),`,
	)
}

func TestCanisOwnSchemaGetsNoSuggestion(t *testing.T) {
	for _, prefix := range []string{"", "Canis"} {
		schema := gqlparser.MustLoadSchema(&ast.Source{Name: "canis.graphql", Input: must(viewerapi.Prefixed(prefix))},
			&ast.Source{Name: "app.graphql", Input: `type Query { stats: Stats } type Stats { open: Int }
				directive @goModel(model: String) on OBJECT directive @goField(forceResolver: Boolean, name: String) on FIELD_DEFINITION`})
		graph := must(gen.NewGraph(&gen.Config{Storage: must(gen.NewStorage("sql")), Package: "example.com/ent"}))
		if got := adopt.Guess(graph, schema).Directives(); strings.Contains(got, "canis.graphql") || !strings.Contains(got, "type Stats") {
			t.Error(got)
		}
	}
}
