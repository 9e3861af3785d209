package engine

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// Ability is a permission, with where somebody has it and on how many objects.
type Ability struct {
	Permission string
	// Profile is the one that they must act as, or "".
	Profile string
	// Common says that every user has it.
	Common bool
	// Places are the first mostPlaces of PlaceCount.
	Places     []Place
	PlaceCount int
	// Objects is nil for a permission that is not asked on the objects of its own type.
	Objects *Tally
}

// Place is a target on which a permission is held, under a condition or for "" under none.
type Place struct {
	Target    access.Ref
	Condition string
}

// Tally counts some objects of one type.
type Tally struct {
	// Count stops at mostCounted, and then More is set.
	Count int
	More  bool
	// Example is the first, or "".
	Example access.Ref
	// Parents counts their parents. It is 0 unless all are of ParentType, and the reader may see them.
	Parents    int
	ParentType string
}

// A comparison makes at most mostTallies counts.
const mostPlaces, mostCounted, mostTallies = 20, 1000, 120

// Comparison finds what one subject's permissions give beyond another's, as far as a reader may see. They see the places
// on which they have grant.read, and the objects that they may also read. It is for one goroutine.
type Comparison struct {
	engine *Engine
	reader *access.Permissions
	// visible passes the places that the reader may see, and tops are the highest of them.
	visible rule.Rule
	tops    []access.Ref
	facts   *Facts
	paths   map[access.Ref]access.Path
	// mayHold has the permissions that are of use on each type.
	mayHold map[string][]string
	// tallies saves counting again for another permission, or another person, with the same rules.
	tallies map[tallyKey]*Tally
	// Uncounted says that some objects were not counted, since the comparison had done enough, or the database refused so large a statement.
	Uncounted bool
}

// tallyKey is the same for counts of the same objects.
type tallyKey struct {
	typ, has, lacks string
	colleagues      bool
}

// Compare looks only at or below one target.
func (e *Engine) Compare(reader *access.Permissions, within access.Ref) *Comparison {
	readsGrants := rule.For(reader, "grant.read")
	return &Comparison{
		engine: e, reader: reader, visible: rule.All(rule.Under(within), readsGrants), tops: append(slices.Clone(readsGrants.Places()), within),
		facts: e.NewFacts(), paths: map[access.Ref]access.Path{}, mayHold: map[string][]string{}, tallies: map[tallyKey]*Tally{},
	}
}

// Acting lists a subject's permissions under each profile that counts. To have something under one of them is enough.
type Acting []*access.Permissions

// AnyProfile returns the permissions under no profile, and then under each available one.
func AnyProfile(held *access.Permissions) Acting {
	profiles := held.Profiles()
	// A team has no profile of its own, but its members act under those of its roles.
	if held != nil && held.Subject().Type() != access.User {
		profiles = model.Map(held.Policy().Profiles(), func(profile access.Profile) string { return profile.Name })
	}
	return model.Map(append([]string{""}, profiles...), held.As)
}

func (a Acting) rule(build func(*access.Permissions) rule.Rule) rule.Rule {
	return rule.Any(model.Map(a, build)...)
}

// filters is the same for any two that give a permission on the same objects in the same way.
func (a Acting) filters(permission string) string {
	return strings.Join(model.Distinct(model.Map(a, func(held *access.Permissions) string { return model.JSON(rule.FilterFor(held, permission)) })), "\n")
}

// Beyond lists those of some permissions that has gives somewhere and lacks does not.
func (c *Comparison) Beyond(ctx context.Context, has, lacks Acting, permissions []string) (abilities []Ability, err error) {
	for _, permission := range permissions {
		heldAnywhere := func(held *access.Permissions) bool { return rule.Can(held, rule.Anywhere, permission) }
		if !slices.ContainsFunc(has, heldAnywhere) || has.filters(permission) == lacks.filters(permission) {
			continue
		}
		places, err := c.places(ctx, has, lacks, permission)
		if err != nil {
			return nil, err
		}
		objects, err := c.tally(ctx, has, lacks, permission)
		if err != nil {
			return nil, err
		}
		if len(places) > 0 || objects != nil && objects.Count > 0 {
			shown := places[:min(len(places), mostPlaces)]
			abilities = append(abilities, Ability{Permission: permission, Places: shown, PlaceCount: len(places), Objects: objects})
		}
	}
	return abilities, ctx.Err()
}

// coverage passes the targets that one subject's permissions cover with a form of a permission, and another's do not.
type coverage struct {
	condition string
	rule      rule.Rule
	// exempt are further targets at which that can start.
	exempt []access.Ref
}

