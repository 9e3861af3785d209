package adopt_test

import (
	"slices"
	"strings"
	"testing"

	"entgo.io/ent"
	"entgo.io/ent/privacy"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"

	"github.com/canis-graphql/canis/ent/entguard"
	"github.com/canis-graphql/canis/internal/cli/adopt"
)

// Two apps with the same users: families that keep books, and a library that has no tenant.
type (
	User         struct{ ent.Schema }
	Group        struct{ ent.Schema }
	Family       struct{ ent.Schema }
	FamilyMember struct{ ent.Schema }
	Company      struct{ ent.Schema }
	Payment      struct{ ent.Schema }
	PaymentLine  struct{ ent.Schema }
	InviteCode   struct{ ent.Schema }
	Notification struct{ ent.Schema }
	ClubMember   struct{ ent.Schema }

	Book      struct{ ent.Schema }
	Rack      struct{ ent.Schema }
	RackLabel struct{ ent.Schema }
	Complaint struct{ ent.Schema }
	Lead      struct{ ent.Schema }
	BanRecord struct{ ent.Schema }
	Country   struct{ ent.Schema }
)

func (User) Fields() []ent.Field {
	return []ent.Field{field.String("email"), field.String("nick"), field.Bool("is_admin"), field.Enum("status").Values("activated", "locked")}
}
func (User) Edges() []ent.Edge    { return []ent.Edge{edge.To("groups", Group.Type)} }
func (Group) Fields() []ent.Field { return []ent.Field{field.Strings("scopes")} }
func (Group) Edges() []ent.Edge   { return []ent.Edge{edge.From("users", User.Type).Ref("groups")} }

func (FamilyMember) Fields() []ent.Field {
	return []ent.Field{field.Enum("role").Values("owner", "admin", "member"), field.Enum("status").Values("invited", "active")}
}

func (FamilyMember) Edges() []ent.Edge {
	return []ent.Edge{edge.To("user", User.Type).Unique().Required(), edge.To("family", Family.Type).Unique().Required()}
}

func (ClubMember) Fields() []ent.Field { return []ent.Field{field.Time("accepted_at").Optional()} }

func (ClubMember) Edges() []ent.Edge {
	return []ent.Edge{edge.To("user", User.Type).Unique().Required(), edge.To("company", Company.Type).Unique().Required()}
}

func (Company) Edges() []ent.Edge {
	return []ent.Edge{edge.To("family", Family.Type).Unique().Required()}
}

func (Payment) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("refunds", Payment.Type).From("parent").Unique(), edge.To("company", Company.Type).Unique(),
		edge.To("family", Family.Type).Unique().Required(),
	}
}

func (PaymentLine) Edges() []ent.Edge {
	return []ent.Edge{edge.To("code", InviteCode.Type).Unique().Required(), edge.To("payment", Payment.Type).Unique().Required()}
}

func (InviteCode) Edges() []ent.Edge {
	return []ent.Edge{edge.To("family", Family.Type).Unique().Required()}
}

func (Notification) Edges() []ent.Edge {
	return []ent.Edge{edge.To("user", User.Type).Unique().Required(), edge.To("family", Family.Type).Unique().Required()}
}

func (Book) Edges() []ent.Edge   { return []ent.Edge{edge.From("racks", Rack.Type).Ref("books")} }
func (Book) Policy() ent.Policy  { return privacy.Policy{} }
func (Rack) Fields() []ent.Field { return []ent.Field{field.Bool("public")} }

func (Rack) Edges() []ent.Edge {
	return []ent.Edge{edge.To("user", User.Type).Unique().Required(), edge.To("books", Book.Type)}
}

func (RackLabel) Edges() []ent.Edge {
	return []ent.Edge{edge.To("rack", Rack.Type).Unique().Required()}
}
func (Complaint) Edges() []ent.Edge {
	return []ent.Edge{edge.To("rack", Rack.Type).Unique().Required()}
}
func (Lead) Edges() []ent.Edge { return []ent.Edge{edge.To("referred_by", User.Type).Unique()} }
func (BanRecord) Edges() []ent.Edge {
	return []ent.Edge{edge.To("user", User.Type).Unique().Required()}
}

