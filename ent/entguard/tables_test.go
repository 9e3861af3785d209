package entguard_test

import (
	"bytes"
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/canistest"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables/migrate"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

const tablesPolicy = `
version: 1
objects:
  folder: {parent: [folder, organization], operations: [read, create, update, delete], upstream: guest}
  share:  {parent: folder, operations: [read]}
profiles:
  worker: {permissions: [organization.read, user.read, team.read, folder.read, folder.create]}
  client: {permissions: [folder.update, share.read]}
roles:
  operator: {scope: site, permissions: ["*", grant.escalate]}
  owner:    {scope: organization, permissions: ["*", grant.escalate]}
  staff:    {scope: organization, profile: worker, permissions: ["*"]}
  client:   {scope: organization, profile: client, permissions: ["*"]}
  guest:    {scope: organization, permissions: [organization.read]}
  keeper:   {scope: folder, permissions: [folder.*, share.read, grant.*]}
  manager:  {scope: organization, permissions: [organization.read, user.read, team.read, team.update, folder.read, grant.*]}
  own:      {scope: user, permissions: [user.read]}
self: own
`

// firm is the fixture in which tables hold grants, open on one database.
type firm struct {
	*tables.Client
	t    *testing.T
	site *canistest.Site
	db   *sql.DB
	url  string
	log  *syncBuffer
}

type syncBuffer struct {
	sync.Mutex
	bytes.Buffer
}

func (b *syncBuffer) Write(p []byte) (int, error) {
	b.Lock()
	defer b.Unlock()
	return b.Buffer.Write(p)
}

func (b *syncBuffer) take() string {
	b.Lock()
	defer b.Unlock()
	defer b.Reset()
	return b.String()
}

func openTables(t *testing.T, location string, config canis.Config, options ...tables.Option) *firm {
	t.Helper()
	c := &firm{t: t, log: &syncBuffer{}}
	var err error
	c.db, config.Dialect, err = testdb.Connect(location)
	must(t, err)
	t.Cleanup(func() { _ = c.db.Close() })
	if config.Entities == nil && config.Client == nil {
		config.Entities = tables.CanisEntities
	}
	config.Policy, config.DB = cmp.Or(config.Policy, apitest.Policy(t, tablesPolicy)), c.db
	config.Logger = slog.New(slog.NewTextHandler(c.log, &slog.HandlerOptions{Level: slog.LevelWarn}))
	config.Authenticate = func(r *http.Request) (*canis.Identity, error) {
		return &canis.Identity{UserID: r.Header.Get("User")}, nil
	}
	c.site = canistest.Open(t, config)
	c.Client = tables.NewClient(append(options, tables.Driver(c.site.Driver))...)
	if len(options) == 0 {
		must(t, migrate.Create(t.Context(), c.Schema, testdb.CopyTables(t, migrate.Tables)))
	}
	server := httptest.NewServer(c.site.Handler())
	t.Cleanup(server.Close)
	c.url = server.URL + "/graphql"
	return c
}

func (c *firm) api(user string) apitest.Client {
	return apitest.Client{T: c.t, URL: c.url}.With("User", user)
}

func (c *firm) exec(statement string) {
	c.t.Helper()
	_, err := c.db.ExecContext(c.t.Context(), statement)
	must(c.t, err)
}

func (c *firm) addRoot() {
	c.Person.Create().SetID("root").ExecX(c.site.System())
	c.site.Give(canis.Grant{Subject: "user:root", Role: "operator", Target: access.Site})
}

func (c *firm) addCompany(id int, parent *int) {
	c.Company.Create().SetID(id).SetNillableParentID(parent).ExecX(c.site.System())
	c.api("root").OK(fmt.Sprintf(`mutation { setApplicableProfiles(id: "organization:%d", profiles: ["worker", "client"]) { id } }`, id))
}

// populate makes two tenants.
//
//	company 1: ana is boss, bo staff, and max has the stored role manager
//	    crew 11 (cy) reads folder 101 "Plans", which has folder 102 "Secret plans"; folder 103 is kept by bo
//	company 2: dee is boss, and has folder 201
func (c *firm) populate() *firm {
	ctx := c.site.System()
	c.addRoot()
	for _, name := range []string{"ana", "bo", "cy", "dee", "max", "stranger"} {
		c.Person.Create().SetID(name).SetEmail(name + "@example.com").ExecX(ctx)
	}
	c.addCompany(1, nil)
	c.addCompany(2, nil)
	c.seat("ana", 1, "boss").ExecX(ctx)
	c.seat("bo", 1, "staff").ExecX(ctx)
	c.seat("dee", 2, "boss").ExecX(ctx)
	c.site.Give(canis.Grant{Subject: "user:max", Role: "manager", Target: "organization:1"})
	c.Crew.Create().SetID(11).SetCompanyID(1).AddPersonIDs("cy").ExecX(ctx)
	c.Folder.Create().SetID(101).SetName("Plans").SetCode("a").SetCompanyID(1).AddReaderIDs(11).ExecX(ctx)
	c.Folder.Create().SetID(102).SetName("Secret plans").SetParentID(101).ExecX(ctx)
	c.Folder.Create().SetID(103).SetCompanyID(1).SetKeeperID("bo").ExecX(ctx)
	c.Folder.Create().SetID(201).SetName("Other plans").SetCode("b").SetCompanyID(2).ExecX(ctx)
	return c
}

func (c *firm) seat(person string, companyID int, role string) *tables.SeatCreate {
	return c.Seat.Create().SetPersonID(person).SetCompanyID(companyID).SetRole(role)
}

func inEachFirm(t *testing.T, test func(*testing.T, *firm)) {
	t.Helper()
	t.Parallel()
	firms.Each(t, func(t *testing.T, location string) { test(t, reopenTables(t, location)) })
}

var firms = testdb.Template{Fill: func(t *testing.T, location string) { openTables(t, location, canis.Config{}).populate() }}

// reopenTables takes a database that has the tables. Any option keeps openTables from making them.
func reopenTables(t *testing.T, location string) *firm {
	return openTables(t, location, canis.Config{}, tables.Log(t.Log))
}

func inOrder[T any](values []T) string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = fmt.Sprint(value)
	}
	slices.Sort(texts)
	return strings.Join(texts, " ")
}

