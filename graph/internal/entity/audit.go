package entity

import (
	"cmp"
	"context"
	"strconv"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/guard"
	"github.com/canis-graphql/canis/graph/internal/paging"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/store"
)

type AuditEntry struct {
	guard.WithViewerAccess
	ID                           string
	At                           time.Time
	Action                       string
	Object                       access.Ref
	Actor, Subject, Organization *access.Ref
	Profile, Before, After       *string
	TokenID, TokenName           *string
	path                         access.Path
	stored                       model.AuditEntry
	siblings                     *siblings[model.AuditEntry]
}

// AccessPath is that of the object concerned, or of the entry's organization.
func (e *AuditEntry) AccessPath() access.Path { return e.path }

func AuditLog(ctx context.Context, query store.AuditQuery, first *int, after *string) (*AuditEntryConnection, error) {
	s := storeOf(ctx)
	asked, err := paging.Parse(first, after)
	if err != nil {
		return nil, err
	}
	before, err := strconv.ParseInt(cmp.Or(asked.After, "0"), 10, 64)
	if err != nil {
		return nil, paging.ErrCursor
	}
	query.Readable, err = rowRule(ctx)
	if err != nil {
		return nil, err
	}
	entries, err := s.AuditLog(ctx, query, before, asked.First+1)
	if err != nil {
		return nil, err
	}
	page := paging.Page{Request: asked, More: len(entries) > asked.First}
	page.Count = func(ctx context.Context) (int, error) { return s.CountAudit(ctx, query) }
	entries = entries[:min(len(entries), asked.First)]
	var refs []access.Ref
	for _, e := range entries {
		refs = append(refs, e.AccessObject, e.AccessOrganization)
	}
	paths, err := loadersOf(ctx).paths.load(ctx, refs...)
	if err != nil {
		return nil, err
	}
	rows, together := map[string]*AuditEntry{}, &siblings[model.AuditEntry]{rows: entries}
	for _, e := range entries {
		key := strconv.FormatInt(e.ID, 10)
		page.Keys = append(page.Keys, key)
		rows[key] = &AuditEntry{
			ID: "audit:" + key, At: e.At, Action: e.Action, Object: e.Object, Actor: model.OrNil(e.Actor), Subject: model.OrNil(e.Subject),
			Organization: model.OrNil(e.Organization), Profile: model.OrNil(e.Profile), Before: model.OrNil(e.Before), After: model.OrNil(e.After),
			TokenID: model.OrNil(e.Credential.ID), TokenName: model.OrNil(e.Credential.Name),
			path: judgedOn(paths[e.AccessObject], paths[e.AccessOrganization]), stored: e, siblings: together,
		}
	}
	return connect(page, func(key string) *AuditEntry { return rows[key] }), nil
}

func judgedOn(object, organization access.Path) access.Path {
	switch {
	case len(object) > 0 && object.Organization() == organization.Organization():
		return object
	case len(organization) > 0:
		return organization
	}
	return access.PathOf(access.Site)
}
