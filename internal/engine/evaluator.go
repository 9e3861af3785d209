package engine

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// Evaluator judges by rules that need facts. It loads what a rule asks for, and keeps it for the next one. So it is for
// one operation or one change, and nothing in it is ever shared between requests. It is safe for concurrent use.
//
// Under a policy with no conditions and no choices, in an app that shows no colleagues, it is nil, and its methods load nothing.
type Evaluator struct {
	engine *Engine
	stale  atomic.Bool
	// described, if set, stands in for what is stored about one object.
	described *described
	// former, if set, stands in for the rows that a write has changed.
	former map[access.Ref]store.Row

	// expected has a lock of its own, since an app's rows are noted while a load may be waiting for the app.
	noting   sync.Mutex
	expected map[string]map[access.Ref]bool // By type.
	named    map[access.Ref]bool

	mu         sync.Mutex
	attributes map[access.Ref]access.Attributes
	locations  map[access.Ref]rule.Location
	// organizations has those of users.
	organizations map[access.Ref][]access.Ref
}

// NewEvaluator starts with nothing loaded. It takes the paths that will be judged, as Expect does.
func (e *Engine) NewEvaluator(paths ...access.Path) *Evaluator {
	if !e.needsFacts && !app.ShowsColleagues(e.Store.App()) {
		return nil
	}
	return e.newEvaluator(paths...)
}

func (e *Engine) newEvaluator(paths ...access.Path) *Evaluator {
	ev := &Evaluator{engine: e, expected: map[string]map[access.Ref]bool{}, named: map[access.Ref]bool{}}
	ev.Forget()
	ev.Expect(paths...)
	return ev
}

// Expect notes objects that may be judged. When one of them is needed, all of its type are loaded with it. So the number
// of statements does not grow with the number of rows.
func (ev *Evaluator) Expect(paths ...access.Path) {
	if ev == nil {
		return
	}
	ev.noting.Lock()
	defer ev.noting.Unlock()
	for _, path := range paths {
		for _, ref := range path {
			if ev.expected[ref.Type()] == nil {
				ev.expected[ref.Type()] = map[access.Ref]bool{}
			}
			ev.expected[ref.Type()][ref] = true
		}
	}
}

// ExpectAll is Expect for what Locate returns.
func (ev *Evaluator) ExpectAll(paths map[access.Ref]access.Path) {
	if ev != nil {
		ev.Expect(slices.Collect(maps.Values(paths))...)
	}
}

// Forget drops all that has been loaded, after a write.
func (ev *Evaluator) Forget() {
	if ev != nil {
		ev.stale.Store(true)
	}
}

// Passes reports whether the first target of a path passes a rule.
func (ev *Evaluator) Passes(ctx context.Context, r rule.Rule, path access.Path) (bool, error) {
	verdict, err := ev.Judge(ctx, r, path, nil)
	return verdict >= rule.Yes, err
}

// PermissionsOn lists, sorted, the permissions that a subject has on the first target of a path, and that are of use there.
func (ev *Evaluator) PermissionsOn(ctx context.Context, env rule.Environment, permissions *access.Permissions, path access.Path, supplied access.Attributes) ([]string, error) {
	found := []string{}
	if len(path) == 0 {
		return found, nil
	}
	for _, permission := range rule.PermissionsFor(permissions, path[0]) {
		verdict, err := ev.Judge(ctx, env.For(permissions, permission), path, supplied)
		if err != nil {
			return nil, err
		}
		if verdict >= rule.Yes {
			found = append(found, permission)
		}
	}
	return found, nil
}

