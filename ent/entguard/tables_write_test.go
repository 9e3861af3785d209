package entguard_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables/folder"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables/person"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables/seat"
	"github.com/canis-graphql/canis/graph/viewerapi"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestAWriteToATableOfGrantsObeysTheRulesForGivingFromEverySide(t *testing.T) {
	t.Parallel()
	firms.Alternately(t, 0, func(t *testing.T, location string) {
		c := reopenTables(t, location)
		bo, max := c.site.As("bo"), c.site.As("max")
		bosSeat := func() *tables.SeatUpdate { return c.Seat.Update().Where(seat.PersonID("bo")) }
		for name, write := range map[string]func(context.Context) error{
			"a new seat":    func(ctx context.Context) error { return c.seat("cy", 1, "boss").Exec(ctx) },
			"in bulk":       func(ctx context.Context) error { return c.Seat.CreateBulk(c.seat("cy", 1, "boss")).Exec(ctx) },
			"a better role": func(ctx context.Context) error { return bosSeat().SetRole("boss").Exec(ctx) },
			"by id": func(ctx context.Context) error {
				return c.Seat.UpdateOne(&tables.Seat{CompanyID: 1, PersonID: "bo"}).SetRole("boss").Exec(ctx)
			},
			"the boss's seat": func(ctx context.Context) error {
				return c.Seat.Update().Where(seat.PersonID("ana")).SetPersonID("cy").Exec(ctx)
			},
			"to demote the boss": func(ctx context.Context) error {
				return c.Seat.Update().Where(seat.PersonID("ana")).SetRole("none").Exec(ctx)
			},
			"to soft-delete it": func(ctx context.Context) error {
				return c.Seat.Update().Where(seat.PersonID("ana")).SetDeleted(time.Now()).Exec(ctx)
			},
			"from the company":    func(ctx context.Context) error { return c.Company.UpdateOneID(1).AddPersonIDs("cy").Exec(ctx) },
			"from the person":     func(ctx context.Context) error { return c.Person.UpdateOneID("cy").AddCompanyIDs(1).Exec(ctx) },
			"removed by the edge": func(ctx context.Context) error { return c.Company.UpdateOneID(1).RemovePersonIDs("ana").Exec(ctx) },
			"cleared by the edge": func(ctx context.Context) error { return c.Company.Update().ClearPeople().Exec(ctx) },
			"cleared from afar":   func(ctx context.Context) error { return c.Person.UpdateOneID("ana").ClearCompanies().Exec(ctx) },
			"into a crew":         func(ctx context.Context) error { return c.Crew.UpdateOneID(11).AddPersonIDs("bo").Exec(ctx) },
			"into it from afar":   func(ctx context.Context) error { return c.Person.UpdateOneID("bo").AddCrewIDs(11).Exec(ctx) },
			"out of a crew":       func(ctx context.Context) error { return c.Crew.UpdateOneID(11).RemovePersonIDs("cy").Exec(ctx) },
			"a keeper":            func(ctx context.Context) error { return c.Folder.UpdateOneID(101).SetKeeperID("bo").Exec(ctx) },
			"a keeper from afar":  func(ctx context.Context) error { return c.Person.UpdateOneID("bo").AddKeptIDs(101).Exec(ctx) },
			"a keeper of all":     func(ctx context.Context) error { return c.Folder.Update().SetKeeperID("bo").Exec(ctx) },
			"a kept new folder": func(ctx context.Context) error {
				return c.Folder.Create().SetID(104).SetCompanyID(1).SetKeeperID("bo").Exec(ctx)
			},
			"a share": func(ctx context.Context) error {
				return c.Share.Create().SetID(1).SetLevel(2).SetPersonID("bo").SetFolderID(101).Exec(ctx)
			},
			"an upsert": func(ctx context.Context) error {
				return c.seat("bo", 1, "boss").OnConflictColumns("company_id", "person_id").UpdateNewValues().Exec(ctx)
			},
			"a modifier": func(ctx context.Context) error {
				return bosSeat().Modify(func(u *sql.UpdateBuilder) { u.Set("role", "boss") }).Exec(ctx)
			},
			"to delete the boss's": func(ctx context.Context) error {
				_, err := c.Seat.Delete().Where(seat.PersonID("ana")).Exec(ctx)
				return err
			},
		} {
			t.Log(name)
			// Bo may give nothing. Max may give, but holds less than each of these.
			c.refused(access.Forbidden, "", func() error { return write(bo) })
			c.refused(access.Forbidden, "", func() error { return write(max) })
		}

		ana := c.site.As("ana")
		c.refused(access.NotFound, "user:stranger", func() error { return c.seat("stranger", 1, "staff").Exec(ana) })
		c.refused(access.NotFound, "organization:2", func() error { return c.seat("ana", 2, "boss").Exec(ana) })
		c.refused(access.Conflict, "owner", func() error { return c.Seat.Update().SetRole("staff").Exec(c.site.As("dee")) })
		c.refused(access.Conflict, "owner", func() error { return c.Company.UpdateOneID(2).RemovePersonIDs("dee").Exec(c.site.As("dee")) })

		for _, step := range []struct {
			write            func() error
			audited, folders string
		}{
			{func() error { return c.Company.UpdateOneID(1).AddPersonIDs("cy").Exec(ana) }, "user:ana grant.create user:cy organization:1", "101 102 103"},
			{func() error { return c.Crew.UpdateOneID(11).RemovePersonIDs("cy").Exec(ana) }, "user:ana grant.delete user:cy team:11", "101 102 103"},
			{func() error { return c.Folder.UpdateOneID(102).SetKeeperID("cy").Exec(ana) }, "user:ana grant.create user:cy folder:102", "101 102 103"},
			{func() error { return c.Person.UpdateOneID("cy").RemoveCompanyIDs(1).Exec(ana) }, "user:ana grant.delete user:cy organization:1", "102"},
			{func() error { return c.Person.UpdateOneID("cy").AddCrewIDs(11).Exec(ana) }, "user:ana grant.create user:cy team:11", "101 102"},
			{func() error { return c.Crew.UpdateOneID(11).ClearFolders().Exec(ana) }, "user:ana grant.delete team:11 folder:101", "102"},
			{func() error { return c.Folder.UpdateOneID(103).AddReaderIDs(11).Exec(max) }, "user:max grant.create team:11 folder:103", "102 103"},
			{func() error { return c.Folder.UpdateOneID(102).ClearKeeper().Exec(ana) }, "user:ana grant.delete user:cy folder:102", "103"},
		} {
			must(t, step.write())
			if got := c.lastAudited(1); got != step.audited {
				t.Errorf("the log has %q, want %q", got, step.audited)
			}
			c.wantFolders("cy", step.folders)
		}
		must(t, c.Crew.Create().SetID(12).SetCompanyID(1).AddInnerIDs(11).AddFolderIDs(101).Exec(ana))
		c.wantFolders("cy", "101 102 103")
		must(t, bosSeat().SetRole("boss").Exec(ana))
		if got, want := c.lastAudited(2), "user:ana grant.create user:bo organization:1; user:ana grant.delete user:bo organization:1"; got != want {
			t.Errorf("the log has %q, want %q", got, want)
		}
		// With a second owner, Ana may leave.
		c.Seat.Delete().Where(seat.PersonID("ana")).ExecX(ana)
		c.wantFolders("ana", "")
	})
}

