package store

import (
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// Listings whose items are selected loosely, and then judged in memory.

// Filter returns those of some objects that belong in a listing, in their order.
type Filter func(context.Context, []access.Ref) ([]access.Ref, error)

// Filtered narrows a listing of objects that has one group, by a judgement in memory.
func (l Listing) Filtered(keep Filter) Listing {
	l.keep = keep
	return l
}

// candidatesAtOnce is above the size of any page, so that a larger page seldom takes more statements.
const candidatesAtOnce = 2000

// kept returns the items after a key, and stops once it has enough.
func (l Listing) kept(ctx context.Context, after string, enough int) (items []access.Ref, err error) {
	for len(items) < enough {
		passing, last, err := l.judgePage(ctx, after, candidatesAtOnce)
		items = append(items, passing...)
		if err != nil || last == "" {
			return items, err
		}
		after = last
	}
	return items, nil
}

// Scanning gives a listing of objects of a type a second way to its pages, which is faster if many of the type are in it.
func (l Listing) Scanning(typ string, keep Filter) Listing {
	l.scan = new(l.store.Passing(typ, rule.Everything).Filtered(keep))
	return l
}

// A scan goes on while at least one in sparsest objects passes.
const scannedAtOnce, sparsest = 1000, 20

// scanned is kept for a listing that has a scan. Where few objects pass, its own query takes over.
func (l Listing) scanned(ctx context.Context, after string, enough int) (items []access.Ref, err error) {
	for dense := true; dense && len(items) < enough; {
		passing, last, err := l.scan.judgePage(ctx, after, scannedAtOnce)
		items = append(items, passing...)
		if err != nil || last == "" {
			return items, err
		}
		after, dense = last, len(passing)*sparsest >= scannedAtOnce
	}
	if len(items) >= enough {
		return items, nil
	}
	l.scan = nil
	rest, err := l.Pages(ctx, after, enough-len(items))
	return append(items, model.Convert[access.Ref](rest[""].Items)...), err
}

// judgePage judges the candidates after a key. It returns the last of them, or "" if no more follow.
func (l Listing) judgePage(ctx context.Context, after string, size int) (passing []access.Ref, last string, err error) {
	pages, err := l.Filtered(nil).Pages(ctx, after, size)
	page := pages[""]
	if err != nil || len(page.Items) == 0 {
		return nil, "", err
	}
	if page.More {
		last = page.Items[len(page.Items)-1]
	}
	passing, err = l.keep(ctx, model.Convert[access.Ref](page.Items))
	return passing, last, err
}
