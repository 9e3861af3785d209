package access

import (
	"slices"
	"strings"

	"github.com/canis-graphql/canis/internal/source"
)

func (r *policyReader) readProfile(entry source.Entry) {
	r.Keys(entry.Value, "the profile "+entry.Key, "label", "description", "scope", "permissions")
	r.Check(entry.Position, checkName("profile", entry.Key))
	list := entry.Value.Get("permissions")
	for _, item := range r.Texts(list, "permissions") {
		if item.Text == Membership {
			r.Addf(item.Position, "no profile lists %s: membership does not depend on the profile", Membership)
		}
	}
	profile := Profile{Name: entry.Key, Permissions: r.expand(list, Role{})}
	profile.Label, profile.Description = r.describe(entry)
	if scope := entry.Value.Get("scope"); scope != nil {
		profile.Scope = r.limit(scope, "scope")
		r.Check(scope.Position, r.checkShape("", profile.Scope))
	}
	r.profiles = append(r.profiles, profile)
}

func (r *policyReader) readRoles(entries []source.Entry) {
	includes := map[string][]*source.Node{}
	for _, entry := range entries {
		r.readRole(entry)
		if list := entry.Value.Get("includes"); list != nil && r.requireVersion2(list.Position, "the key includes") {
			includes[entry.Key] = r.Texts(list, "includes")
		}
	}
	for _, role := range r.roles {
		r.include([]string{role.Key}, includes)
	}
	for _, role := range r.roles {
		r.roleGifts[role.Key], _ = r.gives(role)
	}
}

// include adds to the last of a chain of roles the permissions of those that it includes, and takes it out of the map.
func (r *policyReader) include(chain []string, includes map[string][]*source.Node) {
	key := chain[len(chain)-1]
	role, items := &r.roles[slices.IndexFunc(r.roles, func(role Role) bool { return role.Key == key })], includes[key]
	delete(includes, key)
	for _, item := range items {
		if _, err := r.Role(item.Text); !r.Check(item.Position, err) {
			continue
		}
		if start := slices.Index(chain, item.Text); start >= 0 {
			r.Addf(item.Position, "the role %s includes itself: %s includes %[1]s", item.Text, strings.Join(chain[start:], " includes "))
			continue
		}
		r.include(append(chain, item.Text), includes)
		included, _ := r.Role(item.Text)
		if r.Check(item.Position, r.checkIncluded(*role, included)) {
			role.Permissions = slices.Compact(slices.Sorted(slices.Values(slices.Concat(role.Permissions, included.Permissions))))
		}
	}
}

func (r *policyReader) checkIncluded(role, included Role) error {
	if included.Profile != "" && included.Profile != role.Profile {
		return Errorf(BadUserInput, "the role %s cannot include %s, which has the profile %s: an included role has no profile, or the same one",
			role.Key, included.Key, included.Profile)
	}
	for _, form := range included.Permissions {
		if err := r.whyNot(role, form); err != nil {
			return Errorf(BadUserInput, "the role %s cannot include %s: %v", role.Key, included.Key, err)
		}
	}
	return nil
}

func (r *policyReader) readRole(entry source.Entry) {
	r.Keys(entry.Value, "the role "+entry.Key, "label", "description", "profile", "scope", "includes", "permissions")
	r.Check(entry.Position, checkName("role", entry.Key))
	role := Role{Key: entry.Key}
	role.Label, role.Description = r.describe(entry)
	if profile := entry.Value.Get("profile"); profile != nil {
		role.Profile = r.limit(profile, "profile")
		r.Check(profile.Position, r.checkShape(role.Profile, ""))
	}
	profile, _ := r.Profile(role.Profile)
	role.Scope = profile.Scope
	if scope := entry.Value.Get("scope"); scope != nil {
		role.Scope = r.limit(scope, "scope")
		if r.Check(scope.Position, r.checkShape("", role.Scope)) && profile.Scope != "" && role.Scope != profile.Scope {
			r.Addf(scope.Position, "a role of the profile %s has the scope %s, and no other", profile.Name, profile.Scope)
		}
	}
	role.Permissions = r.expand(entry.Value.Get("permissions"), role)
	r.roles = append(r.roles, role)
	r.positions["the role "+role.Key] = entry.Position
}

