package tracker_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/examples/tracker"
	"github.com/canis-graphql/canis/examples/tracker/ent/schema"
	"github.com/canis-graphql/canis/internal/cli"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestMembershipsAndTeamsDecideWhatIsSeen(t *testing.T) {
	onEach(t, tracker.Config{}, func(t *testing.T, s *site) {
		for user, keys := range map[string]string{
			"Ana": "T-1016,T-1017,T-1019", "Bob": "T-1016,T-1017,T-1019", "Cy": "T-1017", "Dee": "T-2001", "Eve": "", "Fay": "T-1016,T-1017,T-2001",
		} {
			s.as(user).wantTickets(keys)
		}
		const people = `{ node(id: "<Ticket T-1016>") { ... on Ticket { assignee { name } } } }`
		s.as("Ana").want(people, "node.assignee.name", "Bob")
		s.as("Fay").want(people, "node.assignee", "null")
		const addresses = `{ node(id: "<User Cy>") { ... on User { email profile { timezone } } } }`
		s.as("Ana").want(addresses, "node", `{"email":"cy@example.com","profile":null}`)
		s.as("Bob").want(addresses, "code", "FORBIDDEN")
		s.as("Cy").want(addresses, "node.profile.timezone", "UTC")
		s.as("Dee").want(`{ node(id: "<Membership Ana in Acme>") { id } }`, "node", "null")

		s.exec(`UPDATE memberships SET role = 'member' WHERE id = '<Eve in Acme>'`)
		s.as("Eve").wantTickets("T-1016,T-1017,T-1019")
		s.as("Bob").want(`mutation { setRole(workspaceID: "<Workspace Acme>", userID: "<User Bob>", role: owner) { role } }`, "code", "FORBIDDEN")
		s.as("Ana").want(`mutation { setRole(workspaceID: "<Workspace Acme>", userID: "<User Ana>", role: guest) { role } }`, "code", "CONFLICT")
		s.as("Ana").want(`mutation { setRole(workspaceID: "<Workspace Acme>", userID: "<User Cy>", role: member) { role } }`, "setRole.role", "member")
		s.as("Cy").wantTickets("T-1016,T-1017,T-1019")
		s.as("Ana").want(`mutation { updateTeam(id: "<Team Contractors>", input: {removeUserIDs: ["<User Fay>"]}) { name } }`, "updateTeam.name", "Contractors")
		s.as("Fay").wantTickets("T-2001")
	})
}

func TestASuspendedMemberHasNothingThroughATeam(t *testing.T) {
	onEach(t, tracker.Config{}, func(t *testing.T, s *site) {
		const rename = `mutation { updateTicket(id: "<Ticket T-1016>", input: {title: "Mine"}) { title } }`
		s.as("Fay").want(rename, "updateTicket.title", "Mine")
		s.as("Ana").want(`mutation { setRole(workspaceID: "<Workspace Acme>", userID: "<User Fay>", role: suspended) { role } }`, "setRole.role", "suspended")
		s.as("Fay").want(rename, "code", "FORBIDDEN")
		s.as("Fay").wantTickets("T-2001")
		s.as("Ana").want(`mutation { updateTeam(id: "<Team Contractors>", input: {removeUserIDs: ["<User Fay>"]}) { name } }`, "updateTeam.name", "Contractors")
	})
}

func TestAnOwnerCanSuspendAMemberAndTakeThemBack(t *testing.T) {
	onEach(t, tracker.Config{}, func(t *testing.T, s *site) {
		const setRole = `mutation { setRole(workspaceID: "<Workspace Acme>", userID: "<User Bob>", role: %s) { role user { name } } }`
		s.as("Ana").want(fmt.Sprintf(setRole, "suspended"), "setRole", `{"role":"suspended","user":null}`)
		s.as("Bob").wantTickets("")
		s.as("Ana").want(fmt.Sprintf(setRole, "member"), "setRole.role", "member")
		s.as("Bob").wantTickets("T-1016,T-1017,T-1019")
	})
}

func TestTheCreatorOfAWorkspaceHoldsItByHerMembershipAlone(t *testing.T) {
	onEach(t, tracker.Config{}, func(t *testing.T, s *site) {
		eve := s.as("Eve")
		eve.want(`mutation { createWorkspace(name: "Cedar") { memberships { role user { name } } } }`, "createWorkspace.memberships", `{"role":"owner","user":{"name":"Eve"}}`)
		eve.want(`{ workspaces { totalCount } }`, "workspaces.totalCount", "1")
		s.exec(`DELETE FROM memberships WHERE user_id = '<Eve>'`)
		eve.want(`{ workspaces { totalCount } }`, "workspaces.totalCount", "0")
	})
}