func (Country) Annotations() []schema.Annotation { return []schema.Annotation{entguard.Unguarded()} }

func families(sdl string) app {
	return app{sdl: sdl, entities: []ent.Interface{
		Company{}, User{}, Group{}, Family{}, FamilyMember{}, Payment{}, PaymentLine{}, InviteCode{}, Notification{},
	}}
}

func library(sdl string) app {
	return app{sdl: sdl, entities: []ent.Interface{User{}, Group{}, Book{}, Rack{}, RackLabel{}, Complaint{}, Lead{}, BanRecord{}, Country{}}}
}

func TestTheTenantIsWhatHasMembers(t *testing.T) {
	g := guess(t, families(""))
	g.has("Family\n  // guess: its rows are the tenants, since FamilyMember holds", `entguard.Object("company").Parent("family"),`,
		`"member": "member"}).ActiveWhile("status", "active"),`, "// Perhaps add .Colleagues()")

	// A group has users, but nothing belongs to it.
	g = guess(t, library(""))
	g.has("No table of memberships was found")
	g.lacks("organization", "Colleagues", "Holders")
}

func TestTheTenantCanBeNamed(t *testing.T) {
	a := families("")
	a.choices.Tenant = "company"
	guess(t, a).has("Company\n  entguard.Object(\"organization\"),", `entguard.Object("family"),`, `"owner": "family_owner"`)
	a.choices.Tenant = adopt.NoTenant
	guess(t, a).lacks("organization", "No table of memberships")
	for tenant, words := range map[string]string{"Famly": `did you mean "Family"`, "User": "cannot be the tenant"} {
		a.choices.Tenant = tenant
		if _, err := adopt.Guess(a.load()); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("%s: %v", tenant, err)
		}
	}
}

func TestAMembershipThatMayBePendingGivesNothing(t *testing.T) {
	a := families("")
	a.entities = append(slices.Clip(a.entities), ClubMember{})
	guess(t, a).has("accepted_at may say that some do not count", `entguard.Link("user", "company"),`)
}

func TestARequiredEdgeIsTheParent(t *testing.T) {
	guess(t, families("")).has(`entguard.Object("payment").Parent("family"),`, `entguard.Object("payment_line").Parent("payment"),`)
	guess(t, library("")).has(`entguard.Object("lead").Attribute("referred_by"),`, `entguard.Object("rack").Parent("user")`)
}

func TestRolesHoldOnlyWhatIsPlainlyTheirs(t *testing.T) {
	g := guess(t, families(`directive @staff on FIELD_DEFINITION directive @authenticated on FIELD_DEFINITION
		type Mutation {
			createFamily: Family updateFamily(id: ID): Family @authenticated verifyFamily(id: ID): Family
			createPayment(familyID: ID): Payment deletePayment(id: ID): Int @staff
		}`))
	const reads = "organization.read company.read payment.read payment_line.read"
	g.gives("owner", reads+" invite_code.read organization.update payment.create")
	g.gives("admin", reads)
	g.gives("member", reads)
	g.has("creator: owner}", "#  signed_in: {scope: site, permissions: [organization.create", "#everyone: signed_in")

	g = guess(t, library(`type Mutation { updateMe(nick: String): User promoteMe: User updateUser(id: ID): User createRack: Rack }`))
	g.gives("own_account", "user.read user.update_me rack.read rack_label.read")
	g.has("book.read, rack.read if rack_public", "public: any", `entguard.Object("book").ReferWith("racks", "update"),`,
		`// Perhaps add .SiteRolesFrom("is_admin"`, `// Perhaps add .SiteRolesFrom("groups.scopes"`, `// Perhaps add .ActiveWhile("status", "activated")`)
}

