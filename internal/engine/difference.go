package engine

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// Difference finds what the subjects of two rosters gain and lose. A permission is compared by only the grants that bear on
// what has changed, and once for all the subjects that have the same ones. It is for one goroutine.
type Difference struct {
	*Comparison
	before, after *Roster
	changed       *changes
	// bearing has, for each roster and permission, those grants by their holders.
	bearing map[rosterPermission]map[access.Ref][]access.Grant
	known   map[comparisonKey][]Ability
}

type rosterPermission struct {
	roster     *Roster
	permission string
}

// comparisonKey is the same for subjects that gain, or lose, a permission alike.
type comparisonKey struct {
	rosterPermission
	subjectType, has, lacks string
}

// Between takes the rosters of the same subjects before a change, and after it.
func (c *Comparison) Between(ctx context.Context, before, after *Roster) (*Difference, error) {
	changed, err := findChanges(ctx, c, before, after)
	return &Difference{c, before, after, changed, map[rosterPermission]map[access.Ref][]access.Grant{}, map[comparisonKey][]Ability{}}, err
}

// Abilities lists what a subject gains and loses, under any profile.
func (d *Difference) Abilities(ctx context.Context, subject access.Ref) (gains, losses []Ability, err error) {
	gains, err = d.onlyIn(ctx, d.after, d.before, subject)
	if err != nil {
		return nil, nil, err
	}
	losses, err = d.onlyIn(ctx, d.before, d.after, subject)
	return gains, losses, err
}

// onlyIn lists what a subject may do in one roster, and not in the other.
func (d *Difference) onlyIn(ctx context.Context, has, lacks *Roster, subject access.Ref) (abilities []Ability, err error) {
	for _, permission := range slices.Sorted(maps.Keys(d.changed.permissions)) {
		key := comparisonKey{rosterPermission{has, permission}, subject.Type(), d.sources(has, permission, subject), d.sources(lacks, permission, subject)}
		found, known := d.known[key]
		if !known {
			with := AnyProfile(has.decide(subject, d.bearingOn(has, permission)))
			without := AnyProfile(lacks.decide(subject, d.bearingOn(lacks, permission)))
			found, err = d.Beyond(ctx, with, without, []string{permission})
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

func (d *Difference) bearingOn(r *Roster, permission string) map[access.Ref][]access.Grant {
	key := rosterPermission{r, permission}
	if d.bearing[key] == nil {
		d.bearing[key] = map[access.Ref][]access.Grant{}
		for holder, grants := range r.grants {
			for _, g := range grants {
				if d.changed.bearsOn(g, permission) {
					d.bearing[key][holder] = append(d.bearing[key][holder], g)
				}
			}
		}
	}
	return d.bearing[key]
}

// sources names a subject's own grants that bear on a permission, and its teams that have any.
func (d *Difference) sources(r *Roster, permission string, subject access.Ref) string {
	_, exists := r.stored.Subjects[subject]
	bearing := d.bearingOn(r, permission)
	names := model.Map(bearing[subject], d.changed.nameOf)
	for _, team := range r.teamsOf(subject) {
		if len(bearing[team]) > 0 {
			names = append(names, string(team))
		}
	}
	return fmt.Sprintf("%t %q", exists, model.Distinct(names))
}

// isPersonal reports whether another subject with the same grants could have a permission on other objects.
func (d *Difference) isPersonal(permission string, acting Acting) bool {
	return slices.Contains(d.changed.builtIn(d.engine.Policy.Self()), permission) ||
		slices.ContainsFunc(acting, func(held *access.Permissions) bool { return rule.AsksAboutSubject(held, permission) })
}
