// Package hours is a second subgraph, with no ent, that adds the hours spent to the tracker's tickets. It shares the
// tracker's database and policy, and its prefix keeps its piece of Canis's schema apart from the tracker's.
package hours

//go:generate sh -c "go run ../../../cmd/canis schema --app --prefix Hours > canis.graphql"
//go:generate go tool gqlgen generate

import (
	"context"
	"slices"

	"github.com/99designs/gqlgen/graphql"

	"github.com/canis-graphql/canis/examples/tracker"
	"github.com/canis-graphql/canis/examples/tracker/globalid"
	"github.com/canis-graphql/canis/graph/viewerapi"
)

// NewSchema returns the API.
func NewSchema() graphql.ExecutableSchema { return NewExecutableSchema(Config{Resolvers: resolver{}}) }

// spent has the example's hours, most first.
var spent = []*Ticket{
	{ID: globalid.Encode("Ticket", tracker.Key("T-2001")), Hours: 30},
	{ID: globalid.Encode("Ticket", tracker.Key("T-1019")), Hours: 12},
	{ID: globalid.Encode("Ticket", tracker.Key("T-1018")), Hours: 6},
	{ID: globalid.Encode("Ticket", tracker.Key("T-1016")), Hours: 4},
}

type resolver struct{}

func (r resolver) Query() QueryResolver               { return r }
func (r resolver) Mutation() MutationResolver         { return r }
func (r resolver) Subscription() SubscriptionResolver { return r }
func (r resolver) Entity() EntityResolver             { return r }

func (resolver) Busiest(context.Context) ([]*Ticket, error) { return spent, nil }

func (resolver) FindTicketByID(_ context.Context, id string) (*Ticket, error) {
	if i := slices.IndexFunc(spent, func(t *Ticket) bool { return t.ID == id }); i >= 0 {
		return spent[i], nil
	}
	return &Ticket{ID: id}, nil
}

func (resolver) HoursViewer(ctx context.Context) (*viewerapi.Viewer, error) {
	return viewerapi.Current(ctx)
}

func (resolver) HoursSwitchProfile(ctx context.Context, profile string) (*viewerapi.Viewer, error) {
	return viewerapi.SwitchProfile(ctx, profile)
}

func (resolver) HoursAccessChanged(ctx context.Context) (<-chan *viewerapi.Viewer, error) {
	return viewerapi.AccessChanged(ctx)
}
