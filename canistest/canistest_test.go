package canistest_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/canistest"
	"github.com/canis-graphql/canis/examples/tracker"
	"github.com/canis-graphql/canis/examples/tracker/ent"
	"github.com/canis-graphql/canis/examples/tracker/ent/enttest"
	"github.com/canis-graphql/canis/examples/tracker/globalid"
	"github.com/canis-graphql/canis/examples/tracker/graph"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

func id(name string) string { return tracker.Key(name).String() }

// open makes a workspace in which Ana is the owner, and Cy a guest who has opened one of two tickets.
func open(t *testing.T, config canis.Config) (*canistest.Site, *ent.Client) {
	policy, err := os.ReadFile("../examples/tracker/canis.yaml")
	if err != nil {
		t.Fatal(err)
	}
	config.Policy, config.Entities, config.DecodeID = apitest.Policy(t, string(policy)), ent.CanisEntities, globalid.Decode
	site := canistest.Open(t, config)
	db := enttest.NewClient(t, enttest.WithOptions(ent.Driver(site.Driver)))
	workspace := db.Workspace.Create().SetName("Acme").SaveX(site.System())
	project := db.Project.Create().SetName("Website").SetWorkspace(workspace).SaveX(site.System())
	for i, name := range []string{"Ana", "Cy"} {
		user := db.User.Create().SetID(tracker.Key(name)).SetName(name).SetEmail(name + "@example.com").SaveX(site.System())
		db.Membership.Create().SetUser(user).SetWorkspace(workspace).SetRole("contractor").ExecX(site.System())
		site.Give(canis.Grant{Subject: access.Ref("user:" + id(name)), Role: []string{"owner", "guest"}[i], Target: access.Ref("organization:" + workspace.ID.String())})
		db.Ticket.Create().SetKey(fmt.Sprint("T-", i+1)).SetTitle("Mend").SetEstimate(3).SetProject(project).SetOwner(user).ExecX(site.System())
	}
	return site, db
}

const query = `{ tickets(orderBy: {field: KEY}) { totalCount edges { node { key estimate owner { name } } } } }`

func TestContextsAndClientsActAsSomebody(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		site, db := open(t, canis.Config{Database: location})
		if all, own := db.Ticket.Query().CountX(site.System()), db.Ticket.Query().CountX(site.As(id("Cy"))); all != 2 || own != 1 {
			t.Errorf("the system counts %d, and Cy %d", all, own)
		}
		api := site.Serve(graph.Schema(db))
		var response struct{ Tickets struct{ TotalCount int } }
		const count = `{ tickets(where: {estimateGT: 1}) { totalCount } }`
		api.System().MustPost(count, &response)
		if response.Tickets.TotalCount != 2 {
			t.Error("the system's client gets", response)
		}
		for user, code := range map[string]string{id("Cy"): "FORBIDDEN", "": "UNAUTHENTICATED"} {
			if err := api.As(user).Post(count, &response); !strings.Contains(fmt.Sprint(err), code) {
				t.Errorf("%q gets %v, want %s", user, err, code)
			}
		}
	})
}

func TestTable(t *testing.T) {
	site, db := open(t, canis.Config{})
	got := site.Serve(graph.Schema(db)).Table(t, query, map[string]string{"ana": id("Ana"), "cy": id("Cy"), "nobody": ""})
	if want, _ := os.ReadFile("testdata/tickets.golden"); got != string(want) {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

// failing is a test that notes why it would have ended.
type failing struct{ testing.TB }

func (failing) Fatalf(format string, args ...any) { panic(fmt.Sprintf(format, args...)) }

func TestTableDoesNotTakeAFaultForSomethingHidden(t *testing.T) {
	site, db := open(t, canis.Config{})
	defer func() {
		if message := fmt.Sprint(recover()); !strings.Contains(message, "tikets") {
			t.Error("the test ended with", message)
		}
	}()
	site.Serve(graph.Schema(db)).Table(failing{t}, `{ tikets { totalCount } }`, map[string]string{"ana": id("Ana")})
}

// Only one site with these tables may be open, so this test is not parallel.
func TestAnEntCallWithNoViewerFailsUnlessTheWholeAppIsReportedOn(t *testing.T) {
	for name, config := range map[string]canis.Config{"enforcing": {}, "some types": {ReportOnlyTypes: []string{"ticket"}}, "whole": {ReportOnly: true}} {
		t.Run(name, func(t *testing.T) {
			site, db := open(t, config)
			count, err := db.Ticket.Query().Count(t.Context())
			if (err == nil && count == 2) != config.ReportOnly {
				t.Errorf("got %d, %v", count, err)
			}
			if err := db.Workspace.Create().SetName("Birch").Exec(t.Context()); (err == nil) != config.ReportOnly {
				t.Error("a write got", err)
			}
			if err := site.Close(); err != nil {
				t.Fatal(err)
			}
			if _, err := db.Ticket.Query().Count(t.Context()); err == nil {
				t.Error("a closed site still lets it through")
			}
		})
	}
}

func TestOpenRefusesAReportOnlyModeThatMakesNoSense(t *testing.T) {
	for words, config := range map[string]canis.Config{"not both": {ReportOnly: true, ReportOnlyTypes: []string{"team"}}, `"taem"`: {ReportOnlyTypes: []string{"taem"}}} {
		config.Policy, config.Database = apitest.Policy(t, "version: 1"), testdb.SQLite(t)
		if _, err := canis.Open(t.Context(), config); !strings.Contains(fmt.Sprint(err), words) {
			t.Errorf("got %v, want %q", err, words)
		}
	}
}
