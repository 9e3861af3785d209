package lawncare

import (
	"bytes"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"time"

	"github.com/canis-graphql/canis/examples/lawncare/ent"
	"github.com/canis-graphql/canis/examples/lawncare/ent/invoice"
)

// accessFile has the people, the organizations' own roles, and the grants.
//
//go:embed access.jsonl
var accessFile []byte

// Seed fills an empty app with a season of made-up business.
func (a *App) Seed(ctx context.Context) error {
	tx, err := a.Client.Tx(ctx)
	if err != nil {
		return err
	}
	// With the transaction in its context, Canis's changes join it.
	ctx = ent.NewTxContext(a.Canis.AsSystem(ctx), tx)
	for _, seed := range []func(context.Context, *ent.Tx) error{seedOrganizations, seedInvoices, seedWork} {
		if err := seed(ctx, tx); err != nil {
			return errors.Join(err, tx.Rollback())
		}
	}
	if err := a.Canis.Import(ctx, "access.jsonl", bytes.NewReader(accessFile)); err != nil {
		return errors.Join(err, tx.Rollback())
	}
	return tx.Commit()
}

var names = map[string]string{
	"toms": "Tom's Lawn Care", "jacks": "Jack's Landscaping", "meadows": "Blue Meadows", "greenseed": "Green Seed", "staff": "Internal Staff",
}

func seedOrganizations(ctx context.Context, tx *ent.Tx) error {
	var rows []*ent.OrganizationCreate
	for id, name := range names {
		rows = append(rows, tx.Organization.Create().SetID(id).SetName(name))
	}
	return tx.Organization.CreateBulk(rows...).Exec(ctx)
}

func day(month time.Month, day int) time.Time {
	return time.Date(2026, month, day, 9, 0, 0, 0, time.UTC)
}

type service struct {
	id, description string
	amount          int
}

var services = map[string][]service{
	"toms":  {{"mowing", "Mowing, four visits", 16000}, {"edging", "Edging", 3500}, {"feed", "Spring feed", 5500}, {"aeration", "Aeration", 9000}},
	"jacks": {{"mulch", "Bark mulch, three yards", 21000}, {"hedge", "Hedge trimming", 12000}, {"beds", "Bed weeding", 7500}, {"shrubs", "Shrub planting", 26000}},
}

var households = []struct{ business, id, name, address string }{
	{"toms", "ana", "Ana Alvarez", "12 Clover Lane"},
	{"toms", "ben", "Ben Baker", "40 Fescue Court"},
	{"toms", "cho", "Mina Cho", "7 Orchard Row"},
	{"toms", "diaz", "Rafael Diaz", "221 Mill Road"},
	{"toms", "eze", "Ngozi Eze", "3 Willow Close"},
	{"jacks", "ana", "Ana Alvarez", "12 Clover Lane"},
	{"jacks", "frey", "Otto Frey", "58 Quarry Hill"},
	{"jacks", "gupta", "Priya Gupta", "19 Linden Street"},
	{"jacks", "holt", "June Holt", "5 Heron Way"},
}

// inMeadows has the households in the neighbourhood of the Blue Meadows association.
var inMeadows = map[string]bool{"ana": true, "ben": true, "cho": true, "eze": true, "holt": true}

// statuses lists a household's invoices, one for each month from April.
func statuses(household string) []invoice.Status {
	const draft, sent, paid = invoice.StatusDraft, invoice.StatusSent, invoice.StatusPaid
	switch household {
	case "ana":
		return []invoice.Status{paid, paid, sent, sent, draft}
	case "ben":
		return []invoice.Status{paid, paid, sent, sent}
	}
	return []invoice.Status{paid, paid, sent, draft}
}