// Judge is rule.Rule.Judge, with all the facts that there are. Unless it is nil, supplied has the attributes of the path's
// first target. After an error the verdict is No.
func (ev *Evaluator) Judge(ctx context.Context, r rule.Rule, path access.Path, supplied access.Attributes) (rule.Verdict, error) {
	verdict := r.Judge(path, nil)
	if ev == nil || verdict != rule.Unknown || !rule.ReadsAttributes(r) {
		return verdict, nil
	}
	facts := &loadedFacts{Evaluator: ev, target: path[0], supplied: supplied}
	if err := facts.checkSupplied(); err != nil {
		return rule.No, err
	}
	return facts.judge(ctx, r, path)
}

// Explain is rule.Explain, with all the facts that there are.
func (ev *Evaluator) Explain(ctx context.Context, form rule.Rule, path access.Path) (checks []rule.Check, err error) {
	if ev == nil {
		return nil, nil
	}
	var unknownNode error
	facts := &loadedFacts{Evaluator: ev}
	err = facts.read(ctx, func() bool {
		checks, unknownNode = rule.Explain(form, path, facts)
		return false
	})
	return checks, cmp.Or(err, unknownNode)
}

// Missed is rule.Missed, with all the facts that there are. Unless it is nil, supplied is as for Judge.
func (ev *Evaluator) Missed(ctx context.Context, r rule.Rule, path access.Path, supplied access.Attributes) (access.Condition, error) {
	if ev == nil || len(path) == 0 || !rule.ReadsAttributes(r) {
		return access.Condition{}, nil
	}
	return (&loadedFacts{Evaluator: ev, target: path[0], supplied: supplied}).missed(ctx, r, path)
}

// Refusal is the error for a subject whose rule of a permission a whole path's target does not pass. It names the condition
// that they have missed, if the target is no object, or if they may read it. Before version 2 of the policy it never does.
func (ev *Evaluator) Refusal(ctx context.Context, permissions *access.Permissions, permission string, path access.Path, supplied access.Attributes) error {
	missed, err := ev.missedToName(ctx, permissions, permission, path, supplied)
	if err != nil {
		return err
	}
	return rule.DeniedOn(path, permission, missed)
}

// missedToName is zero if there is no condition that the subject may be told of.
func (ev *Evaluator) missedToName(
	ctx context.Context, permissions *access.Permissions, permission string, path access.Path, supplied access.Attributes,
) (none access.Condition, _ error) {
	if ev == nil || ev.engine.Policy.Version() < 2 {
		return none, nil
	}
	missed, err := ev.Missed(ctx, ev.engine.Rule(permissions, permission), path, supplied)
	if err != nil || missed.Name == "" {
		return none, err
	}
	if verdict, err := ev.Judge(ctx, ev.engine.ReadRule(permissions, path), path, supplied); verdict < rule.Yes {
		return none, err
	}
	return missed, nil
}

// ReadRule passes a path's target if a subject may be told about it: if they may read it, or it is no object.
func (e *Engine) ReadRule(permissions *access.Permissions, path access.Path) rule.Rule {
	switch {
	case len(path) == 0:
		return rule.Nothing
	case !path[0].IsObject():
		return rule.Everything
	}
	if table := e.Store.App().Of(path[0].Type()); table != nil {
		return e.Rule(permissions, table.Permission())
	}
	return e.Rule(permissions, rule.ReadPermissions(e.Policy, path[0].Type())...)
}

// ExpectNamed is Expect for the objects that an object's attributes name.
func (ev *Evaluator) ExpectNamed(object access.Ref, attributes access.Attributes) {
	if ev == nil || len(attributes) == 0 {
		return
	}
	typ, _ := ev.engine.Policy.Type(object.Type())
	named := Named(typ.Attributes, attributes)
	ev.Expect(named)
	ev.noting.Lock()
	defer ev.noting.Unlock()
	for _, ref := range named {
		ev.named[ref] = true
	}
}

// Named lists the objects that the attributes which it has met name.
func (ev *Evaluator) Named() []access.Ref {
	if ev == nil {
		return nil
	}
	ev.noting.Lock()
	defer ev.noting.Unlock()
	return slices.Collect(maps.Keys(ev.named))
}