func TestTargetsTakeGlobalIDs(t *testing.T) {
	onEach(t, tracker.Config{}, func(t *testing.T, s *site) {
		const update = `mutation { updateTicket(id: "%s", input: {title: "Changed"}) { title } }`
		bob := s.as("Bob")
		bob.want(fmt.Sprintf(update, "<Ticket T-1016>"), "updateTicket.title", "Changed")
		for _, id := range []string{"<Ticket T-1019>", "<Ticket T-2001>", "<Ticket Missing>", "<T-1016>", "ticket:<T-1016>", "<Project T-1016>", "<User Bob>", ""} {
			bob.want(fmt.Sprintf(update, id), "code", "FORBIDDEN")
		}
		// The resolver ignores an id's type, so the guard must not judge Ana's workspace in place of the ticket.
		s.as("Ana").want(fmt.Sprintf(update, "<Workspace Acme>"), "code", "FORBIDDEN")
		// A membership has its workspace's rule, but not its id.
		s.as("Ana").want(`mutation { setRole(workspaceID: "<Membership Acme>", userID: "<User Cy>", role: member) { role } }`, "code", "FORBIDDEN")
		const create = `mutation { createTicket(input: {key: "T-1", title: "New", projectID: "<Project %s>"}) { owner { name } } }`
		bob.want(fmt.Sprintf(create, "Payroll"), "createTicket.owner.name", "Bob")
		bob.want(fmt.Sprintf(create, "Shop"), "code", "FORBIDDEN")
		bob.want(`{ canisViewer { a: can(anyOf: "ticket.update", target: "<Ticket T-1016>") b: can(anyOf: "ticket.update", target: "ticket:<T-1019>")
			c: can(anyOf: "user.read", target: "<User Ana>") } }`, "canisViewer", `{"a":true,"b":false,"c":true}`)
		bob.want(`{ node(id: "<Ticket T-1016>") { ... on Ticket { canisViewerAccess { hiddenFields } } } }`, "node.canisViewerAccess.hiddenFields", "estimate")
	})
}

func TestSoftDeletionThroughTheMixin(t *testing.T) {
	onEach(t, tracker.Config{}, func(t *testing.T, s *site) {
		ana, bob := s.as("Ana"), s.as("Bob")
		const trash = `{ trash { key } }`
		ana.want(trash, "trash.key", "T-1018")
		s.as("Cy").want(trash, "trash.key", "")
		bob.want(`mutation { deleteTicket(id: "<Ticket T-1016>") }`, "code", "FORBIDDEN")
		ana.want(`mutation { deleteTicket(id: "<Ticket T-1016>") }`, "deleteTicket", "<Ticket T-1016>")
		bob.wantTickets("T-1017,T-1019")
		bob.want(`mutation { updateTicket(id: "<Ticket T-1016>", input: {title: "Changed"}) { title } }`, "code", "FORBIDDEN")
		bob.want(`mutation { restoreTicket(id: "<Ticket T-1016>") { key } }`, "code", "FORBIDDEN")
		s.as("Dee").want(`mutation { restoreTicket(id: "<Ticket T-1016>") { key } }`, "code", "FORBIDDEN")
		bob.want(`mutation { restoreTicket(id: "<Ticket T-1018>") { key } again: updateTicket(id: "<Ticket T-1018>", input: {}) { key } }`, "again.key", "T-1018")
		ana.want(`mutation { restoreTicket(id: "<Ticket T-1016>") { estimate } }`, "restoreTicket.estimate", "3")

		asAna, asBob := s.Canis.AsUser(t.Context(), tracker.Key("Ana").String(), ""), s.Canis.AsUser(t.Context(), tracker.Key("Bob").String(), "")
		if err := s.Client.Team.DeleteOneID(tracker.Key("Contractors")).Exec(asBob); access.CodeOf(err) != access.Forbidden {
			t.Error("a member without team.delete got", err)
		}
		must(t, s.Client.Team.DeleteOneID(tracker.Key("Contractors")).Exec(asAna))
		s.as("Fay").wantTickets("T-2001")
		must(t, s.Client.Team.UpdateOneID(tracker.Key("Contractors")).ClearDeletedAt().Exec(asAna))
		s.as("Fay").wantTickets("T-1016,T-1017,T-1018,T-2001")

		// The mixin does not hide a deleted project's tickets. Canis does.
		must(t, s.Client.Project.DeleteOneID(tracker.Key("Website")).Exec(asAna))
		ana.wantTickets("T-1019")
		if n := s.Client.Ticket.Query().CountX(canis.WithDeleted(schema.SkipSoftDelete(asAna))); n != 4 {
			t.Errorf("Ana has %d tickets in the view of deleted rows", n)
		}
		must(t, s.Client.User.DeleteOneID(tracker.Key("Bob")).Exec(s.system()))
		bob.want(trash, "code", "UNAUTHENTICATED")
	})
}

const entities = `query { _entities(representations: [%s]) { ... on Ticket { key } ... on User { name } } }`

