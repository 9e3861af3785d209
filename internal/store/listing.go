package store

import (
	"context"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lib/pq"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// Listing is a set of items in byte order, in one group or in a group for each of some objects. Nothing runs until
// a page or a count is asked for.
type Listing struct {
	// Everyone marks a listing of subjects that leaves out the users who are in it only as every user is.
	Everyone bool
	KeptOut  KeptOut

	store *Store
	// groups is nil for a listing with the one group "".
	groups []access.Ref
	// query selects distinct rows with the column item, and grp if there are groups.
	query func(q *rule.Query) fragment
	// hot marks the listings that answer a question.
	hot bool
	// keep, if set, says which of the query's items are in the listing.
	keep Filter
	// scan, if set, is another way to a page: it judges all objects of the type in order.
	scan *Listing
}

// KeptOut says, on demand, whether a listing of subjects would have more but for a missing request value, and but for an if
// that holds only below the target.
type KeptOut struct{ ByRequest, ByIfBelow Doubt }

// Doubt is a question that is asked only on demand. It is nil where the answer is known to be no.
type Doubt func(context.Context) (bool, error)

func (d Doubt) Ask(ctx context.Context) (bool, error) {
	if d == nil {
		return false, nil
	}
	return d(ctx)
}

func (s *Store) listing(query func(q *rule.Query) fragment) Listing {
	return Listing{store: s, query: query}
}

func (l Listing) statement() *rule.Query {
	q := l.store.query()
	q.Replicated = true
	return q
}

// Page is a run of a listing's items.
type Page struct {
	Items []string
	More  bool
}

// Pages returns, for each group, the first items that sort after a key. It takes one statement, unless
// the listing is from Filtered.
func (l Listing) Pages(ctx context.Context, after string, first int) (map[access.Ref]Page, error) {
	// The databases would each make something else of these.
	if first < 0 || first == math.MaxInt {
		return nil, access.Errorf(access.BadUserInput, "a page cannot have %d items", first)
	}
	if !utf8.ValidString(after) || strings.ContainsRune(after, 0) {
		return nil, access.Errorf(access.BadUserInput, "after: no item has the key %s", source.Quote(after))
	}
	if l.keep != nil {
		items, err := l.kept(ctx, after, first+1)
		return pageOf(items, first), err
	}
	if l.scan != nil {
		items, err := l.scanned(ctx, after, first+1)
		return pageOf(items, first), err
	}
	q := l.statement()
	q.Hot = l.hot
	if l.groups == nil && l.store.db.Postgres() {
		// As one array, a page is sent and read in a fraction of the time.
		text := sqltree.Format("SELECT ARRAY(SELECT item FROM (${items}) listed WHERE item > ${after} ORDER BY item LIMIT ${limit})", parts{
			"items": l.query(q), "after": q.Text(after), "limit": sqltree.Arg(first + 1),
		})
		var items pq.StringArray
		err := l.store.each(ctx, q, text, func() {}, &items)
		return pageOf(items, first), err
	}
	p := parts{"items": l.query(q), "after": q.Text(after), "limit": sqltree.Arg(first + 1)}
	text := sqltree.Format(`SELECT grp, item FROM (
			SELECT grp, item, row_number() OVER (PARTITION BY grp ORDER BY item) AS n FROM (${items}) listed WHERE item > ${after}
		) ranked WHERE n <= ${limit} ORDER BY item`, p)
	if l.groups == nil {
		text = sqltree.Format("SELECT '', item FROM (${items}) listed WHERE item > ${after} ORDER BY item LIMIT ${limit}", p)
	} else if len(l.groups) == 1 {
		text = sqltree.Format("SELECT grp, item FROM (${items}) listed WHERE item > ${after} ORDER BY item LIMIT ${limit}", p)
	}
	pages := map[access.Ref]Page{}
	var group access.Ref
	var item string
	return pages, l.store.each(ctx, q, text, func() {
		page := pages[group]
		page.More = len(page.Items) == first
		if !page.More {
			page.Items = append(page.Items, item)
		}
		pages[group] = page
	}, &group, &item)
}

// pageOf takes the first items of a listing that has one group, with one more if there is one.
func pageOf[S ~string](items []S, first int) map[access.Ref]Page {
	return map[access.Ref]Page{"": {model.Convert[string](items[:min(len(items), first)]), len(items) > first}}
}

// Counts returns the size of each group, in as many statements as Pages takes.
func (l Listing) Counts(ctx context.Context) (map[access.Ref]int, error) {
	if l.keep != nil {
		items, err := l.Refs(ctx)
		return map[access.Ref]int{"": len(items)}, err
	}
	q := l.statement()
	items := l.query(q)
	text := sqltree.SQL("SELECT grp, count(*) FROM (?) listed GROUP BY grp", items)
	if l.groups == nil {
		text = sqltree.SQL("SELECT '', count(*) FROM (?) listed", items)
	}
	counts := map[access.Ref]int{}
	var group access.Ref
	var count int
	return counts, l.store.each(ctx, q, text, func() { counts[group] = count }, &group, &count)
}

// Refs returns the whole of a listing of objects that has one group.
func (l Listing) Refs(ctx context.Context) ([]access.Ref, error) {
	if l.keep != nil {
		return l.kept(ctx, "", math.MaxInt)
	}
	q := l.statement()
	var refs []access.Ref
	var ref access.Ref
	err := l.store.each(ctx, q, sqltree.SQL("SELECT item FROM (?) listed", l.query(q)), func() { refs = append(refs, ref) }, &ref)
	slices.Sort(refs)
	return refs, err
}

// Among narrows a listing to some items.
func (l Listing) Among(refs []access.Ref) Listing {
	query := l.query
	l.scan = nil
	l.query = func(q *rule.Query) fragment {
		return sqltree.SQL("SELECT * FROM (?) among WHERE ?", query(q), q.In(column("item"), refs))
	}
	return l
}

// Passing narrows a listing of objects of a type to those that pass a rule.
func (l Listing) Passing(typ string, r rule.Rule) Listing {
	if rule.PassesAll(r) {
		return l
	}
	query := l.query
	l.hot, l.scan = false, nil
	l.query = func(q *rule.Query) fragment {
		return sqltree.SQL("SELECT * FROM (?) narrowed WHERE ?", query(q), q.TargetPasses(column("narrowed.item"), r, typ))
	}
	return l
}

// Matching narrows a listing of objects to those whose id or name holds the text, ignoring case.
func (l Listing) Matching(text string) Listing { return l.matching("search", text, nil) }

// MatchingRows is Matching with the names of an app's rows, for those of each type that pass its rule.
func (l Listing) MatchingRows(text string, readable map[string]rule.Rule) Listing {
	return l.matching("search", text, readable)
}

// MatchingEmail narrows a listing of users to those whose address holds the text, ignoring case.
func (l Listing) MatchingEmail(text string) Listing { return l.matching("email_key", text, nil) }

func (l Listing) matching(in column, text string, readable map[string]rule.Rule) Listing {
	if text == "" {
		return l
	}
	// Nothing that is searched holds one, except the line feed between an id and a name.
	if strings.ContainsFunc(text, unicode.IsControl) {
		return l.Among(nil)
	}
	query := l.query
	l.hot, l.scan = false, nil
	l.query = func(q *rule.Query) fragment {
		// An app's row has no record, so here it goes by its id.
		searched := sqltree.Format(`coalesce(
			(SELECT coalesce(o.${column}, '') FROM canis_objects o WHERE o.ref = searched.item),
			lower(substr(item, length(${type}) + 2)))`, parts{"column": in, "type": q.TypeOf(column("item"))})
		found := q.Contains(searched, text)
		for _, typ := range slices.Sorted(maps.Keys(readable)) {
			row := q.TableOf(typ).Aliased()
			name := sqltree.SQL("lower(?)", sqltree.AsText(row.Column(row.App.NameColumn)))
			named := row.Select(row.Ref(), q.Contains(name, text), q.Where(readable[typ], row))
			found = sqltree.Or(found, sqltree.InQuery(column("searched.item"), named))
		}
		return sqltree.SQL("SELECT * FROM (?) searched WHERE ?", query(q), found)
	}
	return l
}

// Passing lists the objects of a type that pass a rule.
func (s *Store) Passing(typ string, r rule.Rule) Listing {
	return Listing{store: s, hot: !s.Hosted(typ), query: func(q *rule.Query) fragment { return q.Select(q.Simplified(r, typ), typ) }}
}

// Children lists, for each parent, its children of some types that pass a rule. The paths must be whole.
func (s *Store) Children(parents []access.Path, types []string, r rule.Rule) Listing {
	groups := model.Map(parents, func(path access.Path) access.Ref { return path[0] })
	return Listing{store: s, groups: groups, query: func(q *rule.Query) fragment {
		q.Parents = parents
		selects := []fragment{sqltree.SQL("SELECT parent_ref AS grp, ref AS item FROM canis_objects WHERE FALSE")}
		for _, typ := range types {
			declared, _ := s.policy.Type(typ)
			allowed := model.ObjectsOf(groups, declared.Parents...)
			if table := q.TableOf(typ); len(allowed) > 0 && q.MayPass(r, typ) {
				selects = append(selects, table.Select(sqltree.List(table.ParentRef(), table.Ref()), table.IsChildOf(allowed), q.Where(q.Simplified(r, typ), table)))
			}
		}
		return sqltree.UnionAll(selects...)
	}}
}
