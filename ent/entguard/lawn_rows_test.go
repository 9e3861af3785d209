package entguard_test

import (
	"context"
	"strconv"

	"github.com/google/uuid"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture/invoice"
	"github.com/canis-graphql/canis/graph/guard"
	"github.com/canis-graphql/canis/internal/model"
)

// row is an object as a stand-alone site would have it.
type row struct {
	id, parent access.Ref
	attributes access.Attributes
}

var itoa = strconv.Itoa

// nth is a ref with the kind of id that the app has for a type.
func nth(typ string, n int) access.Ref {
	switch typ {
	case "team", "customer":
		return refOf(typ, id(n))
	case "user", "invoice", "referral":
		return refOf(typ, typ[:1]+itoa(n))
	}
	return refOf(typ, n)
}

func number(ref access.Ref) int {
	n, _ := strconv.Atoi(ref.ID())
	return n
}

func uuidOf(ref access.Ref) uuid.UUID { return uuid.MustParse(ref.ID()) }

// put writes rows through ent: all of them first, and then their attributes. A parent must come before its children.
func (l *lawn) put(rows ...row) {
	l.t.Helper()
	ctx := l.system()
	for _, r := range rows {
		must(l.t, l.create(ctx, r))
	}
	for _, r := range rows {
		for name, value := range r.attributes {
			for _, text := range value {
				must(l.t, l.set(ctx, r.id, name, text))
			}
		}
	}
}

func (l *lawn) create(ctx context.Context, r row) error {
	var company, folder *int
	var customer *uuid.UUID
	var bill *string
	switch r.parent.Type() {
	case "organization":
		company = new(number(r.parent))
	case "folder":
		folder = new(number(r.parent))
	case "customer":
		customer = new(uuidOf(r.parent))
	case "invoice":
		bill = new(r.parent.ID())
	}
	switch r.id.Type() {
	case "user":
		return l.Person.Create().SetID(r.id.ID()).Exec(ctx)
	case "organization":
		return l.Company.Create().SetID(number(r.id)).SetNillableParentID(company).Exec(ctx)
	case "team":
		return l.Crew.Create().SetID(uuidOf(r.id)).SetNillableCompanyID(company).Exec(ctx)
	case "job":
		return l.Job.Create().SetID(number(r.id)).SetNillableCompanyID(company).Exec(ctx)
	case "customer":
		return l.Customer.Create().SetID(uuidOf(r.id)).SetNillableCompanyID(company).Exec(ctx)
	case "invoice":
		return l.Invoice.Create().SetID(r.id.ID()).SetNillableCustomerID(customer).Exec(ctx)
	case "line_item":
		return l.Item.Create().SetID(number(r.id)).SetNillableInvoiceID(bill).Exec(ctx)
	case "report":
		return l.Report.Create().SetID(number(r.id)).SetNillableCompanyID(company).Exec(ctx)
	case "campaign":
		return l.Campaign.Create().SetID(number(r.id)).SetNillableCompanyID(company).Exec(ctx)
	case "folder":
		return l.Folder.Create().SetID(number(r.id)).SetNillableTenant(company).SetNillableParentID(folder).Exec(ctx)
	}
	return l.canis.CreateObject(ctx, r.id, r.parent)
}

