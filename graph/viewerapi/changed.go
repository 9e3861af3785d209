package viewerapi

import (
	"cmp"
	"context"
	"reflect"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/request"
)

const retryAfter = 500 * time.Millisecond

// AccessChanged resolves Subscription.accessChanged.
func AccessChanged(ctx context.Context) (<-chan *Viewer, error) {
	viewer, err := Current(ctx)
	if viewer == nil {
		return nil, cmp.Or(err, request.ErrSignedOut)
	}
	last, err := readState(ctx)
	if err != nil {
		return nil, err
	}
	events := make(chan *Viewer)
	own := request.ViewerOf(ctx).Fork()
	watch := request.Engine(ctx).Watch(ctx, own.Subject)
	go func() {
		defer close(events)
		for until := last.permissions.Until(); ; {
			select {
			case <-ctx.Done():
				return
			case <-watch.Signals:
			case <-engine.SignalAt(until):
			}
			own.Reset()
			var now state
			err := watch.Follow(ctx, func() (_ []access.Ref, err error) {
				now, err = readState(request.WithViewer(ctx, own))
				return now.consulted(own), err
			})
			// A lost profile goes out as an event: the guard meets that error too, and ends the stream with it. After any
			// other error the guard might succeed, and the viewer would be told that they hold nothing.
			if err != nil && access.CodeOf(err) != access.Forbidden {
				until = time.Now().Add(retryAfter)
				continue
			}
			until = now.permissions.Until()
			if err == nil && now.permissions.Equal(last.permissions) && reflect.DeepEqual(now.scoped, last.scoped) {
				continue
			}
			last = now
			select {
			case <-ctx.Done():
				return
			case events <- &Viewer{ID: viewer.ID, permissions: now.permissions}:
			}
		}
	}()
	return events, nil
}

// state is what an event tells of.
type state struct {
	permissions *access.Permissions
	// scoped is what is held on organizations and teams, if their stored attributes can change that.
	scoped []ScopedPermissions
}

// consulted lists the objects, beyond the viewer's own places, whose change could change the state.
func (s state) consulted(viewer *request.Viewer) []access.Ref {
	refs := viewer.Evaluator().Named()
	if viewer.Limit.Organization != "" {
		refs = append(refs, viewer.Limit.Organization)
	}
	for _, scoped := range s.scoped {
		refs = append(refs, access.Ref(scoped.Target))
	}
	return refs
}

func readState(ctx context.Context) (s state, err error) {
	s.permissions, err = request.ViewerOf(ctx).Permissions(ctx)
	if err != nil || !storedAttributesScopePermissions(ctx) {
		return s, err
	}
	for _, typ := range []string{access.Organization, access.Team} {
		scoped, err := (&Permissions{s.permissions}).reached(ctx, typ)
		if err != nil {
			return s, err
		}
		s.scoped = append(s.scoped, scoped...)
	}
	return s, nil
}

func storedAttributesScopePermissions(ctx context.Context) bool {
	for _, c := range policyOf(ctx).Conditions() {
		if (c.Type == access.Organization || c.Type == access.Team) && !request.Engine(ctx).Store.AppKeepsAttributes(c.Type) {
			return true
		}
	}
	return false
}
