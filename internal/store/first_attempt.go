package store

import "context"

// BeginUnlocked starts the next attempt at an app's write if that takes no lock, and otherwise returns nil. Such an attempt can
// only read and ask for locks, so it has nothing to undo, and needs no savepoint.
func (s *Store) BeginUnlocked(ctx context.Context, a *Attempts) *Store {
	a.begin(s.db)
	if a.wanted.taken {
		return nil
	}
	return s.writing(new(s.db.In(s.appTransaction(ctx))), a)
}
