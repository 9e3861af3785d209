package guard_test

import (
	"context"
	"strings"
	"time"

	"github.com/99designs/gqlgen/graphql"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/guard/internal/fixture"
)

func invoice(id string) *fixture.Invoice {
	return &fixture.Invoice{ID: id, Customer: parents[access.Ref("invoice:"+id)], Margin: 5}
}

func newShelf() *fixture.Shelf {
	one, two, three := invoice("1"), invoice("2"), invoice("3")
	all := []*fixture.Invoice{one, two, three}
	return &fixture.Shelf{
		First: one, Last: two, Required: two,
		Pointers: all, Indirect: &all, Values: []fixture.Invoice{*one, *two, *three},
		Grid:    [][]*fixture.Invoice{{two, one}, {two}, {three}},
		Results: []fixture.Result{two, *one, *two, &fixture.Bulletin{ID: "n", Margin: 9}, three},
		Nodes:   []fixture.Node{one, two, fixture.Memo{ID: "m", About: "invoice:1"}},
		Priced:  []fixture.Priced{one, two, three},
		Connection: &fixture.InvoiceConnection{Nodes: all, Edges: []*fixture.InvoiceEdge{
			{Cursor: "c1", Node: one}, {Cursor: "c2", Node: two}, {Cursor: "c3", Node: three},
		}},
		Metrics: &fixture.Metrics{Load: 7},
	}
}

// The resolvers hold no authorization code: they note that they ran, and return everything.
type (
	resolvers     struct{ *app }
	queries       struct{ *app }
	mutations     struct{ *app }
	subscriptions struct{ *app }
	invoices      struct{ *app }
	remarks       struct{ *app }
)

func (r resolvers) Query() fixture.QueryResolver               { return queries(r) }
func (r resolvers) Mutation() fixture.MutationResolver         { return mutations(r) }
func (r resolvers) Subscription() fixture.SubscriptionResolver { return subscriptions(r) }
func (r resolvers) Invoice() fixture.InvoiceResolver           { return invoices(r) }

func (r resolvers) Remark() fixture.RemarkResolver { return remarks(r) }

func (a *app) run(ctx context.Context, on ...string) error {
	a.mu.Lock()
	a.ran = append(a.ran, strings.Join(append([]string{graphql.GetFieldContext(ctx).Field.Name}, on...), " "))
	a.mu.Unlock()
	if a.during == nil {
		return nil
	}
	return a.during(ctx)
}

func (a *app) yes(ctx context.Context) (*bool, error) { return new(true), a.run(ctx) }

func (q queries) Shelf(ctx context.Context) (*fixture.Shelf, error) { return q.shelf, q.run(ctx) }

func (q queries) Node(ctx context.Context, id string) (fixture.Node, error) {
	return map[string]fixture.Node{
		"1": invoice("1"), "2": invoice("2"),
		"memo":   &fixture.Memo{ID: id, About: "invoice:1"},
		"notice": fixture.Bulletin{ID: id}, "secret": &fixture.Notice{ID: "hunter2"}, "draft": &fixture.Sketch{ID: id},
	}[id], q.run(ctx)
}

func (q queries) Invoices(ctx context.Context, _ *bool) (*fixture.InvoiceConnection, error) {
	return q.shelf.Connection, q.run(ctx)
}

func (q queries) Memos(ctx context.Context) ([]*fixture.Memo, error) {
	return []*fixture.Memo{{ID: "m1", About: "invoice:1"}, {ID: "m2", About: "invoice:2"}}, q.run(ctx)
}

func (q queries) Metrics(ctx context.Context) (*fixture.Metrics, error) {
	return q.shelf.Metrics, q.run(ctx)
}

