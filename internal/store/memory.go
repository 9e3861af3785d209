package store

import (
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/engine/cache"
	"github.com/canis-graphql/canis/internal/model"
)

// memory is what a server keeps between requests. The audit log keeps it true: every change has its entries there,
// numbered in the order of their commits, since writers take turns.
type memory struct {
	*cache.Cache
	permissions *cache.Table[access.Ref, *access.Permissions]
	parents     *cache.Links[access.Ref]
	tokens      *cache.Table[string, Token]
	users       *cache.Table[access.Ref, model.Object]
	roles       *cache.Table[access.Ref, []access.Role]
	// last is the newest entry that has been read; nil at first.
	last *logMark
}

type logMark struct{ id, at int64 }

// Remember gives the store a cache of about so many bytes. It must be called before the store is shared.
func (s *Store) Remember(bytes int) *cache.Cache {
	m := &memory{}
	m.Cache = cache.New(s.readLog)
	m.Timeout = s.db.Timeout()
	m.permissions = cache.NewTable[access.Ref, *access.Permissions](m.Cache, bytes/100*60)
	m.parents = cache.NewLinks[access.Ref](m.Cache, bytes/100*30)
	m.tokens = cache.NewTable[string, Token](m.Cache, bytes/100*3)
	m.users = cache.NewTable[access.Ref, model.Object](m.Cache, bytes/100*4)
	m.roles = cache.NewTable[access.Ref, []access.Role](m.Cache, bytes/100*3)
	s.memory = m
	return m.Cache
}

// remembering returns nil inside a transaction, which must see its own writes.
func (s *Store) remembering(ctx context.Context) (*memory, cache.View, error) {
	if s.memory == nil || !s.pooled(ctx) {
		return nil, cache.View{}, nil
	}
	view, err := s.memory.Validate(ctx)
	return s.memory, view, err
}

// The tags that are no ref. No ref starts with a space.
const (
	// anyTeam is for the few subjects who are members of all the teams in some place.
	anyTeam = " teams"
	rolesOf = " roles of "
)

// longestBacklog is how many entries are worth reading; after more, as after a large import, the cache starts over.
const longestBacklog = 20_000

// readLog is the cache's log. It also asks whether the database is a standby: a pooler, or an app's own pool, can
// come to lead to one at any time.
func (s *Store) readLog(ctx context.Context) (tags []string, all bool, err error) {
	m, isStandby := s.memory, "FALSE"
	if s.postgres {
		isStandby = "pg_is_in_recovery()"
	}
	var standby bool
	if m.last != nil {
		q := s.hotStatement()
		text := "SELECT id, at, action, object, subject, organization, " + isStandby + " FROM canis_audit WHERE id >= " + q.arg(m.last.id) +
			" ORDER BY id LIMIT " + strconv.Itoa(longestBacklog)
		var mark logMark
		var e Entry
		// The log must still have the last entry read. If not, it has been restored from a backup, or cut.
		read, continues := 0, m.last.id == 0
		err := s.each(ctx, q, text, func() {
			read++
			if mark == *m.last {
				continues = true
			} else {
				tags = append(tags, touched(e)...)
			}
		}, &mark.id, &mark.at, &e.Action, &e.Object, &e.Subject, &e.Organization, &standby)
		if err != nil {
			return nil, false, err
		}
		if continues && read < longestBacklog && !standby {
			*m.last = mark
			return tags, false, nil
		}
	}
	var newest logMark
	text := "SELECT id, at, " + isStandby + " FROM canis_audit ORDER BY id DESC LIMIT 1"
	if err := s.each(ctx, s.statement(), text, func() {}, &newest.id, &newest.at, &standby); err != nil {
		return nil, false, err
	}
	if standby {
		return nil, false, database.ErrStandby
	}
	m.last = &newest
	return nil, true, nil
}

// Ping does what every request must: it checks the cache against the log, and reads from the main pool.
func (s *Store) Ping(ctx context.Context) error {
	if _, _, err := s.remembering(ctx); err != nil {
		return err
	}
	_, err := s.Revision(ctx)
	return err
}

// touched lists the tags of what a change may have made untrue.
func touched(e Entry) []string {
	switch kind, _, _ := strings.Cut(e.Action, "."); {
	case kind == "grant":
		return []string{string(e.Subject)}
	case kind == "invitation":
		return nil
	case kind == "role":
		return []string{string(e.Object), rolesOf + string(access.Role{Key: e.Object.ID()}.Owner())}
	case e.Action != "object.update" && (e.Object.Type() == access.Team || e.Object.Type() == access.Organization):
		return []string{string(e.Object), anyTeam}
	}
	return []string{string(e.Object)}
}

