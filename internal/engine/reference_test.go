package engine_test

import (
	"slices"
	"strings"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
)

// The reference is the model's rules, one by one and as slowly as it takes. It shares no logic with the product.

// policy marshals to a policy file. Its types include the built-in ones that lie in the tree.
type policy struct {
	Types    map[string]*objectType
	Profiles []profile
	Roles    map[string]*role
	Self     string

	Conditions        map[string]*condition
	Restrictions      []restriction
	Everyone, Anybody string
	// IDKinds has the types that are an app's tables.
	IDKinds map[string]app.Kind
}

type objectType struct {
	Parents    []string       `json:"parent,omitempty"`
	Operations []string       `json:"operations,omitempty"`
	Upstream   string         `json:"upstream,omitempty"`
	Attributes map[string]any `json:"attributes,omitempty"`
}

type profile struct {
	Name        string
	Permissions []string
}

type role struct {
	Profile     string   `json:"profile,omitempty"`
	Scope       string   `json:"scope,omitempty"`
	Permissions []string `json:"permissions,omitempty"`
}

var builtInOperations = map[string]string{
	"organization": "read create update delete",
	"team":         "read create update delete member",
	"user":         "read create update delete read_email",
	"role":         "read create update delete",
	"resource":     "read create update delete",
	"grant":        "read create delete escalate",
	"audit":        "read",
}

func before(text, separator string) string {
	head, _, _ := strings.Cut(text, separator)
	return head
}

func typeOf(ref access.Ref) string { return before(string(ref), ":") }

func (p *policy) permissions() (all []string) {
	for typ, operations := range builtInOperations {
		for operation := range strings.FieldsSeq(operations) {
			all = append(all, typ+"."+operation)
		}
	}
	for name, typ := range p.Types {
		for _, operation := range typ.Operations {
			all = append(all, name+"."+operation)
		}
	}
	slices.Sort(all)
	return all
}

func (p *policy) parents(typ string) []string {
	if typ == "organization" || typ == "team" {
		return []string{"organization"}
	}
	if t := p.Types[typ]; t != nil {
		return t.Parents
	}
	return nil
}

func (p *policy) canLieBelow(typ, ancestor string) bool {
	above := slices.Clone(p.parents(typ))
	for range len(p.Types) {
		for _, t := range above {
			above = append(above, p.parents(t)...)
		}
		above = distinct(above)
	}
	return slices.Contains(above, ancestor)
}

func (p *policy) profile(name string) int {
	return slices.IndexFunc(p.Profiles, func(profile profile) bool { return profile.Name == name })
}

func (p *policy) knows(r *role) bool {
	return (r.Profile == "" || p.profile(r.Profile) >= 0) && (r.Scope == "" || r.Scope == "site" || p.Types[r.Scope] != nil)
}

func lists(patterns []string, permission string) bool {
	spelledOut := permission == "team.member" || permission == "grant.escalate"
	return slices.Contains(patterns, permission) ||
		!spelledOut && (slices.Contains(patterns, "*") || slices.Contains(patterns, before(permission, ".")+".*"))
}

func (p *policy) mayHold(r *role) []string {
	return keep(p.permissions(), func(permission string) bool {
		if r.Profile != "" && !lists(p.Profiles[p.profile(r.Profile)].Permissions, permission) {
			return false
		}
		typ := before(permission, ".")
		return r.Scope == "" || r.Scope == "site" || typ == r.Scope || len(p.parents(typ)) == 0 || p.canLieBelow(typ, r.Scope)
	})
}

type world struct {
	objects    map[access.Ref]model.Object
	roles      map[string]*role
	grants     []model.Grant
	attributes map[access.Ref]access.Attributes
}

// lineage is an object and its ancestors, nearest first.
func (w *world) lineage(ref access.Ref) (refs []access.Ref) {
	for ; w.objects[ref].ID != ""; ref = w.objects[ref].Parent {
		refs = append(refs, ref)
	}
	return refs
}

func (w *world) organization(ref access.Ref) access.Ref {
	for _, above := range w.lineage(ref) {
		if typeOf(above) == "organization" {
			return above
		}
	}
	return ""
}

