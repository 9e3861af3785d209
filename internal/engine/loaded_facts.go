package engine

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// loadedFacts is the rule.Facts of one judgement. It notes what it was asked for and did not have.
type loadedFacts struct {
	*Evaluator
	target   access.Ref
	supplied access.Attributes
	// moved, unless its path is empty, is where the target is to lie.
	moved rule.Location

	lackingAttributes, lackingLocations, lackingOrganizations []access.Ref
}

func (l *loadedFacts) checkSupplied() error {
	if l.supplied == nil {
		return nil
	}
	// Any other way to the object would otherwise read its stored attributes, and find them unset.
	if !l.engine.Store.SuppliedFromGo(l.target.Type()) {
		return fmt.Errorf("a value supplies the attributes of %s, but its type is not in canis.Config.Attributes", l.target)
	}
	typ, _ := l.engine.Policy.Type(l.target.Type())
	return store.CheckAttributes(typ, l.target, l.supplied)
}

func (l *loadedFacts) Attributes(object access.Ref) access.Attributes {
	if l.supplied != nil && object == l.target {
		return l.supplied
	}
	if l.described != nil && object == l.described.target {
		return l.described.attributes
	}
	attributes, loaded := l.attributes[object]
	if !loaded {
		l.lackingAttributes = append(l.lackingAttributes, object)
	}
	return attributes
}

func (l *loadedFacts) Locate(object access.Ref) (rule.Location, bool) {
	if l.described != nil && object == l.described.target && !l.described.stays {
		return rule.Location{Path: l.described.path}, true
	}
	if object == l.target && len(l.moved.Path) > 0 {
		return l.moved, true
	}
	location, loaded := l.locations[object]
	if !loaded {
		l.lackingLocations = append(l.lackingLocations, object)
	}
	return location, loaded
}

func (l *loadedFacts) Organizations(user access.Ref) ([]access.Ref, bool) {
	organizations, loaded := l.organizations[user]
	if !loaded {
		l.lackingOrganizations = append(l.lackingOrganizations, user)
	}
	return organizations, loaded
}

// judge gives No after an error.
func (l *loadedFacts) judge(ctx context.Context, r rule.Rule, path access.Path) (verdict rule.Verdict, err error) {
	err = l.read(ctx, func() bool {
		verdict = r.Judge(path, l)
		return verdict != rule.Unknown
	})
	if err != nil {
		return rule.No, err
	}
	return verdict, nil
}

func (l *loadedFacts) missed(ctx context.Context, r rule.Rule, path access.Path) (missed access.Condition, err error) {
	var unknownNode error
	err = l.read(ctx, func() bool {
		missed, unknownNode = rule.Missed(r, path, l)
		return false
	})
	return missed, cmp.Or(err, unknownNode)
}

// read calls judge until it is done, or lacks nothing that could be loaded. Each round loads what the last one lacked.
func (l *loadedFacts) read(ctx context.Context, judge func() (done bool)) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.dropIfStale()
	for {
		l.lackingAttributes, l.lackingLocations, l.lackingOrganizations = nil, nil, nil
		if judge() || len(l.lackingAttributes)+len(l.lackingLocations)+len(l.lackingOrganizations) == 0 {
			return nil
		}
		if err := l.loadOrganizations(ctx, withExpected(l.Evaluator, l.lackingOrganizations, l.organizations)); err != nil {
			return err
		}
		if err := l.loadLocations(ctx, withExpected(l.Evaluator, l.lackingLocations, l.locations)); err != nil {
			return err
		}
		if err := l.loadAttributes(ctx, withExpected(l.Evaluator, l.lackingAttributes, l.attributes)); err != nil {
			return err
		}
	}
}

func (ev *Evaluator) dropIfStale() {
	if ev.stale.Swap(false) {
		ev.attributes, ev.locations = map[access.Ref]access.Attributes{}, map[access.Ref]rule.Location{}
		ev.organizations = map[access.Ref][]access.Ref{}
	}
}

// withExpected adds to some objects the expected ones of the same types that have not been loaded.
func withExpected[V any](ev *Evaluator, lacking []access.Ref, loaded map[access.Ref]V) []access.Ref {
	ev.noting.Lock()
	defer ev.noting.Unlock()
	for _, typ := range model.Distinct(model.Map(lacking, access.Ref.Type)) {
		for ref := range ev.expected[typ] {
			if _, has := loaded[ref]; !has && ref.IsObject() {
				lacking = append(lacking, ref)
			}
		}
	}
	return model.Distinct(lacking)
}

func (ev *Evaluator) loadLocations(ctx context.Context, refs []access.Ref) error {
	if len(refs) == 0 {
		return nil
	}
	t, err := ev.readTree(ctx, refs)
	if err != nil {
		return err
	}
	parents := t.parents
	paths := t.withoutDeleted(ev.engine.PathsIn(slices.Collect(maps.Keys(parents)), parents))
	for _, ref := range refs {
		ev.locations[ref] = rule.Location{}
	}
	for ref, path := range paths {
		location := rule.Location{Path: path}
		if top := location.Path[max(0, len(location.Path)-2)]; !location.Path.Within(parents[top]) {
			location.Beyond = parents[top]
		}
		ev.locations[ref] = location
		ev.Expect(access.Path{ref, location.Beyond})
	}
	return nil
}

// readTree is Engine.readTree as it was before a write.
func (ev *Evaluator) readTree(ctx context.Context, refs []access.Ref) (tree, error) {
	for _, row := range ev.former {
		refs = append(refs, row.Parent)
	}
	t, err := ev.engine.readTree(ctx, slices.DeleteFunc(model.Distinct(refs), func(ref access.Ref) bool { return ref == "" }), nil)
	if err != nil {
		return tree{}, err
	}
	for ref, row := range ev.former {
		t.parents[ref] = row.Parent
		if t.deleted != nil {
			t.deleted[ref] = row.Deleted
		}
	}
	return t, nil
}

func (ev *Evaluator) loadOrganizations(ctx context.Context, users []access.Ref) error {
	if len(users) == 0 {
		return nil
	}
	found, err := ev.engine.Store.OrganizationsOf(ctx, users)
	if err != nil {
		return err
	}
	for _, user := range users {
		ev.organizations[user] = found[user]
		ev.Expect(found[user])
	}
	return nil
}

func (ev *Evaluator) loadAttributes(ctx context.Context, refs []access.Ref) error {
	for _, name := range model.Distinct(model.Map(refs, access.Ref.Type)) {
		typ, _ := ev.engine.Policy.Type(name)
		wanted := model.ObjectsOf(refs, name)
		found, err := ev.engine.Store.Attributes(ctx, typ, wanted)
		if err != nil {
			return err
		}
		for _, ref := range wanted {
			ev.attributes[ref] = found[ref]
			ev.ExpectNamed(ref, found[ref])
		}
	}
	return nil
}
