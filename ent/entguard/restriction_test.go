package entguard_test

import (
	"context"
	"testing"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

// farWrites would each change an attribute of another row than the one that they write.
func farWrites(c *fixture.Client) map[string]func(context.Context) error {
	crew := id(1)
	return map[string]func(context.Context) error{
		"many to one: add":         c.Person.UpdateOneID("ana").AddJobIDs(1).Exec,
		"many to one: remove":      c.Person.UpdateOneID("ana").RemoveJobIDs(1).Exec,
		"many to one: clear":       c.Crew.UpdateOneID(crew).ClearJobs().Exec,
		"many to one: create":      c.Person.Create().SetID("new").AddJobIDs(1).Exec,
		"many to one: update":      c.Person.Update().ClearJobs().Exec,
		"one to one: set":          c.Invoice.UpdateOneID("sent").SetJobID(1).Exec,
		"one to one: clear":        c.Invoice.Update().ClearJob().Exec,
		"one to one: create":       c.Invoice.Create().SetID("new").SetJobID(1).Exec,
		"one to many: set":         c.Job.UpdateOneID(1).SetFolderID(1).Exec,
		"one to many: clear":       c.Job.UpdateOneID(1).ClearFolderID().Exec,
		"one to many: update":      c.Job.Update().SetFolderID(1).Exec,
		"one to many: bulk":        c.Job.CreateBulk(c.Job.Create().SetID(8), c.Job.Create().SetID(9).SetFolderID(1)).Exec,
		"inverse: add":             c.Crew.UpdateOneID(crew).AddFolderIDs(1).Exec,
		"inverse: remove":          c.Crew.UpdateOneID(crew).RemoveFolderIDs(1).Exec,
		"inverse: create":          c.Crew.Create().SetID(id(9)).AddFolderIDs(1).Exec,
		"own type: add":            c.Folder.UpdateOneID(3).AddCopyIDs(1).Exec,
		"own type: clear":          c.Folder.Update().ClearCopies().Exec,
		"edge schema: add":         c.Person.UpdateOneID("op").AddSharedIDs(1).Exec,
		"edge schema: clear":       c.Person.UpdateOneID("ana").ClearShared().Exec,
		"a link: create":           c.Share.Create().SetFolderID(2).SetPersonID("op").Exec,
		"a link: bulk":             c.Share.CreateBulk(c.Share.Create().SetFolderID(2).SetPersonID("op")).Exec,
		"a link: update":           c.Share.Update().SetFolderID(2).Exec,
		"a link: delete":           func(ctx context.Context) error { return second(c.Share.Delete().Exec(ctx)) },
		"a link: from its far end": c.Person.UpdateOneID("ana").RemoveShareIDs(1).Exec,
	}
}

func second[T any](_ T, err error) error { return err }

func TestOnlyTheSystemSetsABoundEdgeFromItsFarSide(t *testing.T) {
	onLawn(t, func(t *testing.T, l *lawn) {
		op := l.as("op")
		// try undoes the write, so that each starts from the same rows.
		try := func(ctx context.Context, name string) error {
			tx, err := l.Tx(ctx)
			must(t, err)
			defer func() { must(t, tx.Rollback()) }()
			return farWrites(tx.Client())[name](fixture.NewTxContext(ctx, tx))
		}
		for name := range farWrites(l.Client) {
			t.Run(name, func(t *testing.T) {
				fails(t, try(op, name), access.Forbidden, "set it from that side")
				must(t, try(l.system(), name))
			})
		}
		must(t, l.Job.UpdateOneID(1).SetPersonID("ana").SetCrewID(id(1)).SetBillID("sent").Exec(op))
		must(t, l.Folder.Create().SetID(9).AddPersonIDs("ana").AddCrewIDs(id(1)).AddSourceIDs(1).AddJobIDs(1).Exec(op))
		want(t, "links", l.column("SELECT person_id FROM shares"), "[ana]")
		must(t, l.Folder.UpdateOneID(9).ClearPeople().ClearCrews().ClearSources().ClearJobs().Exec(op))
		must(t, l.Job.Update().ClearPerson().ClearCrew().ClearBill().Exec(op))
		want(t, "links after clearing", l.column("SELECT person_id FROM shares"), "[]")
	})
}

func TestASetCanLoseAnItemThatTheViewerCannotSee(t *testing.T) {
	onLawn(t, func(t *testing.T, l *lawn) {
		l.put(row{id: "user:left"})
		l.Folder.UpdateOneID(1).AddPersonIDs("left").AddCrewIDs(id(2)).AddSourceIDs(2).ExecX(l.system())
		ana := l.as("ana")
		fails(t, l.Folder.UpdateOneID(3).AddPersonIDs("left").Exec(ana), access.NotFound, "user:left")
		must(t, l.Folder.UpdateOneID(1).RemovePersonIDs("left").ClearCrews().Exec(ana))
		must(t, l.Folder.Update().ClearSources().Exec(ana))
		for _, table := range []string{"shares", "crew_folders", "folder_sources"} {
			want(t, table, l.column("SELECT count(*) FROM "+table), "[0]")
		}
		// The set of a hidden row stays.
		l.Folder.UpdateOneID(2).AddPersonIDs("left").ExecX(l.system())
		must(t, l.Folder.Update().ClearPeople().Exec(ana))
		want(t, "the readers of a hidden folder", l.column("SELECT person_id FROM shares"), "[left]")
	})
}

func TestAnIDThatNamesNothingIsRefusedAsARestrictedRowIs(t *testing.T) {
	onLawn(t, func(t *testing.T, l *lawn) {
		const query = `query($id: ID) { target(id: $id) }`
		op := l.probe("op", "folder.read", "folder")
		op.Want(query, `{"target": true}`, apitest.Vars{"id": "1"})
		restricted := op.Fails(query, access.Forbidden, "folder.read", apitest.Vars{"id": "2"})
		// An app may well read some of these as 2.
		for _, id := range []any{2, "99", "02", "+2", " 2", "2 ", "2.0", "2\n", "", "*", "x", "99999999999999999999"} {
			want(t, apitest.JSON(id), op.Do(query, apitest.Vars{"id": id}).Body, restricted.Body)
		}
		fails(t, l.Folder.UpdateOneID(2).ClearPrivate().Exec(l.as("op")), access.NotFound, "not found")
		fails(t, l.Folder.DeleteOneID(2).Exec(l.as("op")), access.NotFound, "not found")
	})
}

func TestARequestWithNoCredentials(t *testing.T) {
	onLawn(t, func(t *testing.T, l *lawn) {
		l.agree("", "campaign.read", []access.Ref{"campaign:1", "campaign:2"}, "campaign:1")
		l.agree("", "job.read", []access.Ref{"job:1"})
		l.agree("", "invoice.read", invoices)
		for _, query := range []string{`{ signedIn }`, `{ invoices { id } }`, `{ target(id: 2) }`, `{ target(id: 99) }`, `{ target }`} {
			l.probe("", "campaign.read", "campaign").Fails(query, access.Unauthenticated, "")
		}

		l.open("roles: {visitor: {scope: site, permissions: ['*']}}\nanybody: visitor")
		nobody := l.as("")
		want(t, "campaigns", l.Campaign.Query().CountX(nobody), "2")
		for _, err := range []error{
			l.Campaign.Create().SetID(9).Exec(nobody), l.Campaign.UpdateOneID(1).SetLive(false).Exec(nobody), l.Campaign.Update().ClearLive().Exec(nobody),
			l.Campaign.DeleteOneID(1).Exec(nobody), l.Person.Create().SetID("new").Exec(nobody), l.canis.CreateObject(nobody, "referral:r9", ""),
			second(l.canis.Grant(nobody, grantOf("user:ana", "job.read", access.Site))),
			second(l.canis.SetAttributes(nobody, "referral:r1", access.Attributes{"about": access.RefValue(nth("customer", 1))})),
		} {
			fails(t, err, access.Unauthenticated, "")
		}
		fails(t, l.Share.Create().SetFolderID(1).SetPersonID("ana").Exec(nobody), access.Forbidden, "readers")
		l.mutate = l.Campaign.Update().ClearLive().Exec
		l.graph("").Fails(`mutation { inCompany(id: 1) }`, access.Unauthenticated, "")
	})
}

func TestACascadeIsNotRestrictedButADeleteIs(t *testing.T) {
	onLawn(t, func(t *testing.T, l *lawn) {
		op := l.as("op")
		must(t, l.canis.DeleteObject(l.system(), "referral:r2", false))
		fails(t, l.Crew.DeleteOneID(id(2)).Exec(op), access.Forbidden, "team.delete")
		fails(t, second(l.Crew.Delete().Exec(op)), access.Forbidden, "team.delete")
		l.put(row{"organization:3", "", access.Attributes{"plan": {"pro"}}})
		fails(t, l.Company.DeleteOneID(3).Exec(op), access.Forbidden, "organization.delete")
		want(t, "teams", l.Crew.Query().CountX(op), "2")
		must(t, l.Company.DeleteOneID(2).Exec(op))
		want(t, "teams after the cascade", l.Crew.Query().CountX(op), "1")
	})
}

func TestARowCannotMoveBelowARestrictedParent(t *testing.T) {
	onLawn(t, func(t *testing.T, l *lawn) {
		l.open(`
conditions: {open: {type: folder, label: open, where: {not: {private: true}}}}
roles:
  operator: {scope: site, permissions: ["*", grant.escalate]}
  member:   {permissions: [organization.read, folder.read, folder.create, grant.escalate]}
restrictions: [{permissions: [folder.create], only_if: open}]
`)
		for _, user := range []string{"ana", "op"} {
			fails(t, l.Folder.UpdateOneID(3).SetParentID(2).Exec(l.as(user)), access.Forbidden, "folder.create")
		}
		must(t, l.Folder.UpdateOneID(3).SetParentID(2).Exec(l.system()))
	})
}

func TestANewRowCannotLandBelowARestrictedParent(t *testing.T) {
	onLawn(t, func(t *testing.T, l *lawn) {
		l.open(`
conditions: {open: {type: folder, label: open, where: {not: {private: true}}}}
roles:
  operator: {scope: site, permissions: ["*"]}
  member:   {permissions: [organization.read, folder.read, folder.create, job.edit]}
restrictions: [{permissions: [folder.create, job.edit], only_if: open}]
`)
		next := 10
		// The operator also has resource.create, which no restriction lists.
		for _, user := range []string{"ana", "op"} {
			for _, permission := range []string{"folder.create", "job.edit"} {
				for _, query := range []string{`mutation { inCompany(id: 1) }`, `mutation { inReadableCompany(id: 1) }`} {
					next++
					l.mutate = l.Folder.Create().SetID(next).SetTenant(1).SetParentID(1).Exec
					l.probe(user, permission, "folder").OK(query)
					l.mutate = l.Folder.Create().SetID(100 + next).SetTenant(1).SetParentID(2).Exec
					l.probe(user, permission, "folder").Fails(query, access.Forbidden, "folder.create")
				}
			}
			fails(t, l.Folder.Create().SetID(200).SetTenant(1).SetParentID(2).Exec(l.as(user)), access.Forbidden, "folder.create")
		}
		l.mutate = l.Folder.Create().SetID(201).SetParentID(2).Exec
		l.probe("op", "folder.create", "folder").Fails(`mutation { inCompany(id: 2) }`, access.Forbidden, "folder.create")
		want(t, "below the restricted folder", l.column("SELECT id FROM folders WHERE folder_children = 2"), "[]")
	})
}

func TestASearchByAGuardedFieldNeedsItOnEveryRowThatIsShown(t *testing.T) {
	const (
		onRead       = "{permissions: [invoice.read], only_if: small},"
		onPay        = "{permissions: [invoice.pay], only_if: small},"
		onReadUnless = "{permissions: [invoice.read], only_if: small, unless: folder.see_private},"
	)
	onLawn(t, func(t *testing.T, l *lawn) {
		l.exec("UPDATE invoices SET cents = CASE id WHEN 'sent' THEN 5 ELSE 500 END")
		l.grant("user:ana", "folder.see_private", "organization:1")
		for _, c := range []struct{ forms, restrictions, found string }{
			{"invoice.read, invoice.pay", "", "draft,sent"},
			{"invoice.read if issued, invoice.pay", "", "sent"},
			{"invoice.read if issued, invoice.pay if issued", "", "sent"},
			{"invoice.read, invoice.pay if issued", "", "refused"},
			{"invoice.read if issued, invoice.pay if small", "", "refused"},
			{"invoice.read if issued, invoice.read if small, invoice.pay if issued", "", "refused"},
			{"invoice.read, invoice.pay", onRead, "sent"},
			{"invoice.read, invoice.pay", onRead + onPay, "sent"},
			{"invoice.read, invoice.pay", onPay, "refused"},
			{"invoice.read if issued, invoice.pay if issued", onPay, "refused"},
			{"invoice.read, invoice.pay", onReadUnless + onPay, "refused"},
		} {
			l.open(`
conditions:
  issued: {type: invoice, label: issued, where: {status: sent}}
  small:  {type: invoice, label: small, where: {total: {lt: 100}}}
roles: {member: {permissions: [` + c.forms + `]}}
restrictions: [` + c.restrictions + "]")
			r := l.graph("ana").Do(`{ invoices(where: {totalGT: 0}) { id } }`)
			found := r.One("invoices.id")
			if r.Code() == access.Forbidden {
				found = "refused"
			}
			want(t, c.forms+" under "+c.restrictions, found, c.found)
		}
	})
}