// limit refuses a blank profile, scope or needs, which would quietly allow more than was meant.
func (r *policyReader) limit(n *source.Node, what string) string {
	if n.Empty() || n.Kind == source.Text && n.Text == "" {
		r.Addf(n.Position, "%s is blank: name one, or leave the key out", what)
	}
	return r.Text(n, what)
}

// expand resolves a list of permissions and wildcards, with their conditions, against what the role may hold.
func (r *policyReader) expand(list *source.Node, role Role) []string {
	forms := []string{}
	for _, item := range r.Texts(list, "permissions") {
		expanded := r.expandItem(item, role)
		r.checkRelatedIf(item.Position, expanded)
		forms = append(forms, expanded...)
	}
	slices.Sort(forms)
	return slices.Compact(forms)
}

func (r *policyReader) expandItem(item *source.Node, role Role) (forms []string) {
	pattern, condition, conditional := strings.Cut(item.Text, ifWord)
	typ, wild := strings.CutSuffix(pattern, ".*")
	if !wild && pattern != "*" {
		if !r.Check(item.Position, r.whyNot(role, item.Text)) {
			return nil
		}
		return []string{item.Text}
	}
	if _, err := r.Type(typ); wild && !r.Check(item.Position, err) {
		return nil
	}
	if _, err := r.Condition(condition); conditional && !r.Check(item.Position, err) {
		return nil
	}
	for _, permission := range r.permissions {
		form := permission + strings.TrimPrefix(item.Text, pattern)
		if strings.HasPrefix(permission, strings.TrimSuffix(pattern, "*")) &&
			!slices.Contains(r.spelledOut, permission) && r.whyNot(role, form) == nil {
			forms = append(forms, form)
		}
	}
	return forms
}

func (r *policyReader) readTypeRoles(entry source.Entry) {
	typ := r.declared(entry.Key)
	if typ == nil {
		return
	}
	typ.Upstream = r.implicitRole(entry.Value.Get("upstream"), "upstream", Organization)
	if typ.Upstream != "" {
		r.upstream[typ.Name] = r.roleGifts[typ.Upstream]
	}
	creator, _ := r.roleFor(entry.Value.Get("creator"), "creator", typ.Name)
	typ.Creator = creator.Key
	if !typ.InTree() && (typ.Upstream != "" || typ.Creator != "") {
		r.Addf(entry.Position, "nothing is granted on the type %s, so it has no upstream or creator role", typ.Name)
	}
}

// roleFor reads the name of a role that the policy itself gives on objects of a type.
func (r *policyReader) roleFor(n *source.Node, what, typ string) (Role, bool) {
	key := r.Text(n, what)
	if key == "" {
		return Role{}, false
	}
	role, err := r.Role(key)
	if r.Check(n.Position, err) && !role.Fits(Class(typ)) {
		r.Addf(n.Position, "the %s role %s is held on objects of the type %s, but its scope is %s", what, key, typ, role.Scope)
	}
	return role, err == nil
}

// implicitRole reads a role that is held without being stored.
func (r *policyReader) implicitRole(n *source.Node, what, typ string) string {
	role, ok := r.roleFor(n, what, typ)
	if ok && (role.Profile != "" || slices.Contains(role.Permissions, Membership)) {
		r.Addf(n.Position, "the %s role %s must have no profile and no %s", what, role.Key, Membership)
	}
	return role.Key
}

// siteWideRole reads the role that everyone, or anybody, holds.
func (r *policyReader) siteWideRole(n *source.Node, what string) string {
	key := r.Text(n, what)
	if key == "" {
		return ""
	}
	role, err := r.Role(key)
	if r.Check(n.Position, err) && !role.Fits(Site) {
		r.Addf(n.Position, "the %s role %s is held on the site, but its scope is %s", what, key, role.Scope)
	}
	if role.Profile != "" || slices.Contains(role.Permissions, Membership) || slices.Contains(role.Permissions, Escalation) {
		r.Addf(n.Position, "the %s role %s must have no profile, no %s and no %s", what, key, Membership, Escalation)
	}
	return key
}
