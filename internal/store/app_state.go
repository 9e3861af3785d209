package store

import (
	"context"
	"maps"
	"slices"
	"strconv"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// What access depends on in an app's tables is read by keys alone, with no join and no walk. So it takes little time to plan.

// AppScope says what to read.
type AppScope struct {
	// Grantees are the users and the teams whose rows of grants are wanted, and Objects those whose own rows are.
	Grantees, Objects []access.Ref
	// Organizations are those that Nested and HasStoredGrants are to be about.
	Organizations []access.Ref
	// User, if set, is the one whose attributes are wanted.
	User access.Ref
}

// AppState is what a scope has at one moment.
type AppState struct {
	// Grants has the rows that give something, and whether each is a required membership. Rows has those of the objects that have one.
	Grants map[model.GrantKey]bool
	Rows   map[access.Ref]Row
	// Nested says that an organization lies in one of the scope's, and HasStoredGrants that one is the nearest of a stored grant.
	Nested, HasStoredGrants bool
	// Attributes are those of the scope's user that conditions read.
	Attributes access.Attributes
	// Quiet says that a reading of the log would find nothing new.
	Quiet bool
}

// Row is where one of an app's rows lies, and whether it is soft-deleted itself.
type Row struct {
	// Parent is "" for a mirrored row, which lies where its record does.
	Parent  access.Ref
	Deleted bool
}

// HasSameRows compares the parts that are the app's own.
func (a AppState) HasSameRows(b AppState) bool {
	return maps.Equal(a.Grants, b.Grants) && maps.Equal(a.Rows, b.Rows)
}

// AddGrant notes one row. Two tables can have the same grant.
func (a AppState) AddGrant(key model.GrantKey, isMembership bool) {
	a.Grants[key] = a.Grants[key] || isMembership
}

// addValue takes the index of a binding, as text.
func (a AppState) addValue(bindings []app.Binding, index, text string, isSet bool) {
	i, _ := strconv.Atoi(index) // It is the statement's own.
	value := a.Attributes[bindings[i].Attribute]
	if isSet {
		value = append(value, sqltree.ValueIn(bindings[i], text))
		slices.Sort(value)
	}
	a.Attributes[bindings[i].Attribute] = value
}

// ReadAppState takes at most one statement.
func (s *Store) ReadAppState(ctx context.Context, scope AppScope) (AppState, error) {
	if len(scope.Grantees)+len(scope.Objects)+len(scope.Organizations) == 0 && scope.User == "" {
		return newAppState(), nil
	}
	q := s.appStateQuery()
	selects := slices.DeleteFunc(s.selectAppState(q, scope), sqltree.Select.Empty)
	if len(selects) == 0 {
		return newAppState(), nil
	}
	return s.scanAppState(ctx, q, sqltree.UnionAll(selects...))
}

// AppQuery is the statement for one scope. To write that takes about as long as to run it, so it is kept.
type AppQuery struct{ selects fragment }

func (s *Store) NewAppQuery(scope AppScope) AppQuery {
	selects := slices.DeleteFunc(s.selectAppState(s.appStateQuery(), scope), sqltree.Select.Empty)
	if len(selects) == 0 {
		selects = append(selects, selectIf("''", sqltree.False))
	}
	return AppQuery{sqltree.Flatten(sqltree.UnionAll(selects...))}
}

// RunAppQuery is ReadAppState for a kept statement. Quiet is about a position, if it is given one.
func (s *Store) RunAppQuery(ctx context.Context, query AppQuery, since *Position) (AppState, error) {
	text := query.selects
	if since != nil && since.newest.ID != 0 {
		text = sqltree.UnionAll(text, fragment(selectIf("'quiet'", s.isQuiet(*since))))
	}
	return s.scanAppState(ctx, s.appStateQuery(), text)
}

func newAppState() AppState {
	return AppState{Grants: map[model.GrantKey]bool{}, Rows: map[access.Ref]Row{}, Attributes: access.Attributes{}}
}

func (s *Store) selectAppState(q *rule.Query, scope AppScope) []sqltree.Select {
	selects := q.SelectGrants(func(g rule.Grant) sqltree.Select {
		kind := sqltree.SQL("'grant'")
		if g.IsMembership() {
			kind = sqltree.SQL("'membership'")
		}
		columns := sqltree.List(kind, g.Subject().Ref(), g.Target().Ref(), g.Gives())
		return g.Select(columns, sqltree.Bool(!g.Stored()), g.Subject().In(scope.Grantees))
	})
	for i := range s.app.Tables {
		if of := &s.app.Tables[i]; len(model.ObjectsOf(scope.Objects, of.Type)) > 0 {
			table := q.Table(of.Type, of)
			selects = append(selects, selectRows(table, table.Is(scope.Objects)))
		}
	}
	for i, b := range s.subjectBindings {
		users := q.Table(access.User, s.app.Of(access.User))
		withColumn, from := users.WithLink(b)
		columns := sqltree.SQL("CASE WHEN ? IS NULL THEN 'unset' ELSE 'value' END, ?, ?, ''", withColumn.Column(b.Column.Name),
			sqltree.AsText(sqltree.Number(i)), q.ExactText(sqltree.SQL("coalesce(?, '')", withColumn.BoundText(b))))
		selects = append(selects, sqltree.SelectFrom(columns, from, users.Is([]access.Ref{scope.User})))
	}
	exists := func(from fragment, conditions ...fragment) fragment {
		return sqltree.Exists(sqltree.SelectFrom(sqltree.Number(1), from, conditions...))
	}
	return append(selects,
		selectIf("'nested'", exists(sqltree.SQL("canis_objects"), q.In(column("parent_ref"), scope.Organizations), sqltree.SQL("type = 'organization'"))),
		selectIf("'stored'", exists(sqltree.SQL("canis_grants"), q.In(column("organization"), scope.Organizations))),
	)
}

func (s *Store) appStateQuery() *rule.Query {
	q := s.query()
	q.Hot, q.SpellsLists = true, true
	return q
}

func selectRows(table sqltree.Table, condition fragment, moreColumns ...fragment) sqltree.Select {
	kind, parent := sqltree.SQL("'row'"), sqltree.SQL("''")
	if marks := app.Marks(table.App); len(marks) > 0 {
		kind = sqltree.SQL("CASE WHEN ? THEN 'row' ELSE 'deleted' END", table.IsLive(marks))
	}
	if !table.App.Mirrored() {
		parent = sqltree.SQL("coalesce(?, '')", table.ParentRef())
	}
	return table.Select(sqltree.List(append([]fragment{kind, table.Ref(), parent, sqltree.SQL("''")}, moreColumns...)...), condition)
}

// selectIf selects one row of a kind if a condition holds.
func selectIf(kind sqltree.Trusted, condition fragment) sqltree.Select {
	return sqltree.SelectFrom(sqltree.SQL("?, '', '', ''", kind), sqltree.SQL("(SELECT 1) one"), condition)
}

// scanAppState reads the rows of a query, whose first column says what kind each is.
func (s *Store) scanAppState(ctx context.Context, q *rule.Query, text fragment) (AppState, error) {
	found := newAppState()
	var kind, ref, other, gives string
	err := s.each(ctx, q, text, func() {
		switch kind {
		case "grant", "membership":
			found.AddGrant(model.GrantKey{Subject: access.Ref(ref), Target: access.Ref(other), Gives: gives}, kind == "membership")
		case "row", "deleted":
			found.Rows[access.Ref(ref)] = Row{Parent: access.Ref(other), Deleted: kind == "deleted"}
		case "unset", "value":
			found.addValue(s.subjectBindings, ref, other, kind == "value")
		case "nested":
			found.Nested = true
		case "stored":
			found.HasStoredGrants = true
		case "quiet":
			found.Quiet = true
		}
	}, &kind, &ref, &other, &gives)
	return found, err
}
