package rowguard

import (
	"context"
	"database/sql/driver"
	"reflect"
	"slices"

	"entgo.io/ent/dialect/sql"
	"entgo.io/ent/dialect/sql/sqlgraph"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/authority"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/rule"
)

// A write needs permissions on rows: its type's own if the schema checks writes, and those of the rules on its fields and edges.
// These functions list them, and package authority judges them.

type need = authority.Need

// on returns each of some needs for each of some rows.
func on(rows []access.Ref, needs ...need) (all []need) {
	for _, row := range rows {
		for _, n := range needs {
			n.Target = row
			all = append(all, n)
		}
	}
	return all
}

// checksWrites reports whether a write of a table's rows needs their type's own permission.
func (sc scope) checksWrites(t *app.Table) bool { return app.ChecksWrites(sc.schema) && sc.guards(t) }

// ownNeed is what an operation needs on each object of a table. It has no target yet.
func (sc scope) ownNeed(t *app.Table, operation string) []need {
	if !sc.checksWrites(t) || t.Type == "" {
		return nil
	}
	return []need{{AnyOf: []string{t.Type + "." + operation}, Waiver: authority.ByRowOrParent}}
}

// linkNeed is what any write of a table's links needs on their target.
func (sc scope) linkNeed(links *app.Table) []need {
	if !sc.checksWrites(links) || len(links.Ends) == 0 {
		return nil
	}
	anyOf := []string{links.Ends[1].Type + ".update"}
	if sc.holdsGrants(links.Name) {
		anyOf = append(anyOf, "grant.create", "grant.delete")
	}
	return []need{{AnyOf: anyOf, Waiver: authority.ByParent}}
}

// edgeRules are those of the table that apply to the viewer.
func (w writer) edgeRules() []app.EdgeRule {
	if w.viewer.System {
		return nil
	}
	return app.RulesOf(w.table).Edges
}

func isAbout(r app.EdgeRule, e *sqlgraph.EdgeSpec) bool {
	near, _ := columnsOf(e, &app.Table{})
	return r.Table == e.Table && r.Column == near && r.Own == ownsKey(e)
}

func needOf(r app.EdgeRule) need {
	return need{AnyOf: []string{r.Permission}, InPlaceOfRead: r.Refers && r.OnFar && !r.Removes}
}

// farNeeds is what it needs, on each far row, to add or remove a link of an edge. They have no target yet.
func (w writer) farNeeds(e *sqlgraph.EdgeSpec) (needs []need) {
	for _, r := range w.edgeRules() {
		if r.OnFar && !r.Removes && isAbout(r, e) {
			needs = append(needs, needOf(r))
		}
	}
	// The link is a row of an edge schema. If its target is this side, that is the row being written.
	if links := w.schema.Named(e.Table); links != nil && e.Rel == sqlgraph.M2M && len(links.Ends) > 0 {
		if _, far := columnsOf(e, links); far == links.Ends[1].Name {
			needs = append(needs, w.linkNeed(links)...)
		}
	}
	// The link is a column of the far row. A move and a grant have rules of their own.
	if far := w.farTable(e); far != nil && !ownsKey(e) && e.Rel != sqlgraph.M2M && !w.holdsChildren(e) && len(w.grantsOfEdge(e)) == 0 {
		needs = append(needs, w.ownNeed(far, "update")...)
	}
	return needs
}

// removalNeeds is what it needs on each far row to remove a link, beyond farNeeds.
func (w writer) removalNeeds(e *sqlgraph.EdgeSpec) (needs []need) {
	for _, r := range w.edgeRules() {
		if r.OnFar && r.Removes && isAbout(r, e) {
			needs = append(needs, needOf(r))
		}
	}
	return needs
}

// needsOfValues is what it needs to link to the rows that some edges name.
func (w writer) needsOfValues(edges []*sqlgraph.EdgeSpec) (needs []need) {
	for _, e := range edges {
		far := w.farTable(e)
		if far == nil {
			continue
		}
		needs = append(needs, on(targetsOf(e, far), w.farNeeds(e)...)...)
		if len(w.table.Ends) > 0 && ownsKey(e) && e.Columns[0] == w.table.Ends[1].Name {
			needs = append(needs, on(targetsOf(e, far), w.linkNeed(w.table)...)...)
		}
	}
	return needs
}

// needsOfCreation is what one new row needs on its parent, or if it is a link, on its target.
func (w writer) needsOfCreation(spec *sqlgraph.CreateSpec, values map[string]driver.Value) (needs []need) {
	for _, n := range w.ownNeed(w.table, "create") {
		n.Waiver = authority.ByParent
		needs = append(needs, n)
	}
	for _, r := range w.edgeRules() {
		setsField := func(f *sqlgraph.FieldSpec) bool {
			return r.Own && f.Column == r.Column && (r.Default == nil || !reflect.DeepEqual(f.Value, r.Default()))
		}
		setsEdge := func(e *sqlgraph.EdgeSpec) bool { return isAbout(r, e) }
		if !r.OnFar && !r.Refers && (slices.ContainsFunc(spec.Fields, setsField) || slices.ContainsFunc(spec.Edges, setsEdge)) {
			needs = append(needs, needOf(r))
		}
	}
	return on(append(w.parentsIn(values), access.Site)[:1], needs...)
}