func TestADeletionAuditsTheGrantsThatGoWithIt(t *testing.T) {
	inEachFirm(t, func(t *testing.T, c *firm) {
		must(t, c.Folder.DeleteOneID(103).Exec(c.site.As("ana")))
		if got := c.lastAudited(1); got != "user:ana grant.delete user:bo folder:103" {
			t.Error("the log has", got)
		}
		c.site.Give(canis.Grant{Subject: "user:dee", Permission: "user.delete", Target: "user:dee"})
		c.refused(access.Conflict, "owner", func() error { return c.Person.DeleteOneID("dee").Exec(c.site.As("dee")) })
		must(t, c.Crew.DeleteOneID(11).Exec(c.site.As("ana")))
		if got := c.lastAudited(3); !strings.Contains(got, "grant.delete user:cy team:11") || !strings.Contains(got, "grant.delete team:11 folder:101") {
			t.Error("the log has", got)
		}
		c.wantFolders("cy", "")
	})
}

func TestAnotherTenantsLinksAreHidden(t *testing.T) {
	inEachFirm(t, func(t *testing.T, c *firm) {
		dee := c.site.As("dee")
		for user, want := range map[string]string{"dee": "dee:2:boss", "bo": "ana:1:boss bo:1:staff", "stranger": "", "cy": ""} {
			if got := c.seats(c.site.As(user)); got != want {
				t.Errorf("%s sees the seats %q, want %q", user, got, want)
			}
		}
		c.seat("bo", 2, "staff").ExecX(c.site.System())
		if got := inOrder(c.Person.Query().Where(person.HasSeatsWith(seat.CompanyID(1))).IDsX(dee)); got != "" {
			t.Errorf("Dee finds %q by their seats elsewhere", got)
		}
		if got := c.Person.Query().Where(person.ID("bo")).QuerySeats().CountX(dee); got != 1 {
			t.Errorf("Dee counts %d of Bo's seats", got)
		}
		before := c.everything()
		updated := c.Seat.Update().Where(seat.CompanyID(1)).SetRole("none").SaveX(dee)
		deleted := c.Seat.Delete().Where(seat.CompanyID(1)).ExecX(dee)
		err := c.Seat.UpdateOne(&tables.Seat{CompanyID: 1, PersonID: "bo"}).SetRole("none").Exec(dee)
		if updated+deleted != 0 || !tables.IsNotFound(err) || c.everything() != before {
			t.Errorf("Dee has updated %d and deleted %d of another tenant's seats, and by id got %v", updated, deleted, err)
		}
		c.refused(access.Forbidden, "leave a grant behind", func() error { return c.Person.UpdateOneID("bo").ClearCompanies().Exec(dee) })
		c.Person.UpdateOneID("bo").RemoveCompanyIDs(2).ExecX(dee)
		if got := c.seats(c.site.System()); got != "ana:1:boss bo:1:staff dee:2:boss" {
			t.Errorf("the seats are %q", got)
		}
	})
}

