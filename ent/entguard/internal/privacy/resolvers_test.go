package privacy_test

import (
	"context"
	"database/sql/driver"
	"strconv"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/ent/entguard/internal/library"
	"github.com/canis-graphql/canis/ent/entguard/internal/library/api"
)

type resolvers struct{ *app }

func (r resolvers) Query() api.QueryResolver       { return r }
func (r resolvers) Mutation() api.MutationResolver { return r }

// opener is what entgql would generate for its Transactioner.
type opener struct{ *library.Client }

func (o opener) OpenTx(ctx context.Context) (context.Context, driver.Tx, error) {
	tx, err := o.Tx(ctx)
	if err != nil {
		return nil, nil, err
	}
	return library.NewContext(library.NewTxContext(ctx, tx), tx.Client()), tx, nil
}

// ent is the client of the mutation's transaction, if it has one.
func (a *app) ent(ctx context.Context) *library.Client {
	if client := library.FromContext(ctx); client != nil {
		return client
	}
	return a.db
}

func (r resolvers) run(ctx context.Context) (*bool, error) {
	if r.body == nil {
		return new(true), nil
	}
	return new(true), r.body(ctx)
}

func (r resolvers) InClub(ctx context.Context, _ int) (*bool, error)   { return r.run(ctx) }
func (r resolvers) OnNote(ctx context.Context, _ int) (*bool, error)   { return r.run(ctx) }
func (r resolvers) OnSite(ctx context.Context) (*bool, error)          { return r.run(ctx) }
func (r resolvers) ForViewer(ctx context.Context) (*bool, error)       { return r.run(ctx) }
func (r resolvers) ForUser(ctx context.Context, _ *int) (*bool, error) { return r.run(ctx) }
func (r resolvers) InTenant(ctx context.Context) (*bool, error)        { return r.run(ctx) }
func (r resolvers) Unchecked(ctx context.Context) (*bool, error)       { return r.run(ctx) }

func (r resolvers) Memberships(ctx context.Context) ([]*library.Membership, error) {
	return r.db.Membership.Query().Order(library.Asc("id")).All(canis.AsSystem(ctx))
}

func (r resolvers) CreateNote(ctx context.Context, club int) (*library.Note, error) {
	return r.ent(ctx).Note.Create().SetClubID(club).SetText("Hello").Save(ctx)
}

func (r resolvers) UpdateUser(ctx context.Context, id int, input api.UpdateUserInput) (*bool, error) {
	return new(true), r.ent(ctx).User.UpdateOneID(id).SetNillableSalary(input.Salary).Exec(ctx)
}

// Login registers a new user for the id 0.
func (r resolvers) Login(ctx context.Context, id int) (*api.Session, error) {
	if id == 0 {
		user, err := r.ent(ctx).User.Create().SetName("New").Save(canis.AsSystem(ctx))
		if err != nil {
			return nil, err
		}
		id = user.ID
	}
	ctx, err := canis.SignIn(ctx, canis.Identity{UserID: strconv.Itoa(id)})
	if err != nil {
		return nil, err
	}
	user, err := r.ent(ctx).User.Get(ctx, id)
	if err != nil {
		return nil, err
	}
	_, err = r.run(ctx)
	return &api.Session{User: user}, err
}