func (q queries) Due(ctx context.Context, _ time.Time) (*bool, error)         { return q.yes(ctx) }
func (q queries) Staff(ctx context.Context) (*bool, error)                    { return q.yes(ctx) }
func (q queries) Either(ctx context.Context) (*bool, error)                   { return q.yes(ctx) }
func (q queries) Both(ctx context.Context) (*bool, error)                     { return q.yes(ctx) }
func (q queries) Untargeted(ctx context.Context) (*bool, error)               { return q.yes(ctx) }
func (q queries) OnSite(ctx context.Context) (*bool, error)                   { return q.yes(ctx) }
func (q queries) OnAny(ctx context.Context) (*bool, error)                    { return q.yes(ctx) }
func (q queries) OnClass(ctx context.Context) (*bool, error)                  { return q.yes(ctx) }
func (q queries) Ref(ctx context.Context, _ *string) (*bool, error)           { return q.yes(ctx) }
func (q queries) Refs(ctx context.Context, _ [][]*string) (*bool, error)      { return q.yes(ctx) }
func (q queries) Bare(ctx context.Context, _ *string) (*bool, error)          { return q.yes(ctx) }
func (q queries) Numbers(ctx context.Context, _ []int) (*bool, error)         { return q.yes(ctx) }
func (q queries) Moves(ctx context.Context, _ []*fixture.Move) (*bool, error) { return q.yes(ctx) }

func (m mutations) Pay(ctx context.Context, id string) (*fixture.Invoice, error) {
	return invoice(id), m.run(ctx, id)
}

func (m mutations) Edit(ctx context.Context, _ string, _ *fixture.Changes, _ *bool) (*bool, error) {
	return m.yes(ctx)
}

func (m mutations) ChangeAccess(ctx context.Context) (*fixture.Shelf, error) {
	return m.shelf, m.run(ctx)
}

func (i invoices) Lines(ctx context.Context, of *fixture.Invoice) ([]string, error) {
	return []string{"mow"}, i.run(ctx, of.ID)
}

func (i invoices) Risk(ctx context.Context, batch []*fixture.Invoice) ([]*string, error) {
	ids, risks := make([]string, len(batch)), make([]*string, len(batch))
	for n, of := range batch {
		if of != nil {
			ids[n], risks[n] = of.ID, new("r"+of.ID)
		}
	}
	return risks, i.run(ctx, ids...)
}

func stream[T any](ctx context.Context, a *app) (<-chan T, error) {
	events := make(chan T, len(a.events))
	for _, event := range a.events {
		events <- event.(T)
	}
	close(events)
	return events, a.run(ctx)
}

func (s subscriptions) Invoice(ctx context.Context) (<-chan *fixture.Invoice, error) {
	return stream[*fixture.Invoice](ctx, s.app)
}

func (s subscriptions) Grid(ctx context.Context) (<-chan [][]*fixture.Invoice, error) {
	return stream[[][]*fixture.Invoice](ctx, s.app)
}

func (s subscriptions) Result(ctx context.Context) (<-chan fixture.Result, error) {
	return stream[fixture.Result](ctx, s.app)
}

func (s subscriptions) Traced(ctx context.Context) (<-chan graphql.Event[*fixture.Invoice], error) {
	return stream[graphql.Event[*fixture.Invoice]](ctx, s.app)
}

func (r remarks) Text(ctx context.Context, remark *fixture.Remark, text *string) error {
	remark.Text = text
	return r.run(ctx, "decodes", *text)
}

func (i invoices) Remarks(_ context.Context, _ *fixture.Invoice, like *fixture.Remark) (*string, error) {
	return like.Text, nil
}

func (q queries) Places(ctx context.Context, _ []*fixture.Place) (*bool, error)  { return q.yes(ctx) }
func (q queries) Remarked(ctx context.Context, _ *fixture.Remark) (*bool, error) { return q.yes(ctx) }

func (m mutations) Remark(ctx context.Context, id string, _ *fixture.Remark) (*fixture.Invoice, error) {
	return invoice(id), m.run(ctx, id)
}

func (s subscriptions) Remarked(ctx context.Context, _ *fixture.Remark) (<-chan *fixture.Invoice, error) {
	return stream[*fixture.Invoice](ctx, s.app)
}
