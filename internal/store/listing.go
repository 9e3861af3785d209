package store

import (
	"context"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/source/suggest"
)

// Listing is a set of items in byte order, in one group or in a group for each of some objects. Nothing runs until
// a page or a count is asked for.
type Listing struct {
	store *Store
	// groups is nil for a listing with the one group "".
	groups []access.Ref
	// query selects distinct rows with the column item, and grp if there are groups.
	query func(q *rule.Query) string
	// hot marks the listings that answer a question.
	hot bool
}

func (s *Store) listing(query func(q *rule.Query) string) Listing {
	return Listing{store: s, query: query}
}

// Page is a run of a listing's items.
type Page struct {
	Items []string
	More  bool
}

// Pages returns, for each group, the first items that sort after a key. It takes one statement.
func (l Listing) Pages(ctx context.Context, after string, first int) (map[access.Ref]Page, error) {
	// The databases would each make something else of these.
	if first < 0 || first == math.MaxInt {
		return nil, access.Errorf(access.BadUserInput, "a page cannot have %d items", first)
	}
	if !utf8.ValidString(after) || strings.ContainsRune(after, 0) {
		return nil, access.Errorf(access.BadUserInput, "after: no item has the key %s", suggest.Quote(after))
	}
	q := l.store.query()
	q.Hot = l.hot
	template := `SELECT grp, item FROM (
			SELECT grp, item, row_number() OVER (PARTITION BY grp ORDER BY item) AS n FROM (${items}) listed WHERE item > ${after}
		) ranked WHERE n <= ${limit} ORDER BY item`
	if l.groups == nil {
		template = "SELECT '', item FROM (${items}) listed WHERE item > ${after} ORDER BY item LIMIT ${limit}"
	} else if len(l.groups) == 1 {
		template = "SELECT grp, item FROM (${items}) listed WHERE item > ${after} ORDER BY item LIMIT ${limit}"
	}
	text := database.Format(template, parts{"items": l.query(q), "after": q.Text(after), "limit": q.Arg(first + 1)})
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

// Counts returns the size of each group. It takes one statement.
func (l Listing) Counts(ctx context.Context) (map[access.Ref]int, error) {
	q := l.store.query()
	template := "SELECT grp, count(*) FROM (${items}) listed GROUP BY grp"
	if l.groups == nil {
		template = "SELECT '', count(*) FROM (${items}) listed"
	}
	text := database.Format(template, parts{"items": l.query(q)})
	counts := map[access.Ref]int{}
	var group access.Ref
	var count int
	return counts, l.store.each(ctx, q, text, func() { counts[group] = count }, &group, &count)
}

// Refs returns the whole of a listing of objects that has one group.
func (l Listing) Refs(ctx context.Context) ([]access.Ref, error) {
	q := l.store.query()
	var refs []access.Ref
	var ref access.Ref
	err := l.store.each(ctx, q, "SELECT item FROM ("+l.query(q)+") listed", func() { refs = append(refs, ref) }, &ref)
	slices.Sort(refs)
	return refs, err
}

// Among narrows a listing to some items.
func (l Listing) Among(refs []access.Ref) Listing {
	query := l.query
	l.query = func(q *rule.Query) string {
		return "SELECT * FROM (" + query(q) + ") among WHERE " + q.In("item", refs)
	}
	return l
}

// Matching narrows a listing of objects to those whose id or name holds the text, ignoring case.
func (l Listing) Matching(text string) Listing { return l.matching("search", text) }

// MatchingEmail narrows a listing of users to those whose address holds the text, ignoring case.
func (l Listing) MatchingEmail(text string) Listing { return l.matching("email_key", text) }

func (l Listing) matching(column, text string) Listing {
	if text == "" {
		return l
	}
	// Nothing that is searched holds one, except the line feed between an id and a name.
	if strings.ContainsFunc(text, unicode.IsControl) {
		return l.Among(nil)
	}
	query := l.query
	l.hot = false
	l.query = func(q *rule.Query) string {
		// Of an app's row, only the id is known.
		searched := database.Format(`coalesce(
			(SELECT coalesce(o.${column}, '') FROM canis_objects o WHERE o.ref = searched.item),
			lower(substr(item, length(${type}) + 2)))`, parts{"column": column, "type": q.TypeOf("item")})
		return "SELECT * FROM (" + query(q) + ") searched WHERE " + q.Contains(searched, text)
	}
	return l
}
