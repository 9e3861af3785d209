// Package paging reads the arguments of a connection, and writes its cursors.
package paging

import (
	"context"
	"encoding/base64"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/store"
)

const (
	DefaultSize = 100
	MaxSize     = 1000
)

// version lets a later release change what a cursor holds, and tells ours from other text.
const version = "1:"

// Request is a page that was asked for.
type Request struct {
	First int
	// After is the key that the page starts after, or "".
	After string
}

// Parse checks the arguments first and after.
func Parse(first *int, after *string) (Request, error) {
	request := Request{First: DefaultSize}
	if first != nil {
		request.First = *first
	}
	switch {
	case request.First < 0:
		return Request{}, access.Errorf(access.BadUserInput, "first: it must not be negative")
	case request.First > MaxSize:
		return Request{}, access.Errorf(access.LimitExceeded, "first: the limit on a page is %d", MaxSize)
	case after == nil:
		return request, nil
	}
	decoded, err := base64.RawURLEncoding.DecodeString(*after)
	key, ours := strings.CutPrefix(string(decoded), version)
	if err != nil || !ours || key == "" || !utf8.ValidString(key) || strings.ContainsRune(key, 0) {
		return Request{}, ErrCursor
	}
	request.After = key
	return request, nil
}

// ErrCursor is the error for a cursor that no page gave.
var ErrCursor = access.Errorf(access.BadUserInput, "after: this is not a cursor of this list; pass the endCursor of a page")

// Cursor holds the key of an item, so a page goes on from the same place whatever was added or deleted.
func Cursor(key string) string { return base64.RawURLEncoding.EncodeToString([]byte(version + key)) }

// Info is Relay's PageInfo.
type Info struct {
	HasNextPage, HasPreviousPage bool
	StartCursor, EndCursor       *string
}

// Page is the keys of a page's items.
type Page struct {
	Request
	Keys []string
	More bool
	// Everyone is store.Listing.Everyone.
	Everyone bool
	// Count runs only if a client asks for totalCount.
	Count func(context.Context) (int, error)
	// These are store.Listing.KeptOut.
	KeptOutByRequest, KeptOutByIfBelow func(context.Context) (bool, error)
}

func (p Page) Info() Info {
	info := Info{HasNextPage: p.More, HasPreviousPage: p.After != ""}
	if len(p.Keys) > 0 {
		info.StartCursor, info.EndCursor = new(Cursor(p.Keys[0])), new(Cursor(p.Keys[len(p.Keys)-1]))
	}
	return info
}

// Pages reads a page of each of a listing's groups in one statement, and counts them all in one more if asked to.
func Pages(ctx context.Context, listing store.Listing, first *int, after *string) (func(group access.Ref) Page, error) {
	request, err := Parse(first, after)
	if err != nil {
		return nil, err
	}
	pages, err := listing.Pages(ctx, request.After, request.First)
	if err != nil {
		return nil, err
	}
	counts := sync.OnceValues(func() (map[access.Ref]int, error) { return listing.Counts(ctx) })
	return func(group access.Ref) Page {
		page := pages[group]
		count := func(context.Context) (int, error) {
			all, err := counts()
			return all[group], err
		}
		return Page{request, page.Items, page.More, listing.Everyone, count, listing.KeptOut.ByRequest, listing.KeptOut.ByIfBelow}
	}, nil
}

// One is Pages for a listing with no groups.
func One(ctx context.Context, listing store.Listing, first *int, after *string) (Page, error) {
	pages, err := Pages(ctx, listing, first, after)
	if err != nil {
		return Page{}, err
	}
	return pages(""), nil
}

// Slice takes a page from sorted keys that are in memory.
func Slice(request Request, keys []string) Page {
	start, found := slices.BinarySearch(keys, request.After)
	if found {
		start++
	}
	end := min(len(keys), start+request.First)
	return Page{Request: request, Keys: keys[start:end], More: end < len(keys), Count: func(context.Context) (int, error) { return len(keys), nil }}
}
