package preview

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/ability"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// Difference finds what some subjects gain and lose by a change. A permission is compared by only the grants that bear on
// what has changed, and once for all the subjects that have the same ones. It is for one goroutine.
type Difference struct {
	comparison    *ability.Comparison
	before, after *engine.LiveGrants
	changed       *changedGrants
	// bearing has, for each side of the change and permission, those grants by their grantees.
	bearing map[sidePermission]map[access.Ref][]access.Grant
	known   map[comparisonKey][]ability.Ability
}

type sidePermission struct {
	side       *engine.LiveGrants
	permission string
}

// comparisonKey is the same for subjects that gain, or lose, a permission alike.
type comparisonKey struct {
	sidePermission
	subjectType, has, lacks string
}

// Between takes the grants of the same subjects before a change, and after it.
func Between(ctx context.Context, e *engine.Engine, c *ability.Comparison, before, after *engine.LiveGrants) (*Difference, error) {
	changed, err := findChangedGrants(ctx, e, c, before, after)
	return &Difference{c, before, after, changed, map[sidePermission]map[access.Ref][]access.Grant{}, map[comparisonKey][]ability.Ability{}}, err
}

// Abilities lists what a subject gains and loses, under any profile.
func (d *Difference) Abilities(ctx context.Context, subject access.Ref) (gains, losses []ability.Ability, err error) {
	gains, err = d.onlyIn(ctx, d.after, d.before, subject)
	if err != nil {
		return nil, nil, err
	}
	losses, err = d.onlyIn(ctx, d.before, d.after, subject)
	return gains, losses, err
}

// onlyIn lists what a subject may do on one side of the change, and not on the other.
func (d *Difference) onlyIn(ctx context.Context, has, lacks *engine.LiveGrants, subject access.Ref) (abilities []ability.Ability, err error) {
	for _, permission := range slices.Sorted(maps.Keys(d.changed.permissions)) {
		key := comparisonKey{sidePermission{has, permission}, subject.Type(), d.sources(has, permission, subject), d.sources(lacks, permission, subject)}
		found, known := d.known[key]
		if !known {
			with := ability.AnyProfile(has.Decide(subject, d.bearingOn(has, permission)))
			without := ability.AnyProfile(lacks.Decide(subject, d.bearingOn(lacks, permission)))
			found, err = d.comparison.Beyond(ctx, with, without, []string{permission})
			if err != nil {
				return nil, err
			}
			if !d.isPersonal(permission, slices.Concat(with, without)) {
				d.known[key] = found
			}
		}
		abilities = append(abilities, found...)
	}
	return abilities, ctx.Err()
}

func (d *Difference) bearingOn(side *engine.LiveGrants, permission string) map[access.Ref][]access.Grant {
	key := sidePermission{side, permission}
	if d.bearing[key] == nil {
		d.bearing[key] = map[access.Ref][]access.Grant{}
		for grantee, grants := range side.ByGrantee {
			for _, g := range grants {
				if d.changed.bearsOn(g, permission) {
					d.bearing[key][grantee] = append(d.bearing[key][grantee], g)
				}
			}
		}
	}
	return d.bearing[key]
}

// sources names a subject's own grants that bear on a permission, and its teams that have any.
func (d *Difference) sources(side *engine.LiveGrants, permission string, subject access.Ref) string {
	bearing := d.bearingOn(side, permission)
	names := model.Map(bearing[subject], d.changed.nameOf)
	for _, team := range side.TeamsOf(subject) {
		if len(bearing[team]) > 0 {
			names = append(names, string(team))
		}
	}
	return fmt.Sprintf("%t %q", side.Has(subject), model.Distinct(names))
}

// isPersonal reports whether another subject with the same grants could have a permission on other objects.
func (d *Difference) isPersonal(permission string, perProfile ability.PerProfile) bool {
	return slices.Contains(d.changed.builtIn(d.changed.policy.Self()), permission) ||
		slices.ContainsFunc(perProfile, func(permissions *access.Permissions) bool {
			return rule.DependsOnSubject(d.changed.env.For(permissions, permission))
		})
}
