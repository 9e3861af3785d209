package diff

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/store"
)

// mostRolesNamed keeps one finding readable where a thousand tenants have the same role.
const mostRolesNamed = 50

// AddStored compares the roles that a site stores, and counts the people whom each finding so far reaches. It reads one snapshot.
func (c *Comparison) AddStored(ctx context.Context, site *store.Store) error {
	return site.Snapshot(ctx, func(tx *store.Store) error {
		roles, err := tx.StoredRoles(ctx)
		if err != nil {
			return err
		}
		if err := c.compareStoredRoles(ctx, tx, roles); err != nil {
			return err
		}
		return c.countPeople(ctx, tx, roles)
	})
}

// storedChange is what several roles have in common. The rest of their sentence follows the verb.
type storedChange struct {
	effect     Effect
	verb, rest string
}

func (c *Comparison) compareStoredRoles(ctx context.Context, site *store.Store, roles []access.Role) error {
	var groups grouped[storedChange]
	gained, byKey := map[storedChange][]string{}, map[string]access.Role{}
	for _, role := range roles {
		byKey[role.Key] = role
		d := c.differenceOf(given(c.old, role), given(c.now, role))
		if d.gains != "" {
			change := storedChange{Wider, "gain", d.gains}
			groups.add(change, role.Key)
			gained[change] = d.gained
		}
		if d.losses != "" {
			groups.add(storedChange{Narrower, "lose", d.losses}, role.Key)
		}
	}
	for change, keys := range groups.all() {
		names, err := nameRoles(ctx, site, model.Map(keys[:min(len(keys), mostRolesNamed)], func(key string) access.Role { return byKey[key] }))
		if err != nil {
			return err
		}
		var f *Finding
		if len(keys) == 1 {
			f = c.add(change.effect, "The stored role %s %ss %s.", names[0], change.verb, change.rest)
		} else {
			if more := len(keys) - len(names); more > 0 {
				names = append(names, fmt.Sprint(more, " more"))
			}
			f = c.add(change.effect, "%d stored roles %s %s.", len(keys), change.verb, change.rest).detail("They are %s.", list(names))
		}
		f.reach, f.gained = store.Holding{Gives: keys}, gained[change]
	}
	return nil
}

// nameRoles gives each role's key, and the name of its organization. Both are tenants' text.
func nameRoles(ctx context.Context, site *store.Store, roles []access.Role) ([]string, error) {
	owners, err := site.Objects(ctx, model.ObjectsOf(model.Map(roles, access.Role.Owner), access.Organization)...)
	return model.Map(roles, func(role access.Role) string {
		if name := owners[role.Owner()].Name; name != "" {
			return code(strconv.Quote(role.Key)) + " of " + code(strconv.Quote(name))
		}
		return code(strconv.Quote(role.Key))
	}), err
}

func (c *Comparison) countPeople(ctx context.Context, site *store.Store, stored []access.Role) error {
	totals := map[Effect]store.Holding{}
	for i := range c.Findings {
		f := &c.Findings[i]
		reach := f.reach.Or(c.holdersThroughRoles(f.throughRoles, stored))
		if reach.IsZero() {
			continue
		}
		people, err := site.CountUsersHolding(ctx, reach)
		if err != nil {
			return err
		}
		f.detail("This reaches %s.", peopleInWords(people))
		totals[f.Effect] = totals[f.Effect].Or(reach)
	}
	for effect, word := range []string{Wider: "wider", Narrower: "narrower"} {
		if totals[Effect(effect)].IsZero() {
			continue
		}
		people, err := site.CountUsersHolding(ctx, totals[Effect(effect)])
		if err != nil {
			return err
		}
		c.Footnotes = append(c.Footnotes, fmt.Sprintf("Together, the %s changes that have a count reach %s.", word, peopleInWords(people)))
	}
	if site.LacksAppsGrants() {
		c.Footnotes = append(c.Footnotes, "The app's own tables also give or withhold access. No count includes that, so the true ones may be far higher.")
	}
	return nil
}

// holdersThroughRoles has those whom a role gives some form of one of the permissions.
func (c *Comparison) holdersThroughRoles(permissions []string, stored []access.Role) (holders store.Holding) {
	if len(permissions) == 0 {
		return holders
	}
	for _, role := range slices.Concat(c.now.Roles(), stored) {
		held := given(c.now, role)
		if slices.ContainsFunc(permissions, func(permission string) bool { return len(held.of(permission)) > 0 }) {
			holders = holders.Or(holdersOf(c.now, role.Key))
		}
	}
	return holders
}

func peopleInWords(count int) string {
	if count == 0 {
		return "nobody at present"
	}
	return counted(count, "person", "people")
}
