package request

import (
	"context"
	"sync"

	"github.com/canis-graphql/canis/internal/model/app"
)

type (
	systemKey      struct{}
	spentBypassKey struct{}
)

// AsSystem returns a context whose viewer is the system. If the context has no site, an ent call in it looks for one.
func AsSystem(ctx context.Context) context.Context {
	e, current := Engine(ctx), From(ctx)
	if e == nil || current == nil {
		return context.WithValue(ctx, systemKey{}, true)
	}
	return WithViewer(ctx, NewViewer(Caller{System: true, Request: current}, e))
}

// AwaitsSite reports whether a context is the system's, by [AsSystem], on a site that is yet to be named.
func AwaitsSite(ctx context.Context) bool {
	return ctx.Value(systemKey{}) != nil && ViewerOf(ctx) == nil
}

// WithCaller is [WithViewer] for a viewer whom a sign-in or the app has named. If the context is in the app's bypass already,
// the viewer wins, and the bypass counts no more below it.
func WithCaller(ctx context.Context, v *Viewer) context.Context {
	if current := From(ctx); current != nil && !v.System && current.site.Bypass != nil && current.site.Bypass(ctx) {
		ctx = context.WithValue(ctx, spentBypassKey{}, true)
	}
	return WithViewer(ctx, v)
}

// ForTable returns the context in which an ent call on a table is made. That is the system's if the app has said so.
func ForTable(ctx context.Context, table string) context.Context {
	v := ViewerOf(ctx)
	if current := From(ctx); current != nil {
		if bypass := current.site.Bypass; bypass != nil && (v == nil || !v.System) && bypass(ctx) && ctx.Value(spentBypassKey{}) == nil {
			return AsSystem(ctx)
		}
		return ctx
	}
	if site := onlySiteWith(table); v == nil && site != nil && (AwaitsSite(ctx) || site.Bypass != nil && site.Bypass(ctx)) {
		return site.AsSystem(ctx)
	}
	return ctx
}

// An ent call with no viewer has no site in its context either. It must not fail if it is the system's, or while an app only
// watches Canis. So the open sites of the process are listed here.
var openSites sync.Map // The keys are *OpenSite.

// OpenSite is a site that guards an app's tables.
type OpenSite struct {
	*Requests
	Schema   *app.Schema
	AsSystem func(context.Context) context.Context
}

// List adds the site to those of the process, until the function that it returns is called.
func (s *OpenSite) List() (remove func()) {
	openSites.Store(s, true)
	return func() { openSites.Delete(s) }
}

// onlySiteWith returns the open site that has a table. With several it is nil, since nothing says which database a call is for.
func onlySiteWith(table string) *OpenSite {
	var found []*OpenSite
	for key := range openSites.Range {
		if site, _ := key.(*OpenSite); site.Schema.Named(table) != nil {
			found = append(found, site)
		}
	}
	if len(found) != 1 {
		return nil
	}
	return found[0]
}

// WatchingSite returns the one open site that has a table, if it only reports on the whole app.
func WatchingSite(table string) *OpenSite {
	if site := onlySiteWith(table); site != nil && site.ReportOnly.Covers("") {
		return site
	}
	return nil
}
