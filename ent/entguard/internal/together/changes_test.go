package together_test

import (
	"context"
	"fmt"
	"slices"
	"time"

	"entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/viewerapi"
	"github.com/canis-graphql/canis/internal/request"
)

const changesInAWorld = 6

// afterAChange are the families that a caller tries again once a change has touched them.
var afterAChange = []family{{name: "viewer", check: checkViewer}, {name: "rows", check: checkRows, onlyInApp: true}}

// checkChanges changes a site whose callers are all in the cache. The next request sees each change, even one by plain SQL,
// and a change through Canis reaches the subscriptions of those whom it concerns.
func checkChanges(s *openedSite, seed int, seen *tally) {
	d, w := newDice(seed, -1), s.world
	for range changesInAWorld {
		c, changed := d.drawChangeThatMatters(w)
		isPlain := c.plain != nil && d.chance(60) || c.firesNothing
		judge := newJudge(s.t, changed, seen)
		judge.stage = "after " + c.text + part("by plain SQL", isPlain) + ", "
		s.t.Log(judge.stage)
		touched := touchedCallers(w, changed)
		if isPlain {
			s.exec(c.plain(sql.Dialect(s.dialect)))
		} else {
			s.wantEvents(judge, slices.DeleteFunc(slices.Clone(touched), func(caller int) bool { return !canAsk(w, caller) }), func() { c.write(s) })
		}
		for _, caller := range touched {
			if !judge.reference.signsIn(w.callers[caller]) || canAsk(changed, caller) {
				s.visit(judge, caller, afterAChange, seed)
			}
			if isPlain && len(heldBy(changed, caller)) < len(heldBy(w, caller)) {
				seen.add(plainChangeSeen)
			}
		}
		w = changed
	}
}

// canAsk is false for a caller who is shut out, or asks for a profile that they have lost.
func canAsk(w *world, caller int) bool {
	r, c := newReference(w), w.callers[caller]
	return r.signsIn(c) && (c.profile == "" || slices.Contains(r.availableProfiles(c.subject), c.profile))
}

// heldBy words what a caller holds, and what that comes to on each organization and team.
func heldBy(w *world, caller int) (held []string) {
	r, me := newReference(w), asker{caller: w.callers[caller]}
	for _, h := range r.holdings(me) {
		held = append(held, fmt.Sprintf("%s %p %s", h.permission, h.when, h.target))
	}
	for _, place := range w.refs("organization", "team") {
		for _, permission := range filter(allPermissions, func(permission string) bool { return r.can(me, permission, place) }) {
			held = append(held, permission+" on "+place)
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(held)))
}

func touchedCallers(before, after *world) (touched []int) {
	for caller, c := range before.callers {
		if c.subject != anybody && !slices.Equal(heldBy(before, caller), heldBy(after, caller)) {
			touched = append(touched, caller)
		}
	}
	return touched
}

// told is what accessChanged must tell of when it changes.
type told struct {
	permissions *access.Permissions
	// scoped is "" unless it depends on attributes that Canis stores.
	scoped string
}

func (s *openedSite) readTold(caller int) (now told) {
	s.inRequest(caller, func(ctx context.Context) {
		var err error
		now.permissions, err = request.ViewerOf(ctx).Permissions(ctx)
		must(s.t, err)
	})
	onPlaces := func(c *condition) bool { return c.typ == "organization" || c.typ == "team" }
	if !s.world.inApp && slices.ContainsFunc(s.world.policy.conditions, onPlaces) {
		const query = "{ viewer { permissions { organizations { target permissions } teams { target permissions } } } }"
		now.scoped = s.client(caller, canisPath).OK(query).Body
	}
	return now
}

// wantEvents subscribes some callers, and makes a change.
func (s *openedSite) wantEvents(judge *judge, callers []int, change func()) {
	events, before := map[int]<-chan *viewerapi.Viewer{}, map[int]told{}
	for _, caller := range callers {
		s.inRequest(caller, func(ctx context.Context) {
			ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
			s.t.Cleanup(cancel)
			var err error
			events[caller], err = viewerapi.AccessChanged(ctx)
			must(s.t, err)
		})
	}
	// These requests also give the subscriptions time to fall asleep.
	for _, caller := range callers {
		before[caller] = s.readTold(caller)
	}
	change()
	for _, caller := range filter(callers, func(caller int) bool { return canAsk(judge.reference.world, caller) }) {
		if now := s.readTold(caller); now.permissions.Equal(before[caller].permissions) && now.scoped == before[caller].scoped {
			continue
		}
		select {
		case <-events[caller]:
			judge.seen.add(subscriberTold)
		case <-time.After(time.Minute):
			s.t.Errorf("%scaller %d got no event", judge.stage, caller)
		}
	}
}
