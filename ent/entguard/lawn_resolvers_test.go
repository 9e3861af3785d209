package entguard_test

import (
	"context"

	"github.com/canis-graphql/canis/ent/entguard/internal/fixture"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture/api"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture/invoice"
	"github.com/canis-graphql/canis/graph/guard"
	"github.com/canis-graphql/canis/internal/model"
)

// resolvers hold no checks.
type resolvers struct{ l *lawn }

func (r resolvers) Query() api.QueryResolver               { return r }
func (r resolvers) Mutation() api.MutationResolver         { return r }
func (r resolvers) Subscription() api.SubscriptionResolver { return r }
func (resolvers) Customer() api.CustomerResolver           { return edges{} }
func (resolvers) Invoice() api.InvoiceResolver             { return edges{} }
func (resolvers) Job() api.JobResolver                     { return edges{} }

func (r resolvers) Rows(ctx context.Context, typ string) ([]*api.Row, error) {
	objects, err := r.l.load(r.l.canis.AsSystem(ctx), typ)
	return model.Map(objects, func(o guard.Object) *api.Row { return &api.Row{Object: o} }), err
}

func (r resolvers) OpenRows(ctx context.Context, typ string) ([]*api.Row, error) {
	return r.Rows(ctx, typ)
}

func (resolvers) Target(context.Context, *string) (*bool, error) { return new(true), nil }

func (resolvers) SignedIn(context.Context) (*bool, error) { return new(true), nil }

func (r resolvers) Customers(ctx context.Context, first int) ([]*fixture.Customer, error) {
	return r.l.Customer.Query().Order(fixture.Asc("id")).Limit(first).WithInvoices(func(q *fixture.InvoiceQuery) {
		q.WithCustomer().WithJob(func(q *fixture.JobQuery) { q.WithFolder() })
	}).All(ctx)
}

func (r resolvers) Invoices(ctx context.Context, where *api.InvoiceWhereInput) ([]*fixture.Invoice, error) {
	q := r.l.Invoice.Query().Order(fixture.Asc("id"))
	if where != nil {
		q.Where(invoice.TotalGT(where.TotalGT))
	}
	return q.All(ctx)
}

// OnInvoice loads its result first, so that only the guard can withhold it.
func (r resolvers) OnInvoice(ctx context.Context, id string) (*fixture.Invoice, error) {
	found, err := r.l.Invoice.Get(r.l.canis.AsSystem(ctx), id)
	if err != nil {
		return nil, err
	}
	return found, r.l.mutate(ctx)
}

func (r resolvers) InCompany(ctx context.Context, _ string) (*bool, error) {
	return new(true), r.l.mutate(ctx)
}

func (r resolvers) InReadableCompany(ctx context.Context, id string) (*bool, error) {
	return r.InCompany(ctx, id)
}

func (r resolvers) InvoiceChanged(context.Context) (<-chan *fixture.Invoice, error) {
	return r.l.events, nil
}

// edges have been loaded with their rows.
type edges struct{}

func (edges) Invoices(_ context.Context, c *fixture.Customer) ([]*fixture.Invoice, error) {
	return c.Edges.Invoices, nil
}

func (edges) Customer(_ context.Context, i *fixture.Invoice) (*fixture.Customer, error) {
	return i.Edges.Customer, nil
}

func (edges) Job(_ context.Context, i *fixture.Invoice) (*fixture.Job, error) {
	return i.Edges.Job, nil
}

func (edges) Folder(_ context.Context, j *fixture.Job) (*fixture.Folder, error) {
	return j.Edges.Folder, nil
}