// PermissionsOf is Permissions for many subjects at once.
func (s *Store) PermissionsOf(ctx context.Context, subjects ...access.Ref) (map[access.Ref]*access.Permissions, error) {
	m, view, err := s.remembering(ctx)
	if err != nil {
		return nil, err
	}
	// The clock is read once. A team's grants last as long as the membership, so the same time must judge both.
	now := s.Now()
	if !s.at.IsZero() {
		m = nil // The cache holds what is true now.
	}
	all := make(map[access.Ref]*access.Permissions)
	if m != nil {
		subjects = slices.DeleteFunc(slices.Clone(subjects), func(subject access.Ref) bool {
			held, ok := m.permissions.Get(view, subject)
			if until := held.Until(); ok && (until.IsZero() || until.After(now)) {
				all[subject] = held
			}
			return all[subject] != nil
		})
	}
	if len(subjects) == 0 {
		return all, nil
	}
	holders, err := s.At(now).Holders(ctx, subjects)
	if err != nil {
		return nil, err
	}
	for ref, h := range holders {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		all[ref] = s.policy.Decide(h.Holder, now)
		// An app's row can go without an entry in the log.
		if m != nil && !s.Hosted(ref.Type()) {
			m.permissions.Put(view, ref, all[ref], h.size(), h.tags...)
		}
	}
	return all, nil
}

// size is roughly the bytes that a holder's permissions take.
func (h *Holder) size() int {
	size := 400
	for _, grant := range h.Grants {
		// A grant under a profile is also kept whole, for a switch to another.
		if size += 10 + len(grant.Target[0]); grant.Role != nil && grant.Role.Profile != "" {
			size += 150
		}
	}
	return size
}

// keptParents is Parents for the objects that Canis keeps.
func (s *Store) keptParents(ctx context.Context, refs []access.Ref, into map[access.Ref]access.Ref) error {
	if len(refs) == 0 {
		return nil
	}
	m, view, err := s.remembering(ctx)
	if m == nil {
		return s.readParents(ctx, refs, into)
	}
	if err != nil {
		return err
	}
	missing := m.parents.Climb(view, refs, into)
	if len(missing) == 0 {
		return nil
	}
	found := map[access.Ref]access.Ref{}
	if err := s.readParents(ctx, missing, found); err != nil {
		return err
	}
	m.parents.Put(view, found)
	maps.Copy(into, found)
	return nil
}

// remembered reads one value through a table. Only what exists is kept.
func remembered[K ~string, V any](ctx context.Context, s *Store, table func(*memory) *cache.Table[K, V], key K, read func() (*V, access.Ref, error)) (*V, error) {
	m, view, err := s.remembering(ctx)
	if err != nil {
		return nil, err
	}
	if m != nil {
		if value, ok := table(m).Get(view, key); ok {
			return &value, nil
		}
	}
	value, tag, err := read()
	if m != nil && value != nil && err == nil {
		table(m).Put(view, key, *value, 200+len(model.JSON(value)), string(tag))
	}
	return value, err
}

// TokenByHash returns nil if there is no such token.
func (s *Store) TokenByHash(ctx context.Context, hash string) (*Token, error) {
	return remembered(ctx, s, func(m *memory) *cache.Table[string, Token] { return m.tokens }, hash, func() (*Token, access.Ref, error) {
		token, err := s.readToken(ctx, hash)
		if token == nil {
			return nil, "", err
		}
		return token, token.Subject, nil
	})
}

// User returns nil if there is no such user.
func (s *Store) User(ctx context.Context, ref access.Ref) (*model.Object, error) {
	return remembered(ctx, s, func(m *memory) *cache.Table[access.Ref, model.Object] { return m.users }, ref, func() (*model.Object, access.Ref, error) {
		found, err := s.Objects(ctx, ref)
		if user, exists := found[ref]; exists {
			return &user, ref, nil
		}
		return nil, "", err
	})
}

// rolesOf is RolesOwnedBy for one owner.
func (s *Store) rolesOf(ctx context.Context, owner access.Ref) ([]access.Role, error) {
	roles, err := remembered(ctx, s, func(m *memory) *cache.Table[access.Ref, []access.Role] { return m.roles }, owner, func() (*[]access.Role, access.Ref, error) {
		roles, err := s.RolesOwnedBy(ctx, owner)
		return &roles, rolesOf + owner, err
	})
	if err != nil {
		return nil, err
	}
	return *roles, nil
}
