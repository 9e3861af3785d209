package main

import (
	"database/sql"
	"fmt"
	"strings"

	"entgo.io/ent/dialect"
	entsql "entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/canis-graphql/canis/examples/tracker/ent"
	"github.com/canis-graphql/canis/examples/tracker/globalid"
)

// trackerRows fills the tracker's tables for ${W} workspaces. Row n of each table is in workspace n % W, so each tenant's rows
// are spread through the table, and n / W is its number within the workspace.
//
// A workspace has 20 users: 0 is the owner, 18 a guest, and the rest are members. Its two teams have the users 1 to 4 and 5 to 8,
// and each works on one of its 5 projects. Of its 200 tickets, each user has opened 10, 4 are deleted, and nine in ten have an
// assignee. One workspace in 20 has a deleted user, and one in 25 a deleted project.
const trackerRows = `
	SET session_replication_role = replica; -- Foreign keys are not checked, which would take most of the time.
	CREATE FUNCTION pg_temp.key(kind text, n int) RETURNS uuid LANGUAGE sql AS 'SELECT md5(kind || n::text)::uuid';
	CREATE FUNCTION pg_temp.deleted_if(bool) RETURNS timestamptz LANGUAGE sql AS $$SELECT CASE WHEN $1 THEN timestamptz '2026-03-01 00:00Z' END$$;

	INSERT INTO workspaces (id, name) SELECT pg_temp.key('workspace', n), 'Workspace ' || n FROM generate_series(0, ${W} - 1) n;
	INSERT INTO users (id, name, email, deleted_at)
		SELECT pg_temp.key('user', n), 'User ' || n, 'user' || n || '@example.com', pg_temp.deleted_if(n / ${W} = 17 AND n % 20 = 0)
		FROM generate_series(0, 20 * ${W} - 1) n;
	INSERT INTO user_profiles (id, user_id, timezone)
		SELECT pg_temp.key('profile', n), pg_temp.key('user', n), 'UTC' FROM generate_series(0, 20 * ${W} - 1) n;
	INSERT INTO memberships (id, workspace_id, user_id, role)
		SELECT pg_temp.key('membership', n), pg_temp.key('workspace', n % ${W}), pg_temp.key('user', n),
			CASE n / ${W} WHEN 0 THEN 'owner' WHEN 18 THEN 'guest' ELSE 'member' END
		FROM generate_series(0, 20 * ${W} - 1) n;
	INSERT INTO projects (id, workspace_id, name, deleted_at)
		SELECT pg_temp.key('project', n), pg_temp.key('workspace', n % ${W}), 'Project ' || n, pg_temp.deleted_if(n / ${W} = 4 AND n % 25 = 0)
		FROM generate_series(0, 5 * ${W} - 1) n;
	INSERT INTO teams (id, workspace_id, name)
		SELECT pg_temp.key('team', n), pg_temp.key('workspace', n % ${W}), 'Team ' || n FROM generate_series(0, 2 * ${W} - 1) n;
	INSERT INTO team_users (team_id, user_id)
		SELECT pg_temp.key('team', (n / ${W} - 1) / 4 * ${W} + n % ${W}), pg_temp.key('user', n) FROM generate_series(${W}, 9 * ${W} - 1) n;
	INSERT INTO project_teams (project_id, team_id) SELECT pg_temp.key('project', n), pg_temp.key('team', n) FROM generate_series(0, 2 * ${W} - 1) n;
	INSERT INTO tickets (id, project_id, owner_id, assignee_id, key, title, estimate, deleted_at)
		SELECT pg_temp.key('ticket', n), pg_temp.key('project', n % (5 * ${W})), pg_temp.key('user', n / ${W} / 5 % 20 * ${W} + n % ${W}),
			CASE WHEN abs(hashint4(n)) / 20 % 10 > 0 THEN pg_temp.key('user', abs(hashint4(n)) % 20 * ${W} + n % ${W}) END,
			'T-' || 1000000 + n, 'Mend the footer of page ' || n, 1 + n % 13, pg_temp.deleted_if(n / ${W} % 50 = 23)
		FROM generate_series(0, 200 * ${W} - 1) n;

	-- User 19 of workspace 0 is a member of the first 200.
	INSERT INTO memberships (id, workspace_id, user_id, role)
		SELECT pg_temp.key('further membership', n), pg_temp.key('workspace', n), pg_temp.key('user', 19 * ${W}), 'member'
		FROM generate_series(1, 199) n;

	-- The indexes that the docs ask of an app, and that the tracker's schema does not make.
	CREATE INDEX ON team_users (user_id);
	CREATE INDEX ON project_teams (team_id);
	CREATE INDEX ON teams (workspace_id);
	ANALYZE`