func TestWhatTheAppRestrictsIsInNoRole(t *testing.T) {
	a := library(`directive @scope(name: String) on FIELD_DEFINITION
		type Mutation { updateMe(nick: String): User @scope(name: "me") impersonateUser(userID: ID): String @scope(name: "admin") }`)
	a.generated = `type Rack { id: ID } extend type Query { racks: [Rack] @scope(name: "admin") }`
	g := guess(t, a)
	g.gives("own_account", "user.read rack_label.read")
	g.asks("impersonateUser", `@can(op: "impersonate", obj: "user", target: "user:$userID")`)
	g.has("Still to move", `@scope(name: "admin") on Mutation.impersonateUser, Query.racks`, "ent privacy on Book")
}

func TestTargetsComeFromArguments(t *testing.T) {
	g := guess(t, families(`type Sum { total: Int } input Spend { familyID: ID } input Wrapped { input: Spend } input Part { id: ID } input Parts { parts: [Part] }
		extend type Query { monthlyTrend(familyID: ID): Sum paymentTotals: Sum }
		type Mutation {
			addExpense(input: Spend): Payment createPayment(input: Wrapped): Payment createPaymentLine(familyID: ID): PaymentLine
			kickUser(familyID: ID, userID: ID): Int removeFamilyUser(id: ID): Int addFamilyUser(companyID: ID): FamilyMember
			sortPayments(input: Parts): Int login(email: String): User joinFamily(familyID: ID): Int
		}`))
	g.asks("monthlyTrend", `@can(op: "read_monthly_trend", obj: "organization", target: "organization:$familyID")`)
	g.asks("paymentTotals", `@can(op: "read_totals", obj: "payment") #`)
	g.asks("addExpense", `@can(op: "add_expense", obj: "payment", target: "organization:$input.familyID")`)
	g.asks("createPayment", `@can(op: "create", obj: "payment", target: "organization:$input.input.familyID")`)
	g.asks("createPaymentLine", `@can(op: "create", obj: "payment_line", target: "organization:$familyID")`)
	g.asks("kickUser", `@can(op: "kick_user", obj: "organization", target: "organization:$familyID")`)
	// These ids may be those of other things.
	g.asks("removeFamilyUser", `@can(op: "remove_user", obj: "organization") #`)
	g.asks("addFamilyUser", `@can(op: "add_family_user", obj: "organization") #`)
	g.asks("sortPayments", `@can(op: "sort", obj: "payment") #`)
	g.asks("login", `@can(op: "login", obj: "app")`)
	g.asks("joinFamily", `@can(op: "join_family", obj: "app")`)
	g.has("Only operators may use login.", "canis.SignIn", "Only operators may use joinFamily.", "give --tenant-header")

	guess(t, library(`type Mutation { createRack: Rack }`)).asks("createRack", `@can(op: "create", obj: "rack", target: "viewer")`)
}

func TestHandWrittenTypes(t *testing.T) {
	a := library(`type Book { id: ID } type Volume { id: ID } type UserInfo { email: String } type Secret implements Node { id: ID }
		type TopConnection { edges: [TopEdge] pageInfo: PageInfo totalCount: Int } type TopEdge { node: Rack cursor: ID score: Int }
		extend type Query { books: [Book] volumes: [Volume] me: UserInfo person(id: ID): UserInfo people: [UserInfo] top: TopConnection }`)
	a.bound = map[string]string{"Book": "Book", "Volume": "Book"}
	g := guess(t, a)
	g.asks("type Book", `@can(op: "read", obj: "book")`)
	g.asks("type Volume", `@can(op: "read", obj: "book")`)
	g.asks("Query.volumes", "@signedIn")
	// No rule can judge these values, so the fields that lead to them need one.
	g.asks("type UserInfo", "@signedIn")
	g.asks("Query.me", `@can(op: "read", obj: "user", target: "viewer")`)
	g.asks("Query.person", `@can(op: "read", obj: "user", target: "user:$id")`)
	g.asks("Query.people", `@can(op: "read", obj: "user", target: "site")`)
	g.asks("Query.top", `@can(op: "read_top", obj: "rack") #`)
	g.asks("type Secret", `@can(op: "read_secret", obj: "app", target: "site")`)
}

func TestAnAnnotationIsKept(t *testing.T) {
	guess(t, library("")).lacks(`"country"`, "country:", "no guess: it has no id")
}
