package entguard_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/canistest"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables/crew"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables/migrate"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables/seat"
	"github.com/canis-graphql/canis/ent/entguard/rowguard"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// Tables of grants, where they meet other features.

func TestTheFilterOnSeatsOnlyTakesRowsAwayFromWhoeverSeesEveryCompany(t *testing.T) {
	inEachFirm(t, func(t *testing.T, c *firm) {
		c.site.Give(canis.Grant{Subject: "user:ana", Permission: "organization.read", Target: access.Site})
		ana := canis.WithDeleted(c.site.As("ana"))
		changed := c.Seat.Update().Where(seat.CompanyID(1), seat.PersonID("bo")).SetRole("none").SaveX(ana)
		if seats := c.seats(c.site.System()); changed != 1 || seats != "ana:1:boss bo:1:none dee:2:boss" {
			t.Errorf("%d rows have changed, and the seats are %s", changed, seats)
		}
	})
}

// addRevoker lets the stranger see and revoke all that Cy holds, but not see her crew.
func (c *firm) addRevoker() {
	for _, permission := range []string{"user.read", "grant.delete", "team.member"} {
		c.site.Give(canis.Grant{Subject: "user:stranger", Permission: permission, Target: access.Site})
	}
}

func TestARemovalOfAGrantHappensOrFails(t *testing.T) {
	inEachFirm(t, func(t *testing.T, c *firm) {
		c.addRevoker()
		ctx, cy := c.site.As("stranger"), func() *tables.PersonUpdateOne { return c.Person.UpdateOneID("cy") }
		c.refused(access.NotFound, "team:11", func() error { return cy().RemoveCrewIDs(11).Exec(ctx) })
		c.refused(access.NotFound, "team:99", func() error { return cy().RemoveCrewIDs(99).Exec(ctx) })
		c.refused(access.Forbidden, "leave a grant behind", func() error { return cy().ClearCrews().Exec(ctx) })
		c.refused(access.Forbidden, "leave a grant behind", func() error { return c.Person.Update().ClearCrews().Exec(ctx) })
		c.Folder.UpdateOneID(201).SetKeeperID("cy").ExecX(c.site.System())
		c.refused(access.NotFound, "folder:201", func() error { return cy().RemoveKeptIDs(201).Exec(ctx) })
		c.refused(access.Forbidden, "leave a grant behind", func() error { return cy().ClearKept().Exec(ctx) })
		c.Person.UpdateOneID("dee").ClearCrews().ExecX(ctx)

		// A grant on a deleted row goes too, since a restore would bring it back.
		c.Crew.Create().SetID(12).SetCompanyID(1).AddPersonIDs("cy").SetDeleted(time.Now()).ExecX(c.site.System())
		c.site.Give(canis.Grant{Subject: "user:stranger", Permission: "team.read", Target: access.Site})
		cy().ClearCrews().ExecX(ctx)
		if left := c.Crew.Query().Where(crew.HasPeople()).IDsX(c.site.System()); len(left) > 0 {
			t.Errorf("Cy is still in the crews %v", left)
		}
	})
}

func TestReportOnlyReportsARemovalThatWouldFail(t *testing.T) {
	t.Parallel()
	for _, config := range []canis.Config{{ReportOnly: true}, {ReportOnlyTypes: []string{"team"}}} {
		testdb.Each(t, func(t *testing.T, location string) {
			c := openTables(t, location, config).populate()
			c.addRevoker()
			for _, removal := range []*tables.PersonUpdateOne{c.Person.UpdateOneID("cy").RemoveCrewIDs(11), c.Person.UpdateOneID("cy").ClearCrews()} {
				c.log.take()
				removal.ExecX(c.site.As("stranger"))
				if log := c.log.take(); c.Crew.Query().Where(crew.HasPeople()).ExistX(c.site.System()) || !strings.Contains(log, "kind=write") {
					t.Errorf("Cy should have left her crew, with a report; the log has %q", log)
				}
				c.Crew.UpdateOneID(11).AddPersonIDs("cy").ExecX(c.site.System())
			}
		})
	}
}

