package viewerapi

import (
	"context"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/request"
)

const retryAfter = 500 * time.Millisecond

// AccessChanged resolves Subscription.accessChanged.
func AccessChanged(ctx context.Context) (<-chan *Viewer, error) {
	last, err := Current(ctx)
	if last == nil {
		return nil, err
	}
	events := make(chan *Viewer)
	changes := request.Engine(ctx).Watcher.Changes(ctx)
	own := request.ViewerOf(ctx).Fork()
	go func() {
		defer close(events)
		for until := last.held.Until(); ; {
			select {
			case <-ctx.Done():
				return
			case <-changes:
			case <-engine.SignalAt(until):
			}
			own.Reset()
			held, err := own.Permissions(ctx)
			// A lost profile goes out as an event: the guard meets that error too, and ends the stream with it. After any
			// other error the guard might succeed, and the viewer would be told that they hold nothing.
			if err != nil && access.CodeOf(err) != access.Forbidden {
				until = time.Now().Add(retryAfter)
				continue
			}
			until = held.Until()
			if err == nil && held.Equal(last.held) {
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