// coverages has one for each form that has holds. A target on which a restriction withholds the permission is not covered.
func coverages(has, lacks Acting, permission string) (all []coverage) {
	conditions := []string{""}
	// Where a restriction is lifted, a permission can start below the place on which it was granted.
	var exempt []access.Ref
	for _, held := range has {
		for _, branch := range held.Branches(permission) {
			for _, restriction := range branch.Restrictions {
				exempt = append(exempt, restriction.Exempt.Objects...)
			}
			if branch.If != nil {
				conditions = append(conditions, branch.If.Name)
			}
		}
	}
	covered := func(a Acting, condition string) rule.Rule {
		return a.rule(func(held *access.Permissions) rule.Rule { return rule.Restricted(held, permission, condition) })
	}
	for _, condition := range model.Distinct(conditions) {
		already := []rule.Rule{covered(lacks, "")}
		if condition != "" {
			already = append(already, covered(lacks, condition), covered(has, ""))
		}
		all = append(all, coverage{condition, rule.Except(covered(has, condition), rule.Any(already...)), exempt})
	}
	return all
}

// places lists the highest visible targets that has covers with some form of a permission, and lacks does not.
func (c *Comparison) places(ctx context.Context, has, lacks Acting, permission string) (places []Place, err error) {
	for _, form := range coverages(has, lacks, permission) {
		targets, err := c.highest(ctx, form)
		if err != nil {
			return nil, err
		}
		for _, target := range targets {
			if c.isOfUse(permission, target) {
				places = append(places, Place{target, form.condition})
			}
		}
	}
	return places, nil
}

// hasPlace reports whether places would list any, and whether the site is among them.
func (c *Comparison) hasPlace(ctx context.Context, has, lacks Acting, permission string) (found, onSite bool, err error) {
	for _, form := range coverages(has, lacks, permission) {
		candidates, err := c.candidates(ctx, form)
		if err != nil {
			return false, false, err
		}
		shown := rule.All(c.visible, form.rule)
		if rule.Passes(shown, rule.Site) {
			return true, true, nil
		}
		for i := 0; i < len(candidates) && !found; i++ {
			found, err = c.facts.Passes(ctx, shown, c.paths[candidates[i]])
			if err != nil {
				return false, false, err
			}
			found = found && c.isOfUse(permission, candidates[i])
		}
	}
	return found, false, nil
}

// isOfUse reports whether a role that is scoped to a target's type could hold a permission.
func (c *Comparison) isOfUse(permission string, target access.Ref) bool {
	if c.mayHold[target.Type()] == nil {
		c.mayHold[target.Type()], _ = c.engine.Policy.MayHold("", target.Type())
	}
	return slices.Contains(c.mayHold[target.Type()], permission)
}

// candidates lists and locates the targets at which a coverage can start to show.
func (c *Comparison) candidates(ctx context.Context, form coverage) ([]access.Ref, error) {
	// A place that is hidden may lie above one that is not.
	candidates := model.Distinct(slices.Concat(form.rule.Places(), c.tops, form.exempt))
	return candidates, c.locate(ctx, candidates)
}

// highest lists the visible candidates that are covered, and lie below no other.
func (c *Comparison) highest(ctx context.Context, form coverage) ([]access.Ref, error) {
	candidates, err := c.candidates(ctx, form)
	if err != nil {
		return nil, err
	}
	passing, shown := map[access.Ref]bool{}, rule.All(c.visible, form.rule)
	for _, ref := range candidates {
		passes, err := c.facts.Passes(ctx, shown, c.paths[ref])
		if err != nil {
			return nil, err
		}
		passing[ref] = passes
	}
	return slices.DeleteFunc(candidates, func(ref access.Ref) bool {
		return !passing[ref] || slices.ContainsFunc(rule.Covering(c.paths[ref])[1:], func(above access.Ref) bool { return passing[above] })
	}), nil
}

func (c *Comparison) locate(ctx context.Context, refs []access.Ref) error {
	unknown := slices.DeleteFunc(slices.Clone(refs), func(ref access.Ref) bool {
		_, known := c.paths[ref]
		return known
	})
	if len(unknown) == 0 {
		return nil
	}
	paths, err := c.engine.Locate(ctx, unknown)
	c.facts.ExpectAll(paths)
	for _, ref := range unknown {
		c.paths[ref] = paths[ref]
	}
	return err
}