func TestEntitiesAreNullInPlaceWhetherHiddenOrMissing(t *testing.T) {
	onEach(t, tracker.Config{}, func(t *testing.T, s *site) {
		var representations []string
		for _, id := range []string{"Ticket T-2001", "Ticket T-1017", "Ticket Missing", "User Dee", "Ticket T-1018", "User Cy"} {
			representations = append(representations, fmt.Sprintf(`{__typename: %q, id: "<%s>"}`, strings.Fields(id)[0], id))
		}
		s.as("Cy").want(fmt.Sprintf(entities, strings.Join(representations, " ")), "_entities", `null,{"key":"T-1017"},null,null,null,{"name":"Cy"}`)
		// An error below an entity still reaches the client.
		r := s.as("Cy").ask(`{ _entities(representations: [{__typename: "Ticket", id: "<Ticket T-1017>"}]) { ... on Ticket { project { tickets(first: -1) { totalCount } } } } }`)
		if len(r.Errors) != 1 || !strings.Contains(r.Errors[0].Message, "less than zero") {
			t.Error("got", r.Body)
		}
	})
}

func TestServiceShowsTheSchemaAsIntrospectionDoes(t *testing.T) {
	t.Parallel()
	for _, config := range []tracker.Config{
		{Introspection: canis.IntrospectionFull}, {Introspection: canis.IntrospectionViewer}, {Introspection: canis.IntrospectionOff},
		{Introspection: canis.IntrospectionOff, ReportOnly: true},
	} {
		s := start(t, testdb.SQLite(t), config)
		_, err := s.Canis.Grant(s.system(), canis.Grant{Subject: access.Ref(withIDs("user:<Eve>")), Permission: "grant.read", Target: access.Site})
		must(t, err)
		for user, gets := range map[string]bool{"Eve": true, "Ana": config.Introspection == canis.IntrospectionFull} {
			if r := s.as(user).ask(`{ _service { sdl } }`); strings.Contains(r.Body, "estimate") != gets || (r.Code() == access.Forbidden) == gets {
				t.Errorf("with introspection %s, %s gets %.200s", config.Introspection, user, r.Body)
			}
		}
	}
}

func TestStatementsDoNotGrowWithThePage(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		db, dialect, statements := testdb.Counted(t, location)
		s := start(t, location, tracker.Config{DB: db, Dialect: dialect})
		count := func() int {
			statements()
			s.as("Ana").OK(`{ tickets { totalCount edges { node { estimate project { name } assignee { email memberships { role } } } } } }`)
			return len(statements())
		}
		count()
		few := count()
		for i := range 30 {
			user := s.Client.User.Create().SetName("U").SetEmail(fmt.Sprint(i, "@example.com")).AddWorkspaceIDs(tracker.Key("Acme")).SaveX(s.system())
			project := s.Client.Project.Create().SetName("P").SetWorkspaceID(tracker.Key("Acme")).SaveX(s.system())
			s.Client.Ticket.Create().SetKey("K").SetTitle("T").SetProject(project).SetOwner(user).SetAssignee(user).ExecX(s.system())
		}
		count()
		if many := count(); many > few+2 {
			t.Errorf("3 tickets take %d statements, and 33 take %d", few, many)
		}
		t.Log(few, "statements")
	})
}

func TestTheCommandLineDoesNotAnswerForTablesThatItCannotSee(t *testing.T) {
	t.Parallel()
	location := testdb.SQLite(t)
	start(t, location, tracker.Config{})
	for command, status := range map[string]int{
		"can user:<Ana> organization.read organization:<Acme>": 2, "revoke user:<Ana> owner organization:<Acme>": 2, "export --format csv": 0,
		"erase user:<Ana>": 2,
	} {
		var stdout, stderr strings.Builder
		args := append(strings.Fields(withIDs(command)), "--db", location)
		got := cli.Main{Args: args, Env: func(string) string { return "" }, Stdout: &stdout, Stderr: &stderr}.Run(t.Context())
		if got != status || !strings.Contains(stderr.String(), "an app's own tables hold grants") {
			t.Errorf("canis %s: status %d, %s%s", command, got, &stdout, &stderr)
		}
	}
}

func TestAPreviewSeesTheGrantsInTheAppsTables(t *testing.T) {
	onEach(t, tracker.Config{}, func(t *testing.T, s *site) {
		ana := clientAt(t, s.url+"/canis/graphql", "Ana")
		const grant = `{subject: "user:<Bob>", role: "contributor", target: "project:<Website>"}`
		const tickets = `{ objects(subject: "user:<Bob>", anyOf: ["ticket.update"], type: "ticket", within: "project:<Website>") { totalCount } }`
		preview := ana.ask(`{ preview(change: {grant: [` + grant + `]}) { effects { gains { permission objects { count } } } } }`)
		before, _ := strconv.Atoi(ana.ask(tickets).One("objects.totalCount"))
		ana.want(`mutation { grant(input: `+grant+`) { changed } }`, "grant.changed", "true")
		after, _ := strconv.Atoi(ana.ask(tickets).One("objects.totalCount"))
		if want := fmt.Sprintf(`{"permission":"ticket.update","objects":{"count":%d}}`, after-before); after == before || !strings.Contains(preview.Body, want) {
			t.Errorf("got %s, want %s", preview.Body, want)
		}
		ana.want(`{ holderCounts(keys: ["contributor"], organization: "organization:<Acme>") }`, "holderCounts", "2")
	})
}
