package engine

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// Facts judges by rules that read attributes. It loads what a rule asks for, and keeps it for the next one. So it is for
// one operation or one change, and nothing in it is ever shared between requests. It is safe for concurrent use.
//
// Under a policy with no conditions, in an app that shows no colleagues, it is nil, and its methods load nothing.
type Facts struct {
	engine *Engine
	stale  atomic.Bool
	// described, if set, stands in for what is stored about one object.
	described *described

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

// NewFacts starts with nothing loaded. It takes the paths that will be judged, as Expect does.
func (e *Engine) NewFacts(paths ...access.Path) *Facts {
	if len(e.Policy.Conditions()) == 0 && !app.ShowsColleagues(e.Store.App()) {
		return nil
	}
	f := &Facts{engine: e, expected: map[string]map[access.Ref]bool{}, named: map[access.Ref]bool{}}
	f.Forget()
	f.Expect(paths...)
	return f
}

// Expect notes objects that may be judged. When one of them is needed, all of its type are loaded with it. So the number
// of statements does not grow with the number of rows.
func (f *Facts) Expect(paths ...access.Path) {
	if f == nil {
		return
	}
	f.noting.Lock()
	defer f.noting.Unlock()
	for _, path := range paths {
		for _, ref := range path {
			if f.expected[ref.Type()] == nil {
				f.expected[ref.Type()] = map[access.Ref]bool{}
			}
			f.expected[ref.Type()][ref] = true
		}
	}
}

// ExpectAll is Expect for what Locate returns.
func (f *Facts) ExpectAll(paths map[access.Ref]access.Path) {
	if f != nil {
		f.Expect(slices.Collect(maps.Values(paths))...)
	}
}

// Forget drops all that has been loaded, after a write.
func (f *Facts) Forget() {
	if f != nil {
		f.stale.Store(true)
	}
}

// Passes reports whether the first target of a path passes a rule.
func (f *Facts) Passes(ctx context.Context, r rule.Rule, path access.Path) (bool, error) {
	verdict, err := f.Judge(ctx, r, path, nil)
	return verdict >= rule.Yes, err
}

// Can reports whether a subject has any of some permissions on the first target of a path.
func (f *Facts) Can(ctx context.Context, held *access.Permissions, path access.Path, anyOf ...string) (bool, error) {
	return f.Passes(ctx, rule.For(held, anyOf...), path)
}

// PermissionsOn lists, sorted, the permissions that a subject has on the first target of a path, and that are of use there.
func (f *Facts) PermissionsOn(ctx context.Context, tables *app.Schema, held *access.Permissions, path access.Path, supplied access.Attributes) ([]string, error) {
	found := []string{}
	if len(path) == 0 {
		return found, nil
	}
	for _, permission := range rule.PermissionsFor(held, path[0]) {
		verdict, err := f.Judge(ctx, rule.InApp(tables, held, permission), path, supplied)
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
func (f *Facts) Judge(ctx context.Context, r rule.Rule, path access.Path, supplied access.Attributes) (rule.Verdict, error) {
	verdict := r.Judge(path, nil)
	if f == nil || verdict != rule.Unknown || !rule.ReadsAttributes(r) {
		return verdict, nil
	}
	reader := &factReader{Facts: f, target: path[0], supplied: supplied}
	if err := reader.checkSupplied(); err != nil {
		return rule.No, err
	}
	err := reader.read(ctx, func() bool {
		verdict = r.Judge(path, reader)
		return verdict != rule.Unknown
	})
	if err != nil {
		return rule.No, err
	}
	return verdict, nil
}

// Checks is rule.Checks, with all the facts that there are.
func (f *Facts) Checks(ctx context.Context, held *access.Permissions, form string, path access.Path) (checks []rule.Check, err error) {
	if f == nil {
		return nil, nil
	}
	permission, condition := model.SplitForm(form)
	reader := &factReader{Facts: f}
	err = reader.read(ctx, func() bool {
		checks = rule.Checks(held, permission, condition, path, reader)
		return false
	})
	return checks, err
}

// Restricts reports whether a restriction would withhold a permission on a whole path's target, were it granted there.
func (f *Facts) Restricts(ctx context.Context, held *access.Permissions, permission string, path access.Path) (bool, error) {
	checks, err := f.Checks(ctx, held, permission, path)
	return err != nil || slices.ContainsFunc(checks, func(check rule.Check) bool { return !check.Met() }), err
}

// factReader is the rule.Facts of one judgement. It notes what it was asked for and did not have.
type factReader struct {
	*Facts
	target   access.Ref
	supplied access.Attributes

	lackingAttributes, lackingLocations, lackingOrganizations []access.Ref
}

func (r *factReader) checkSupplied() error {
	if r.supplied == nil {
		return nil
	}
	// Any other way to the object would otherwise read its stored attributes, and find them unset.
	if !r.engine.Store.SuppliedFromGo(r.target.Type()) {
		return fmt.Errorf("a value supplies the attributes of %s, but its type is not in canis.Config.Attributes", r.target)
	}
	typ, _ := r.engine.Policy.Type(r.target.Type())
	return store.CheckAttributes(typ, r.target, r.supplied)
}

func (r *factReader) Attributes(object access.Ref) access.Attributes {
	if r.supplied != nil && object == r.target {
		return r.supplied
	}
	if r.described != nil && object == r.described.target {
		return r.described.attributes
	}
	attributes, loaded := r.attributes[object]
	if !loaded {
		r.lackingAttributes = append(r.lackingAttributes, object)
	}
	return attributes
}

func (r *factReader) Locate(object access.Ref) (rule.Location, bool) {
	if r.described != nil && object == r.described.target && !r.described.stays {
		return rule.Location{Path: r.described.path}, true
	}
	location, loaded := r.locations[object]
	if !loaded {
		r.lackingLocations = append(r.lackingLocations, object)
	}
	return location, loaded
}

func (r *factReader) Organizations(user access.Ref) ([]access.Ref, bool) {
	organizations, loaded := r.organizations[user]
	if !loaded {
		r.lackingOrganizations = append(r.lackingOrganizations, user)
	}
	return organizations, loaded
}

// read calls judge until it is done, or lacks nothing that could be loaded. Each round loads what the last one lacked.
func (r *factReader) read(ctx context.Context, judge func() (done bool)) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.stale.Swap(false) {
		r.attributes, r.locations = map[access.Ref]access.Attributes{}, map[access.Ref]rule.Location{}
		r.organizations = map[access.Ref][]access.Ref{}
	}
	for {
		r.lackingAttributes, r.lackingLocations, r.lackingOrganizations = nil, nil, nil
		if judge() || len(r.lackingAttributes)+len(r.lackingLocations)+len(r.lackingOrganizations) == 0 {
			return nil
		}
		if err := r.loadOrganizations(ctx, withExpected(r.Facts, r.lackingOrganizations, r.organizations)); err != nil {
			return err
		}
		if err := r.loadLocations(ctx, withExpected(r.Facts, r.lackingLocations, r.locations)); err != nil {
			return err
		}
		if err := r.loadAttributes(ctx, withExpected(r.Facts, r.lackingAttributes, r.attributes)); err != nil {
			return err
		}
	}
}

// withExpected adds to some objects the expected ones of the same types that have not been loaded.
func withExpected[V any](f *Facts, lacking []access.Ref, loaded map[access.Ref]V) []access.Ref {
	f.noting.Lock()
	defer f.noting.Unlock()
	for _, typ := range model.Distinct(model.Map(lacking, access.Ref.Type)) {
		for ref := range f.expected[typ] {
			if _, has := loaded[ref]; !has && ref.IsObject() {
				lacking = append(lacking, ref)
			}
		}
	}
	return model.Distinct(lacking)
}

func (f *Facts) loadLocations(ctx context.Context, refs []access.Ref) error {
	if len(refs) == 0 {
		return nil
	}
	parents, err := f.engine.Parents(ctx, refs)
	if err != nil {
		return err
	}
	paths := f.engine.PathsIn(slices.Collect(maps.Keys(parents)), parents)
	if err := f.engine.dropDeleted(ctx, paths); err != nil {
		return err
	}
	for _, ref := range refs {
		f.locations[ref] = rule.Location{}
	}
	for ref, path := range paths {
		location := rule.Location{Path: path}
		if top := location.Path[max(0, len(location.Path)-2)]; !location.Path.Within(parents[top]) {
			location.Beyond = parents[top]
		}
		f.locations[ref] = location
		f.Expect(access.Path{ref, location.Beyond})
	}
	return nil
}

func (f *Facts) loadOrganizations(ctx context.Context, users []access.Ref) error {
	if len(users) == 0 {
		return nil
	}
	found, err := f.engine.Store.OrganizationsOf(ctx, users)
	if err != nil {
		return err
	}
	for _, user := range users {
		f.organizations[user] = found[user]
		f.Expect(found[user])
	}
	return nil
}

func (f *Facts) loadAttributes(ctx context.Context, refs []access.Ref) error {
	for _, name := range model.Distinct(model.Map(refs, access.Ref.Type)) {
		typ, _ := f.engine.Policy.Type(name)
		wanted := model.ObjectsOf(refs, name)
		found, err := f.engine.Store.Attributes(ctx, typ, wanted)
		if err != nil {
			return err
		}
		for _, ref := range wanted {
			f.attributes[ref] = found[ref]
			f.ExpectNamed(ref, found[ref])
		}
	}
	return nil
}

// ExpectNamed is Expect for the objects that an object's attributes name.
func (f *Facts) ExpectNamed(object access.Ref, attributes access.Attributes) {
	if f == nil || len(attributes) == 0 {
		return
	}
	typ, _ := f.engine.Policy.Type(object.Type())
	var named access.Path
	for _, declared := range typ.Attributes {
		if len(declared.Types) > 0 {
			named = append(named, model.Convert[access.Ref](attributes[declared.Name])...)
		}
	}
	f.Expect(named)
	f.noting.Lock()
	defer f.noting.Unlock()
	for _, ref := range named {
		f.named[ref] = true
	}
}

// Named lists the objects that the attributes which it has met name.
func (f *Facts) Named() []access.Ref {
	if f == nil {
		return nil
	}
	f.noting.Lock()
	defer f.noting.Unlock()
	return slices.Collect(maps.Keys(f.named))
}
