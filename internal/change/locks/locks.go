// Package locks says which locks a change needs. Package store takes them.
//
// An object's tenant is the top-level object above it: an organization, as a rule. A change holds each tenant that it writes in,
// or whose owners it could take away, and reads under a lock each that its actor's authority comes through. Only to take
// something from the site or from a class does it need the whole site, as anybody may rely on that.
//
// Asking for a lock fails if it is not held yet, and the change then starts again with all that it has asked for. So where
// a step needs several, it asks for each before it looks at the errors, which saves attempts.
//
// Check the actor's permission on a target before locking it, so that nobody holds up a tenant in which they may do nothing.
// The attempt that commits has held its locks from its start, so it makes that check under them too.
package locks

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/store"
)

// Set is the locks of one attempt at a change.
type Set struct {
	engine *engine.Engine
	store  *store.Store
	// locked has objects that are known to lie in a locked tenant, which saves looking them up.
	locked map[access.Ref]bool
	// guess is nil except in Guessing.
	guess func(access.Ref) access.Path
}

// New takes the engine of the attempt's transaction.
func New(e *engine.Engine) *Set {
	return &Set{engine: e, store: e.Store, locked: map[access.Ref]bool{}}
}

// Guessing is New for an attempt that holds no lock, and so only asks for some. It looks up only the targets for which a function
// has no path. If a path is out of date, the next attempt finds that out.
func Guessing(e *engine.Engine, guess func(access.Ref) access.Path) *Set {
	s := New(e)
	s.guess = guess
	return s
}

// Paths locks the tenants of some whole paths. An empty one, of what does not exist, has none.
func (s *Set) Paths(mode store.Mode, paths ...access.Path) error {
	if s.store.HoldsWholeSite() {
		return s.store.Need(mode)
	}
	paths = slices.DeleteFunc(slices.Clone(paths), func(path access.Path) bool {
		return len(path) == 0 || mode <= store.Write && slices.ContainsFunc(path, func(ref access.Ref) bool { return s.locked[ref] })
	})
	if err := s.store.Need(mode, model.Map(paths, s.tenantOf)...); err != nil || mode < store.Write {
		return err
	}
	for _, path := range paths {
		s.Note(path[:len(path)-1]...)
	}
	return nil
}

// Targets is Paths for targets whose paths have not been read.
func (s *Set) Targets(ctx context.Context, mode store.Mode, targets ...access.Ref) error {
	targets = slices.DeleteFunc(slices.Clone(targets), func(ref access.Ref) bool { return ref == "" || s.isKnownHeld(mode, ref) })
	if len(targets) == 0 {
		return s.store.Need(mode)
	}
	paths, err := s.locate(ctx, targets)
	if err != nil {
		return err
	}
	return s.Paths(mode, slices.Collect(maps.Values(paths))...)
}

// Held finds which of some targets lie in a locked tenant.
func (s *Set) Held(ctx context.Context, mode store.Mode, targets []access.Ref) (map[access.Ref]bool, error) {
	held := map[access.Ref]bool{}
	for _, ref := range targets {
		held[ref] = s.isKnownHeld(mode, ref)
	}
	paths, err := s.locate(ctx, slices.DeleteFunc(slices.Clone(targets), func(ref access.Ref) bool { return held[ref] }))
	for ref, path := range paths {
		held[ref] = s.Holds(mode, path)
	}
	return held, err
}

func (s *Set) isKnownHeld(mode store.Mode, ref access.Ref) bool {
	return s.store.Holds(mode, ref) || mode <= store.Write && s.locked[ref]
}

// locate finds soft-deleted rows too.
func (s *Set) locate(ctx context.Context, refs []access.Ref) (map[access.Ref]access.Path, error) {
	guessed := map[access.Ref]access.Path{}
	refs = slices.DeleteFunc(model.Distinct(refs), func(ref access.Ref) bool {
		if path := s.guessPath(ref); len(path) > 0 {
			guessed[ref] = path
		}
		return guessed[ref] != nil
	})
	paths, err := s.engine.ShowingDeleted(true).Locate(ctx, refs)
	maps.Copy(guessed, paths)
	return guessed, err
}

func (s *Set) guessPath(ref access.Ref) access.Path {
	switch {
	case s.guess == nil:
		return nil
	case ref.IsObject() && ref.Type() == access.User:
		return access.Path{ref, access.Site} // A user has no parent, and to lock one who is missing locks nothing.
	}
	return s.guess(ref)
}