func TestTheAPIShowsAnAppsGrantsAndLeavesThemToIt(t *testing.T) {
	inEachFirm(t, func(t *testing.T, c *firm) {
		ana := c.api("ana")
		ana.Want(`{ grants(target: "organization:1") { nodes { subject managed } } }`,
			`{"grants": {"nodes": [{"subject": "user:ana", "managed": true}, {"subject": "user:bo", "managed": true}, {"subject": "user:max", "managed": false}]}}`)
		before := c.everything()
		for _, mutation := range []string{
			`revoke(input: {subject: "user:bo", role: "staff", target: "organization:1"})`,
			`grant(input: {subject: "user:bo", role: "staff", target: "organization:1", expires: "2099-01-01T00:00:00Z"})`,
			`setHolders(role: "staff", target: "organization:1", subjects: [])`,
			`removeMember(organization: "organization:1", user: "user:bo")`,
		} {
			ana.Fails("mutation { "+mutation+" { changed } }", access.Conflict, "through the app")
		}
		c.api("bo").Fails(`mutation { leave(role: "staff", target: "organization:1") { changed } }`, access.Conflict, "through the app")
		c.api("root").Fails(`mutation { setApplicableProfiles(id: "organization:1", profiles: []) { id } }`, access.Conflict, "worker")
		ana.Want(`mutation { grant(input: {subject: "user:bo", role: "staff", target: "organization:1"}) { changed } }`, `{"grant": {"changed": false}}`)
		if c.everything() != before {
			t.Error("the API has changed something")
		}
	})
}

