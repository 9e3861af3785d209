package ability

import (
	"context"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// A comparison makes at most mostTallies counts.
const mostPlaces, mostCounted, mostTallies = 20, 1000, 120

// Comparison finds what one subject's permissions give beyond another's, as far as a reader may see. They see the places
// on which they have grant.read, and the objects that they may also read. It is for one goroutine.
type Comparison struct {
	engine *engine.Engine
	env    rule.Environment
	reader *access.Permissions
	// visible passes the places that the reader may see, and tops are the highest of them.
	visible   rule.Rule
	tops      []access.Ref
	evaluator *engine.Evaluator
	paths     map[access.Ref]access.Path
	// mayHold has the permissions that are of use on each type.
	mayHold map[string][]string
	// tallies saves counting again for another permission, or another person, with the same rules.
	tallies map[tallyKey]*Tally
	// Uncounted says that some objects were not counted, since the comparison had done enough, or the database refused so large a statement.
	Uncounted bool
}

// Compare looks only at or below one target.
func Compare(e *engine.Engine, reader *access.Permissions, within access.Ref) *Comparison {
	readsGrants := e.Rule(reader, "grant.read")
	return &Comparison{
		engine: e, env: e.Environment(), reader: reader, visible: rule.All(rule.Under(within), readsGrants), tops: append(slices.Clone(readsGrants.Places()), within),
		evaluator: e.NewEvaluator(), paths: map[access.Ref]access.Path{}, mayHold: map[string][]string{}, tallies: map[tallyKey]*Tally{},
	}
}

// PerProfile lists a subject's permissions under each profile that counts. To have something under one of them is enough.
type PerProfile []*access.Permissions

// AnyProfile returns the permissions under no profile, and then under each available one.
func AnyProfile(permissions *access.Permissions) PerProfile {
	profiles := permissions.Profiles()
	// A team has no profile of its own, but its members act under those of its roles.
	if permissions != nil && permissions.Subject().Type() != access.User {
		profiles = model.Map(permissions.Policy().Profiles(), func(profile access.Profile) string { return profile.Name })
	}
	return model.Map(append([]string{""}, profiles...), permissions.As)
}

func (p PerProfile) rule(build func(*access.Permissions) rule.Rule) rule.Rule {
	return rule.Any(model.Map(p, build)...)
}

// ruleOf passes the rows on which a subject has a permission under any of the profiles.
func (c *Comparison) ruleOf(subject PerProfile, permission string) rule.Rule {
	return subject.rule(func(permissions *access.Permissions) rule.Rule { return c.env.For(permissions, permission) })
}

// textOf is the same for any two that give a permission on the same objects in the same way.
func (c *Comparison) textOf(subject PerProfile, permission string) string {
	texts := model.Map(subject, func(permissions *access.Permissions) string { return c.env.For(permissions, permission).String() })
	return strings.Join(model.Distinct(texts), "\n")
}

// Beyond lists those of some permissions that has gives somewhere and lacks does not.
func (c *Comparison) Beyond(ctx context.Context, has, lacks PerProfile, asked []string) (abilities []Ability, err error) {
	for _, permission := range asked {
		heldAnywhere := func(permissions *access.Permissions) bool { return rule.Can(permissions, rule.Anywhere, permission) }
		if !slices.ContainsFunc(has, heldAnywhere) || c.textOf(has, permission) == c.textOf(lacks, permission) {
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
			shown, onlyIf := places[:min(len(places), mostPlaces)], c.onRequest(has, permission, places)
			abilities = append(abilities, Ability{Permission: permission, Places: shown, PlaceCount: len(places), OnlyIf: onlyIf, Objects: objects})
		}
	}
	return abilities, ctx.Err()
}

// onRequest lists the conditions that restrict a permission and read the request, unless the subject is exempt on all its places.
func (c *Comparison) onRequest(subject PerProfile, permission string, places []Place) (conditions []access.Condition) {
	for _, r := range c.engine.Policy.RestrictionsOn(permission) {
		bindsOn := func(place Place) bool {
			return !slices.ContainsFunc(subject, func(permissions *access.Permissions) bool {
				path := c.paths[place.Target]
				return rule.Can(permissions, path, r.Unless) && rule.Passes(rule.PlacesOnly(c.env.For(permissions, permission)), path)
			})
		}
		if len(r.OnlyIf.Reads.Request) > 0 && (r.Unless == "" || len(places) == 0 || slices.ContainsFunc(places, bindsOn)) {
			conditions = append(conditions, r.OnlyIf)
		}
	}
	return conditions
}

// Path returns the whole path of a target that has been located. It is empty if the target does not exist.
func (c *Comparison) Path(target access.Ref) access.Path { return c.paths[target] }

// Locate reads the paths of those of some targets that it has not met yet.
func (c *Comparison) Locate(ctx context.Context, refs []access.Ref) error {
	unknown := slices.DeleteFunc(slices.Clone(refs), func(ref access.Ref) bool {
		_, known := c.paths[ref]
		return known
	})
	if len(unknown) == 0 {
		return nil
	}
	paths, err := c.engine.Locate(ctx, unknown)
	c.evaluator.ExpectAll(paths)
	for _, ref := range unknown {
		c.paths[ref] = paths[ref]
	}
	return err
}

// Sees reports whether the reader may see who has access to a target.
func (c *Comparison) Sees(ctx context.Context, targets []access.Ref) (seen map[access.Ref]bool, err error) {
	if err := c.Locate(ctx, targets); err != nil {
		return nil, err
	}
	seen = map[access.Ref]bool{}
	for _, target := range targets {
		seen[target], err = c.evaluator.Passes(ctx, c.visible, c.paths[target])
		if err != nil {
			return nil, err
		}
	}
	return seen, nil
}
