package engine_test

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

// ids sort differently by bytes, by UTF-16 and by locale, and hold what SQL, JSON, arrays and refs give a meaning to.
var ids = []string{
	"a", "B", "b", "Z", "_a", "a b", "a-b", "ab", "a/b", "a:b", "a.b", "a;", "10", "9", "é", "e\u0301", "\uff5e", "😀",
	"auth0|5f", "o'x", `"q"`, `b\n`, "%", "{a,b}", "NULL", "**", "site", "a\u2028b", "$1", "?",
}

// appTypes have names that sort right beside each other's and the built-in ones'.
var appTypes = []string{"doc", "doc_page", "team2", "user_file"}

func keys[K cmp.Ordered, V any](m map[K]V) []K { return slices.Sorted(maps.Keys(m)) }

func distinct[T cmp.Ordered](values []T) []T {
	return slices.Compact(slices.Sorted(slices.Values(values)))
}

func keep[T any](values []T, wanted func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(values), func(value T) bool { return !wanted(value) })
}

type dice struct{ *rand.Rand }

func (d dice) chance(percent int) bool { return d.IntN(100) < percent }

func one[T any](d dice, values ...T) (value T) {
	if len(values) == 0 {
		return value
	}
	return values[d.IntN(len(values))]
}

func some[T any](d dice, percent int, values []T) []T {
	return keep(values, func(T) bool { return d.chance(percent) })
}

func (p *policy) profileNames() (names []string) {
	for _, profile := range p.Profiles {
		names = append(names, profile.Name)
	}
	return names
}

func (p *policy) file() []byte {
	var profiles []string
	for _, profile := range p.Profiles {
		profiles = append(profiles, fmt.Sprintf("%s: {permissions: %s}", profile.Name, model.JSON(profile.Permissions)))
	}
	return fmt.Appendf(nil, "objects: %s\nprofiles: {%s}\nroles: %s\nself: %s\nconditions: %s\nrestrictions: %s\neveryone: %s\nanybody: %s\n",
		model.JSON(p.Types), strings.Join(profiles, ", "), model.JSON(p.Roles), p.Self,
		model.JSON(p.Conditions), model.JSON(p.Restrictions), p.Everyone, p.Anybody)
}

func (d dice) newPolicy() *policy {
	p := &policy{Types: map[string]*objectType{"organization": {}, "team": {}, "user": {}}, Roles: map[string]*role{}}
	p.Types["team"].Operations = some(d, 50, []string{"view_settings"})
	for _, name := range appTypes {
		p.Types[name] = &objectType{Operations: []string{"read", "edit"}}
		if d.chance(90) {
			p.Types[name].Parents = distinct(append(some(d, 20, append(keys(p.Types), appTypes...)), one(d, keys(p.Types)...)))
		}
	}
	if d.chance(65) {
		for _, name := range []string{"staff", "admin", "client"} {
			patterns := append(some(d, 50, p.permissions()), some(d, 20, []string{"doc.*", "team.*", "grant.*", "*"})...)
			p.Profiles = append(p.Profiles, profile{name, keep(patterns, func(p string) bool { return p != "team.member" })})
		}
	}
	for i := range 6 {
		p.Roles[fmt.Sprint("role", i)] = d.wildcards(d.newRole(p, one(d, append(p.profileNames(), "")...), d.scope(p)))
	}
	p.Roles["member"] = &role{Scope: one(d, "", "", "team", "organization"), Permissions: []string{"team.member"}}
	implicit := func(key, scope string) string {
		r := d.newRole(p, "", scope)
		r.Permissions = keep(r.Permissions, func(p string) bool { return p != "team.member" })
		p.Roles[key] = r
		return key
	}
	for _, name := range some(d, 35, keys(p.Types)) {
		p.Types[name].Upstream = implicit(one(d, "guest", "visitor"), one(d, "", "organization"))
	}
	if d.chance(60) {
		p.Self = implicit("own", one(d, "", "user"))
	}
	return p
}

func (d dice) scope(p *policy) string {
	return one(d, append(keys(p.Types), "", "", "", "", "organization", "site")...)
}

func (d dice) newRole(p *policy, profile, scope string) *role {
	r := &role{Profile: profile, Scope: scope}
	r.Permissions = some(d, one(d, 0, 15, 15, 30, 30, 30), p.mayHold(r))
	return r
}

func (d dice) wildcards(r *role) *role {
	r.Permissions = append(r.Permissions, some(d, 10, []string{"*", "doc.*", "team.*", "grant.*"})...)
	return r
}

