package engine

import (
	"context"
	"sync"
	"time"
)

// pollInterval is how often the revision is read while anybody waits. Polling one row works on SQLite and through
// PgBouncer, where LISTEN does not.
const pollInterval = 200 * time.Millisecond

// Watcher polls once for all who wait on it.
type Watcher struct {
	revision func(context.Context) (int64, error)

	mu      sync.Mutex
	waiting map[chan struct{}]bool
	stop    context.CancelFunc
}

// NewWatcher returns a watcher of a number that each change raises.
func NewWatcher(revision func(context.Context) (int64, error)) *Watcher {
	return &Watcher{revision: revision, waiting: map[chan struct{}]bool{}}
}

// Changes gives a signal after each change until the context ends. Changes in quick succession may share one, and
// one may come with no change.
func (w *Watcher) Changes(ctx context.Context) <-chan struct{} {
	// The first signal covers whatever happened before the caller began to wait.
	signal := make(chan struct{}, 1)
	signal <- struct{}{}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.waiting[signal] = true; len(w.waiting) == 1 {
		polling, stop := context.WithCancel(context.Background())
		w.stop = stop
		go w.poll(polling)
	}
	context.AfterFunc(ctx, func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		if delete(w.waiting, signal); len(w.waiting) == 0 {
			w.stop()
		}
	})
	return signal
}

func (w *Watcher) poll(ctx context.Context) {
	ticker := time.NewTicker(pollInterval)
	defer ticker.Stop()
	for last := int64(-1); ; {
		// While the database is away nothing can change, and no event passes its check.
		if now, err := w.revision(ctx); err == nil && now != last {
			last = now
			w.signal()
		}
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
	}
}

func (w *Watcher) signal() {
	w.mu.Lock()
	defer w.mu.Unlock()
	for signal := range w.waiting {
		select {
		case signal <- struct{}{}:
		default:
		}
	}
}

// SignalAt gives a signal at a time, or never for the zero time.
func SignalAt(t time.Time) <-chan time.Time {
	if t.IsZero() {
		return nil
	}
	return time.After(time.Until(t))
}

type watcherKey struct{}

// WithWatcher puts a watcher in a context.
func WithWatcher(ctx context.Context, w *Watcher) context.Context {
	return context.WithValue(ctx, watcherKey{}, w)
}

// Changes is Watcher.Changes for the watcher that Canis's middleware put in the context.
func Changes(ctx context.Context) <-chan struct{} {
	w, _ := ctx.Value(watcherKey{}).(*Watcher)
	return w.Changes(ctx)
}
