package tracker_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/examples/tracker"
	"github.com/canis-graphql/canis/examples/tracker/graph"
)

var api = graph.Schema(nil).Schema()

// selection takes each of the app's own fields of a type, and follows its edges to a depth.
func selection(typ string, depth int) string {
	var fields []string
	for _, f := range api.Types[typ].Fields {
		switch far := api.Types[f.Type.Name()]; {
		case strings.HasPrefix(f.Name, "canis"):
		case far.IsLeafType():
			fields = append(fields, f.Name)
		case depth > 0 && strings.HasSuffix(far.Name, "Connection"):
			fields = append(fields, f.Name+"(orderBy: {field: KEY}) { totalCount edges { node "+selection("Ticket", depth-1)+" } }")
		case depth > 0:
			fields = append(fields, f.Name+" "+selection(far.Name, depth-1))
		}
	}
	return "{ " + strings.Join(fields, " ") + " }"
}

// filters uses each column and edge of a type's where-input, and follows edges to a depth.
func filters(typ string, depth int) (all []string) {
	literals := map[string][]string{
		"nameGTE": {`"C"`}, "emailGTE": {`"c"`}, "titleContains": {`"e"`}, "estimateGT": {"6"}, "timezone": {`"UTC"`}, "role": {"owner", "member"},
		"assigneeID": {`"<User Fay>"`}, "workspaceID": {`"<Workspace Birch>"`},
	}
	for _, f := range api.Types[typ+"WhereInput"].Fields {
		values := literals[f.Name]
		if far, isEdge := strings.CutSuffix(f.Type.Name(), "WhereInput"); isEdge && strings.HasPrefix(f.Name, "has") && depth > 0 {
			values = filters(far, depth-1)
		} else if strings.HasPrefix(f.Name, "has") && !isEdge {
			values = []string{"true"}
		}
		for _, value := range values {
			all = append(all, fmt.Sprintf("{%s: %s}", f.Name, value))
		}
	}
	return all
}

var exampleIDs = []string{
	"User Ana", "User Dee", "User Eve", "User Fay", "User Added", "Profile Ana's profile", "Workspace Acme", "Workspace Birch", "Membership Bob in Acme",
	"Membership Dee in Birch", "Membership Fay in Birch", "Team Contractors", "Project Payroll", "Project Shop", "Project Added", "Ticket T-1016",
	"Ticket T-1018", "Ticket T-1019", "Ticket T-2001", "Ticket T-2002", "Ticket Added",
}

// readings are queries of every field, by each way in.
func readings() []string {
	queries := []string{
		"{ me " + selection("User", 2) + " }",
		"{ trash " + selection("Ticket", 1) + " }",
		"{ tickets(orderBy: {field: KEY}) { totalCount edges { node " + selection("Ticket", 2) + " } } }",
		"{ workspaces(orderBy: {field: NAME}) { totalCount edges { node " + selection("Workspace", 2) + " } } }",
	}
	var nodes, representations []string
	for i, id := range exampleIDs {
		typ := strings.Fields(id)[0]
		nodes = append(nodes, fmt.Sprintf(`n%d: node(id: "<%s>") { ... on %s %s }`, i, id, typ, selection(typ, 0)))
		if api.Types[typ].Directives.ForName("key") != nil {
			representations = append(representations, fmt.Sprintf(`{__typename: %q, id: "<%s>"}`, typ, id))
		}
	}
	return append(queries, "{ "+strings.Join(nodes, " ")+" }",
		"{ _entities(representations: ["+strings.Join(representations, " ")+"]) { ... on Node { id } ... on Ticket { estimate } } }")
}

func searches() (queries []string) {
	const page = `{ totalCount edges { cursor node { id } } pageInfo { hasNextPage endCursor } }`
	for root, typ := range map[string]string{"tickets": "Ticket", "workspaces": "Workspace"} {
		var fields []string
		for _, filter := range filters(typ, 1) {
			fields = append(fields, fmt.Sprintf("f%d: %s(first: 2, where: %s) %s", len(fields), root, filter, page))
		}
		for _, order := range api.Types[typ+"OrderField"].EnumValues {
			fields = append(fields, fmt.Sprintf("f%d: %s(first: 2, orderBy: {field: %s, direction: DESC}) %s", len(fields), root, order.Name, page))
		}
		queries = append(queries, "{ "+strings.Join(fields, " ")+" }")
	}
	return append(queries, `{ a: workspaces(where: {hasUsersWith: {hasMembershipsWith: {role: owner, hasWorkspaceWith: {name: "Birch"}}}}) { totalCount }
		b: tickets(where: {hasOwnerWith: {hasWorkspacesWith: {nameNEQ: "Acme"}}}) { totalCount } }`)
}

