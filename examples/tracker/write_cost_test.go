package tracker_test

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/examples/tracker"
	"github.com/canis-graphql/canis/examples/tracker/ent/membership"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// write is a change about one member or one grant. Each of a list starts from what the last has left.
type write struct {
	name string
	run  func(*site)
	// These say how many statements it takes, with the app's own.
	onSQLite, onPostgres int
}

func mutation(user, field string) func(*site) {
	return func(s *site) { s.as(user).want("mutation { "+field+" }", "code", "") }
}

func setRole(actor, user, role string) func(*site) {
	return mutation(actor, fmt.Sprintf(`setRole(workspaceID: "<Workspace Acme>", userID: "<User %s>", role: %s) { role }`, user, role))
}

func updateTeam(input string) func(*site) {
	return mutation("Ana", `updateTeam(id: "<Team Contractors>", input: {`+input+`}) { name }`)
}

// changeAccess goes through Canis's own API.
func changeAccess(user, field string) func(*site) {
	return func(s *site) {
		name, _, _ := strings.Cut(field, "(")
		clientAt(s.t, s.url+"/canis/graphql", user).want("mutation { "+field+" { changed } }", name+".changed", "true")
	}
}

func ownerGrant(verb, subject string) string {
	return fmt.Sprintf(`%s(input: {subject: %q, role: "owner", target: "organization:<Acme>"})`, verb, subject)
}

func addDee(s *site) {
	create := s.Client.Membership.Create().SetUserID(tracker.Key("Dee")).SetWorkspaceID(tracker.Key("Acme"))
	must(s.t, create.Exec(s.Canis.AsUser(s.t.Context(), tracker.Key("Ana").String(), "")))
}

func deleteDee(s *site) {
	remove := s.Client.Membership.Delete().Where(membership.UserID(tracker.Key("Dee")), membership.WorkspaceID(tracker.Key("Acme")))
	if n, err := remove.Exec(s.Canis.AsUser(s.t.Context(), tracker.Key("Ana").String(), "")); n != 1 || err != nil {
		s.t.Errorf("%d rows have gone: %v", n, err)
	}
}

// addEve takes two statements with no Canis.
func addEve(s *site) {
	must(s.t, s.Client.Team.UpdateOneID(tracker.Key("Contractors")).AddUserIDs(tracker.Key("Eve")).Exec(s.system()))
}

var writes = []write{
	{"adding a user to a team as the system", addEve, 14, 12},
	{"adding a user to a team", updateTeam(`addUserIDs: ["<User Cy>"]`), 28, 21},
	{"removing a user from a team", updateTeam(`removeUserIDs: ["<User Cy>"]`), 31, 31},
	{"making a guest a member", setRole("Ana", "Cy", "member"), 27, 28},
	{"promoting a member", setRole("Ana", "Cy", "owner"), 27, 28},
	{"demoting an owner", setRole("Ana", "Cy", "member"), 37, 38},
	{"suspending a member", setRole("Ana", "Cy", "suspended"), 28, 30},
	{"adding a membership", addDee, 27, 24},
	{"deleting a membership", deleteDee, 55, 32},
	{"storing an owner's grant", changeAccess("Ana", ownerGrant("grant", "user:<Bob>")), 17, 10},
	{"revoking that", changeAccess("Ana", ownerGrant("revoke", "user:<Bob>")), 23, 18},
}

// startRecorded also makes Dee somebody whom Ana may name.
func startRecorded(t *testing.T, location string) (*site, func() []testdb.Statement) {
	db, dialect, statements := testdb.Recorded(t, location)
	s := start(t, location, tracker.Config{DB: db, Dialect: dialect})
	s.exec(`INSERT INTO team_users (team_id, user_id) VALUES ('<Contractors>', '<Dee>')`)
	return s, statements
}

func TestTheStatementsOfAWrite(t *testing.T) {
	t.Parallel()
	seeded.Each(t, func(t *testing.T, location string) {
		s, statements := startRecorded(t, location)
		for _, w := range writes {
			s.as("Ana").want(`{ me { name } }`, "me.name", "Ana") // The last write has made the cache cold.
			statements()
			w.run(s)
			want := w.onSQLite
			if database.IsPostgres(location) {
				want = w.onPostgres
			}
			if got := len(statements()); got != want {
				t.Errorf("%s takes %d statements, and not %d", w.name, got, want)
			}
		}
	})
}

// crowd is how many users are added to Acme.
const crowd = 3000

