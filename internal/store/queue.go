package store

import (
	"context"
	"fmt"
	"sync"

	"golang.org/x/sync/semaphore"
)

// queues keeps this process's writers from each holding a connection while they wait for the same locks.
type queues struct {
	mu    sync.Mutex
	byKey map[string]*queue
}

type queue struct {
	places  *semaphore.Weighted
	writers int
}

// Queue waits for a write's turn in this process. It is for a write that will have a transaction to itself.
// The caller must call leave.
func (s *Store) Queue(ctx context.Context, a *Attempts) (leave func(), err error) {
	a.alone = true
	a.begin(s.db)
	if len(a.wanted.modes) == 0 && !a.wanted.wholeSite {
		return func() {}, nil
	}
	// With two, the next writer is already waiting in the database when the first commits.
	places := int64(2)
	if a.wanted.wholeSite {
		places = 1
	}
	return s.queues.join(ctx, a.queueKey(), places)
}

// QueueInApp waits for a write's turn in the app's transaction that a context carries. To roll back to a savepoint undoes
// whatever another goroutine has written since, and can keep what it meant to undo. The caller must call leave.
func (s *Store) QueueInApp(ctx context.Context) (leave func(), err error) {
	tx, isEnts := s.entTransaction(ctx)
	if !isEnts {
		return func() {}, nil
	}
	return s.queues.join(ctx, fmt.Sprintf("transaction %p", tx), 1)
}

func (all *queues) join(ctx context.Context, key string, places int64) (leave func(), err error) {
	all.mu.Lock()
	if all.byKey[key] == nil {
		all.byKey[key] = &queue{places: semaphore.NewWeighted(places)}
	}
	q := all.byKey[key]
	q.writers++
	all.mu.Unlock()
	forget := func() {
		all.mu.Lock()
		defer all.mu.Unlock()
		q.writers--
		if q.writers == 0 {
			delete(all.byKey, key)
		}
	}
	if err := q.places.Acquire(ctx, 1); err != nil {
		forget()
		return nil, err
	}
	return func() { q.places.Release(1); forget() }, nil
}