// Subjects is for objects that are being referred to: a user must only stay, since users belong to no tenant.
func (s *Set) Subjects(subjects map[access.Ref]access.Path) error {
	var users, others []access.Path
	for ref, path := range subjects {
		if ref.Type() == access.User {
			users = append(users, path)
		} else {
			others = append(others, path)
		}
	}
	// Ask for both, so that the next attempt has both.
	usersErr := s.Paths(store.Keep, users...)
	othersErr := s.Paths(store.Write, others...)
	return cmp.Or(usersErr, othersErr)
}

// TakingAway is for grants that are being ended or weakened.
func (s *Set) TakingAway(ctx context.Context, grants []model.Grant) error {
	if len(grants) == 0 {
		return nil
	}
	if slices.ContainsFunc(grants, func(g model.Grant) bool { return !g.Target.IsObject() }) {
		return s.store.NeedWholeSite()
	}
	return s.Targets(ctx, store.Write, model.Map(grants, PlaceOf)...)
}

// PlaceOf is something in the tenant of a grant that has been read.
func PlaceOf(g model.Grant) access.Ref { return cmp.Or(g.Organization, g.Target) }

// Roles is for roles that are being made or changed. One of the site may be in use in any tenant.
func (s *Set) Roles(ctx context.Context, keys ...string) error {
	owners := model.Map(keys, func(key string) access.Ref { return access.Role{Key: key}.Owner() })
	if slices.Contains(owners, access.Site) {
		return s.store.NeedWholeSite()
	}
	return s.Targets(ctx, store.Write, owners...)
}

func (s *Set) WholeSite() error { return s.store.NeedWholeSite() }

// Entries locks the tenants of audit entries that wait to be written. As every write has one, none can go unlocked.
func (s *Set) Entries(ctx context.Context, entries []model.AuditEntry) error {
	if s.store.HoldsWholeSite() {
		return nil
	}
	return s.Targets(ctx, store.Write, model.Map(entries, func(e model.AuditEntry) access.Ref { return cmp.Or(e.Organization, e.Object) })...)
}

// Teams keeps an actor in the teams that give them access in a locked tenant, or outside all organizations.
func (s *Set) Teams(ctx context.Context, crossings map[engine.Crossing]bool) error {
	if len(crossings) == 0 || s.store.HoldsWholeSite() {
		return nil
	}
	var refs []access.Ref
	for crossing := range crossings {
		refs = append(refs, crossing.Team, cmp.Or(crossing.Organization, access.Site))
	}
	paths, err := s.engine.ShowingDeleted(true).Locate(ctx, model.Distinct(refs))
	if err != nil {
		return err
	}
	var teams []access.Path
	for crossing := range crossings {
		// A tenant that is locked for one team makes the teams that reach into it matter, on the next attempt.
		reached := paths[crossing.Organization]
		if len(reached) == 0 || s.Holds(store.Read, reached) {
			teams = append(teams, paths[crossing.Team])
		}
	}
	return s.Paths(store.Read, teams...)
}

// Named is Teams for conditions, which can ask about the teams and the objects that attributes name.
func (s *Set) Named(ctx context.Context, named []access.Ref) error {
	isUser := func(ref access.Ref) bool { return ref.Type() == access.User }
	return s.Targets(ctx, store.Read, slices.DeleteFunc(slices.Clone(named), isUser)...)
}

// Note takes objects that nobody else can change: those of a tenant that is held, or new ones.
func (s *Set) Note(refs ...access.Ref) {
	if s.store.HoldsWholeSite() {
		return
	}
	for _, ref := range refs {
		s.locked[ref] = true
	}
}

// Holds reports whether the tenant of a whole path is locked.
func (s *Set) Holds(mode store.Mode, path access.Path) bool {
	return s.store.Holds(mode, s.tenantOf(path))
}

// tenantOf takes a whole path. The site stands for the classes too, and for the app's rows that lie below nothing registered.
func (s *Set) tenantOf(path access.Path) access.Ref {
	top := path[max(0, len(path)-2)]
	if !top.IsObject() || top.Type() == "role" || s.store.Hosted(top.Type()) {
		return access.Site
	}
	return top
}
