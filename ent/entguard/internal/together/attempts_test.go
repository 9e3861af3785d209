package together_test

import (
	"context"
	"slices"

	"github.com/canis-graphql/canis/ent/entguard/internal/tables"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/request"
)

// These are shared by the families that write.

// checkingWrites has the app check writes, or not, until the returned function is called.
func (s *openedSite) checkingWrites(checked bool) (end func()) {
	set := func(checks bool) {
		app.SetChecksWrites(s.entities, checks)
		app.SetChecksWrites(request.Engine(s.System()).Store.App(), checks)
	}
	set(checked)
	return func() { set(false) }
}

// An attempt is a write by the caller, which is rolled back.
type attempt struct {
	question string
	checked  bool
	write    func(context.Context, *tables.Client) error
	// state reads what the write could change.
	state func(context.Context, *tables.Client) []string
	// then, if set, runs in the transaction of a write that has passed.
	then func(context.Context, *tables.Client)
}

// try requires that a write passes, or is refused and changes nothing. It returns the state afterwards.
func (v *visit) try(a attempt) (after []string, err error) {
	defer v.site.checkingWrites(a.checked)()
	v.inTransaction(func(ctx, system context.Context, db *tables.Client) {
		before := a.state(system, db)
		err = a.write(ctx, db)
		after = a.state(system, db)
		if err != nil && (!isRefusal(err) || wording(before) != wording(after)) {
			v.fail("%s\nfailed with %v, and left %v\nof %v", a.question, err, after, before)
		}
		if err == nil && a.then != nil {
			a.then(ctx, db)
		}
	})
	return after, err
}

// A trial is a drawn write.
type trial interface {
	// expected is an expectation of its outcome.
	expected(*reference, asker) any
	// events says which of some would happen in it.
	events(*visit) map[event]bool
}

// drawTelling prefers a write with an event that is new in this world, and then one that passes or turns on some feature.
// Most others are refused for a row that is hidden. It notes the events of the write, which the caller must then make.
func drawTelling[T trial](v *visit, draw func() T) T {
	without, wantsPass := v.lacking(pick(v.dice, filter(features, func(f feature) bool { return f.lists(v.family) })...).name), v.chance(30)
	var best T
	for try, bestRank := 0, -1; try < 40 && bestRank < 2; try++ {
		w, rank := draw(), 0
		want := wording(w.expected(v.reference, v.me()))
		if wantsPass && !slices.Contains([]string{refused, "false", string(mustNotHappen), string(mayHappen)}, want) ||
			!wantsPass && want != wording(w.expected(without, asker{caller: without.callers[v.number]})) {
			rank = 1
		}
		for e, happens := range w.events(v) {
			if happens && !v.noted[e] {
				rank = 2
			}
		}
		if rank > bestRank {
			best, bestRank = w, rank
		}
	}
	for e, happens := range best.events(v) {
		v.noted[e] = v.noted[e] || happens
		v.noteIf(happens, e)
	}
	return best
}

// isUnsettled reports a write by nobody that touches a type which is only reported on. The manual does not say what comes of it.
func (v *visit) isUnsettled(types ...string) bool {
	return v.me().subject == anybody && slices.ContainsFunc(types, func(typ string) bool { return slices.Contains(v.world.reportOnly, typ) })
}

// liveRefs lists the objects of some types that do not look missing.
func (v *visit) liveRefs(types ...string) []string {
	return filter(v.world.refs(types...), v.reference.exists)
}