func TestNobodyTakesAnInvitedAddressThroughEnt(t *testing.T) {
	inEachFirm(t, func(_ *testing.T, c *firm) {
		c.site.Give(canis.Grant{Subject: "user:stranger", Permission: "user.update", Target: access.Site})
		c.api("ana").OK(`mutation { invite(input: {email: "boss@example.com", roles: ["owner"], target: "organization:1"}) { id } }`)
		ctx := c.site.As("stranger")
		c.refused(access.Forbidden, "invited", func() error { return c.Person.UpdateOneID("stranger").SetEmail("Boss@example.com").Exec(ctx) })
		c.refused(access.Forbidden, "invited", func() error { return c.Person.Update().SetEmail("boss@example.com").Exec(ctx) })
		c.Person.UpdateOneID("stranger").SetEmail("free@example.com").ExecX(ctx)
		c.Person.UpdateOneID("root").SetEmail("boss@example.com").ExecX(c.site.As("root"))
	})
}

func TestADescribedRowThatIsSoftDeletedStaysMissing(t *testing.T) {
	inEachFirm(t, func(_ *testing.T, c *firm) {
		const question = `{ itself: can(subject: "user:ana", anyOf: "folder.read", target: "folder:101", parent: "organization:1")
			below: can(subject: "user:ana", anyOf: "folder.read", target: "folder:102", parent: "organization:1")
			noParent: can(subject: "user:root", anyOf: "folder.read", target: "folder:101", attributes: [])
			unknown: can(subject: "user:ana", anyOf: "folder.read", target: "folder:999", parent: "organization:1") }`
		c.api("root").Want(question, `{"itself": true, "below": true, "noParent": true, "unknown": true}`)
		c.Folder.UpdateOneID(101).SetDeleted(time.Now()).ExecX(c.site.System())
		c.api("root").Want(question, `{"itself": false, "below": false, "noParent": false, "unknown": true}`)
	})
}

func TestEveryQuestionCountsColleagues(t *testing.T) {
	inEachFirm(t, func(t *testing.T, c *firm) {
		root := c.api("root")
		for target, want := range map[string]bool{"user:cy": true, "user:dee": false} {
			question := fmt.Sprintf(`subject: "user:bo", target: %q`, target)
			root.Want(`{ can(anyOf: "user.read", `+question+`) explain(permission: "user.read", `+question+`) { allowed } }`,
				fmt.Sprintf(`{"can": %v, "explain": {"allowed": %[1]v}}`, want))
			c.api("bo").Want(fmt.Sprintf(`{ viewer { can(anyOf: "user.read", target: %q) } }`, target), fmt.Sprintf(`{"viewer": {"can": %v}}`, want))
		}
		const colleagues = "user:ana,user:bo,user:cy,user:max"
		for _, c := range [][2]string{
			{root.OK(`{ objects(subject: "user:bo", anyOf: "user.read", type: "user") { nodes { id } } }`).One("objects.nodes.id"), colleagues},
			{c.api("bo").OK(`{ viewer { objects(anyOf: "user.read", type: "user") { nodes { id } } } }`).One("viewer.objects.nodes.id"), colleagues},
			{root.OK(`{ subjects(anyOf: "user.read", target: "user:cy") { nodes { id } } }`).One("subjects.nodes.id"), colleagues + ",user:root"},
			{root.OK(`{ subjects(anyOf: "user.read_email", target: "user:cy") { nodes { id } } }`).One("subjects.nodes.id"), "user:ana,user:root"},
			{root.OK(`{ abilities(subject: "user:max", permission: "user.read") { objects { count } } }`).One("abilities.objects.count"), "4"},
			{root.OK(`{ explain(subject: "user:max", permission: "user.read", target: "user:cy") { chains { steps { text } } } }`).One("explain.chains.steps.text"),
				"user:max has the role manager on organization:1,organization:1 covers its member user:cy"},
		} {
			if c[0] != c[1] {
				t.Errorf("got %s, want %s", c[0], c[1])
			}
		}
	})
}