func owner(key string) access.Ref {
	if slash := strings.LastIndex(key, "/"); slash >= 0 {
		return access.Ref("organization:" + key[:slash])
	}
	return "site"
}

func (w *world) mayUse(key string, target access.Ref) bool {
	return owner(key) == "site" || slices.Contains(w.lineage(target), owner(key))
}

func isClass(ref access.Ref) bool { return string(ref) == typeOf(ref)+":*" }

func fits(r *role, target access.Ref) bool { return r.Scope == "" || r.Scope == typeOf(target) }

// feature is a rule that the reference can leave out, to show that the answers depend on it.
type feature string

const (
	teams             feature = "teams"
	nestedTeams       feature = "teams within teams"
	organizationTeams feature = "membership through an organization"
	classTeams        feature = "membership through a class"
	siteTeams         feature = "membership through the site"
	storedRoleTeams   feature = "membership through a stored role"
	upstream          feature = "upstream roles"
	self              feature = "the self role"
	downstream        feature = "downstream"
	classGrants       feature = "grants on a class"
	siteGrants        feature = "grants on the site"
	singlePermissions feature = "single permissions"
	organizationRoles feature = "organizations' roles"
	itemSubjects      feature = "items as subjects"
	expiry            feature = "expiry"
	profiles          feature = "profiles"
	lastChoice        feature = "the last choice of profile"
)

var features = []feature{
	teams, nestedTeams, organizationTeams, classTeams, siteTeams, storedRoleTeams, upstream, self, downstream,
	classGrants, siteGrants, singlePermissions, organizationRoles, itemSubjects, expiry, profiles, lastChoice,
}

var now = time.Date(2030, 6, 1, 12, 0, 0, 500_000_000, time.UTC)

type reference struct {
	*policy
	*world
	without feature
	gives   map[*role][]string
	held    map[access.Ref][]holding
}

// holding is a grant that counts, at least under its profile.
type holding struct {
	model.Grant
	profile     string
	permissions []string
}

func newReference(p *policy, w *world) *reference {
	r := &reference{policy: p, world: w, gives: map[*role][]string{}, held: map[access.Ref][]holding{}}
	for _, roles := range []map[string]*role{p.Roles, w.roles} {
		for _, role := range roles {
			if p.knows(role) {
				r.gives[role] = keep(p.mayHold(role), func(permission string) bool { return lists(role.Permissions, permission) })
			}
		}
	}
	return r
}

func (r *reference) leavingOut(f feature) *reference {
	return &reference{r.policy, r.world, f, r.gives, map[access.Ref][]holding{}}
}

func (r *reference) role(key string) *role {
	if builtIn := r.Roles[key]; builtIn != nil {
		return builtIn
	}
	return r.roles[key]
}

func (r *reference) covers(granted, target access.Ref) bool {
	if granted == "site" || granted == target {
		return true
	}
	for _, above := range r.lineage(target) {
		if granted == above || string(granted) == typeOf(above)+":*" {
			return true
		}
		// Nothing flows down a link that the policy has dropped, though the object stays in its organization.
		if r.without == downstream || !slices.Contains(r.parents(typeOf(above)), typeOf(r.objects[above].Parent)) {
			break
		}
	}
	return false
}

func (r *reference) leftOut(g model.Grant) bool {
	switch r.without {
	case classGrants:
		return isClass(g.Target)
	case siteGrants:
		return g.Target == "site"
	case singlePermissions:
		return g.Role == ""
	case organizationRoles:
		return owner(g.Role) != "site"
	case itemSubjects:
		return builtInOperations[typeOf(g.Subject)] == ""
	default:
		return false
	}
}

func (r *reference) own(subject access.Ref) (held []holding) {
	for _, g := range r.grants {
		if g.Subject != subject || r.leftOut(g) || r.without != expiry && !g.Expires.IsZero() && !now.Before(g.Expires) {
			continue
		}
		if g.Target != "site" && r.Types[typeOf(g.Target)] == nil {
			continue
		}
		if g.Role == "" && slices.Contains(r.permissions(), g.Permission) {
			held = append(held, holding{g, "", []string{g.Permission}})
		}
		role := r.role(g.Role)
		if permissions, exists := r.gives[role]; exists && fits(role, g.Target) && r.mayUse(g.Role, g.Target) {
			held = append(held, holding{g, role.Profile, permissions})
		}
	}
	return held
}