// addCrowd makes them members with a role and of the team, and gives each a stored grant of that role too.
func (s *site) addCrowd(role string) {
	each := fmt.Sprintf("FROM generate_series(1, %d) n, LATERAL (SELECT CAST(md5('user' || n) AS UUID) AS id) u", crowd)
	s.exec(`INSERT INTO users (id, name, email) SELECT id, n, n || '@example.com' ` + each)
	s.exec(`INSERT INTO memberships (id, workspace_id, user_id, role) SELECT id, '<Acme>', id, '` + role + `' ` + each)
	s.exec(`INSERT INTO team_users (team_id, user_id) SELECT '<Contractors>', id ` + each)
	must(s.t, s.Canis.Sync(s.system()))
	s.exec(`INSERT INTO canis_grants (subject, subject_object, gives, target_type, target, target_object, organization)
		SELECT 'user:' || id, 'user:' || id, '` + role + `', 'organization', acme, acme, acme ` + each + `, CAST('organization:<Acme>' AS TEXT) acme`)
	s.exec("CREATE INDEX ON team_users (user_id)") // ent makes none, and the manual asks for it.
	s.exec("ANALYZE")
}

// plan is a node of what EXPLAIN returns.
type plan struct {
	Rows    float64 `json:"Actual Rows"`
	Removed float64 `json:"Rows Removed by Filter"`
	Loops   float64 `json:"Actual Loops"`
	Plans   []plan
}

// mostRows is the most that any one node has read.
func (p plan) mostRows() int {
	most := int((p.Rows + p.Removed) * p.Loops)
	for _, below := range p.Plans {
		most = max(most, below.mostRows())
	}
	return most
}

// replay runs a statement again, undoes it, and returns its plan.
func (s *site) replay(statement testdb.Statement) plan {
	tx, err := s.db.BeginTx(s.t.Context(), nil)
	must(s.t, err)
	defer func() { must(s.t, tx.Rollback()) }()
	var text []byte
	must(s.t, tx.QueryRowContext(s.t.Context(), "EXPLAIN (ANALYZE, FORMAT JSON) "+statement.Text, statement.Args...).Scan(&text))
	var explained []struct{ Plan plan }
	must(s.t, json.Unmarshal(text, &explained))
	return explained[0].Plan
}

// readsNothing matches the statements that EXPLAIN does not take, and those that could not run twice.
var readsNothing = regexp.MustCompile(`^(SAVEPOINT|RELEASE|ROLLBACK|INSERT)`)

func (s *site) wantNoCrowdRead(name string, statements []testdb.Statement) {
	s.t.Helper()
	if len(statements) == 0 {
		s.t.Errorf("%s: no statement was recorded", name)
	}
	for _, statement := range statements {
		if readsNothing.MatchString(statement.Text) {
			continue
		}
		if rows := s.replay(statement).mostRows(); rows > crowd/30 {
			s.t.Errorf("%s reads %d rows in\n%.300s", name, rows, statement.Text)
		}
	}
}

func TestAWriteAboutOneMemberDoesNotReadTheOthers(t *testing.T) {
	t.Parallel()
	for _, role := range []string{"member", "owner"} {
		t.Run("among "+role+"s", func(t *testing.T) {
			s, statements := startRecorded(t, testdb.Postgres(t))
			s.addCrowd(role)
			if rows := s.replay(testdb.Statement{Text: "SELECT count(*) FROM memberships WHERE role = 'guest'"}).mostRows(); rows < crowd {
				t.Fatalf("a real scan counts as %d rows", rows)
			}
			more := []write{
				{name: "making a team an owner", run: changeAccess("Ana", ownerGrant("grant", "team:<Contractors>"))},
				{name: "adding a user to that team", run: updateTeam(`addUserIDs: ["<User Bob>"]`)},
				{name: "removing them", run: updateTeam(`removeUserIDs: ["<User Bob>"]`)},
				{name: "storing a grant for a user with no membership", run: func(s *site) {
					s.load(`{"kind": "grant", "subject": "user:<Dee>", "role": "owner", "target": "organization:<Acme>"}`)
				}},
				{name: "taking them out of the team", run: updateTeam(`removeUserIDs: ["<User Dee>"]`)},
				{name: "removing that member", run: changeAccess("Ana", `removeMember(organization: "organization:<Acme>", user: "user:<Dee>")`)},
				{name: "stepping down as an owner", run: setRole("Ana", "Ana", "member")},
			}
			for _, w := range slices.Concat(writes, more) {
				statements()
				w.run(s)
				s.wantNoCrowdRead(w.name, statements())
			}
		})
	}
}