func TestAWriteThroughEntReachesAccessChanged(t *testing.T) {
	inEachFirm(t, func(t *testing.T, c *firm) {
		events, err := viewerapi.AccessChanged(c.site.As("cy"))
		must(t, err)
		for want, write := range []func(context.Context) error{
			c.Crew.UpdateOneID(11).SetDeleted(time.Now()).Exec, c.Folder.UpdateOneID(102).SetKeeperID("cy").Exec, c.Folder.UpdateOneID(101).SetDeleted(time.Now()).Exec,
		} {
			must(t, write(c.site.System()))
			select {
			case viewer := <-events:
				if reads := strings.Contains(inOrder(viewer.Permissions().Anywhere()), "folder.read"); reads != (want == 1) {
					t.Errorf("after write %d, the event has %v", want, viewer.Permissions().Anywhere())
				}
			case <-time.After(20 * time.Second):
				t.Fatalf("no event came after write %d", want)
			}
		}
	})
}

func TestToSoftDeleteOrRestoreNeedsWhatADeleteNeeds(t *testing.T) {
	inEachFirm(t, func(t *testing.T, c *firm) {
		ana, bo, max, now := c.site.As("ana"), c.site.As("bo"), c.site.As("max"), time.Now()
		c.refused(access.Forbidden, "team.delete", func() error { return c.Crew.UpdateOneID(11).SetDeleted(now).Exec(max) })
		c.refused(access.Forbidden, "team.delete", func() error { return c.Crew.Update().SetDeleted(now).Exec(bo) })
		c.refused(access.Forbidden, "folder.delete", func() error { return c.Folder.UpdateOneID(101).SetDeleted(now).Exec(bo) })
		c.refused(access.Forbidden, "team.delete", func() error {
			return c.Crew.UpdateOneID(11).Modify(func(u *sql.UpdateBuilder) { u.Set("deleted", now) }).Exec(bo)
		})
		c.refused(access.Forbidden, "user.delete", func() error { return c.Person.UpdateOneID("bo").SetDeleted(now).Exec(ana) })
		c.site.Give(canis.Grant{Subject: "user:dee", Permission: "user.delete", Target: "user:dee"})
		c.refused(access.Conflict, "owner", func() error { return c.Person.UpdateOneID("dee").SetDeleted(now).Exec(c.site.As("dee")) })

		must(t, c.Crew.UpdateOneID(11).SetDeleted(now).Exec(ana))
		c.wantFolders("cy", "")
		if got := c.lastAudited(1); got != "user:ana object.soft_delete null team:11" {
			t.Error("the log has", got)
		}
		c.refused(access.Forbidden, "team.delete", func() error { return c.Crew.UpdateOneID(11).ClearDeleted().Exec(max) })
		c.refused(access.NotFound, "team:11", func() error { return c.Folder.UpdateOneID(103).AddReaderIDs(11).Exec(ana) })
		must(t, c.Crew.UpdateOneID(11).ClearDeleted().Exec(ana))
		c.wantFolders("cy", "101 102")

		// Bo's right to delete it comes from the row itself, and holds in the view of deleted rows.
		must(t, c.Folder.UpdateOneID(103).SetDeleted(now).Exec(bo))
		must(t, c.Folder.UpdateOneID(101).SetDeleted(now).Exec(ana))
		c.wantFolders("ana", "")
		c.wantFolders("root", "201")
		for user, want := range map[string]string{"ana": "101 102 103", "cy": "101 102", "dee": "201"} {
			if got := c.folders(canis.WithDeleted(c.site.As(user))); got != want {
				t.Errorf("with deleted rows, %s sees %q, want %q", user, got, want)
			}
		}
		if canis.Can(ana, "folder.read", "folder:102") || !canis.Can(canis.WithDeleted(ana), "folder.read", "folder:102") {
			t.Error("Can does not follow the view")
		}
		c.refused(access.NotFound, "folder:102", func() error { return c.Folder.Create().SetID(104).SetParentID(102).Exec(ana) })
		must(t, c.Folder.UpdateOneID(103).ClearDeleted().Exec(bo))
		c.wantFolders("ana", "103")

		must(t, c.Company.UpdateOneID(1).SetDeleted(now).Exec(ana))
		c.wantFolders("bo", "")
		c.api("root").Want(`{ organizations { nodes { id } } }`, `{"organizations": {"nodes": [{"id": "organization:2"}]}}`)
		must(t, c.Company.UpdateOneID(1).ClearDeleted().Exec(ana))
		c.wantFolders("bo", "103")
	})
}

