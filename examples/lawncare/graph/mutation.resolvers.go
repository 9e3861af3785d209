package graph

import (
	"cmp"
	"context"

	"github.com/canis-graphql/canis/examples/lawncare/ent"
	"github.com/canis-graphql/canis/examples/lawncare/ent/invoice"
	"github.com/canis-graphql/canis/graph/viewerapi"
)

// db is the transaction that entgql.Transactioner has opened, on a server that uses it.
func (m mutation) db(ctx context.Context) *ent.Client { return cmp.Or(ent.FromContext(ctx), m.client) }

func (mutation) SwitchProfile(ctx context.Context, profile string) (*viewerapi.Viewer, error) {
	return viewerapi.SwitchProfile(ctx, profile)
}

func (m mutation) SendInvoice(ctx context.Context, id string) (*ent.Invoice, error) {
	return m.db(ctx).Invoice.UpdateOneID(id).SetStatus(invoice.StatusSent).Save(ctx)
}

func (m mutation) PayInvoice(ctx context.Context, id string) (*ent.Invoice, error) {
	return m.db(ctx).Invoice.UpdateOneID(id).SetStatus(invoice.StatusPaid).Save(ctx)
}

func (m mutation) AssignJob(ctx context.Context, id, assignee string) (*ent.Job, error) {
	return m.db(ctx).Job.UpdateOneID(id).SetAssignee(assignee).Save(ctx)
}

func (m mutation) CompleteJob(ctx context.Context, id string) (*ent.Job, error) {
	return m.db(ctx).Job.UpdateOneID(id).SetDone(true).Save(ctx)
}

func (m mutation) PublishNewsletter(ctx context.Context, input ent.CreateNewsletterInput) (*ent.Newsletter, error) {
	return m.db(ctx).Newsletter.Create().SetInput(input).Save(ctx)
}

func (m mutation) PostAd(ctx context.Context, input PostAdInput) (*ent.Campaign, error) {
	return m.db(ctx).Campaign.Create().SetOrganizationID(input.OrganizationID).SetHeadline(input.Headline).
		SetNillableBudget(input.Budget).SetRunning(true).Save(ctx)
}

func (m mutation) StopCampaign(ctx context.Context, id string) (*ent.Campaign, error) {
	return m.db(ctx).Campaign.UpdateOneID(id).SetRunning(false).Save(ctx)
}
