// Package approvals_test restates examples/scenarios/approvals.yaml as an ent app, whose resolvers hold no checks.
package approvals_test

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"entgo.io/contrib/entgql"
	"entgo.io/ent"
	"github.com/99designs/gqlgen/graphql"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/canistest"
	"github.com/canis-graphql/canis/ent/entguard/internal/expenses"
	"github.com/canis-graphql/canis/ent/entguard/internal/expenses/api"
	"github.com/canis-graphql/canis/ent/entguard/internal/expenses/migrate"
	"github.com/canis-graphql/canis/ent/entguard/internal/expenses/report"
	"github.com/canis-graphql/canis/graph/viewerapi"
	"github.com/canis-graphql/canis/internal/files/scenario"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

func must(t *testing.T, err error) {
	if t.Helper(); err != nil {
		t.Fatal(err)
	}
}

// march is the day after the scenario's reports were submitted.
var march = time.Date(2031, time.March, 2, 9, 0, 0, 0, time.UTC)

type app struct {
	*canistest.Site
	t          *testing.T
	story      *scenario.Scenario
	pool       *sql.DB
	db         *expenses.Client
	statements func() []string
	url        string
	// now is nil for the real time.
	now atomic.Pointer[time.Time]
	// body is the resolver of editReport and payReport.
	body func(ctx context.Context, id string) error
}

// setup is how an app differs from the scenario.
type setup struct {
	// edits are pairs of a text in the scenario file, and what replaces it.
	edits  []string
	config canis.Config
	// inTransactions runs each mutation in one.
	inTransactions bool
}

func loadStory(t *testing.T, edits ...string) *scenario.Scenario {
	original, err := os.ReadFile("../../../../examples/scenarios/approvals.yaml")
	must(t, err)
	text := string(original)
	for i := 0; i < len(edits); i += 2 {
		if strings.Count(text, edits[i]) != 1 {
			t.Fatalf("the scenario does not have %q once", edits[i])
		}
		text = strings.Replace(text, edits[i], edits[i+1], 1)
	}
	path := filepath.Join(t.TempDir(), "approvals.yaml")
	must(t, os.WriteFile(path, []byte(text), 0o600))
	story, err := scenario.Load(path, source.DefaultYAMLLimits)
	must(t, err)
	must(t, story.Records.Faults.Err())
	return story
}

func open(t *testing.T, location string, s setup) *app {
	a := &app{t: t, story: loadStory(t, s.edits...)}
	a.now.Store(&march)
	config := s.config
	config.DB, config.Dialect, a.statements = testdb.Counted(t, location)
	config.Policy, config.Entities, config.Authenticate = a.story.Policy, expenses.CanisEntities, identityInHeaders
	if config.Logger == nil {
		config.Logger = slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelWarn}))
	}
	a.pool, a.Site = config.DB, canistest.Open(t, config)
	request.Engine(a.System()).Store.SetClock(func() time.Time {
		if now := a.now.Load(); now != nil {
			return *now
		}
		return time.Now()
	})
	a.db = expenses.NewClient(expenses.Driver(a.Driver))
	must(t, migrate.Create(t.Context(), a.db.Schema, testdb.CopyTables(t, migrate.Tables)))
	for _, o := range a.story.Records.Objects {
		a.insert(o.Record.ID)
	}
	for _, g := range a.story.Records.Grants {
		a.Give(canis.Grant{Subject: g.Record.Subject, Role: g.Record.Role, Permission: g.Record.Permission, Target: g.Record.Target})
	}
	var extensions []graphql.HandlerExtension
	if s.inTransactions {
		extensions = append(extensions, entgql.Transactioner{TxOpener: a.db})
	}
	server := httptest.NewServer(a.Serve(api.NewExecutableSchema(api.Config{Resolvers: resolvers{a}}), extensions...).Handler)
	t.Cleanup(server.Close)
	a.url = server.URL
	return a
}

func onEach(t *testing.T, s setup, test func(*testing.T, *app)) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) { test(t, open(t, location, s)) })
}

// identityInHeaders stands in for a session store.
func identityInHeaders(r *http.Request) (*canis.Identity, error) {
	if r.Header.Get("User") == "" {
		return nil, nil
	}
	identity := &canis.Identity{UserID: r.Header.Get("User")}
	return identity, json.Unmarshal([]byte(r.Header.Get("Session")), &identity.Request)
}

func (a *app) client(user string, values access.Attributes) apitest.Client {
	return apitest.Client{T: a.t, URL: a.url, Headers: map[string]string{"User": user, "Session": apitest.JSON(values)}}
}

// showEverything lets every user read every row, which no way of the policy needs.
func (a *app) showEverything() {
	for _, user := range a.db.User.Query().IDsX(a.System()) {
		for _, typ := range []string{"user", "organization", "folder", "report"} {
			a.Give(canis.Grant{Subject: access.Ref("user:" + user), Permission: typ + ".read", Target: access.Site})
		}
	}
}