func TestToClearTheColumnReachesNothingElseThatLooksMissing(t *testing.T) {
	inEachFirm(t, func(t *testing.T, c *firm) {
		ana, cy := c.site.As("ana"), c.site.As("cy")
		c.exec("UPDATE folders SET deleted = '2026-01-01' WHERE id = 101")
		before := c.everything()
		err := c.Folder.UpdateOneID(102).SetCode("x").ClearDeleted().Exec(cy)
		below := c.Folder.Update().Where(folder.ID(102)).SetCode("x").ClearDeleted().SaveX(ana)
		found := c.Folder.Update().Where(folder.HasChildren()).SetCode("x").ClearDeleted().SaveX(ana)
		if !tables.IsNotFound(err) || below+found != 0 || c.everything() != before {
			t.Errorf("below a deleted row, an update gets %v, and changes %d and %d rows", err, below, found)
		}
		c.refused(access.Forbidden, "folder.delete", func() error { return c.Folder.UpdateOneID(101).ClearDeleted().Exec(cy) })
		c.refused(access.NotFound, "folder:101", func() error { return c.Folder.UpdateOneID(103).ClearDeleted().SetParentID(101).Exec(ana) })
		c.exec("UPDATE crews SET deleted = '2026-01-01'")
		c.refused(access.NotFound, "team:11", func() error { return c.Folder.UpdateOneID(103).ClearDeleted().AddReaderIDs(11).Exec(ana) })
		if n := c.Folder.Update().ClearDeleted().SaveX(ana); n != 2 {
			t.Errorf("Ana has updated %d of her folders, of which one was there and one deleted", n)
		}
		c.wantFolders("ana", "101 102 103")
	})
}

func TestADeletedLinkIsLeftAloneUntilItIsRestored(t *testing.T) {
	inEachFirm(t, func(t *testing.T, c *firm) {
		ana, bosSeat := c.site.As("ana"), seat.PersonID("bo")
		c.Seat.Update().Where(bosSeat).SetDeleted(time.Now()).ExecX(ana)
		c.wantFolders("bo", "103")
		before := c.everything()
		c.Company.UpdateOneID(1).RemovePersonIDs("bo").ExecX(ana)
		c.Person.UpdateOneID("bo").ClearCompanies().ExecX(ana)
		if c.everything() != before {
			t.Error("an edge has taken away a link that looks missing")
		}
		c.refused(access.Forbidden, "", func() error { return c.Seat.Update().Where(bosSeat).ClearDeleted().Exec(c.site.As("max")) })
		c.Seat.Update().Where(bosSeat).ClearDeleted().ExecX(ana)
		c.wantFolders("bo", "101 102 103")
	})
}

func TestRemoveMemberDoesNotPassOverAGrantThatARestoreWouldBringBack(t *testing.T) {
	inEachFirm(t, func(t *testing.T, c *firm) {
		c.site.Give(canis.Grant{Subject: "user:cy", Role: "guest", Target: "organization:1"})
		c.Crew.UpdateOneID(11).SetDeleted(time.Now()).ExecX(c.site.As("ana"))
		c.api("ana").Fails(`mutation { removeMember(organization: "organization:1", user: "user:cy") { changed } }`, access.Conflict, "team:11")
	})
}

