package engine

import (
	"context"
	"sync"
	"time"
)

// pollInterval is how often the log is read while anybody waits. Polling works on SQLite and through
// PgBouncer, where LISTEN does not.
const pollInterval = 200 * time.Millisecond

// Watcher tells those who wait that the site has changed, on whichever server. It polls once for all of them.
type Watcher struct {
	revision func(context.Context) (int64, error)

	mu      sync.Mutex
	waiting map[chan struct{}]bool
	stop    context.CancelFunc
}

func NewWatcher(revision func(context.Context) (int64, error)) *Watcher {
	return &Watcher{revision: revision, waiting: map[chan struct{}]bool{}}
}

// Changes gives a signal after each change until the context ends. Signals may be merged, or come with no change.
func (w *Watcher) Changes(ctx context.Context) <-chan struct{} {
	// The first signal covers whatever happened before the caller began to wait.
	signal := make(chan struct{}, 1)
	signal <- struct{}{}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.waiting[signal] = true
	if len(w.waiting) == 1 {
		polling, stop := context.WithCancel(context.Background())
		w.stop = stop
		go w.poll(polling)
	}
	context.AfterFunc(ctx, func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		delete(w.waiting, signal)
		if len(w.waiting) == 0 {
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
