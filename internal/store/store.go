// Package store reads and writes a site's records. It decides nothing: where a list depends on who may do what, the
// SQL for that comes from package rule.
//
// Plain reads and writes go through ent. Walks, listings, bulk writes and exports are written by hand.
package store

import (
	"context"
	"sync/atomic"
	"time"

	"entgo.io/ent/dialect"
	entsql "entgo.io/ent/dialect/sql"
	"golang.org/x/sync/semaphore"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// Store is a view of a site's data: on a pool of connections or within one transaction, and at one time or the present.
type Store struct {
	*site
	// tx is nil for the pool, whose statements join an app's transaction if their context carries one.
	tx  *database.Conn
	ent *ent.Client
	// attempts is nil outside a write.
	attempts *Attempts
	// at is zero for the present.
	at time.Time
	// showsDeleted is set in an app's own view of its soft-deleted rows.
	showsDeleted bool
	// organizations is rule.Query.Organizations.
	organizations func([]access.Ref) ([]access.Ref, bool)
	// settled is rule.Query.Settled.
	settled *rule.Settled
	// rowsAreFound is rule.Query.RowsAreFound.
	rowsAreFound bool
}

// site is what all views of one database share.
type site struct {
	db     *database.DB
	policy *access.Policy
	clock  func() time.Time
	queues queues
	// unsimplified is rule.Query.Unsimplified.
	unsimplified atomic.Bool
	// writers leaves some connections to readers.
	writers *semaphore.Weighted
	// replica is nil unless UseReplica has been called.
	replica *replica

	app *app.Schema
	// hosted has the app's tables whose objects Canis does not register, parents first.
	hosted []*app.Table
	// subjectBindings are those of the app's table of users that conditions read of a subject.
	subjectBindings []app.Binding
	// unseen has the types that an app hosts, if this process is not that app.
	unseen []string
	// appAttributes has the types whose attributes an app keeps, and readers those that this process supplies from Go.
	appAttributes []string
	readers       map[string]AttributeReader
	// unseenAccess has the types on which an app's tables give or withhold access, if this process is not that app.
	unseenAccess []string
}

// New brings the database up to date and returns its store.
func New(ctx context.Context, db *database.DB, policy *access.Policy) (*Store, error) {
	if err := db.Migrate(ctx); err != nil {
		return nil, err
	}
	shared := &site{db: db, policy: policy, clock: time.Now, queues: queues{byKey: map[string]*queue{}}, writers: semaphore.NewWeighted(int64(db.MostWriters()))}
	s := (&Store{site: shared}).on(nil)
	return s, s.readNotedTypes(ctx)
}

func (s *Store) on(tx *database.Conn) *Store {
	view := &Store{site: s.site, tx: tx, showsDeleted: s.showsDeleted}
	view.ent = ent.NewClient(ent.Driver(entDriver{store: view}))
	return view
}

// Ping reads from the main pool, and checks that changes have the rights that they need.
func (s *Store) Ping(ctx context.Context) error {
	if err := s.db.CheckSequenceRights(ctx); err != nil {
		return err
	}
	return s.conn(ctx).Scan(ctx, "SELECT turns FROM canis_site", new(int64))
}

func (s *Store) Policy() *access.Policy { return s.policy }

func (s *Store) Database() *database.DB { return s.db }

// SetClock replaces the clock. It must be called before the store is shared.
func (s *Store) SetClock(clock func() time.Time) { s.clock = clock }

// SetSimplifier turns the simplifier off or on again, for the tests that check it.
func (s *Store) SetSimplifier(on bool) { s.unsimplified.Store(!on) }

// At returns a view in which expiry is judged at a fixed time.
func (s *Store) At(at time.Time) *Store {
	view := *s
	view.at = at
	return &view
}

// ShowingDeleted returns a view in which an app's soft-deleted rows are there, or one in which they look missing.
func (s *Store) ShowingDeleted(shown bool) *Store {
	view := *s
	view.showsDeleted = shown
	return &view
}

func (s *Store) ShowsDeleted() bool { return s.showsDeleted }

// WithOrganizations returns a view whose rules ask a function for the organizations below others.
func (s *Store) WithOrganizations(organizations func([]access.Ref) ([]access.Ref, bool)) *Store {
	view := *s
	view.organizations = organizations
	return &view
}

// WithSettled returns a view whose rules leave out what is settled.
func (s *Store) WithSettled(settled *rule.Settled) *Store {
	view := *s
	view.settled = settled
	return &view
}

// ForFoundRows returns a view whose rules only test rows that something else has found.
func (s *Store) ForFoundRows() *Store {
	view := *s
	view.rowsAreFound = true
	return &view
}

// AtPresent is false for a view that At has made.
func (s *Store) AtPresent() bool { return s.at.IsZero() }

// Now is the time at which expiry is judged.
func (s *Store) Now() time.Time {
	if s.AtPresent() {
		return s.clock()
	}
	return s.at
}

// These are short for the pieces of a statement. A column is one of Canis's own.
type (
	fragment = sqltree.Fragment
	parts    = sqltree.Parts
	column   = sqltree.Trusted
)

// Environment is that of the rules in this view. It reads the clock, unless the view is at a fixed time.
func (s *Store) Environment() rule.Environment {
	return rule.Environment{App: s.app, ShowsDeleted: s.showsDeleted, Now: s.Now()}
}

func (s *Store) query() *rule.Query {
	statement := s.db.Statement()
	statement.Namespaces = app.Namespaces(s.app)
	q := &rule.Query{
		Statement: statement, Environment: s.Environment(), Policy: s.policy, RequireAttributes: s.requireAttributesInSQL, Unsimplified: s.unsimplified.Load(),
	}
	if !q.Unsimplified {
		q.Organizations, q.Settled = s.organizations, s.settled
	}
	return q
}

// stream scans every row of a query into the destinations, and calls visit after each.
func (s *Store) stream(ctx context.Context, q *rule.Query, text fragment, visit func() error, destinations ...any) error {
	if q.Replicated {
		if read, err := s.streamFromReplica(ctx, q, text, visit, destinations); read {
			return err
		}
	}
	return s.conn(ctx).Each(ctx, q.Statement, text, visit, destinations...)
}

// each is stream for a visitor that cannot fail.
func (s *Store) each(ctx context.Context, q *rule.Query, text fragment, visit func(), destinations ...any) error {
	return s.stream(ctx, q, text, func() error { visit(); return nil }, destinations...)
}

// where makes a condition a predicate of ent's.
func (s *Store) where(condition func(q *rule.Query) fragment) func(*entsql.Selector) {
	return func(selector *entsql.Selector) {
		q := s.query()
		selector.Where(q.Predicate(condition(q)))
	}
}

// among stands in for ent's In predicates, which take an argument for each value and so fail on a long list.
func among[S ~string](s *Store, name column, values []S) func(*entsql.Selector) {
	return s.where(func(q *rule.Query) fragment { return q.InTexts(name, model.Convert[string](values)) })
}

// entDriver runs ent's statements on the store's connection.
type entDriver struct{ store *Store }

func (d entDriver) Exec(ctx context.Context, text string, args, result any) error {
	return d.store.conn(ctx).Exec(ctx, text, args, result)
}

func (d entDriver) Query(ctx context.Context, text string, args, rows any) error {
	return d.store.conn(ctx).Query(ctx, text, args, rows)
}

// Tx opens none: every write is already inside one.
func (d entDriver) Tx(context.Context) (dialect.Tx, error) { return dialect.NopTx(d), nil }

func (entDriver) Close() error { return nil }

func (d entDriver) Dialect() string { return d.store.db.Dialect().Name() }

func micros(t time.Time) *int64 {
	if t.IsZero() {
		return nil
	}
	return new(t.UnixMicro())
}

func timeOf(micros *int64) time.Time {
	if micros == nil {
		return time.Time{}
	}
	return time.UnixMicro(*micros).UTC()
}
