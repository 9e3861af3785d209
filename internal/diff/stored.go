package diff

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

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

func (c *Comparison) compareStoredRoles(ctx context.Context, site *store.Store, roles []access.Role) error {
	var gaining, losing grouped[changedForm, string]
	for _, role := range roles {
		if c.now.IsBuiltIn(role.Key) {
			c.add(Neither, "The site has stored a role with the name of the built-in role %s, so a server will refuse to start.", code(role.Key))
		}
		d := c.differenceOf(given(c.old, role), given(c.now, role))
		for _, form := range d.gains {
			gaining.add(form, role.Key)
		}
		for _, form := range d.losses {
			losing.add(form, role.Key)
		}
	}
	if err := c.addStoredRoles(ctx, site, Wider, "gain", gaining); err != nil {
		return err
	}
	return c.addStoredRoles(ctx, site, Narrower, "lose", losing)
}

// addStoredRoles has a finding for each form, so their number does not grow with the tenants'. Forms with the same roles share one.
func (c *Comparison) addStoredRoles(ctx context.Context, site *store.Store, effect Effect, verb string, rolesByForm grouped[changedForm, string]) error {
	var formsByRoles grouped[string, changedForm]
	for form, keys := range rolesByForm.all() {
		formsByRoles.add(strings.Join(keys, "\n"), form)
	}
	for _, forms := range formsByRoles.all() {
		keys := rolesByForm.items[forms[0]]
		names, err := nameRoles(ctx, site, keys[:min(len(keys), mostRolesNamed)])
		if err != nil {
			return err
		}
		var f *Finding
		if len(keys) == 1 {
			f = c.add(effect, "The stored role %s %ss %s.", names[0], verb, wordsOf(forms))
		} else {
			if more := len(keys) - len(names); more > 0 {
				names = append(names, fmt.Sprint(more, " more"))
			}
			f = c.add(effect, "%d stored roles %s %s.", len(keys), verb, wordsOf(forms)).detail("They are %s.", list(names))
		}
		f.reach = store.Holding{Gives: keys}
		if effect == Wider {
			f.gained = permissionsOf(forms)
		}
	}
	return nil
}

// nameRoles gives each role's key, and the name of its organization. Both are tenants' text.
func nameRoles(ctx context.Context, site *store.Store, keys []string) ([]string, error) {
	roles := model.Map(keys, func(key string) access.Role { return access.Role{Key: key} })
	owners, err := site.Objects(ctx, model.ObjectsOf(model.Map(roles, access.Role.Owner), access.Organization)...)
	return model.Map(roles, func(role access.Role) string {
		if name := owners[role.Owner()].Name; name != "" {
			return code(strconv.Quote(role.Key)) + " of " + code(strconv.Quote(name))
		}
		return code(strconv.Quote(role.Key))
	}), err
}

func (c *Comparison) countPeople(ctx context.Context, site *store.Store, stored []access.Role) error {
	totals, givers := map[Effect]store.Holding{}, c.rolesByPermission(stored)
	for i := range c.Findings {
		f := &c.Findings[i]
		reach := store.Holding{}.Or(f.reach)
		for _, permission := range f.throughRoles {
			reach = reach.Or(givers[permission])
		}
		if reach.IsZero() {
			continue
		}
		people, err := peopleHolding(ctx, site, reach)
		if err != nil {
			return err
		}
		f.detail("This reaches %s.", people)
		totals[f.Effect] = totals[f.Effect].Or(reach)
	}
	for effect, word := range []string{Wider: "wider", Narrower: "narrower"} {
		if totals[Effect(effect)].IsZero() {
			continue
		}
		people, err := peopleHolding(ctx, site, totals[Effect(effect)])
		if err != nil {
			return err
		}
		c.Footnotes = append(c.Footnotes, fmt.Sprintf("Together, the %s changes that have a count reach %s.", word, people))
	}
	if site.LacksAppsGrants() {
		c.Footnotes = append(c.Footnotes, "The app's own tables also give or withhold access. No count includes that, so the true ones may be far higher.")
	}
	return nil
}

// rolesByPermission has the holders of the roles that give some form of each permission, under either policy.
func (c *Comparison) rolesByPermission(stored []access.Role) map[string]store.Holding {
	holders := map[string]store.Holding{}
	for _, policy := range []*access.Policy{c.old, c.now} {
		for _, role := range slices.Concat(policy.Roles(), stored) {
			holding := holdersOf(policy, role.Key)
			for _, form := range given(policy, role).forms {
				holders[permissionIn(form)] = holders[permissionIn(form)].Or(holding)
			}
		}
	}
	return holders
}

// peopleHolding counts them, in words.
func peopleHolding(ctx context.Context, site *store.Store, h store.Holding) (string, error) {
	counts, err := site.UsersHolding(h).Counts(ctx)
	if counts[""] == 0 {
		return "nobody at present", err
	}
	return counted(counts[""], "person", "people"), err
}