func TestADeletedUserHoldsNothingAndCannotSignIn(t *testing.T) {
	inEachFirm(t, func(t *testing.T, c *firm) {
		token := c.api("bo").OK(`mutation { createToken(name: "x") { secret } }`).One("createToken.secret")
		must(t, c.Person.UpdateOneID("bo").SetDeleted(time.Now()).Exec(c.site.As("root")))
		for _, client := range []apitest.Client{c.api("bo"), c.api("").Bearer(token)} {
			client.Fails(`{ viewer { id } }`, access.Unauthenticated, "credentials")
		}
		if got := c.folders(canis.WithDeleted(c.site.As("bo"))); got != "" {
			t.Errorf("a deleted user sees %q among deleted rows", got)
		}
		must(t, c.Person.UpdateOneID("bo").ClearDeleted().Exec(c.site.As("root")))
		c.api("").Bearer(token).Want(`{ viewer { id } }`, `{"viewer": {"id": "user:bo"}}`)
		c.wantFolders("bo", "101 102 103")
	})
}

func TestAnInvitationToADeletedTargetWaitsForItsReturn(t *testing.T) {
	inEachFirm(t, func(t *testing.T, c *firm) {
		id := c.api("ana").OK(`mutation { invite(input: {email: "stranger@example.com", roles: ["keeper"], target: "folder:102"}) { id } }`).One("invite.id")
		accept := fmt.Sprintf(`mutation { acceptInvitation(id: %q) { changed } }`, id)
		c.exec("UPDATE folders SET deleted = '2026-01-01' WHERE id = 101")
		c.api("stranger").Want(`{ viewer { invitations { id } } }`, `{"viewer": {"invitations": []}}`)
		if r := c.api("stranger").Do(accept); len(r.Errors) == 0 {
			t.Error("it was accepted:", r.Body)
		}
		c.exec("UPDATE folders SET deleted = NULL")
		c.wantFolders("stranger", "")
		c.api("stranger").OK(accept)
		c.wantFolders("stranger", "102")
	})
}

func TestAColumnThatLooksLikeSoftDeletionGetsAWarning(t *testing.T) {
	t.Parallel()
	log := openTables(t, testdb.SQLite(t), canis.Config{}).log.take()
	if strings.Count(log, "marked deleted rows") != 1 || !strings.Contains(log, "table=shares column=removed_at") {
		t.Error("the log has", log)
	}
}

func TestColleaguesAreShownOnlyWhereTheAnnotationSaysSo(t *testing.T) {
	inEachFirm(t, func(t *testing.T, c *firm) {
		for user, want := range map[string]string{"ana": "ana bo cy max", "bo": "ana bo cy max", "cy": "cy", "dee": "dee"} {
			if got := inOrder(c.Person.Query().IDsX(c.site.As(user))); got != want {
				t.Errorf("%s sees %q, want %q", user, got, want)
			}
		}
		ana, bo := c.site.As("ana"), c.site.As("bo")
		if !canis.Can(ana, "user.read_email", "user:cy") || canis.Can(bo, "user.read_email", "user:cy") || canis.Can(ana, "user.update", "user:cy") {
			t.Error("more or less than user.read and user.read_email reaches a member")
		}
		// A colleague may be in other tenants too, which Canis's own User would show.
		c.api("ana").Fails(`{ user(id: "user:cy") { id } }`, access.Forbidden, "user.read")
	})
	testdb.Each(t, func(t *testing.T, location string) {
		a := open(t, location, fixture.DocsApp)
		a.populate()
		a.grant("user:cy", "guest", "organization:101")
		if got := inOrder(a.Person.Query().IDsX(a.as("ana"))); strings.Contains(got, "cy") {
			t.Errorf("without Colleagues, an owner sees %q", got)
		}
	})
}

