// Package privacy_test guards the library: an app with roles of its own, whose writes are checked as ent's privacy rules would.
package privacy_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"

	"entgo.io/contrib/entgql"
	"github.com/99designs/gqlgen/graphql"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/canistest"
	"github.com/canis-graphql/canis/ent/entguard/internal/library"
	"github.com/canis-graphql/canis/ent/entguard/internal/library/api"
	"github.com/canis-graphql/canis/ent/entguard/internal/library/membership"
	"github.com/canis-graphql/canis/ent/entguard/internal/library/migrate"
	apptables "github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

const policy = `
version: 2
request: {club: organization}
objects:
  user: {operations: [read_salary, set_salary]}
  organization:
    creator: owner
    attributes: {visibility: {one_of: [public, private]}}
    changes: {visibility: [{creating: true}, {needs: organization.update}]}
  settings: {parent: organization, operations: [read, create, update, delete]}
  app_role: {operations: [read, create, update, delete]}
  group: {operations: [read, create, update, delete]}
  right: {operations: [read, create, update, delete]}
  flags: {parent: user, operations: [read, create, update, delete]}
  office: {parent: organization, operations: [read, create, update, delete]}
  book: {operations: [read, create, update, delete, cite, set_price]}
  shelf:
    parent: user
    operations: [read, create, update, delete, thin_out]
    attributes: {visibility: {one_of: [public, private]}, number: int}
    changes: {visibility: [{creating: true}, {needs: shelf.update}], number: any}
  note:
    parent: organization
    operations: [read, create, update, delete]
    attributes: {author: user, locked: bool}
    changes: {author: any, locked: any}
conditions:
  own: {type: note, label: that they wrote, where: {author: $subject}}
  open: {type: note, label: that are not locked, where: {locked: false}}
  public_club: {type: organization, label: that are public, where: {visibility: public}}
  public_shelf: {type: shelf, label: that are public, where: {visibility: public}}
  first_shelf: {type: shelf, label: that come first, where: {number: 1}}
restrictions:
  - {permissions: [note.delete], only_if: open}
roles:
  operator: {scope: site, permissions: ["*", grant.escalate]}
  librarian: {scope: site, permissions: [book.read, book.create, book.update, book.delete]}
  inspector: {scope: site, permissions: [shelf.read if first_shelf]}
  registrar:
    scope: site
    permissions: [user.read, user.create, user.update, user.delete, app_role.*, group.*, right.*, flags.*, grant.read, grant.create, grant.delete]
  owner: {scope: organization, permissions: [organization.*, settings.*, office.*, note.*, team.*, team.member, user.read, grant.*]}
  member: {scope: organization, permissions: [organization.read, user.read, team.read, note.read if own, note.update if own]}
  writer: {scope: organization, permissions: [note.*]}
  steward: {scope: organization, permissions: [office.*, grant.create, grant.delete, grant.read]}
  own_account: {scope: user, permissions: [user.read, user.update, shelf.*]}
  signed_in:
    scope: site
    permissions: [organization.create, organization.read if public_club, shelf.read if public_shelf, shelf.thin_out]
self: own_account
everyone: signed_in
`

type app struct {
	*canistest.Site
	t    *testing.T
	pool *sql.DB
	db   *library.Client
	// system is the system's context.
	system     context.Context //nolint:containedctx // It lasts as long as the test.
	statements func() []string
	url        string
	// body is the resolver of most mutations.
	body func(ctx context.Context) error
}

// setup is how an app differs from the usual one.
type setup struct {
	config canis.Config
	// restriction is one more for the policy.
	restriction string
	// unchecked turns off the checks on writes, and inTransactions runs each mutation in one.
	unchecked, inTransactions bool
}

