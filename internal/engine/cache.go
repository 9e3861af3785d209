package engine

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/engine/cache"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/store"
)

// siteCache is what a server keeps between requests. The audit log keeps it true: every change writes its entries
// there in its own transaction. Before a request uses the cache, the entries that have committed since the last reading
// are read, and all that depends on what they name is dropped.
type siteCache struct {
	*cache.Cache
	permissions *cache.Table[access.Ref, *access.Permissions]
	standings   *cache.Table[access.Ref, *basedStanding]
	parents     *cache.Links[access.Ref]
	tokens      *cache.Table[string, *model.Token]
	users       *cache.Table[access.Ref, *model.Object]
	roles       *cache.Table[access.Ref, *[]access.Role]
	// tenants has each organization with those below it.
	tenants *cache.Table[access.Ref, []access.Ref]
	// position is that of the latest reading.
	position atomic.Pointer[store.Position]
	watcher  *watcher
}

// EnableCache gives the engine a cache of about so many bytes. It must be called before the engine is shared.
func (e *Engine) EnableCache(bytes int) *cache.Cache {
	c := e.cache
	c.Cache = cache.New(e.readLog)
	c.position.Store(&store.Position{})
	c.Timeout = e.Store.Database().Timeout()
	// A site fills only one of these two.
	c.permissions = cache.NewTable[access.Ref, *access.Permissions](c.Cache, bytes/100*58)
	c.standings = cache.NewTable[access.Ref, *basedStanding](c.Cache, bytes/100*58)
	c.parents = cache.NewLinks[access.Ref](c.Cache, bytes/100*30)
	c.tokens = cache.NewTable[string, *model.Token](c.Cache, bytes/100*3)
	c.users = cache.NewTable[access.Ref, *model.Object](c.Cache, bytes/100*4)
	c.roles = cache.NewTable[access.Ref, *[]access.Role](c.Cache, bytes/100*3)
	c.tenants = cache.NewTable[access.Ref, []access.Ref](c.Cache, bytes/100*2)
	c.watcher = &watcher{engine: e, waiting: map[*Watch]bool{}}
	return c.Cache
}

// usesCache is false in a transaction, which must see its own writes.
func (e *Engine) usesCache(ctx context.Context) bool {
	return e.cache.Cache != nil && !e.Store.InTransaction(ctx)
}

// validateCache must come before any use of the cache.
func (e *Engine) validateCache(ctx context.Context) (view cache.View, usable bool, err error) {
	if !e.usesCache(ctx) {
		return view, false, nil
	}
	view, err = e.cache.Validate(ctx)
	return view, true, err
}

func (e *Engine) readLog(ctx context.Context) (tags []string, all bool, err error) {
	changes, now, whole, err := e.Store.ChangesSince(ctx, *e.cache.position.Load())
	if err != nil {
		return nil, false, err
	}
	for _, entry := range changes {
		tags = append(tags, tagsChangedBy(entry)...)
		// Any value can mention a user's id, and it seldom changes.
		whole = whole && entry.Action != model.ObjectRenamed
	}
	e.cache.position.Store(&now)
	e.cache.watcher.note(tags, !whole)
	return tags, !whole, nil
}

// UseReplica sends lists and cold look-ups to a replica, in the contexts that are allowed one. It needs the cache, whose
// readings of the log say how far the replica must be. It must be called before the engine is shared.
func (e *Engine) UseReplica(replica *database.Replica, allowed func(context.Context) bool) {
	e.Store.UseReplica(replica, func(ctx context.Context) (store.Position, bool) {
		if !allowed(ctx) {
			return store.Position{}, false
		}
		// The latest reading is at least the request's own. It also has all that the cache has dropped, which an older
		// copy could bring back.
		_, usable, err := e.validateCache(ctx)
		return *e.cache.position.Load(), usable && err == nil
	})
}

// A tag names something that cached values depend on. Most are refs. These two start with a space, as no ref does.
const (
	// anyTeamTag changes with the tree of organizations and teams. Among subjects, it is for the few who are members of
	// all the teams in some place.
	anyTeamTag = " teams"
	rolesOfTag = " roles of "
)

