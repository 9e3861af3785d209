package access

import (
	"bytes"
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/internal/source"
)

// ParsePolicy reads a policy file; name is for its messages. The error lists every fault with its line.
func ParsePolicy(name string, data []byte) (*Policy, error) {
	return PolicyLimits{}.Parse(name, data)
}

// PolicyLimits bound the work that a policy file can ask for. Each zero stands for its default.
type PolicyLimits struct {
	// Bytes is the size of the file, with its aliases expanded: 4 MiB.
	Bytes int
	// Values counts every value, and again each time that an alias repeats it: 1,000,000.
	Values int
}

// Parse is [ParsePolicy] under these limits.
func (l PolicyLimits) Parse(name string, data []byte) (*Policy, error) {
	defaults := source.DefaultYAMLLimits
	limits := source.YAMLLimits{Bytes: cmp.Or(l.Bytes, defaults.Bytes), Values: cmp.Or(l.Values, defaults.Values)}
	root, warnings, err := source.ParseYAML(name, bytes.NewReader(data), limits)
	if err != nil {
		return nil, err
	}
	r := policyReader{
		Policy:     &Policy{types: builtInTypes(), operations: builtInOperations(), roleGifts: map[string][]gift{}, upstream: map[string][]gift{}},
		spelledOut: []string{Membership, Escalation},
		positions:  map[string]source.Position{},
		doubts:     warnings,
	}
	r.Keys(root, "the policy", "version", "objects", "conditions", "restrictions", "profiles", "roles", "self", "everyone", "anybody")
	r.CheckVersion(root.Get("version"), "the policy file")
	objects := r.Entries(root.Get("objects"), "objects")
	for _, entry := range objects {
		r.readType(entry)
	}
	for _, entry := range objects {
		r.readParents(entry)
		r.readAttributes(entry)
	}
	r.index()
	for _, entry := range r.Entries(root.Get("conditions"), "conditions") {
		r.readCondition(entry)
	}
	r.readRestrictions(r.List(root.Get("restrictions"), "restrictions"))
	for _, entry := range r.Entries(root.Get("profiles"), "profiles") {
		r.readProfile(entry)
	}
	for _, entry := range r.Entries(root.Get("roles"), "roles") {
		r.readRole(entry)
	}
	for _, entry := range objects {
		r.readTypeRoles(entry)
	}
	r.self = r.implicitRole(root.Get("self"), "self", User)
	r.everyone = r.siteWideRole(root.Get("everyone"), "everyone")
	r.anybody = r.siteWideRole(root.Get("anybody"), "anybody")
	if err := r.Err(); err != nil {
		return nil, err
	}
	r.warnings = r.findWarnings()
	return r.Policy, nil
}

type policyReader struct {
	*Policy
	source.Faults
	// spelledOut are the permissions that no wildcard stands for.
	spelledOut []string
	// canTests are the permissions that conditions name after can.
	canTests []*source.Node
	// doubts are the warnings that have been met while reading.
	doubts source.Faults
	// These say where each condition, role and restriction stands, for the warnings.
	positions            map[string]source.Position
	restrictionPositions []source.Position
}

// declared finds a type while it can still be changed.
func (r *policyReader) declared(name string) *Type {
	if i := slices.IndexFunc(r.types, func(t Type) bool { return t.Name == name }); i >= 0 {
		return &r.types[i]
	}
	return nil
}

func (r *policyReader) describe(entry source.Entry) (label, description string) {
	label = r.Text(entry.Value.Get("label"), "label")
	if label == "" {
		label = labelFor(entry.Key)
	}
	return label, r.Text(entry.Value.Get("description"), "description")
}

func (r *policyReader) readType(entry source.Entry) {
	r.Keys(entry.Value, "the type "+entry.Key, "label", "plural", "description", "parent", "operations", "upstream", "creator", "attributes")
	if !r.Check(entry.Position, checkName("type", entry.Key)) {
		return
	}
	if r.declared(entry.Key) == nil {
		r.types = append(r.types, Type{Name: entry.Key})
	}
	typ := r.declared(entry.Key)
	typ.Label, typ.Description = r.describe(entry)
	typ.Plural = cmp.Or(r.Text(entry.Value.Get("plural"), "plural"), pluralOf(typ.Label))
	r.readOperations(typ, entry.Value.Get("operations"))
}

// flag reads a key that is true or false.
func (r *policyReader) flag(n *source.Node, key string, ifLeftOut bool) bool {
	value := n.Get(key)
	if value == nil {
		return ifLeftOut
	}
	truth, err := Attribute{Name: key, Kind: KindBool}.Parse(Value{r.Text(value, key)})
	return r.Check(value.Position, err) && truth[0] == "true"
}

func (r *policyReader) readParents(entry source.Entry) {
	typ := r.declared(entry.Key)
	for _, parent := range r.Texts(entry.Value.Get("parent"), "parent") {
		_, err := r.TreeType(parent.Text)
		switch {
		case !r.Check(parent.Position, err), typ == nil, slices.Contains(typ.Parents, parent.Text):
		case typ.BuiltIn:
			r.Addf(parent.Position, "the parent of the built-in type %s cannot be changed", typ.Name)
		default:
			typ.Parents = append(typ.Parents, parent.Text)
		}
	}
}

// index numbers the permissions and works out what each scope may hold.
func (p *Policy) index() {
	of := map[string][]string{}
	for _, typ := range p.types {
		for _, op := range typ.Operations {
			of[typ.Name] = append(of[typ.Name], typ.Name+"."+op)
		}
	}
	p.permissions = slices.Concat(slices.Collect(maps.Values(of))...)
	slices.Sort(p.permissions)
	p.bit = make(map[string]int, len(p.permissions))
	for bit, permission := range p.permissions {
		p.bit[permission] = bit
	}
	all := p.setOf(p.permissions...)
	p.scopes = map[string]set{"": all, string(Site): all}
	for _, typ := range p.types {
		above, own := p.Above(typ.Name), p.setOf(of[typ.Name]...)
		for _, scope := range p.types {
			if scope.InTree() && (scope.Name == typ.Name || len(above) == 0 || slices.Contains(above, scope.Name)) {
				p.scopes[scope.Name] = p.scopes[scope.Name].union(own)
			}
		}
	}
}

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

func (r *policyReader) readRole(entry source.Entry) {
	r.Keys(entry.Value, "the role "+entry.Key, "label", "description", "profile", "scope", "permissions")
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
	r.roleGifts[role.Key], _ = r.gives(role)
	r.positions["the role "+role.Key] = entry.Position
}

// limit refuses a blank profile or scope, which would quietly widen the role's wildcards.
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
		r.warnOfUnrelatedIf(item.Position, expanded)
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
