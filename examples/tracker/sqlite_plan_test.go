package tracker_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/examples/tracker"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func (s *site) load(records string) {
	s.t.Helper()
	must(s.t, s.Canis.Import(s.system(), "test.jsonl", strings.NewReader(withIDs(records))))
}

func (s *site) planOnSQLite(statement testdb.Statement) (plan string) {
	rows, err := s.db.QueryContext(s.t.Context(), "EXPLAIN QUERY PLAN "+statement.Text, statement.Args...)
	must(s.t, err)
	defer rows.Close()
	for rows.Next() {
		var line string
		must(s.t, rows.Scan(new(int), new(int), new(int), &line))
		plan += line + "\n"
	}
	must(s.t, rows.Err())
	return plan
}

func TestOnSQLiteARoleWithTwoConditionsUsesTheIndexes(t *testing.T) {
	t.Parallel()
	const (
		grant   = `{"kind":"grant","subject":"user:<Cy>",`
		twoIfs  = `"permissions":["ticket.read if opened","ticket.read if assigned"]}` + "\n"
		hasScan = `SCAN (tickets|projects|o)\b`
	)
	for name, c := range map[string]struct{ records, count string }{
		"in one workspace":       {"", "1"},
		"in two":                 {grant + `"role":"guest","target":"organization:<Birch>"}`, "1"},
		"beside a plain role":    {grant + `"role":"member","target":"organization:<Birch>"}`, "2"},
		"beside a project's":     {grant + `"role":"contributor","target":"project:<Payroll>"}`, "2"},
		"in every workspace":     {grant + `"role":"guest","target":"organization:*"}`, "1"},
		"on the site":            {`{"kind":"role","id":"mine","scope":"site",` + twoIfs + grant + `"role":"mine","target":"site"}`, "1"},
		"on a project elsewhere": {`{"kind":"role","id":"<Birch>/mine","scope":"project",` + twoIfs + grant + `"role":"<Birch>/mine","target":"project:<Shop>"}`, "1"},
	} {
		t.Run(name, func(t *testing.T) {
			location := seeded.SQLite(t)
			db, dialect, statements := testdb.Recorded(t, location)
			s := start(t, location, tracker.Config{DB: db, Dialect: dialect})
			s.exec(`INSERT INTO memberships (id, user_id, workspace_id, role) VALUES ('<Cy in Birch>', '<Cy>', '<Birch>', 'contractor')`)
			s.load(c.records)
			s.as("Cy").want(`{ tickets { totalCount } }`, "tickets.totalCount", c.count)
			run := statements()
			count := run[len(run)-1]
			if plan := s.planOnSQLite(count); !strings.HasPrefix(count.Text, "SELECT COUNT") || regexp.MustCompile(hasScan).MatchString(plan) {
				t.Errorf("%s\n%s", count.Text, plan)
			}
		})
	}
}