func open(t *testing.T, location string, s setup) *app {
	a, config := &app{t: t}, s.config
	entities := *library.CanisEntities
	apptables.SetChecksWrites(&entities, !s.unchecked)
	config.DB, config.Dialect, a.statements = testdb.Counted(t, location)
	text := strings.Replace(policy, "restrictions:\n", "restrictions:\n"+s.restriction+"\n", 1)
	config.Policy, config.Entities, config.Authenticate = apitest.Policy(t, text), &entities, identityInHeaders
	if config.Logger == nil {
		config.Logger = slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelError}))
	}
	a.pool, a.Site = config.DB, canistest.Open(t, config)
	a.db, a.system = library.NewClient(library.Driver(a.Driver)), a.System()
	must(t, migrate.Create(t.Context(), a.db.Schema, testdb.CopyTables(t, migrate.Tables)))

	var extensions []graphql.HandlerExtension
	if s.inTransactions {
		extensions = append(extensions, entgql.Transactioner{TxOpener: opener{a.db}})
	}
	mux := http.NewServeMux()
	mux.Handle("/graphql", a.Serve(api.NewExecutableSchema(api.Config{Resolvers: resolvers{a}}), extensions...).Handler)
	mux.Handle("/canis/", http.StripPrefix("/canis", a.Handler()))
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	a.url = server.URL
	return a
}

func onEach(t *testing.T, s setup, test func(*testing.T, *app)) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) { test(t, open(t, location, s)) })
}

func identityInHeaders(r *http.Request) (*canis.Identity, error) {
	if r.Header.Get("User") == "" {
		return nil, nil
	}
	identity := &canis.Identity{UserID: r.Header.Get("User")}
	if club := r.Header.Get("Club"); club != "" {
		identity.Request = &access.Attributes{"club": {"organization:" + club}}
	}
	return identity, nil
}

func must(t *testing.T, err error) {
	if t.Helper(); err != nil {
		t.Fatal(err)
	}
}

func ref(typ string, id int) access.Ref { return access.Ref(typ + ":" + strconv.Itoa(id)) }

func (a *app) as(user *library.User) context.Context { return a.As(strconv.Itoa(user.ID)) }

// client is nobody's for nil.
func (a *app) client(user *library.User) apitest.Client {
	c := apitest.Client{T: a.t, URL: a.url + "/graphql"}
	if user == nil {
		return c
	}
	return c.With("User", strconv.Itoa(user.ID))
}

// console calls Canis's own API.
func (a *app) console(user *library.User) apitest.Client {
	c := a.client(user)
	c.URL = a.url + "/canis/graphql"
	return c
}

// user makes one who has some of the app's names on the site.
func (a *app) user(name string, scopes ...string) *library.User {
	return a.db.User.Create().SetName(name).SetScopes(scopes).SaveX(a.system)
}

func (a *app) club() *library.Club { return a.db.Club.Create().SaveX(a.system) }

func (a *app) join(user *library.User, club *library.Club, role membership.Role, scopes ...string) *library.Membership {
	return a.db.Membership.Create().SetUser(user).SetClub(club).SetRole(role).SetScopes(scopes).SaveX(a.system)
}

func (a *app) give(user *library.User, target access.Ref, permissions ...string) {
	for _, permission := range permissions {
		a.Give(canis.Grant{Subject: ref("user", user.ID), Permission: permission, Target: target})
	}
}

func (a *app) exec(format string, args ...any) {
	a.t.Helper()
	_, err := a.pool.ExecContext(a.t.Context(), fmt.Sprintf(format, args...))
	must(a.t, err)
}

// wantCan asks in Go, and by a request, which goes through the cache.
func (a *app) wantCan(user *library.User, permission string, target access.Ref, want bool) {
	a.t.Helper()
	if got := canis.Can(a.as(user), permission, target); got != want {
		a.t.Errorf("%s has %s on %s: got %t", user.Name, permission, target, got)
	}
	a.console(user).Want(fmt.Sprintf(`{ viewer { can(anyOf: [%q], target: %q) } }`, permission, target), fmt.Sprintf(`{"viewer": {"can": %t}}`, want))
}

// wantRefusal requires an error with a code, and some words.
func wantRefusal(t *testing.T, err error, code access.Code, words string) {
	t.Helper()
	if coded, ok := errors.AsType[*access.Error](err); !ok || coded.Code != code || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want %s with %q", err, code, words)
	}
}

func wantForbidden(t *testing.T, err error, words string) {
	t.Helper()
	wantRefusal(t, err, access.Forbidden, words)
}

func second[T any](_ T, err error) error { return err }
