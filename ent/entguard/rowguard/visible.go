package rowguard

import (
	"context"
	"slices"
	"strings"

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
	readable := sc.store.Environment().For(sc.permissions, t.Permission())
	if created := sc.created.OfType(sc.viewer.Subject, t.Type); len(created) > 0 {
		return rule.Any(readable, rule.Under(created...))
	}
	return readable
}

// visibleRows is the predicate that the viewer may see a row, or nil if they see all. Of a link's ends, it asks about
// those whose tables count.
func (sc scope) visibleRows(t *app.Table, column func(string) string, counts func(*app.Table) bool) *sql.Predicate {
	if r := sc.restoring; r != nil && r.table == t {
		sc.restoring = nil
		usual := sc.visibleRows(t, column, counts)
		if usual == nil {
			return nil
		}
		deleted := sql.And(wrapped("(", sc.store.LivePredicate(t, column, r.marks), " IS NOT TRUE)"), sc.store.LivePredicate(t, column, r.others))
		if visible := r.withDeleted.visibleRows(t, column, counts); visible != nil {
			deleted = sql.And(deleted, wrapped("(", visible, ")"))
		}
		return wrapped("(", sql.Or(wrapped("(", usual, ")"), deleted), ")")
	}
	if len(t.Ends) == 0 {
		return sc.store.WithSettled(sc.settled).RowPredicate(t, column, sc.visible(t))
	}
	ends := rule.LinkEnds{AreGrants: sc.holdsGrants(t.Name)}
	if subjects := sc.schema.Of(t.Ends[0].Type); counts(subjects) {
		ends.Subject = subjects
	}
	if targets := sc.schema.Of(t.Ends[1].Type); counts(targets) {
		ends.Target = targets
	}
	return sc.store.WithSettled(sc.settled).RowPredicate(t, column, sc.store.Environment().ForLinks(sc.permissions, ends))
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
	if !sc.restricts(t) {
		return
	}
	// Otherwise all of the viewer's colleagues are listed first, however few users are wanted.
	if t.Colleagues && startsWithKeys(s, t) {
		sc.store = sc.store.ForFoundRows()
	}
	and(s, sc.visibleRows(t, s.C, sc.restricts))
}

// startsWithKeys reports whether a selector's predicate begins with a list of ids, or with one. That only chooses between two
// filters which pass the same rows.
func startsWithKeys(s *sql.Selector, t *app.Table) bool {
	if s.P() == nil {
		return false
	}
	var b sql.Builder
	b.SetDialect(s.Dialect())
	rest, isOfID := strings.CutPrefix(strings.TrimLeft(b.Join(s.P()).String(), "("), s.C(t.ID.Name))
	return isOfID && (strings.HasPrefix(rest, " = ") || strings.HasPrefix(rest, " IN (") && !strings.HasPrefix(rest, " IN (SELECT"))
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
