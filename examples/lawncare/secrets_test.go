package lawncare_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

// table is one of the app's, read with plain SQL.
type table struct {
	name, typ, graphQL string
	// parent is the type of its parent, whose id is in the column parent_id.
	parent string
	// guarded is a column that needs the operation read_<column>.
	guarded string
	// attribute is a column that a condition reads.
	attribute string
	rows      []row
}

type row struct {
	id      string
	columns map[string]any
	// secret lists the columns that the viewer may not read; all of them if the row is hidden.
	secret []string
	hidden bool
}

// secrets is the app's data, parents first, with what one viewer may not read. That comes from single checks, which
// share no SQL with the row filter.
type secrets struct {
	*site
	can    func(permission, typ, id string) bool
	tables []*table
}

// secretsFrom takes "" for a viewer with no credentials.
func (s *site) secretsFrom(user, profile string) *secrets {
	all := &secrets{site: s, can: func(permission, typ, id string) bool {
		if user == "" {
			const question = `query($permission: String!, $target: ID!) {can(subject: "anybody", anyOf: [$permission], target: $target)}`
			return s.manager("operator").OK(question, apitest.Vars{"permission": permission, "target": typ + ":" + id}).One("can") == "true"
		}
		return canis.Can(s.Canis.AsUser(s.t.Context(), user, profile), permission, access.Ref(typ+":"+id))
	}}
	all.tables = []*table{
		{name: "organizations", typ: "organization", graphQL: "Organization"},
		{name: "customers", typ: "customer", graphQL: "Customer", parent: "organization", attribute: "association_id"},
		{name: "invoices", typ: "invoice", graphQL: "Invoice", parent: "customer", attribute: "status"},
		{name: "line_items", typ: "line_item", graphQL: "LineItem", parent: "invoice"},
		{name: "jobs", typ: "job", graphQL: "Job", parent: "organization", guarded: "cost", attribute: "assignee"},
		{name: "referrals", typ: "referral", graphQL: "Referral", parent: "organization", guarded: "payout"},
		{name: "newsletters", typ: "newsletter", graphQL: "Newsletter", parent: "organization"},
		{name: "campaigns", typ: "campaign", graphQL: "Campaign", parent: "organization", guarded: "budget", attribute: "running"},
	}
	for _, t := range all.tables {
		for _, columns := range s.selectAll(t.name) {
			r := row{id: fmt.Sprint(columns["id"]), columns: columns}
			if r.hidden = !all.can(t.typ+".read", t.typ, r.id); r.hidden {
				r.secret = slices.Sorted(maps.Keys(columns))
			} else if t.guarded != "" && !all.can(t.typ+".read_"+t.guarded, t.typ, r.id) {
				r.secret = []string{t.guarded}
			}
			t.rows = append(t.rows, r)
		}
	}
	return all
}

func (s *site) selectAll(table string) (all []map[string]any) {
	rows, err := s.db.QueryContext(s.t.Context(), "SELECT * FROM "+table+" ORDER BY id")
	if err != nil {
		s.t.Fatal(err)
	}
	defer rows.Close()
	names, err := rows.Columns()
	for err == nil && rows.Next() {
		values, columns := make([]any, len(names)), map[string]any{}
		for i := range values {
			values[i] = &values[i]
		}
		err = rows.Scan(values...)
		for i, name := range names {
			columns[name] = values[i]
		}
		all = append(all, columns)
	}
	if err != nil || rows.Err() != nil {
		s.t.Fatal(err, rows.Err())
	}
	return all
}

// other returns a value unlike a column's. By turns it sorts before and after all the real ones.
func other(column string, value any, turn int) any {
	switch column {
	case "status":
		return map[any]string{"DRAFT": "SENT", "SENT": "PAID", "PAID": "DRAFT"}[value]
	case "association_id":
		return map[any]any{nil: "staff", "staff": "greenseed", "meadows": nil}[value]
	}
	switch value := value.(type) {
	case int64:
		if column == "done" || column == "running" {
			return value == 0
		}
		return turn + turn%2*1_000_000
	case bool:
		return !value
	case time.Time:
		return value.AddDate(turn%2*20-10, 0, 0)
	}
	return fmt.Sprint([]string{"0", "zz"}[turn%2], turn)
}

// blindSpots lists the parents below which the viewer does not see every row.
func (s *secrets) blindSpots(t *table) (ids []string) {
	for _, parents := range s.tables {
		for _, parent := range parents.rows {
			if parents.typ == t.parent && !s.can(t.typ+".read", t.parent, parent.id) {
				ids = append(ids, parent.id)
			}
		}
	}
	return ids
}

func (s *secrets) set(t *table, id, column string, value any) {
	s.exec(fmt.Sprintf("UPDATE %s SET %s = $1 WHERE id = $2", t.name, column), value, id)
}

// alter changes every secret value of a row but its keys. It keeps an attribute whose change would show the row.
func (s *secrets) alter(t *table, r row, turn int) {
	for _, column := range r.secret {
		if column == "id" || column == t.parent+"_id" {
			continue
		}
		s.set(t, r.id, column, other(column, r.columns[column], turn))
		if column == t.attribute && s.can(t.typ+".read", t.typ, r.id) {
			s.set(t, r.id, column, r.columns[column])
		}
	}
}

// addHidden puts a copy of some row below a parent, if there is one whose attribute keeps it hidden there.
func (s *secrets) addHidden(t *table, parent string, turn int) {
	id := fmt.Sprint("added-", t.typ, turn)
	for i := range t.rows {
		columns := maps.Clone(t.rows[(turn+i)%len(t.rows)].columns)
		columns["id"], columns[t.parent+"_id"] = id, parent
		var names, marks []string
		var values []any
		for name, value := range columns {
			names, marks, values = append(names, name), append(marks, fmt.Sprint("$", len(marks)+1)), append(values, value)
		}
		s.exec(fmt.Sprintf("INSERT INTO %s (%s) VALUES (%s)", t.name, strings.Join(names, ", "), strings.Join(marks, ", ")), values...)
		if !s.can(t.typ+".read", t.typ, id) {
			return
		}
		s.exec("DELETE FROM "+t.name+" WHERE id = $1", id)
	}
}

// alterAndAdd changes the secret values, and adds a hidden row wherever there can be one.
func (s *secrets) alterAndAdd() {
	for _, t := range s.tables {
		for turn, r := range t.rows {
			s.alter(t, r, turn)
		}
		for turn, parent := range s.blindSpots(t) {
			s.addHidden(t, parent, turn)
		}
	}
	s.exec("INSERT INTO organizations (id, name) VALUES ('added', 'Added')")
}

// isHidden reports whether some table has a hidden row with this id.
func (s *secrets) isHidden(id string) bool {
	return slices.ContainsFunc(s.tables, func(t *table) bool {
		return slices.ContainsFunc(t.rows, func(r row) bool { return r.id == id && r.hidden })
	})
}

// deleteHidden deletes every hidden row to which no readable one refers.
func (s *secrets) deleteHidden() {
	needed := map[string]bool{}
	for _, t := range slices.Backward(s.tables) {
		s.exec("DELETE FROM " + t.name + " WHERE id LIKE 'added%'")
		for _, r := range t.rows {
			if r.hidden && !needed[r.id] {
				s.exec("DELETE FROM "+t.name+" WHERE id = $1", r.id)
			} else {
				needed[fmt.Sprint(r.columns[t.parent+"_id"])] = true
				needed[fmt.Sprint(r.columns["association_id"])] = true
			}
		}
	}
}