// set gives an attribute a value, or adds one to a set.
func (l *lawn) set(ctx context.Context, object access.Ref, name, text string) error {
	named, n := access.Ref(text), number(object)
	switch attribute := object.Type() + "." + name; {
	case attribute == "organization.plan":
		return l.Company.UpdateOneID(n).SetPlan(text).Exec(ctx)
	case attribute == "team.locked":
		return l.Crew.UpdateOneID(uuidOf(object)).SetLocked(text == "true").Exec(ctx)
	case attribute == "job.assignee" && named.Type() == "user":
		return l.Job.UpdateOneID(n).SetPersonID(named.ID()).Exec(ctx)
	case attribute == "job.assignee":
		return l.Job.UpdateOneID(n).SetCrewID(uuidOf(named)).Exec(ctx)
	case attribute == "job.bill":
		return l.Job.UpdateOneID(n).SetBillID(named.ID()).Exec(ctx)
	case attribute == "customer.association":
		return l.Customer.UpdateOneID(uuidOf(object)).SetAssociationID(number(named)).Exec(ctx)
	case attribute == "customer.contact" && named.Type() == "user":
		return l.Customer.UpdateOneID(uuidOf(object)).SetPersonID(named.ID()).Exec(ctx)
	case attribute == "customer.contact":
		return l.Customer.UpdateOneID(uuidOf(object)).SetCrewID(uuidOf(named)).Exec(ctx)
	case attribute == "invoice.status":
		return l.Invoice.UpdateOneID(object.ID()).SetStatus(invoice.Status(text)).Exec(ctx)
	case attribute == "invoice.total":
		total, _ := strconv.ParseInt(text, 10, 64)
		return l.Invoice.UpdateOneID(object.ID()).SetTotal(total).Exec(ctx)
	case attribute == "campaign.live":
		return l.Campaign.UpdateOneID(n).SetLive(text == "true").Exec(ctx)
	case attribute == "folder.private":
		return l.Folder.UpdateOneID(n).SetPrivate(text == "true").Exec(ctx)
	case attribute == "folder.readers" && named.Type() == "user":
		return l.Folder.UpdateOneID(n).AddPersonIDs(named.ID()).Exec(ctx)
	case attribute == "folder.readers":
		return l.Folder.UpdateOneID(n).AddCrewIDs(uuidOf(named)).Exec(ctx)
	case attribute == "folder.sources":
		return l.Folder.UpdateOneID(n).AddSourceIDs(number(named)).Exec(ctx)
	case attribute == "folder.jobs":
		return l.Folder.UpdateOneID(n).AddJobIDs(number(named)).Exec(ctx)
	}
	_, err := l.canis.SetAttributes(ctx, object, access.Attributes{name: {text}})
	return err
}

// registered is an object that is no row.
type registered access.Ref

func (r registered) AccessPath() access.Path { return access.Path{access.Ref(r)} }

func objectsOf[Row guard.Object](rows []Row, err error) ([]guard.Object, error) {
	return model.Map(rows, func(r Row) guard.Object { return r }), err
}

// load selects only the ids, so no attribute comes with a row.
func (l *lawn) load(ctx context.Context, typ string) ([]guard.Object, error) {
	switch typ {
	case "user":
		return objectsOf(l.Person.Query().Select("id").All(ctx))
	case "organization":
		return objectsOf(l.Company.Query().Select("id").All(ctx))
	case "team":
		return objectsOf(l.Crew.Query().Select("id").All(ctx))
	case "job":
		return objectsOf(l.Job.Query().Select("id").All(ctx))
	case "customer":
		return objectsOf(l.Customer.Query().Select("id").All(ctx))
	case "invoice":
		return objectsOf(l.Invoice.Query().Select("id").All(ctx))
	case "line_item":
		return objectsOf(l.Item.Query().Select("id").All(ctx))
	case "report":
		return objectsOf(l.Report.Query().Select("id").All(ctx))
	case "campaign":
		return objectsOf(l.Campaign.Query().Select("id").All(ctx))
	case "folder":
		return objectsOf(l.Folder.Query().Select("id").All(ctx))
	}
	return objectsOf(model.Map(l.column("SELECT ref FROM canis_objects WHERE type = '"+typ+"'"), func(ref string) registered { return registered(ref) }), nil)
}

// visible lists, sorted, the rows that pass the row filter.
func (l *lawn) visible(ctx context.Context, typ string) []string {
	l.t.Helper()
	rows, err := l.load(ctx, typ)
	must(l.t, err)
	return refsIn(rows)
}

func refsIn[Row guard.Object](rows []Row) []string {
	return sorted(model.Map(rows, func(r Row) string { return string(r.AccessPath()[0]) }))
}

// column reads one column from the database itself, sorted.
func (l *lawn) column(query string) []string { return (&app{t: l.t, db: l.db}).stored(query) }