func (c *firm) folders(ctx context.Context) string { return inOrder(c.Folder.Query().IDsX(ctx)) }

func (c *firm) seats(ctx context.Context) string {
	var found []string
	for _, seat := range c.Seat.Query().AllX(ctx) {
		found = append(found, fmt.Sprint(seat.PersonID, ":", seat.CompanyID, ":", seat.Role))
	}
	return inOrder(found)
}

func (c *firm) wantFolders(user, want string) {
	c.t.Helper()
	if got := c.folders(c.site.As(user)); got != want {
		c.t.Errorf("%s sees the folders %q, want %q", user, got, want)
	}
}

// everything is all rows that decide access, and the length of the audit log.
func (c *firm) everything() string {
	var all []string
	for _, table := range []string{"persons", "companies", "seats", "crews", "crew_people", "crew_inner", "crew_folders", "folders", "shares", "canis_grants", "canis_audit"} {
		rows, err := c.db.QueryContext(c.t.Context(), "SELECT * FROM "+table)
		must(c.t, err)
		columns, _ := rows.Columns()
		for rows.Next() {
			values, into := make([]any, len(columns)), make([]any, len(columns))
			for i := range values {
				into[i] = &values[i]
			}
			must(c.t, rows.Scan(into...))
			all = append(all, fmt.Sprint(table, values))
		}
		must(c.t, rows.Err())
		must(c.t, rows.Close()) //nolint:sqlclosecheck // In a loop.
	}
	return inOrder(all)
}

// refused checks that a write fails with a code, and changes nothing.
func (c *firm) refused(code access.Code, words string, write func() error) {
	c.t.Helper()
	before := c.everything()
	if err := write(); access.CodeOf(err) != code || !strings.Contains(fmt.Sprint(err), words) {
		c.t.Errorf("got %v (%s), want %s with %q", err, access.CodeOf(err), code, words)
	}
	if c.everything() != before {
		c.t.Error("the refused write has changed something")
	}
}

// lastAudited is the newest entries, oldest first.
func (c *firm) lastAudited(n int) string {
	r := c.api("root").OK(fmt.Sprintf(`{ auditLog(first: %d) { nodes { actor action subject object } } }`, n))
	var entries []string
	for i := range n {
		field := func(name string) string { return r.One(fmt.Sprintf("auditLog.nodes.%d.%s", n-1-i, name)) }
		entries = append(entries, strings.Join([]string{field("actor"), field("action"), field("subject"), field("object")}, " "))
	}
	return strings.Join(entries, "; ")
}
