package approvals_test

import (
	"slices"
	"testing"
	"time"

	"entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/canistest"
	"github.com/canis-graphql/canis/ent/entguard/internal/expenses"
	expensesMigrate "github.com/canis-graphql/canis/ent/entguard/internal/expenses/migrate"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables"
	tablesMigrate "github.com/canis-graphql/canis/ent/entguard/internal/tables/migrate"
	"github.com/canis-graphql/canis/ent/entguard/rowguard"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// These need attributes that the scenario's app does not bind.

func TestAWriteThatRestoresSeesNoOtherDeletedRow(t *testing.T) {
	const policy = `
version: 2
objects:
  folder:
    parent: [organization, folder]
    operations: [read, approve, delete, create]
    attributes: {filed: folder}
    changes: {filed: [{to: {can: folder.approve}, needs: folder.approve}]}
  share: {parent: folder, operations: [read]}
roles:
  owner: {scope: organization, permissions: [folder.*]}
  staff: {scope: organization, permissions: [folder.read]}
  client: {scope: organization, permissions: [folder.read]}
  keeper: {scope: folder, permissions: [folder.read]}
`
	testdb.Each(t, func(t *testing.T, location string) {
		schema := *tables.CanisEntities
		schema.Tables = slices.Clone(schema.Tables)
		rowguard.WithAttributes(&schema, rowguard.Attribute{Table: "folders", Name: "filed", Type: "folder", Column: rowguard.Column{Name: "size", Kind: "int"}})
		site := canistest.Open(t, canis.Config{Policy: apitest.Policy(t, policy), Entities: &schema, Database: location})
		db, system := tables.NewClient(tables.Driver(site.Driver)), site.System()
		must(t, tablesMigrate.Create(t.Context(), db.Schema, testdb.CopyTables(t, tablesMigrate.Tables)))
		db.Company.Create().SetID(1).ExecX(system)
		db.Person.Create().SetID("eve").ExecX(system)
		site.Give(canis.Grant{Subject: "user:eve", Role: "owner", Target: "organization:1"})
		const written, deleted, live = 1, 2, 3
		for _, id := range []int{written, deleted, live} {
			db.Folder.Create().SetID(id).SetCompanyID(1).ExecX(system)
		}
		db.Folder.UpdateOneID(deleted).SetDeleted(time.Now()).ExecX(system)
		for _, wasDeleted := range []bool{false, true} {
			db.Folder.UpdateOneID(written).ClearSize().ExecX(system)
			if wasDeleted {
				db.Folder.UpdateOneID(written).SetDeleted(time.Now()).ExecX(system)
			}
			wantRefusal(t, db.Folder.UpdateOneID(written).SetSize(deleted).ClearDeleted().Exec(site.As("eve")), access.Forbidden, "filed")
			must(t, db.Folder.UpdateOneID(written).SetSize(live).ClearDeleted().Exec(site.As("eve")))
		}
	})
}

func TestAModifierCannotSetAnotherRowsAttribute(t *testing.T) {
	const policy = `
version: 2
objects:
  user: {attributes: {reports: [report]}}
  folder: {parent: organization, operations: [read]}
  report: {parent: organization, operations: [read]}
`
	testdb.Each(t, func(t *testing.T, location string) {
		schema := *expenses.CanisEntities
		schema.Tables = nil
		for _, table := range expenses.CanisEntities.Tables {
			schema.Tables = append(schema.Tables, rowguard.Table{Name: table.Name, Type: table.Type, Read: table.Read, ID: table.ID, Parents: table.Parents})
		}
		rowguard.WithAttributes(&schema, rowguard.Attribute{
			Table: "users", Name: "reports", Type: "report", Link: "reports", Key: "report_owner", Many: true, Column: rowguard.Column{Name: "id", Kind: "string"},
		})
		site := canistest.Open(t, canis.Config{Policy: apitest.Policy(t, policy), Entities: &schema, Database: location})
		db, system := expenses.NewClient(expenses.Driver(site.Driver)), site.System()
		must(t, expensesMigrate.Create(t.Context(), db.Schema, testdb.CopyTables(t, expensesMigrate.Tables)))
		db.Organization.Create().SetID("o").ExecX(system)
		db.User.Create().SetID("eve").ExecX(system)
		db.Report.Create().SetID("r").SetOrganizationID("o").ExecX(system)
		site.Give(canis.Grant{Subject: "user:eve", Permission: "report.read", Target: access.Site})
		take := func(u *sql.UpdateBuilder) { u.Set("report_owner", "eve") }
		wantRefusal(t, db.Report.UpdateOneID("r").Modify(take).Exec(site.As("eve")), access.Forbidden, "a modifier")
		must(t, db.Report.UpdateOneID("r").Modify(take).Exec(system))
	})
}