const (
	smallWorkspaces = 1000
	// usualMembers is how many members ask in turn. They are of the first workspaces, and the rest are left for newcomers.
	usualMembers = 250
)

// trackerWorld is a database with the tracker's tables. Canis copies what it needs when the app is first opened.
type trackerWorld struct {
	name, url  string
	workspaces int
	// db is for the benchmark's own statements.
	db *sql.DB
}

func newTrackerWorld(l *lab, name string, workspaces int) trackerWorld {
	progress(fmt.Sprintf("filling the tracker with %d workspaces", workspaces))
	w := trackerWorld{name: name, url: l.database(name), workspaces: workspaces}
	w.db = must(sql.Open("postgres", w.url))
	l.later(func() { _ = w.db.Close() })
	check(ent.NewClient(ent.Driver(entsql.OpenDB(dialect.Postgres, w.db))).Schema.Create(background))
	l.exec(name, strings.ReplaceAll(trackerRows, "${W}", fmt.Sprint(workspaces)))
	l.exec(name, trackerRoles)
	l.exec(name, rowSecurity)
	return w
}

// member is somebody who asks, with the tickets that their requests name.
type member struct {
	id     uuid.UUID
	inTeam bool
	// opened is a ticket of their own, colleagues one of their workspace's owner, and foreign one of a tenant that they are not in.
	opened, colleagues, foreign trackerTicket
}

type trackerTicket struct {
	id  uuid.UUID
	key string
}

func (t trackerTicket) globalID() string { return globalid.Encode("Ticket", t.id) }

// members returns an ordinary member each of some workspaces, half of them in a team. The workspaces are numbered as in the
// small world, and lie evenly spread in a larger one.
func (w trackerWorld) members(first, count int) (members []member) {
	for n := first; n < first+count; n++ {
		members = append(members, w.member(n*(w.workspaces/smallWorkspaces), 1+n%16))
	}
	return members
}

// wideMember is the member of 200 workspaces.
func (w trackerWorld) wideMember() member { return w.member(0, 19) }

func (w trackerWorld) member(workspace, number int) (m member) {
	// Neither the wide member nor a newcomer is in one of these two.
	other := usualMembers - 1
	if workspace == other {
		other--
	}
	m.id, m.opened = w.opener(workspace, number)
	m.inTeam = number <= 8
	_, m.colleagues = w.opener(workspace, 0)
	_, m.foreign = w.opener(other, 0)
	return m
}

// opener returns a user, by their number in a workspace, and the first ticket that they have opened.
func (w trackerWorld) opener(workspace, number int) (user uuid.UUID, first trackerTicket) {
	const statement = `SELECT owner_id, id, key FROM tickets WHERE owner_id = md5($1)::uuid ORDER BY key LIMIT 1`
	check(w.db.QueryRowContext(background, statement, fmt.Sprint("user", number*w.workspaces+workspace)).Scan(&user, &first.id, &first.key))
	return user, first
}

func (w trackerWorld) title(t trackerTicket) (title string) {
	check(w.db.QueryRowContext(background, `SELECT title FROM tickets WHERE id = $1`, t.id).Scan(&title))
	return title
}

func (w trackerWorld) setTitle(t trackerTicket, title string) {
	must(w.db.ExecContext(background, `UPDATE tickets SET title = $2 WHERE id = $1`, t.id, title))
}
