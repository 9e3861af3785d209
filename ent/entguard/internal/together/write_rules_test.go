package together_test

import (
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/canis-graphql/canis/ent/entguard/internal/library"
	"github.com/canis-graphql/canis/ent/entguard/rowguard"
	"github.com/canis-graphql/canis/internal/model/app"
)

// A writeRule is a SetWith, a ReferWith or a RemoveWith on a type's field or edge.
type writeRule struct {
	typ, name, permission string
	// refers is set for the last two, which are asked on the far row, and removes for the last.
	refers, removes bool
}

func (r writeRule) String() string {
	return fmt.Sprintf("%s.%s is written with %s", r.typ, r.name, r.permission) + part("in place of read", r.refers && !r.removes) + part("only to remove", r.removes)
}

// An edge is many-to-many.
type edge struct {
	table string
	ends  [2]end
	// hasSchema says that its links are rows of an entity.
	hasSchema bool
}

// An end has the name of the edge on one type, and the column of the links that refers to that type.
type end struct{ typ, table, name, column string }

var (
	starEdge = edge{table: "person_starred", ends: [2]end{{"user", "persons", "starred", "person_id"}, {"folder", "folders", "fans", "folder_id"}}}
	seatEdge = edge{table: "seats", hasSchema: true,
		ends: [2]end{{"user", "persons", "companies", "person_id"}, {"organization", "companies", "people", "company_id"}}}
)

// from returns a type's end, and the other.
func (e edge) from(typ string) (near, far end) {
	if e.ends[0].typ == typ {
		return e.ends[0], e.ends[1]
	}
	return e.ends[1], e.ends[0]
}

func (e edge) has(r writeRule) bool {
	return slices.ContainsFunc(e.ends[:], func(at end) bool { return at.typ == r.typ && at.name == r.name })
}

// A link joins a user to a folder or an organization.
type link struct{ user, other string }

func (l link) end(typ string) string {
	if typ == "user" {
		return l.user
	}
	return l.other
}

// drawWriteRules gives each type a SetWith, and each edge a ReferWith and a RemoveWith. The seeds take the sides of the edges in turn.
func (d dice) drawWriteRules(w *world, seed int) {
	on := func(typ string) string { return typ + "." + pick(d, "read_size", "read_size", "update", "delete") }
	w.rules = []writeRule{{typ: "folder", name: "name", permission: on("folder")}}
	for _, typ := range sizedTypes {
		w.rules = append(w.rules, writeRule{typ: typ, name: pick(d, w.plainFields(typ)...), permission: on(typ)})
	}
	for i, e := range []edge{starEdge, seatEdge} {
		near, far := e.from(e.ends[(seed>>(2*i))%2].typ)
		w.rules = append(w.rules, writeRule{typ: near.typ, name: near.name, permission: on(far.typ), refers: true})
		if d.chance(50) {
			w.rules = append(w.rules, writeRule{typ: near.typ, name: near.name, permission: on(near.typ)})
		}
	}
	for _, user := range w.refs("user") {
		for _, folder := range filter(w.refs("folder"), func(string) bool { return d.chance(30) }) {
			w.stars = append(w.stars, link{user, folder})
		}
	}
	for _, e := range []edge{starEdge, seatEdge} {
		near, far := e.from(pick(d, e.ends[:]...).typ)
		w.rules = append(w.rules, writeRule{typ: near.typ, name: near.name, permission: on(far.typ), refers: true, removes: true})
	}
}

// plainFields lists those of a type's attributes that are columns of its own rows.
func (w *world) plainFields(typ string) []string {
	return filter(attributesOf(typ, w.policy.hasVariables), func(name string) bool {
		return name != "readers" && (name != "size" || typ != "organization" || !w.sizeInChild)
	})
}

// addWriteRules describes them as generated code would.
func addWriteRules(schema *rowguard.Schema, rules []writeRule) {
	byTable := map[string][]rowguard.EdgeRule{}
	for _, r := range rules {
		if edges := filter([]edge{starEdge, seatEdge}, func(e edge) bool { return e.has(r) }); len(edges) > 0 {
			for table, described := range edges[0].describe(r) {
				byTable[table] = append(byTable[table], described)
			}
			continue
		}
		table := entityOf(r.typ).table
		described := rowguard.EdgeRule{Name: r.name, Table: table, Column: r.name, Own: true, Permission: r.permission}
		if r.name == "name" {
			described.Default = func() any { return "" }
		}
		byTable[table] = append(byTable[table], described)
	}
	for table, edges := range byTable {
		rowguard.WithRules(schema, false, rowguard.Rules{Table: table, Edges: edges})
	}
}

// describe has a rule for each table from which the edge can be written.
func (e edge) describe(r writeRule) map[string]rowguard.EdgeRule {
	near, far := e.from(r.typ)
	rules := map[string]rowguard.EdgeRule{
		near.table: {Name: r.name, Table: e.table, Column: near.column, Permission: r.permission, OnFar: r.refers, Refers: r.refers, Removes: r.removes},
		far.table:  {Table: e.table, Column: far.column, Permission: r.permission, OnFar: !r.refers, Refers: r.refers, Removes: r.removes},
	}
	if asked, _ := e.from(typeAskedBy(r.permission)); e.hasSchema {
		rules[e.table] = rowguard.EdgeRule{Table: e.table, Column: asked.column, Own: true, Permission: r.permission, OnFar: true, Refers: r.refers, Removes: r.removes}
	}
	return rules
}

// Without this, the worlds could test rules that no annotation gives.
func TestTheRulesOfAnEdgeAreDescribedAsTheGeneratorDoes(t *testing.T) {
	loans := edge{table: "loans", hasSchema: true, ends: [2]end{{"book", "books", "borrowers", "book_id"}, {"shelf", "shelves", "", "shelf_id"}}}
	refers := writeRule{typ: "book", name: "borrowers", permission: "shelf.update", refers: true}
	removes := writeRule{typ: "book", name: "borrowers", permission: "shelf.thin_out", refers: true, removes: true}
	for table, described := range loans.describe(refers) {
		generated := filter(app.RulesOf(library.CanisEntities.Named(table)).Edges, func(r app.EdgeRule) bool { return r.Table == loans.table })
		if !reflect.DeepEqual(generated, []app.EdgeRule{app.EdgeRule(described), app.EdgeRule(loans.describe(removes)[table])}) {
			t.Errorf("%s has %+v, and not %+v", table, generated, described)
		}
	}
}
