package rowguard

import (
	"context"
	"slices"

	"entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/rule"
)

// guards reports whether the viewer would not see all of a table's rows as a matter of course, were all enforced.
func (sc scope) guards(t *app.Table) bool { return app.IsGuarded(t) && !sc.viewer.System }

// restricts is guards for a table on which that is enforced, or for links, on either of their ends.
func (sc scope) restricts(t *app.Table) bool {
	return sc.guards(t) && slices.ContainsFunc(sc.shownWith(t), func(by *app.Table) bool { return !sc.reportOnly.Covers(by.Type) })
}

// shownWith is a table itself, or for links, the tables of their target and of their subject.
func (sc scope) shownWith(t *app.Table) []*app.Table {
	if len(t.Ends) == 0 {
		return []*app.Table{t}
	}
	return slices.Compact([]*app.Table{sc.schema.Of(t.Ends[1].Type), sc.schema.Of(t.Ends[0].Type)})
}

// visible is the rule that passes the objects of a table which the viewer may see.
func (sc scope) visible(t *app.Table) rule.Rule {
	return rule.InApp(sc.schema, sc.held, t.Permission())
}

// visibleRows is the predicate that the viewer may see a row, or nil if they see all. Of a link's ends, it asks about
// those whose tables count.
func (sc scope) visibleRows(t *app.Table, column func(string) string, counts func(*app.Table) bool) *sql.Predicate {
	if r := sc.restoring; r != nil && r.table == t {
		sc.restoring = nil
		usual, deleted := sc.visibleRows(t, column, counts), sql.NotNull(column(t.DeletedColumn))
		if usual == nil {
			return nil
		}
		if visible := r.withDeleted.visibleRows(t, column, counts); visible != nil {
			deleted = sql.And(deleted, wrapped("(", visible, ")"))
		}
		return wrapped("(", sql.Or(wrapped("(", usual, ")"), deleted), ")")
	}
	if len(t.Ends) == 0 {
		if visible := sc.visible(t); !sc.store.PassesAll(t, visible) {
			return sc.store.RowPredicate(t, column, visible)
		}
		return nil
	}
	var all []*sql.Predicate
	if t.DeletedColumn != "" && !sc.store.ShowsDeleted() {
		all = append(all, sql.IsNull(column(t.DeletedColumn)))
	}
	for i, end := range slices.Backward(t.Ends) {
		far := sc.schema.Of(end.Type)
		switch visible := sc.visible(far); {
		case !counts(far), sc.store.PassesAll(far, visible):
		case i == len(t.Ends)-1:
			all = append(all, sc.store.LinkPredicate(column(end.Name), far, visible))
		default:
			all = append(all, sc.orManaged(t, column, sc.store.EndPredicate(column(end.Name), far, visible)))
		}
	}
	if all == nil {
		return nil
	}
	return sql.And(all...)
}

// orManaged widens the predicate that a link's subject is visible. In a table of grants, grant.read on the target will also
// do: a row that gives nothing, such as a suspended member's, could otherwise never be found again.
func (sc scope) orManaged(t *app.Table, column func(string) string, subjectVisible *sql.Predicate) *sql.Predicate {
	managing := rule.For(sc.held, "grant.read")
	if len(sc.grantTables(t.Name)) == 0 || len(managing.Places()) == 0 {
		return subjectVisible
	}
	subject, target := t.Ends[0], t.Ends[1]
	return sql.Or(subjectVisible, sql.And(
		sc.store.EndPredicate(column(target.Name), sc.schema.Of(target.Type), managing),
		sc.store.EndPredicate(column(subject.Name), sc.schema.Of(subject.Type), rule.Everything)))
}

// and adds a predicate that can only take rows away, and that nothing before it can weaken, such as a call of Or or Not
// on the selector. It brackets both sides, since ent leaves a raw expression bare, and an And of one predicate too.
func and(s *sql.Selector, p *sql.Predicate) {
	if p == nil {
		return
	}
	p = wrapped("(", p, ")")
	if earlier := s.P(); earlier != nil {
		p = sql.And(wrapped("(", earlier, ")"), p)
	}
	s.SetP(p)
}

func wrapped(before string, p *sql.Predicate, after string) *sql.Predicate {
	if p == nil {
		return nil
	}
	return sql.P(func(b *sql.Builder) { b.WriteString(before).Join(p).WriteString(after) })
}

func (sc scope) restrict(s *sql.Selector, t *app.Table) {
	if sc.restricts(t) {
		and(s, sc.visibleRows(t, s.C, sc.restricts))
	}
}

// filtered returns a predicate that also filters by what the viewer may see.
func (sc scope) filtered(ctx context.Context, t *app.Table, predicate func(*sql.Selector)) func(*sql.Selector) {
	return func(s *sql.Selector) {
		s.WithContext(ctx)
		if predicate != nil {
			predicate(s)
		}
		sc.restrict(s, t)
	}
}
