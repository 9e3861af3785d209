package together_test

import (
	"fmt"
	"slices"

	"entgo.io/ent/dialect"

	"github.com/canis-graphql/canis/ent/entguard/rowguard"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

// An app with data of its own has three more tables, which only Canis reads. A badge is a role with a list of names, on a company or
// on the site.

// drawOwnData turns some stored grants into badges, of which some are deleted.
func (d dice) drawOwnData(w *world) {
	for range 4 {
		gives, target := pick(d, "owner", "staff", "client", pick(d, permissions...)), pick(d, w.refs("organization")...)
		if d.chance(40) {
			gives, target = pick(d, "auditor", pick(d, permissions...)), site
		}
		if scope := w.policy.roles[gives].scope; scope == "" || scope == typeOf(target) {
			w.add(grant{table: "badges", subject: d.holder(w, "user"), gives: gives, target: target, deleted: d.chance(25)})
		}
	}
	for i, g := range w.grants {
		fits := typeOf(g.subject) == "user" && g.subject != operator && (g.target == site || slices.Contains(w.refs("organization"), g.target))
		if g.table == "" && !g.expired && fits {
			w.grants[i].table = "badges"
		}
	}
}

// drawRequiredSeats gives most users a seat wherever they would otherwise lose something.
func (d dice) drawRequiredSeats(w *world) {
	lenient := w.copy()
	lenient.requiresSeats = false
	r := newReference(lenient)
	for _, user := range w.refs("user") {
		for _, g := range r.grantsOf(user) {
			if organization := r.organizationOf(g.target); organization != "" && d.chance(50) {
				w.add(grant{table: "seats", subject: user, gives: "client", target: organization})
			}
		}
	}
}

func (w *world) badges() []grant {
	return filter(w.grants, func(g grant) bool { return g.table == "badges" })
}

func holdersOf(badge grant) string {
	if badge.target == site {
		return "site_badge_people"
	}
	return "badge_people"
}

// addOwnData describes the tables.
func addOwnData(schema *rowguard.Schema, w *world) {
	id := rowguard.Column{Name: "id", Kind: app.Int}
	schema.Tables = append(schema.Tables, rowguard.Table{Name: "badges", ID: id})
	live := rowguard.Mark{Column: rowguard.Column{Name: "deleted_at", Kind: app.Int}, Live: []string{"0"}}
	rowguard.WithRules(schema, false, rowguard.Rules{Table: "badges", Marks: []rowguard.Mark{live}})
	for _, table := range []string{"badge_people", "site_badge_people"} {
		g := rowguard.Grants{
			Table: table, Subject: rowguard.Parent{Column: rowguard.Column{Name: "person_id", Kind: app.String}, Type: "user"},
			Derived: true, Joins: []rowguard.Join{{From: "badge_id", Table: "badges", To: id}},
			RoleColumn: "names", RoleKind: string(app.List), Gives: map[string]string{"unused": "folder.read"},
		}
		if table == "badge_people" {
			g.Target, g.TargetAt = rowguard.Parent{Column: rowguard.Column{Name: "company_id", Kind: app.Int}, Type: "organization"}, 1
		}
		for _, badge := range filter(w.badges(), func(badge grant) bool { return holdersOf(badge) == table }) {
			g.Gives["our "+badge.gives] = badge.gives
		}
		rowguard.WithGrants(schema, g)
	}
}

// insertOwnData makes the tables, and fills them.
func (s *openedSite) insertOwnData() {
	list := map[string]string{dialect.Postgres: "JSONB", dialect.SQLite: "JSON"}[s.dialect]
	const company, holders = "company_id BIGINT REFERENCES companies ON DELETE CASCADE",
		"(person_id VARCHAR REFERENCES persons ON DELETE CASCADE, badge_id BIGINT REFERENCES badges ON DELETE CASCADE)"
	for _, table := range []string{
		"badges (id BIGINT PRIMARY KEY, " + company + ", names " + list + ", deleted_at BIGINT DEFAULT 0)",
		"badge_people " + holders, "site_badge_people " + holders,
	} {
		_, err := s.db.ExecContext(s.t.Context(), "CREATE TABLE "+table)
		must(s.t, err)
	}
	for i, g := range s.world.badges() {
		row := map[string]string{"id": fmt.Sprint(i), "names": apitest.JSON([]string{"unknown", "our " + g.gives})}
		if g.target != site {
			row["company_id"] = idOf(g.target)
		}
		if g.deleted {
			row["deleted_at"] = "1700000000"
		}
		s.insert("badges", row)
		s.insert(holdersOf(g), map[string]string{"person_id": idOf(g.subject), "badge_id": row["id"]})
	}
}