// The crews of a company may not update its folders.
const creatorsPolicy = `
objects:
  organization: {attributes: {crews: [team]}}
  folder: {parent: [folder, organization], operations: [read, create, update, delete], creator: keeper}
  share:  {parent: folder, operations: [read]}
conditions:
  outsider: {type: organization, label: in whose crews they are not, where: {not: {crews: $subject}}}
restrictions:
  - {permissions: [folder.update], only_if: outsider}
roles:
  owner:  {scope: organization, permissions: ["*"]}
  staff:  {scope: organization, permissions: [organization.read, user.read, folder.read, folder.create]}
  client: {scope: organization, permissions: []}
  keeper: {scope: folder, permissions: [folder.*, grant.*]}
`

func TestACreatorGivesNoMoreThanTheirTokenAndTheirTeamsAllow(t *testing.T) {
	t.Parallel()
	entities := *tables.CanisEntities
	entities.Tables = slices.Clone(entities.Tables)
	rowguard.WithAttributes(&entities, rowguard.Attribute{
		Table: "companies", Name: "crews", Column: rowguard.Column{Name: "id", Kind: "int"}, Type: "team", Link: crew.Table, Key: crew.CompanyColumn, Many: true,
	})
	site := canistest.Open(t, canis.Config{
		Policy: apitest.Policy(t, creatorsPolicy), Entities: &entities,
		Authenticate: func(*http.Request) (*canis.Identity, error) { return &canis.Identity{UserID: "ana"}, nil },
	})
	db, system := tables.NewClient(tables.Driver(site.Driver)), site.System()
	must(t, migrate.Create(t.Context(), db.Schema, testdb.CopyTables(t, migrate.Tables)))
	db.Company.Create().SetID(1).ExecX(system)
	for _, name := range []string{"ana", "bo"} {
		db.Person.Create().SetID(name).ExecX(system)
		db.Seat.Create().SetPersonID(name).SetCompanyID(1).ExecX(system)
	}
	server := httptest.NewServer(site.Handler())
	defer server.Close()
	narrow := apitest.Client{T: t, URL: server.URL + "/graphql"}.OK(
		`mutation { createToken(name: "narrow", permissions: ["organization.read", "user.read", "folder.read", "folder.create"]) { secret } }`).One("createToken.secret")

	makeBoKeeper := func(folder int, token string) (err error) {
		request := httptest.NewRequest(http.MethodPost, "/", nil)
		if token != "" {
			request.Header.Set("Authorization", "Bearer "+token)
		}
		site.Middleware(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
			err = db.Folder.Create().SetID(folder).SetCompanyID(1).SetKeeperID("bo").Exec(r.Context())
		})).ServeHTTP(httptest.NewRecorder(), request)
		return err
	}
	must(t, makeBoKeeper(1, ""))
	if err := makeBoKeeper(2, narrow); access.CodeOf(err) != access.Forbidden {
		t.Errorf("with a narrow token: %v", err)
	}
	db.Crew.Create().SetID(11).SetCompanyID(1).AddPersonIDs("ana").ExecX(system)
	if err := makeBoKeeper(3, ""); access.CodeOf(err) != access.Forbidden {
		t.Errorf("as a member of a crew: %v", err)
	}
	if made := db.Folder.Query().IDsX(system); !slices.Equal(made, []int{1}) {
		t.Errorf("the folders are %v", made)
	}
}

func TestTwoPlacesInACycleDoNotHideEachOther(t *testing.T) {
	inEachFirm(t, func(t *testing.T, c *firm) {
		c.exec("UPDATE folders SET folder_children = 102 WHERE id = 101")
		c.exec("UPDATE folders SET folder_keeper = 'stranger' WHERE id IN (101, 102)")
		c.wantFolders("stranger", "101 102")
	})
}