func TestARowsNameIsForThoseWhoMayReadTheRow(t *testing.T) {
	inEachFirm(t, func(t *testing.T, c *firm) {
		c.site.Give(
			canis.Grant{Subject: "user:stranger", Permission: "resource.read", Target: "organization:1"},
			canis.Grant{Subject: "user:stranger", Permission: "folder.read", Target: "folder:102"})
		const query = `{ resources(type: "folder", search: %q) { totalCount nodes { id name } } }`
		for _, ask := range [][3]string{
			{"ana", "", "Plans,Secret plans,null"}, {"ana", "PLANS", "Plans,Secret plans"}, {"ana", "other", ""}, {"ana", "%", ""},
			{"stranger", "", "null,Secret plans,null"}, {"stranger", "plans", "Secret plans"}, {"stranger", "101", "null"},
		} {
			if got := c.api(ask[0]).OK(fmt.Sprintf(query, ask[1])).One("resources.nodes.name"); got != ask[2] {
				t.Errorf("%s searches for %q and gets %q, want %q", ask[0], ask[1], got, ask[2])
			}
		}
		c.api("ana").Want(`{ resource(id: "folder:101") { resources(search: "secret") { nodes { name } } } }`,
			`{"resource": {"resources": {"nodes": [{"name": "Secret plans"}]}}}`)
	})
}

func TestAUserMayUpsertWithDoNothing(t *testing.T) {
	inEachFirm(t, func(t *testing.T, c *firm) {
		ana := c.site.As("ana")
		create := func(id int, code string) *tables.FolderCreate {
			return c.Folder.Create().SetID(id).SetCode(code).SetName("new").SetCompanyID(1)
		}
		before := c.everything()
		// ent reports a row that it has skipped as sql.ErrNoRows.
		_ = create(201, "c").SetKeeperID("ana").AddReaderIDs(11).OnConflictColumns(folder.FieldID).DoNothing().Exec(ana)
		_ = create(105, "b").OnConflictColumns(folder.FieldCode).DoNothing().Exec(ana)
		_ = c.seat("bo", 1, "boss").OnConflict().DoNothing().Exec(ana)
		if c.everything() != before {
			t.Error("a row that exists has changed")
		}
		c.refused(access.Forbidden, "upsert", func() error { return create(201, "c").OnConflictColumns(folder.FieldID).UpdateNewValues().Exec(ana) })
		// In bulk, ent would give the edge to the row that exists.
		c.refused(access.Forbidden, "upsert", func() error {
			return c.Folder.CreateBulk(create(201, "c").AddReaderIDs(11)).OnConflict().DoNothing().Exec(ana)
		})
		must(t, create(104, "c").OnConflictColumns(folder.FieldCode).DoNothing().Exec(ana))
		must(t, c.Folder.CreateBulk(create(201, "d"), create(106, "e")).OnConflict().DoNothing().Exec(ana))
		c.wantFolders("ana", "101 102 103 104 106")
		must(t, c.seat("cy", 1, "staff").OnConflict().DoNothing().Exec(ana))
		c.wantFolders("cy", "101 102 103 104 106")
		c.refused(access.Forbidden, "", func() error { return c.seat("max", 1, "boss").OnConflict().DoNothing().Exec(c.site.As("max")) })
	})
}

func TestAChangeSurvivesARollbackUnlessItsContextHasTheTransaction(t *testing.T) {
	t.Parallel()
	c := openTables(t, testdb.Postgres(t), canis.Config{}).populate()
	for user, passes := range map[access.Ref]bool{"user:cy": true, "user:stranger": false} {
		ctx := c.site.System()
		tx, err := c.Tx(ctx)
		must(t, err)
		if passes {
			ctx = tables.NewTxContext(ctx, tx)
		}
		_, err = c.site.Grant(ctx, canis.Grant{Subject: user, Permission: "folder.read", Target: "folder:201"})
		must(t, err)
		must(t, tx.Rollback())
		if survived := canis.Can(c.site.As(user.ID()), "folder.read", "folder:201"); survived == passes {
			t.Errorf("with the transaction in its context: %t; the grant has survived: %t. docs/embedding.md says otherwise", passes, survived)
		}
	}
}
