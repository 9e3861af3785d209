package store

import (
	"context"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/source/suggest"
)

// Listing is a set of items in byte order, in one group or in a group for each of some objects. Nothing runs until
// a page or a count is asked for.
type Listing struct {
	store *Store
	// groups is nil for a listing with the one group "".
	groups []access.Ref
	// query selects distinct rows with the column item, and grp if there are groups.
	query func(q *statement) string
	// hot marks the listings that answer a question.
	hot bool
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
	q := l.store.statement()
	q.hot = l.hot
	from := " FROM (" + l.query(q) + ") listed WHERE item > " + q.text(after)
	limit := q.arg(first + 1)
	var text string
	switch {
	case l.groups == nil:
		text = "SELECT '', item" + from + " ORDER BY item LIMIT " + limit
	case len(l.groups) == 1:
		text = "SELECT grp, item" + from + " ORDER BY item LIMIT " + limit
	default:
		text = "SELECT grp, item FROM (SELECT grp, item, row_number() OVER (PARTITION BY grp ORDER BY item) AS n" + from +
			") ranked WHERE n <= " + limit + " ORDER BY item"
	}
	pages := map[access.Ref]Page{}
	var group access.Ref
	var item string
	return pages, l.store.each(ctx, q, text, func() {
		page := pages[group]
		if page.More = len(page.Items) == first; !page.More {
			page.Items = append(page.Items, item)
		}
		pages[group] = page
	}, &group, &item)
}

// Counts returns the size of each group. It takes one statement.
func (l Listing) Counts(ctx context.Context) (map[access.Ref]int, error) {
	q := l.store.statement()
	from := " FROM (" + l.query(q) + ") listed"
	text := "SELECT '', count(*)" + from
	if l.groups != nil {
		text = "SELECT grp, count(*)" + from + " GROUP BY grp"
	}
	counts := map[access.Ref]int{}
	var group access.Ref
	var count int
	return counts, l.store.each(ctx, q, text, func() { counts[group] = count }, &group, &count)
}

// Refs returns the whole of a listing of objects that has one group.
func (l Listing) Refs(ctx context.Context) ([]access.Ref, error) {
	q := l.store.statement()
	var refs []access.Ref
	var ref access.Ref
	err := l.store.each(ctx, q, "SELECT item FROM ("+l.query(q)+") listed", func() { refs = append(refs, ref) }, &ref)
	slices.Sort(refs)
	return refs, err
}

// Among narrows a listing to some items.
func (l Listing) Among(refs []access.Ref) Listing {
	query := l.query
	l.query = func(q *statement) string {
		return "SELECT * FROM (" + query(q) + ") among WHERE " + in(q, "item", refs)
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
	l.hot, l.query = false, func(q *statement) string {
		// Of an app's row, only the id is known.
		known := "coalesce((SELECT coalesce(o." + column + ", '') FROM canis_objects o WHERE o.ref = searched.item), " +
			"lower(substr(item, length(" + q.typeOf("item") + ") + 2)))"
		return "SELECT * FROM (" + query(q) + ") searched WHERE " + q.contains(known, text)
	}
	return l
}

func (s *Store) nothing() Listing {
	return Listing{store: s, query: func(q *statement) string { return "SELECT " + q.key("''") + " AS item WHERE FALSE" }}
}
