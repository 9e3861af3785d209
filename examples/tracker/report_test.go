package tracker_test

import (
	"fmt"
	"maps"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/examples/tracker"
	"github.com/canis-graphql/canis/examples/tracker/globalid"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// withheld counts, by kind and field, what one response has and another lacks. Rows go by their ids.
type withheld map[string]int

func (w withheld) compare(typ string, whole, kept map[string]any) {
	for name, value := range whole {
		if strings.HasPrefix(name, "n") && typ == "Query" {
			w.compareField("Query.node", "Node", value, kept[name])
		} else {
			w.compareField(typ+"."+name, api.Types[typ].Fields.ForName(name).Type.Name(), value, kept[name])
		}
	}
}

func (w withheld) compareField(coordinate, typ string, whole, kept any) {
	rowsOf := func(value any) []any {
		if object, ok := value.(map[string]any); ok && object["edges"] != nil {
			return rowsIn(object["edges"], "node")
		}
		return rowsIn(value, "")
	}
	if api.Types[typ].IsLeafType() || coordinate == "Query.trash" && kept == nil {
		if whole != nil && kept == nil {
			w["field "+coordinate]++
		}
		return
	}
	for _, item := range rowsOf(whole) {
		row, _ := item.(map[string]any)
		i := slices.IndexFunc(rowsOf(kept), func(other any) bool { return idOf(other) == idOf(row) })
		if i < 0 {
			w["row "+coordinate]++
		} else {
			rowType, _, _ := globalid.Decode(idOf(row))
			w.compare(rowType, row, rowsOf(kept)[i].(map[string]any))
		}
	}
}

func idOf(row any) string { return fmt.Sprint(row.(map[string]any)["id"]) }

func rowsIn(value any, through string) (rows []any) {
	list, isList := value.([]any)
	if !isList {
		list = []any{value}
	}
	for _, item := range list {
		if item != nil && through != "" {
			item = item.(map[string]any)[through]
		}
		if item != nil {
			rows = append(rows, item)
		}
	}
	return rows
}

func TestTheReportNamesExactlyWhatEnforcingWithholds(t *testing.T) {
	t.Parallel()
	needs := map[string][]string{
		"Ticket.estimate": {"ticket.read_estimate"}, "User.email": {"user.read_email"}, "User.profile": {"profile.read"},
		"Query.tickets": {"ticket.read"}, "Ticket.assignee": {"user.read"}, "Query.workspaces": {"organization.read"},
	}
	seeded.Alternately(t, 0, func(t *testing.T, location string) {
		watching := start(t, location, tracker.Config{ReportOnly: true})
		enforcing := start(t, location, tracker.Config{})
		total := withheld{}
		// The second time, some rows lie below a deleted one.
		for _, statement := range []string{"SELECT 1", `UPDATE projects SET deleted_at = '2026-01-01' WHERE id = '<Payroll>'`} {
			enforcing.exec(statement)
			for _, user := range []string{"Bob", "Fay", "Cy", "Ana", "Eve"}[:testdb.Size(2, 5)] {
				for _, query := range readings() {
					watching.log.take(t)
					whole, _ := watching.as(user).ask(query).Data.(map[string]any)
					kept, _ := enforcing.as(user).ask(query).Data.(map[string]any)
					want, got := withheld{}, withheld{}
					want.compare("Query", whole, kept)
					for _, line := range watching.log.take(t) {
						if line.Level != "WARN" || strings.ContainsAny(line.text, "@") || strings.Contains(line.text, "T-1") {
							t.Fatal("the log has", line.text)
						}
						if line.Kind == "query" {
							continue
						}
						got[line.Kind+" "+line.Field] += line.Count
						total[line.Field]++
						if wanted, known := needs[line.Field]; known && !slices.Contains(wanted, line.Needs) {
							t.Error("the log has", line.text)
						}
					}
					if !maps.Equal(got, want) {
						t.Errorf("%s: %.60s\nreported %v\nwithheld %v", user, query, got, want)
					}
				}
			}
		}
		for field := range needs {
			if total[field] == 0 {
				t.Errorf("%s was never reported", field)
			}
		}
	})
}

func (s *site) reported() string {
	var lines []string
	for _, line := range s.log.take(s.t) {
		lines = append(lines, fmt.Sprint(line.Kind, " ", line.Field, " ", line.Needs, " ", line.Count))
	}
	slices.Sort(lines)
	return strings.Join(lines, "; ")
}

func (s *site) wantReported(want string) {
	s.t.Helper()
	if got := s.reported(); got != want {
		s.t.Errorf("reported %q\n     want %q", got, want)
	}
}

func (s *site) metrics() string {
	recorder := httptest.NewRecorder()
	s.Canis.Metrics().ServeHTTP(recorder, httptest.NewRequest("GET", "/", nil))
	return recorder.Body.String()
}

func TestReportOnlyIsLoudAndReportsCountsAndWrites(t *testing.T) {
	onEach(t, tracker.Config{ReportOnly: true}, func(t *testing.T, s *site) {
		if lines := s.log.take(t); len(lines) != 1 || !strings.Contains(lines[0].Msg, "REPORT-ONLY") {
			t.Error("the start has logged", lines)
		}
		s.as("Cy").want(`{ tickets { totalCount } }`, "tickets.totalCount", "4")
		s.wantReported("query Query.tickets ticket.read 3")
		s.as("Dee").want(`mutation { updateTicket(id: "<Ticket T-1016>", input: {title: "Mine"}) { title estimate } }`, "updateTicket.title", "Mine")
		s.wantReported("field Mutation.updateTicket ticket.update 1")
		s.as("Bob").want(`mutation { updateTicket(id: "<Ticket T-1016>", input: {projectID: "<Project Payroll>"}) { title } }`, "updateTicket.title", "Mine")
		s.wantReported("write Mutation.updateTicket grant.escalate 1")
		s.as("Bob").want(`{ tickets(where: {estimateGT: 10}) { totalCount } }`, "tickets.totalCount", "2")
		s.wantReported("field Query.tickets ticket.read_estimate 1")
		for _, line := range []string{`canis_report_only{type="*"} 1`, `canis_would_withhold_total{field="Query.tickets",kind="query",needs="ticket.read"} 3`} {
			if !strings.Contains(s.metrics(), line) {
				t.Error("the metrics lack", line)
			}
		}
		own := clientAt(t, s.url+"/canis/graphql", "Dee")
		own.want(`{ organization(id: "organization:<Acme>") { name } }`, "code", "FORBIDDEN")
		own.want(`{ organizations { nodes { name } } }`, "organizations.nodes.name", "Birch")
		own.want(`mutation { grant(input: {subject: "user:<Dee>", role: "owner", target: "organization:<Acme>"}) { changed } }`, "code", "FORBIDDEN")
		s.wantReported("")
	})
}

func TestReportOnlyForNamedTypesEnforcesTheRest(t *testing.T) {
	onEach(t, tracker.Config{ReportOnlyTypes: []string{"ticket"}}, func(t *testing.T, s *site) {
		if lines := s.log.take(t); len(lines) != 1 || !strings.Contains(lines[0].text, `"types":["ticket"]`) || !strings.Contains(s.metrics(), `canis_report_only{type="ticket"} 1`) {
			t.Error("the start has logged", lines)
		}
		dee := s.as("Dee")
		dee.Want(withIDs(`{ node(id: "<Ticket T-1016>") { ... on Ticket { estimate project { name } assignee { name } } } workspaces { totalCount } }`),
			`{"node": {"estimate": 3, "project": null, "assignee": null}, "workspaces": {"totalCount": 1}}`)
		s.wantReported("query Query.node ticket.read 1; row Query.node ticket.read 1")
		s.as("Bob").want(`{ node(id: "<Ticket T-1016>") { ... on Ticket { estimate owner { email } } } }`, "code", "FORBIDDEN")
		s.wantReported("field Ticket.estimate ticket.read_estimate 1")
		dee.want(`mutation { updateTeam(id: "<Team Contractors>", input: {name: "Mine"}) { name } }`, "code", "FORBIDDEN")
		dee.want(`mutation { updateTicket(id: "<Ticket T-1016>", input: {title: "Mine"}) { title } }`, "updateTicket.title", "Mine")
		// A move changes who has access, which is about more than tickets.
		dee.want(`mutation { updateTicket(id: "<Ticket T-1016>", input: {projectID: "<Project Shop>"}) { title } }`, "code", "FORBIDDEN")
	})
}