// writes reports whether an update may write the field or the edge of a rule.
func writes(spec *sqlgraph.UpdateSpec, r app.EdgeRule) bool {
	if r.Own {
		return mayChange(spec, func(column string) bool { return column == r.Column })
	}
	edges := edgesOf(spec)
	if r.Removes {
		edges = spec.Edges.Clear
	}
	return slices.ContainsFunc(edges, func(e *sqlgraph.EdgeSpec) bool { return isAbout(r, e) })
}

// endsLinks reports whether a write of an edge schema's rows may end the links that they are. The spec is nil for a deletion.
func (w writer) endsLinks(spec *sqlgraph.UpdateSpec) bool {
	if spec == nil {
		return true
	}
	restored, _ := w.marksSet(spec)
	return mayChange(spec, func(column string) bool {
		isKey := slices.ContainsFunc(w.table.Ends, func(end app.Parent) bool { return end.Name == column })
		return isKey || app.IsMark(app.Marks(w.table), column) && !app.IsMark(restored, column)
	})
}

// needsOfUpdate is what it needs on each object that it matches. They have no target yet.
func (w writer) needsOfUpdate(spec *sqlgraph.UpdateSpec) []need {
	var needs []need
	// That is how a mixin words a delete.
	_, deleting := w.marksSet(spec)
	deletes := len(deleting) > 0 && slices.Contains(w.objectType().Operations, "delete")
	if deletes {
		needs = w.ownNeed(w.table, "delete")
	}
	isOther := func(column string) bool {
		return !app.IsMark(deleting, column) && !slices.Contains(app.RulesOf(w.table).Stamped, column)
	}
	if !deletes || len(edgesOf(spec)) > 0 || mayChange(spec, isOther) {
		needs = append(needs, w.ownNeed(w.table, "update")...)
	}
	for _, r := range w.edgeRules() {
		if !r.OnFar && writes(spec, r) {
			needs = append(needs, needOf(r))
		}
	}
	return needs
}

// needsOfOldEnds is what it needs on the rows that the matching ones now refer to: the ends of links, and those whose edge loses a row.
// The spec is nil for a deletion. It also returns a predicate that passes only the rows whose ends it has read.
func (w writer) needsOfOldEnds(ctx context.Context, spec *sqlgraph.UpdateSpec, matching predicate) (needs []need, read predicate, err error) {
	byColumn := map[string][]need{}
	if needs := w.linkNeed(w.table); needs != nil {
		byColumn[w.table.Ends[1].Name] = needs
	}
	for _, r := range w.edgeRules() {
		if r.Removes && !w.endsLinks(spec) {
			continue
		}
		if r.Own && r.OnFar && (len(w.table.Ends) > 0 || !r.Refers && spec != nil && writes(spec, r)) {
			byColumn[r.Column] = append(byColumn[r.Column], needOf(r))
		}
	}
	read = func(*sql.Selector) {}
	for _, key := range w.schema.ForeignKeys {
		if key.Table != w.table.Name || byColumn[key.Column] == nil {
			continue
		}
		far := w.schema.Named(key.To)
		keys, err := w.keysIn(ctx, key.Table, key.Column, matching)
		if err != nil {
			return nil, nil, err
		}
		needs = append(needs, on(refsOf(far.Type, keys), byColumn[key.Column]...)...)
		read = both(read, w.nullOrAmongKeys(app.Column{Name: key.Column, Kind: far.ID.Kind}, keys))
	}
	return needs, read, nil
}

// needsOfUnlinking takes the edges that an update removes from the rows that it matches.
func (w writer) needsOfUnlinking(ctx context.Context, edges []*sqlgraph.EdgeSpec, matching predicate) (needs []need, err error) {
	for _, e := range edges {
		if each := append(w.farNeeds(e), w.removalNeeds(e)...); len(each) > 0 && !ownsKey(e) {
			linked, err := w.linkedTo(ctx, e, w.farTable(e), w.rows(w.table, w.table.ID.Name, matching))
			if err != nil {
				return nil, err
			}
			needs = append(needs, on(linked, each...)...)
		}
	}
	return needs, nil
}

// requireOnLocked judges some needs on each of some rows, by what those hold now.
func (w writer) requireOnLocked(ctx context.Context, rows []access.Ref, needs []need) error {
	if len(needs) == 0 {
		return nil
	}
	checks := w.checks
	if r := w.restoring; r != nil {
		checks.Engine, checks.Permissions = r.withDeleted.engine, r.withDeleted.permissions
	}
	checks.Evaluator = checks.Engine.NewEvaluator()
	return checks.RequireReferences(ctx, authority.References{Needs: on(rows, needs...)}, w.enforcement)
}

// meetingInStatement returns the predicate that a row which is found by its id meets some needs with no waiver. It is false if an
// UPDATE cannot test that in its own WHERE.
func (w writer) meetingInStatement(needs []need) (_ predicate, fits bool) {
	rules := make([]rule.Rule, len(needs))
	for i, n := range needs {
		rules[i] = w.checks.Rule(n.AnyOf...)
		if w.restoring != nil || !w.restricts(w.table) || rule.ReadsAttributes(rules[i]) && !rule.ReadsOwnColumns(rules[i], w.engine.Policy, w.table) {
			return nil, false
		}
	}
	return func(s *sql.Selector) {
		for _, r := range rules {
			and(s, w.store.WithSettled(w.settled).ForFoundRows().RowPredicate(w.table, s.C, r))
		}
	}, true
}