// Sees reports whether the reader may see who has access to a target.
func (c *Comparison) Sees(ctx context.Context, targets []access.Ref) (seen map[access.Ref]bool, err error) {
	if err := c.locate(ctx, targets); err != nil {
		return nil, err
	}
	seen = map[access.Ref]bool{}
	for _, target := range targets {
		seen[target], err = c.facts.Passes(ctx, c.visible, c.paths[target])
		if err != nil {
			return nil, err
		}
	}
	return seen, nil
}

func (c *Comparison) readable(typ string) rule.Rule {
	return rule.For(c.reader, rule.ReadPermissions(c.engine.Policy, typ)...)
}

func (c *Comparison) tally(ctx context.Context, has, lacks Acting, permission string) (*Tally, error) {
	typ, operation, _ := strings.Cut(permission, ".")
	// To create is asked on the parent.
	if declared, _ := c.engine.Policy.Type(typ); !declared.InTree() || operation == "create" || c.engine.Store.RequireSeen(typ) != nil {
		return nil, nil //nolint:nilerr // Another process has those objects, so they are not counted.
	}
	key := tallyKey{typ, has.filters(permission), lacks.filters(permission), rule.ReachesColleagues(c.engine.Store.App(), permission)}
	if tally, known := c.tallies[key]; known {
		return tally, nil
	}
	if len(c.tallies) == mostTallies {
		c.Uncounted = true
		return nil, nil
	}
	passes := func(held *access.Permissions) rule.Rule { return c.engine.rule(held, permission) }
	counted := rule.All(rule.Except(has.rule(passes), lacks.rule(passes)), c.visible, c.readable(typ))
	pages, err := c.engine.Store.Passing(typ, counted).Pages(ctx, "", mostCounted)
	if access.CodeOf(err) == access.LimitExceeded { // A count joins many rules, so it can be too large where no list is.
		c.tallies[key], c.Uncounted = nil, true
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	objects := model.Convert[access.Ref](pages[""].Items)
	tally := &Tally{Count: len(objects), More: pages[""].More}
	c.tallies[key] = tally
	if len(objects) == 0 {
		return tally, nil
	}
	tally.Example = objects[0]
	return tally, c.countParents(ctx, objects, tally)
}

func (c *Comparison) countParents(ctx context.Context, objects []access.Ref, tally *Tally) error {
	if err := c.locate(ctx, objects); err != nil {
		return err
	}
	parents := map[access.Ref]access.Path{}
	for _, object := range objects {
		if path := c.paths[object]; len(path) > 1 {
			parents[path[1]] = path[1:]
		}
	}
	types := model.Distinct(model.Map(slices.Collect(maps.Keys(parents)), access.Ref.Type))
	if len(types) != 1 || parents[access.Site] != nil {
		return nil
	}
	readable := c.readable(types[0])
	for _, path := range parents {
		if seen, err := c.facts.Passes(ctx, readable, path); err != nil || !seen {
			return err
		}
	}
	tally.Parents, tally.ParentType = len(parents), types[0]
	return nil
}

// Abilities lists what the question's subject may do at or below its target, under every profile. With no permissions it
// is about all of them.
func (e *Engine) Abilities(ctx context.Context, q Question, viewer *access.Permissions) ([]Ability, error) {
	r := reader{policy: e.Policy}
	subject := r.ref("subject", q.Subject, r.policy.ParseSubject)
	within := r.ref("within", q.Target, r.policy.ParseTarget)
	permissions := e.Policy.Permissions()
	if q.AnyOf != nil {
		permissions = q.AnyOf
		r.check("permission", r.policy.CheckPermissions(permissions...))
	}
	if r.err != nil {
		return nil, r.err
	}
	held, err := e.Permissions(ctx, subject)
	if err != nil {
		return nil, err
	}
	// A user who does not exist gets the same answer as a stranger, so that it does not tell the two apart.
	var common Acting
	if everyone := e.unstored[access.Everyone]; everyone != nil && subject.Type() == access.User {
		common = Acting{everyone}
	}
	comparison := e.Compare(viewer, within)
	abilities, err := comparison.Beyond(ctx, common, nil, permissions)
	if err != nil {
		return nil, err
	}
	for i := range abilities {
		abilities[i].Common = true
	}
	for _, acting := range AnyProfile(held) {
		already := common
		if acting.Profile() != "" {
			already = Acting{held.As("")}
		}
		more, err := comparison.Beyond(ctx, Acting{acting}, already, permissions)
		if err != nil {
			return nil, err
		}
		for _, ability := range more {
			ability.Profile = acting.Profile()
			abilities = append(abilities, ability)
		}
	}
	return abilities, nil
}
