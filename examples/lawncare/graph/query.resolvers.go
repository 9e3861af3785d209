package graph

import (
	"context"

	"github.com/canis-graphql/canis/examples/lawncare/ent"
	"github.com/canis-graphql/canis/examples/lawncare/ent/invoice"
	"github.com/canis-graphql/canis/graph/viewerapi"
)

func (query) Viewer(ctx context.Context) (*viewerapi.Viewer, error) { return viewerapi.Current(ctx) }

// Node tries each table, since an id does not say which it is from.
func (q query) Node(ctx context.Context, id string) (ent.Noder, error) {
	for _, table := range ent.CanisEntities.Tables {
		if node, err := q.client.Noder(ctx, id, ent.WithFixedNodeType(table.Name)); !ent.IsNotFound(err) {
			return node, err
		}
	}
	return nil, nil
}

func (q query) Nodes(ctx context.Context, ids []string) (nodes []ent.Noder, err error) {
	nodes = make([]ent.Noder, len(ids))
	for i := 0; i < len(ids) && err == nil; i++ {
		nodes[i], err = q.Node(ctx, ids[i])
	}
	return nodes, err
}

// pageSize stands in for a missing first, without which entgql reads every row.
func pageSize(first, last *int) *int {
	if first == nil && last == nil {
		return new(100)
	}
	return first
}

func (q query) Campaigns(ctx context.Context, after *ent.Cursor, first *int, before *ent.Cursor, last *int, orderBy *ent.CampaignOrder, where *ent.CampaignWhereInput) (*ent.CampaignConnection, error) {
	return q.client.Campaign.Query().Paginate(ctx, after, pageSize(first, last), before, last, ent.WithCampaignOrder(orderBy), ent.WithCampaignFilter(where.Filter))
}

func (q query) Customers(ctx context.Context, after *ent.Cursor, first *int, before *ent.Cursor, last *int, orderBy *ent.CustomerOrder, where *ent.CustomerWhereInput) (*ent.CustomerConnection, error) {
	return q.client.Customer.Query().Paginate(ctx, after, pageSize(first, last), before, last, ent.WithCustomerOrder(orderBy), ent.WithCustomerFilter(where.Filter))
}

func (q query) Invoices(ctx context.Context, after *ent.Cursor, first *int, before *ent.Cursor, last *int, orderBy *ent.InvoiceOrder, where *ent.InvoiceWhereInput) (*ent.InvoiceConnection, error) {
	return q.client.Invoice.Query().Paginate(ctx, after, pageSize(first, last), before, last, ent.WithInvoiceOrder(orderBy), ent.WithInvoiceFilter(where.Filter))
}

func (q query) Jobs(ctx context.Context, after *ent.Cursor, first *int, before *ent.Cursor, last *int, orderBy *ent.JobOrder, where *ent.JobWhereInput) (*ent.JobConnection, error) {
	return q.client.Job.Query().Paginate(ctx, after, pageSize(first, last), before, last, ent.WithJobOrder(orderBy), ent.WithJobFilter(where.Filter))
}

func (q query) Newsletters(ctx context.Context, after *ent.Cursor, first *int, before *ent.Cursor, last *int, orderBy *ent.NewsletterOrder, where *ent.NewsletterWhereInput) (*ent.NewsletterConnection, error) {
	return q.client.Newsletter.Query().Paginate(ctx, after, pageSize(first, last), before, last, ent.WithNewsletterOrder(orderBy), ent.WithNewsletterFilter(where.Filter))
}

func (q query) Organizations(ctx context.Context, after *ent.Cursor, first *int, before *ent.Cursor, last *int, orderBy *ent.OrganizationOrder, where *ent.OrganizationWhereInput) (*ent.OrganizationConnection, error) {
	return q.client.Organization.Query().Paginate(ctx, after, pageSize(first, last), before, last, ent.WithOrganizationOrder(orderBy), ent.WithOrganizationFilter(where.Filter))
}

func (q query) Referrals(ctx context.Context, after *ent.Cursor, first *int, before *ent.Cursor, last *int, orderBy *ent.ReferralOrder, where *ent.ReferralWhereInput) (*ent.ReferralConnection, error) {
	return q.client.Referral.Query().Paginate(ctx, after, pageSize(first, last), before, last, ent.WithReferralOrder(orderBy), ent.WithReferralFilter(where.Filter))
}

// Metrics counts rows that staff may not read, so it acts as the system. The directives on the field let it.
func (q query) Metrics(ctx context.Context) (metrics *Metrics, err error) {
	ctx, metrics = q.asSystem(ctx), &Metrics{}
	if metrics.Organizations, err = q.client.Organization.Query().Count(ctx); err != nil {
		return nil, err
	}
	if metrics.Invoices, err = q.client.Invoice.Query().Count(ctx); err != nil {
		return nil, err
	}
	var paid []struct{ Sum *int }
	err = q.client.Invoice.Query().Where(invoice.StatusEQ(invoice.StatusPaid)).Aggregate(ent.As(ent.Sum(invoice.FieldTotal), "sum")).Scan(ctx, &paid)
	if err == nil && paid[0].Sum != nil {
		metrics.Paid = *paid[0].Sum
	}
	return metrics, err
}
