package rowguard

import (
	"context"
	"database/sql/driver"
	"maps"
	"regexp"
	"slices"
	"strings"

	"entgo.io/ent/dialect"
	"entgo.io/ent/dialect/sql"
	"entgo.io/ent/dialect/sql/sqlgraph"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/authority"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/rule"
)

// Nothing says beforehand which row an upsert will update. So a viewer may make one only if they could make that update of any row.

// conflicts is how an insert treats a row that exists. It has no options unless it is an upsert.
type conflicts struct {
	options []sql.ConflictOption
	inBulk  bool
}

// statement writes out an insert of some columns, since the options show only there.
func (c conflicts) statement(columns ...string) string {
	text, _ := sql.Dialect(dialect.Postgres).Insert("t").Columns(columns...).Values(make([]any, len(columns))...).OnConflict(c.options...).Query()
	return text
}

// onlyInserts reports whether an upsert leaves every existing row, and its edges, as they are.
func (c conflicts) onlyInserts(specs []*sqlgraph.CreateSpec) bool {
	// ent writes no argument after a DO NOTHING.
	if text := c.statement("c"); !strings.HasSuffix(text, " DO NOTHING") || strings.Contains(text, " DO UPDATE ") {
		return false
	}
	// In bulk, even of one row, ent would give the edges of a row that is skipped to another, or to the row that exists.
	return !c.inBulk || len(farEdges(specs)) == 0
}

// farEdges lists those that are no columns of the new rows.
func farEdges(specs []*sqlgraph.CreateSpec) (edges []*sqlgraph.EdgeSpec) {
	for _, spec := range specs {
		edges = append(edges, slices.DeleteFunc(slices.Clone(spec.Edges), ownsKey)...)
	}
	return edges
}

// sets returns a function that says whether an upsert of some values may change a column of a row that exists.
func (c conflicts) sets(rows []map[string]driver.Value) func(column string) bool {
	inserted := map[string]driver.Value{}
	for _, values := range rows {
		maps.Copy(inserted, values)
	}
	_, assignments, _ := strings.Cut(c.statement(append(slices.Collect(maps.Keys(inserted)), "c")...), " DO UPDATE SET ")
	return func(column string) bool {
		quoted := regexp.QuoteMeta(`"` + column + `"`)
		// That is how ent leaves a column as it is.
		kept := regexp.MustCompile(`(^|, )` + quoted + ` = "t"\.` + quoted + `($|, | WHERE )`)
		return strings.Contains(kept.ReplaceAllString(assignments, " "), `"`+column+`" = `)
	}
}

var conflictTarget = regexp.MustCompile(` ON CONFLICT \("([^)]*)"\)`)

// mayUpdate returns a predicate that passes at least the rows which an upsert of some values could update.
func (c conflicts) mayUpdate(rows []map[string]driver.Value) predicate {
	var columns []string
	if found := conflictTarget.FindStringSubmatch(c.statement("c")); found != nil {
		columns = strings.Split(found[1], `", "`)
	}
	return func(s *sql.Selector) {
		for _, column := range columns {
			values := model.Map(rows, func(row map[string]driver.Value) driver.Value { return row[column] })
			if !slices.ContainsFunc(values, func(value driver.Value) bool { return value == nil }) {
				s.Where(sql.InValues(s.C(column), values...))
			}
		}
	}
}

// checkUpsert refuses one that the viewer may not make.
func (w writer) checkUpsert(ctx context.Context, specs []*sqlgraph.CreateSpec, c creation) error {
	if w.viewer.System || !w.guards(w.table) && !w.holdsGrants(w.table.Name) && len(c.children.edges) == 0 {
		return nil
	}
	sets, edges := c.onConflict.sets(c.values), farEdges(specs)
	if what := w.onlySystemUpserts(ctx, c, sets, edges); what != "" {
		refusal := access.Errorf(access.Forbidden, "an upsert could change %s, so only the system may make one; "+doNothingIsAllowed, what)
		return w.enforcement.Enforce(ctx, authority.OfAccess, refusal)
	}
	for _, permission := range w.needsOfUpsert(sets, edges) {
		if rule.PassesAllOf(w.checks.Rule(permission), w.table.Type) {
			continue
		}
		typ := w.table.Type
		if permission == access.Escalation {
			typ = authority.OfAccess
		}
		if err := w.enforcement.Enforce(ctx, typ, &access.Error{
			Code: access.Forbidden, Permission: permission,
			Message: "an upsert could change any row, so it needs " + permission + " on all of them; " + doNothingIsAllowed,
		}); err != nil {
			return err
		}
	}
	return nil
}

const doNothingIsAllowed = "DoNothing is allowed, in bulk only with no edges to many"

// onlySystemUpserts names what an upsert could change that is judged by a row as it was. It is "" if there is nothing.
func (w writer) onlySystemUpserts(ctx context.Context, c creation, sets func(string) bool, edges []*sqlgraph.EdgeSpec) string {
	t := w.table
	setsGrants := func(step roleStep) bool { return slices.ContainsFunc(step.ColumnsAt(step.at), sets) }
	setsJudged := func(a access.Attribute) bool {
		return !rule.IsFree(w.objectType(), a) && slices.ContainsFunc(app.BindingsOf(t, a), func(b app.Binding) bool {
			return b.Link == "" && sets(b.Column.Name) || b.From != "" && sets(b.From) ||
				slices.ContainsFunc(edges, func(e *sqlgraph.EdgeSpec) bool { return e.Table == b.Link })
		})
	}
	switch {
	case t.Type == "", sets(t.ID.Name):
		return "a row that the viewer cannot see"
	case len(w.grantTables(t.Name))+len(c.grantEdges)+len(c.roles.edges) > 0, slices.ContainsFunc(c.roles.own, setsGrants), w.objectType().Creator != "":
		return "who has which role"
	case w.judgesChanges() && slices.ContainsFunc(w.objectType().Attributes, setsJudged), len(w.childEdges(ctx, sets)) > 0:
		return "an attribute"
	}
	return ""
}

// needsOfUpsert lists the permissions that it needs on every row.
func (w writer) needsOfUpsert(sets func(string) bool, edges []*sqlgraph.EdgeSpec) []string {
	t := w.table
	needs := []string{t.Permission(), t.Type + ".update"}
	if slices.ContainsFunc(t.Parents, func(p app.Parent) bool { return sets(p.Name) }) {
		needs = append(needs, t.Type+".create", access.Escalation)
	}
	// The row that it updates may be a deleted one.
	if len(rule.DeletedWith(w.engine.Policy, w.schema, t.Type)) > 0 && slices.Contains(w.objectType().Operations, "delete") {
		needs = append(needs, t.Type+".delete")
	}
	for _, r := range w.edgeRules() {
		if !r.OnFar && !r.Removes && (r.Own && sets(r.Column) || slices.ContainsFunc(edges, func(e *sqlgraph.EdgeSpec) bool { return isAbout(r, e) })) {
			needs = append(needs, r.Permission)
		}
	}
	return needs
}