// insert makes one of the scenario's objects, as the system.
func (a *app) insert(ref access.Ref) {
	for _, o := range a.story.Records.Objects {
		if o.Record.ID != ref {
			continue
		}
		var w write
		switch id, parent := ref.ID(), o.Record.Parent.ID(); ref.Type() {
		case "user":
			w = writeOf(a.db.User.Create().SetID(id))
		case "organization":
			w = writeOf(a.db.Organization.Create().SetID(id))
		case "folder":
			w = writeOf(a.db.Folder.Create().SetID(id).SetOrganizationID(parent))
		default:
			w = writeOf(a.db.Report.Create().SetID(id).SetOrganizationID(parent))
		}
		if o.Record.Details != nil {
			w.set(a.t, o.Record.Attributes)
		}
		must(a.t, w.exec(a.System()))
	}
}

// resetReports puts the reports back as the scenario has them.
func (a *app) resetReports() {
	a.db.Report.Delete().ExecX(a.System())
	for _, o := range a.story.Records.Objects {
		if o.Record.ID.Type() == "report" {
			a.insert(o.Record.ID)
		}
	}
}

// contents words all that a test may write.
func (a *app) contents() string {
	reports := a.db.Report.Query().WithOwner().WithFolders().WithOrganization().Order(report.ByID()).AllX(a.System())
	return apitest.JSON(reports) + apitest.JSON(a.db.User.Query().Order(expenses.Asc("id")).AllX(a.System()))
}

func (a *app) report(id string) *expenses.Report { return a.db.Report.GetX(a.System(), id) }

// A write is any of ent's builders.
type write struct {
	ent.Mutation
	exec func(context.Context) error
}

func writeOf[M ent.Mutation](builder interface {
	Mutation() M
	Exec(context.Context) error
}) write {
	return write{builder.Mutation(), builder.Exec}
}

// set takes values as a scenario file has them.
func (w write) set(t *testing.T, values access.Attributes) {
	for name, value := range values {
		m, _ := w.Mutation.(*expenses.ReportMutation)
		switch name {
		case "owner":
			m.SetOwnerID(access.Ref(value[0]).ID())
		case "folders":
			if m.Op() != ent.OpCreate {
				m.ClearFolders()
			}
			m.AddFolderIDs(idsIn(value)...)
		case "status":
			m.SetStatus(report.Status(value[0]))
		default:
			must(t, w.SetField(name, goValue(name, value[0])))
		}
	}
}

func goValue(name, text string) any {
	switch name {
	case "total", "limit":
		number, _ := strconv.Atoi(text)
		return number
	case "verified":
		return text == "true"
	case "submitted_at":
		instant, _ := time.Parse(time.RFC3339, text)
		return instant.In(time.FixedZone("ZZZ", -9*3600))
	}
	return text
}

func idsIn(refs []string) (ids []string) {
	for _, ref := range refs {
		ids = append(ids, access.Ref(ref).ID())
	}
	return ids
}

// wantRefusal requires an error with a code, and some words.
func wantRefusal(t *testing.T, err error, code access.Code, words string) {
	t.Helper()
	if coded, ok := errors.AsType[*access.Error](err); !ok || coded.Code != code || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want %s with %q", err, code, words)
	}
}

type resolvers struct{ *app }

func (r resolvers) Query() api.QueryResolver               { return r }
func (r resolvers) Mutation() api.MutationResolver         { return r }
func (r resolvers) Subscription() api.SubscriptionResolver { return r }

// ent is the client of the mutation's transaction, if it has one.
func (a *app) ent(ctx context.Context) *expenses.Client {
	if client := expenses.FromContext(ctx); client != nil {
		return client
	}
	return a.db
}

func (r resolvers) Reports(ctx context.Context) ([]*expenses.Report, error) {
	return r.db.Report.Query().Order(report.ByID()).All(ctx)
}

func (r resolvers) CreateReport(ctx context.Context, input expenses.CreateReportInput) (*expenses.Report, error) {
	return r.ent(ctx).Report.Create().SetInput(input).Save(ctx)
}

func (r resolvers) UpdateReport(ctx context.Context, id string, input expenses.UpdateReportInput) (*expenses.Report, error) {
	return r.ent(ctx).Report.UpdateOneID(id).SetInput(input).Save(ctx)
}

func (r resolvers) UpdateUser(ctx context.Context, id string, input expenses.UpdateUserInput) (*expenses.User, error) {
	return r.ent(ctx).User.UpdateOneID(id).SetInput(input).Save(ctx)
}

func (r resolvers) EditReport(ctx context.Context, id string) (*bool, error) {
	return new(true), r.body(ctx, id)
}

func (r resolvers) PayReport(ctx context.Context, id string) (*bool, error) {
	return r.EditReport(ctx, id)
}

func (resolvers) Viewer(ctx context.Context) (*viewerapi.Viewer, error) {
	return viewerapi.Current(ctx)
}

func (resolvers) SwitchProfile(ctx context.Context, profile string) (*viewerapi.Viewer, error) {
	return viewerapi.SwitchProfile(ctx, profile)
}

func (resolvers) AccessChanged(ctx context.Context) (<-chan *viewerapi.Viewer, error) {
	return viewerapi.AccessChanged(ctx)
}