// attempts are mutations that name rows which none of the viewers may change.
func attempts() (queries []string) {
	for _, key := range []string{"T-2001", "T-2002", "Added"} {
		for _, mutation := range []string{`updateTicket(id: "<Ticket %s>", input: {}) { id }`, `deleteTicket(id: "<Ticket %s>")`, `restoreTicket(id: "<Ticket %s>") { id }`} {
			queries = append(queries, "mutation { "+fmt.Sprintf(mutation, key)+" }")
		}
	}
	for _, user := range []string{"Dee", "Added"} {
		queries = append(queries,
			`mutation { updateTicket(id: "<Ticket T-1016>", input: {assigneeID: "<User `+user+`>"}) { id } }`,
			`mutation { updateTeam(id: "<Team Contractors>", input: {addUserIDs: ["<User `+user+`>"]}) { id } }`,
			`mutation { setRole(workspaceID: "<Workspace Birch>", userID: "<User `+user+`>", role: guest) { id } }`)
	}
	return append(queries, `mutation { updateTeam(id: "<Team Contractors>", input: {addProjectIDs: ["<Project Shop>"]}) { id } }`)
}

func TestHiddenDataChangesNoResponse(t *testing.T) {
	t.Parallel()
	// Nobody here is in Birch. Each step is plain SQL.
	elsewhere := [][]string{{
		`INSERT INTO users (id, name, email) VALUES ('<Added>', 'Zed', 'zed@example.com')`,
		`INSERT INTO memberships (id, user_id, workspace_id, role) VALUES ('<A>', '<Added>', '<Birch>', 'owner'), ('<B>', '<Ana>', '<Birch>', 'suspended')`,
		`UPDATE memberships SET role = 'owner' WHERE id = '<Fay in Birch>'`,
		`INSERT INTO projects (id, name, workspace_id) VALUES ('<Added>', 'Zoo', '<Birch>')`,
		`INSERT INTO tickets (id, key, title, estimate, project_id, owner_id, assignee_id) VALUES ('<Added>', 'T-0', 'Feed', 99, '<Added>', '<Cy>', '<Bob>')`,
		`UPDATE users SET name = 'Abe', email = 'abe@example.com' WHERE id = '<Dee>'`,
		`UPDATE user_profiles SET timezone = 'CET' WHERE user_id IN ('<Dee>', '<Fay>')`,
		`UPDATE tickets SET deleted_at = NULL, estimate = 7 WHERE id = '<T-2002>'`,
		`UPDATE workspaces SET name = 'Alder' WHERE id = '<Birch>'`,
	}, {
		`DELETE FROM tickets WHERE project_id IN ('<Shop>', '<Added>')`, `DELETE FROM projects WHERE workspace_id = '<Birch>'`,
		`DELETE FROM memberships WHERE workspace_id = '<Birch>'`, `DELETE FROM user_profiles WHERE user_id = '<Dee>'`,
		`DELETE FROM users WHERE id IN ('<Dee>', '<Added>')`, `DELETE FROM workspaces WHERE id = '<Birch>'`,
	}}
	for user, inAcme := range map[string][]string{
		"Ana": {`UPDATE user_profiles SET timezone = 'EST' WHERE user_id = '<Bob>'`},
		"Bob": {`UPDATE tickets SET estimate = 100 - estimate`, `UPDATE users SET email = 'x' || email WHERE id <> '<Bob>'`},
		"Cy": {
			`UPDATE tickets SET title = 'X', estimate = 1, assignee_id = '<Eve>' WHERE id IN ('<T-1016>', '<T-1018>', '<T-1019>')`,
			`UPDATE memberships SET role = 'owner' WHERE user_id <> '<Cy>' AND workspace_id = '<Acme>'`, `UPDATE users SET name = 'X' WHERE id <> '<Cy>'`,
			`DELETE FROM team_users`, `DELETE FROM project_teams`,
		},
	} {
		t.Run(user, func(t *testing.T) {
			t.Parallel()
			seeded.Alternately(t, len(user), func(t *testing.T, location string) {
				s := start(t, location, tracker.Config{})
				queries := append(append(readings(), searches()...), attempts()...)
				var before []string
				for _, query := range queries {
					before = append(before, unordered(s.as(user).ask(query)))
				}
				if all := fmt.Sprint(before); !strings.Contains(all, "Add a search box") || strings.Contains(all, "Birch") || strings.Contains(all, "INTERNAL") {
					t.Fatalf("the answers are %.3000s", all)
				}
				for _, step := range [][]string{append(inAcme, elsewhere[0]...), elsewhere[1]} {
					for _, statement := range step {
						s.exec(statement)
					}
					for i, query := range queries {
						if after := unordered(s.as(user).ask(query)); after != before[i] {
							t.Fatalf("%.300s\nbefore: %s\n after: %s", query, before[i], after)
						}
					}
				}
			})
		})
	}
}