func (r *reference) joins(subject access.Ref, h holding) bool {
	leftOut := map[feature]bool{
		teams: true, nestedTeams: h.Subject != subject, classTeams: isClass(h.Target), siteTeams: h.Target == "site",
		organizationTeams: typeOf(h.Target) == "organization" && !isClass(h.Target), storedRoleTeams: r.roles[h.Role] != nil,
	}
	return slices.Contains(h.permissions, "team.member") && !leftOut[r.without]
}

// grantsOf returns a subject's own grants and those of its teams.
func (r *reference) grantsOf(subject access.Ref) []holding {
	if held, known := r.held[subject]; known {
		return held
	}
	held, joined := r.own(subject), []access.Ref{subject}
	for i := 0; i < len(held); i++ {
		if !r.joins(subject, held[i]) {
			continue
		}
		for team := range r.objects {
			if typeOf(team) == "team" && !slices.Contains(joined, team) && r.covers(held[i].Target, team) {
				held, joined = append(held, r.own(team)...), append(joined, team)
			}
		}
	}
	r.held[subject] = held
	return held
}

func (r *reference) available(subject access.Ref) (names []string) {
	for _, p := range r.Profiles {
		if slices.ContainsFunc(r.grantsOf(subject), func(h holding) bool { return h.profile == p.Name }) {
			names = append(names, p.Name)
		}
	}
	return names
}

func (r *reference) active(subject access.Ref) string {
	available, choice := r.available(subject), r.objects[subject].Profile
	switch {
	case typeOf(subject) != "user" || len(available) == 0:
		return ""
	case slices.Contains(available, choice) && r.without != lastChoice:
		return choice
	default:
		return available[0]
	}
}

func (r *reference) can(subject access.Ref, profile, permission string, target access.Ref) bool {
	if key, isRole := strings.CutPrefix(string(target), "role:"); isRole {
		if target = owner(key); r.role(key) == nil {
			return false
		} else if target == "site" && permission == "role.read" {
			target = "anywhere"
		}
	}
	if r.objects[subject].ID == "" || target != "site" && target != "anywhere" && !isClass(target) && r.objects[target].ID == "" {
		return false
	}
	gives := func(permissions []string, on access.Ref) bool {
		return on != "" && slices.Contains(permissions, permission) && (target == "anywhere" || r.covers(on, target))
	}
	for _, h := range r.grantsOf(subject) {
		if h.profile != "" && h.profile != profile && r.without != profiles {
			continue
		}
		if gives(h.permissions, h.Target) {
			return true
		}
		typ := r.Types[typeOf(h.Target)]
		if typ != nil && r.without != upstream && gives(r.gives[r.Roles[typ.Upstream]], r.organization(h.Target)) {
			return true
		}
	}
	return typeOf(subject) == "user" && r.without != self && gives(r.gives[r.Roles[r.Self]], subject)
}

// canAny takes a nil profile for the subject's active one.
func (r *reference) canAny(subject access.Ref, profile *string, anyOf []string, target access.Ref) bool {
	if profile == nil {
		profile = new(r.active(subject))
	}
	return slices.ContainsFunc(anyOf, func(permission string) bool { return r.can(subject, *profile, permission, target) })
}

func (r *reference) ofType(typ string, passes func(access.Ref) bool) []access.Ref {
	return keep(keys(r.objects), func(ref access.Ref) bool { return typeOf(ref) == typ && passes(ref) })
}

// subjects takes a nil profile for every one.
func (r *reference) subjects(typ string, profile *string, anyOf []string, target access.Ref) []access.Ref {
	return r.ofType(typ, func(subject access.Ref) bool {
		if profile != nil {
			return r.canAny(subject, profile, anyOf, target)
		}
		return slices.ContainsFunc(append(r.available(subject), ""), func(p string) bool { return r.canAny(subject, &p, anyOf, target) })
	})
}