// tagsChangedBy lists the tags of what a change may have made untrue.
func tagsChangedBy(entry model.AuditEntry) []string {
	switch kind := entry.Kind(); {
	case kind == "grant", kind == "viewing":
		return []string{string(entry.Subject)}
	case kind == "invitation":
		return nil
	case kind == "role":
		return []string{string(entry.Object), rolesOfTag + string(access.Role{Key: entry.Object.ID()}.Owner())}
	case entry.Action != model.ObjectUpdated && (entry.Object.Type() == access.Team || entry.Object.Type() == access.Organization):
		return []string{string(entry.Object), anyTeamTag}
	}
	return []string{string(entry.Object)}
}

// tagsOf lists the tags of all that a subject's permissions were computed from.
func tagsOf(subject access.Ref, teams *store.Teams, grants []model.Grant, storedRoles map[string]*access.Role) []string {
	tags := []string{string(subject)}
	for _, team := range slices.Concat(teams.Refs, teams.Partly) {
		tags = append(tags, string(team))
	}
	for _, grant := range grants {
		if storedRoles[grant.Role] != nil {
			tags = append(tags, string(model.RoleRef(grant.Role)))
		}
	}
	if teams.JoinsNew {
		tags = append(tags, anyTeamTag)
	}
	return model.Distinct(tags)
}

// readThrough returns a cached value, or else reads it with the one tag that it depends on. Only what exists is cached.
func readThrough[K ~string, V any](ctx context.Context, e *Engine, table *cache.Table[K, *V], key K, read func() (*V, string, error)) (*V, error) {
	view, cached, err := e.validateCache(ctx)
	if err != nil {
		return nil, err
	}
	if cached {
		if value, ok := table.Get(view, key); ok {
			return value, nil
		}
	}
	value, tag, err := read()
	if cached && value != nil && err == nil {
		table.Put(view, key, value, 200+len(model.JSON(value)), tag)
	}
	return value, err
}

// TokenByHash returns nil if there is no such token, or its user is suspended. Do not change the token.
func (e *Engine) TokenByHash(ctx context.Context, hash string) (*model.Token, error) {
	return readThrough(ctx, e, e.cache.tokens, hash, func() (*model.Token, string, error) {
		token, err := e.Store.UsableToken(ctx, hash)
		if token == nil {
			return nil, "", err
		}
		return token, string(token.Subject), nil
	})
}

// User returns nil if there is no such user. Do not change the record.
func (e *Engine) User(ctx context.Context, ref access.Ref) (*model.Object, error) {
	return readThrough(ctx, e, e.cache.users, ref, func() (*model.Object, string, error) {
		found, err := e.Store.Objects(ctx, ref)
		if user, exists := found[ref]; exists {
			return &user, string(ref), nil
		}
		return nil, "", err
	})
}

// rolesOwnedBy lists the stored roles of an organization, or of the site.
func (e *Engine) rolesOwnedBy(ctx context.Context, owner access.Ref) (*[]access.Role, error) {
	return readThrough(ctx, e, e.cache.roles, owner, func() (*[]access.Role, string, error) {
		roles, err := e.Store.RolesOwnedBy(ctx, owner)
		return &roles, rolesOfTag + string(owner), err
	})
}

// ForStatement returns the store with which to write the rules of one statement, which must not be in a transaction
// unless the context says so. The statement's look-ups share one reading of the log if they use the context returned.
func (e *Engine) ForStatement(ctx context.Context) (context.Context, *store.Store) {
	if !e.usesCache(ctx) {
		return ctx, e.Store
	}
	ctx = e.cache.Share(ctx)
	return ctx, e.Store.WithOrganizations(func(above []access.Ref) ([]access.Ref, bool) {
		// After an error the statement walks the tree itself.
		organizations, err := e.organizationsBelow(ctx, above)
		return organizations, err == nil
	})
}

func (e *Engine) organizationsBelow(ctx context.Context, above []access.Ref) (all []access.Ref, err error) {
	view, _, err := e.validateCache(ctx)
	if err != nil {
		return nil, err
	}
	var missing []access.Ref
	for _, organization := range above {
		below, cached := e.cache.tenants.Get(view, organization)
		if !cached {
			missing = append(missing, organization)
		}
		all = append(all, below...)
	}
	if len(missing) == 0 {
		return all, nil
	}
	read, err := e.Store.OrganizationsBelow(ctx, missing)
	if err != nil {
		return nil, err
	}
	for organization, below := range read {
		e.cache.tenants.Put(view, organization, below, len(below)*(16+len(organization)), anyTeamTag)
		all = append(all, below...)
	}
	return all, nil
}
