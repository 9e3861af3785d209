package viewerapi

import (
	"context"

	"github.com/canis-graphql/canis/internal/viewer"
	"github.com/canis-graphql/canis/internal/watch"
)

// AccessChanged resolves Subscription.accessChanged.
func AccessChanged(ctx context.Context) (<-chan *Viewer, error) {
	last, err := Current(ctx)
	if last == nil {
		return nil, err
	}
	events, changes, own := make(chan *Viewer), watch.Changes(ctx), viewer.From(ctx).Fork()
	go func() {
		defer close(events)
		for until := last.held.Until(); ; {
			select {
			case <-ctx.Done():
				return
			case <-changes:
			case <-watch.At(until):
			}
			own.Forget()
			// After an error the event goes out all the same: the guard meets that error too, and ends the stream with it.
			held, err := own.Permissions(ctx)
			if until = held.Until(); err == nil && held.Equal(last.held) {
				continue
			}
			last = &Viewer{ID: last.ID, held: held}
			select {
			case <-ctx.Done():
				return
			case events <- last:
			}
		}
	}()
	return events, nil
}
