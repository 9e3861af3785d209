package entity

import (
	"cmp"
	"context"
	"strconv"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/guard"
	"github.com/canis-graphql/canis/graph/internal/paging"
	"github.com/canis-graphql/canis/internal/store"
)

// AuditEntry is one change.
type AuditEntry struct {
	guard.WithViewerAccess
	ID                           string
	At                           time.Time
	Action                       string
	Object                       access.Ref
	Actor, Subject, Organization *access.Ref
	Profile, Before, After       *string
	path                         access.Path
}

// AccessPath is that of the object concerned, or of the organization that keeps the entry.
func (e *AuditEntry) AccessPath() access.Path { return e.path }

// AuditLog returns a page of the log.
func AuditLog(ctx context.Context, query store.AuditQuery, first *int, after *string) (*AuditEntryConnection, error) {
	s := storeOf(ctx)
	request, err := paging.Parse(first, after)
	if err != nil {
		return nil, err
	}
	before, err := strconv.ParseInt(cmp.Or(request.After, "0"), 10, 64)
	if err != nil {
		return nil, paging.ErrCursor
	}
	if query.Readable, err = guard.RowFilter(ctx); err != nil {
		return nil, err
	}
	entries, err := s.AuditLog(ctx, query, before, request.First+1)
	if err != nil {
		return nil, err
	}
	page := paging.Page{Request: request, More: len(entries) > request.First}
	page.Count = func(ctx context.Context) (int, error) { return s.CountAudit(ctx, query) }
	entries = entries[:min(len(entries), request.First)]
	var refs []access.Ref
	for _, e := range entries {
		refs = append(refs, e.Place, e.Keeper)
	}
	paths, err := s.Locate(ctx, refs)
	rows := map[string]*AuditEntry{}
	for _, e := range entries {
		key := strconv.FormatInt(e.ID, 10)
		page.Keys, rows[key] = append(page.Keys, key), &AuditEntry{
			ID: "audit:" + key, At: e.At, Action: e.Action, Object: e.Object, Actor: orNull(e.Actor), Subject: orNull(e.Subject),
			Organization: orNull(e.Organization), Profile: orNull(e.Profile), Before: orNull(e.Before), After: orNull(e.After),
			path: judgedOn(paths[e.Place], paths[e.Keeper]),
		}
	}
	return connect(page, func(key string) *AuditEntry { return rows[key] }), err
}

func judgedOn(place, keeper access.Path) access.Path {
	switch {
	case len(place) > 0 && place.Organization() == keeper.Organization():
		return place
	case len(keeper) > 0:
		return keeper
	}
	return access.PathOf(access.Site)
}