func (d dice) newWorld(p *policy) *world {
	w := &world{objects: map[access.Ref]model.Object{}, roles: map[string]*role{}}
	for _, typ := range slices.Concat(slices.Repeat([]string{"organization"}, 4), slices.Repeat([]string{"team", "user"}, 6), slices.Repeat(appTypes, 5)) {
		o := model.Object{ID: access.Ref(typ + ":" + d.id(p, typ))}
		if w.objects[o.ID].ID != "" {
			continue
		}
		if d.chance(85) && (typ != "organization" || d.chance(70)) {
			o.Parent = one(d, keep(keys(w.objects), func(ref access.Ref) bool { return slices.Contains(p.parents(typ), typeOf(ref)) })...)
		}
		switch typ {
		case "organization":
			o.Profiles = p.profileNames()
		case "user":
			o.Profile = one(d, append(p.profileNames(), "")...)
		}
		w.objects[o.ID] = o
	}
	of := func(typ string) []access.Ref {
		return keep(keys(w.objects), func(ref access.Ref) bool { return typeOf(ref) == typ })
	}
	w.roles["joiner"] = &role{Scope: one(d, "", "team", "organization"), Permissions: []string{"team.member", "team.read"}}
	w.roles["stored"] = d.newRole(p, one(d, append(p.profileNames(), "")...), d.scope(p))
	for _, organization := range of("organization") {
		for _, name := range []string{"/role0", "/local"} {
			if scope := d.scope(p); scope != "site" {
				w.roles[organization.ID()+name] = d.newRole(p, one(d, p.profileNames()...), scope)
			}
		}
	}
	subject := func() access.Ref {
		return one(d, of(one(d, "user", "user", "user", "team", "team", one(d, keys(p.Types)...)))...)
	}
	for range 9 {
		target := one(d, of("team")...)
		if d.chance(25) {
			target = one(d, append(of("organization"), "team:*", "organization:*", "site", "site")...)
		}
		d.grant(p, w, model.Grant{Subject: subject(), Target: target, Role: one(d, "member", "joiner", ""), Permission: "team.member"})
	}
	for range 40 {
		g := model.Grant{Subject: subject(), Target: one(d, keys(w.objects)...), Permission: one(d, p.permissions()...)}
		if d.chance(15) {
			g.Target = one(d, "site", access.Class(one(d, keys(p.Types)...)), access.Class(typeOf(g.Target)))
		}
		if d.chance(80) {
			g.Role = one(d, keep(append(keys(p.Roles), keys(w.roles)...), func(key string) bool {
				return fits(cmp.Or(p.Roles[key], w.roles[key]), g.Target) && w.mayUse(key, g.Target)
			})...)
		}
		d.grant(p, w, g)
	}
	return w
}

// grant adds a grant of the role if that fits the target, and else of the permission.
func (d dice) grant(p *policy, w *world, g model.Grant) {
	if g.Role != "" && fits(cmp.Or(p.Roles[g.Role], w.roles[g.Role]), g.Target) {
		g.Permission = ""
	} else {
		g.Role = ""
	}
	if d.chance(25) {
		g.Expires = now.Add(one(d, -time.Hour, 0, time.Microsecond, time.Hour))
	}
	if !slices.ContainsFunc(w.grants, func(other model.Grant) bool { return other.Key() == g.Key() }) {
		w.grants = append(w.grants, g)
	}
}

// changes are what a later release may do to the policy, leaving the data as it is.
var changes = map[string]func(d dice, p *policy){
	"dropped roles": func(d dice, p *policy) {
		for _, key := range some(d, 40, keys(p.Roles)) {
			delete(p.Roles, key)
		}
	},
	"dropped permissions": func(d dice, p *policy) {
		for _, name := range appTypes {
			p.Types[name].Operations = some(d, 50, p.Types[name].Operations)
		}
	},
	"dropped profile": func(d dice, p *policy) {
		dropped := one(d, p.profileNames()...)
		p.Profiles = keep(p.Profiles, func(profile profile) bool { return profile.Name != dropped })
	},
	"narrowed profiles": func(d dice, p *policy) {
		for i := range p.Profiles {
			p.Profiles[i].Permissions = some(d, 50, p.Profiles[i].Permissions)
		}
	},
	"dropped parents": func(d dice, p *policy) {
		for _, name := range appTypes {
			p.Types[name].Parents = some(d, 50, p.Types[name].Parents)
		}
	},
	"dropped type": func(d dice, p *policy) { delete(p.Types, one(d, appTypes...)) },
	"changed scopes": func(d dice, p *policy) {
		for _, key := range some(d, 70, keys(p.Roles)) {
			p.Roles[key].Scope = d.scope(p)
		}
	},
}

// mend takes out of a changed policy what would make its file invalid.
func (p *policy) mend() {
	exists := func(typ string) bool { return p.Types[typ] != nil }
	allowed := func(patterns, permissions []string) []string {
		return keep(patterns, func(pattern string) bool {
			return pattern != "doc.*" && strings.HasSuffix(pattern, "*") || pattern == "doc.*" && exists("doc") || slices.Contains(permissions, pattern)
		})
	}
	for _, typ := range p.Types {
		typ.Parents = keep(typ.Parents, exists)
	}
	for i := range p.Profiles {
		p.Profiles[i].Permissions = allowed(p.Profiles[i].Permissions, p.permissions())
	}
	for key, r := range p.Roles {
		if !p.knows(r) {
			delete(p.Roles, key)
			continue
		}
		r.Permissions = allowed(r.Permissions, p.mayHold(r))
	}
	implicit := func(key *string, on access.Ref) {
		if r := p.Roles[*key]; r == nil || !fits(r, on) {
			*key = ""
		}
	}
	for _, typ := range p.Types {
		implicit(&typ.Upstream, "organization:*")
	}
	implicit(&p.Self, "user:*")
}