func seedInvoices(ctx context.Context, tx *ent.Tx) error {
	var customers []*ent.CustomerCreate
	var invoices []*ent.InvoiceCreate
	var items []*ent.LineItemCreate
	for _, h := range households {
		customer := tx.Customer.Create().SetID(h.business + "-" + h.id).SetOrganizationID(h.business).SetName(h.name).SetAddress(h.address)
		if inMeadows[h.id] {
			customer.SetAssociationID("meadows")
		}
		customers = append(customers, customer)
	}
	made := map[string]int{}
	for month := range 5 {
		for i, h := range households {
			billed := statuses(h.id)
			if month >= len(billed) {
				continue
			}
			made[h.business]++
			id, total := fmt.Sprintf("%c%d", h.business[0], made[h.business]), 0
			for line, s := range services[h.business] {
				if line == 0 || (line+month+i)%3 == 0 {
					items = append(items, tx.LineItem.Create().SetID(id+"-"+s.id).SetInvoiceID(id).SetDescription(s.description).SetAmount(s.amount))
					total += s.amount
				}
			}
			row := tx.Invoice.Create().SetID(id).SetCustomerID(h.business + "-" + h.id).SetBiller(names[h.business]).SetTotal(total).
				SetNumber(fmt.Sprintf("%c-%d", names[h.business][0], 1000+made[h.business])).SetIssuedAt(day(time.April+time.Month(month), 1+i)).SetStatus(billed[month])
			invoices = append(invoices, row)
		}
	}
	return errors.Join(
		tx.Customer.CreateBulk(customers...).Exec(ctx), tx.Invoice.CreateBulk(invoices...).Exec(ctx), tx.LineItem.CreateBulk(items...).Exec(ctx),
	)
}

func seedWork(ctx context.Context, tx *ent.Tx) error {
	job := func(id, business, title string, due, cost int) *ent.JobCreate {
		return tx.Job.Create().SetID(id).SetOrganizationID(business).SetTitle(title).SetDueAt(day(time.July, due)).SetCost(cost)
	}
	referral := func(id, household string, payout int) *ent.ReferralCreate {
		return tx.Referral.Create().SetID(id).SetOrganizationID("meadows").SetHousehold(household).SetPayout(payout)
	}
	letter := func(id, business, subject, body string, month time.Month) *ent.NewsletterCreate {
		return tx.Newsletter.Create().SetID(id).SetOrganizationID(business).SetSubject(subject).SetBody(body).SetPublishedAt(day(month, 2))
	}
	campaign := func(id, headline string, budget int) *ent.CampaignCreate {
		return tx.Campaign.Create().SetID(id).SetOrganizationID("greenseed").SetHeadline(headline).SetBudget(budget)
	}
	return errors.Join(
		tx.Job.CreateBulk(
			job("mow", "toms", "Mow 12 Clover Lane", 14, 2200).SetAssignee("wes"),
			job("edge", "toms", "Edge the drive at 40 Fescue Court", 15, 1400),
			job("aerate", "toms", "Aerate 221 Mill Road", 17, 4800).SetAssignee("kim"),
			job("feed", "toms", "Feed 3 Willow Close", 8, 3100).SetAssignee("wes").SetDone(true),
			job("hedge", "jacks", "Trim the hedge at 58 Quarry Hill", 16, 6500),
			job("plant", "jacks", "Plant shrubs at 5 Heron Way", 21, 17000),
		).Exec(ctx),
		tx.Referral.CreateBulk(
			referral("spring", "The Chos, 7 Orchard Row", 2500), referral("summer", "The Holts, 5 Heron Way", 4000),
			referral("autumn", "The Ezes, 3 Willow Close", 2500),
		).Exec(ctx),
		tx.Newsletter.CreateBulk(
			letter("mow-high", "toms", "Mow high this summer", "Longer grass shades its roots, so it needs less water.", time.June),
			letter("mulch-now", "jacks", "It is time to mulch", "Two inches now will save you a summer of weeding.", time.May),
		).Exec(ctx),
		tx.Campaign.CreateBulk(
			campaign("seed", "A thicker lawn in three weeks", 150000).SetRunning(true),
			campaign("shade", "A mix that grows under trees", 60000).SetRunning(true),
			campaign("frost", "Feed before the first frost", 90000),
			campaign("moss", "An end to moss", 25000),
		).Exec(ctx),
	)
}
