package access

import (
	"slices"
	"strings"

	"github.com/canis-graphql/canis/internal/source"
)

// The built-in types whose objects sit in the tree.
const (
	Organization = "organization"
	Team         = "team"
	User         = "user"
)

// The permissions that no wildcard stands for.
const (
	// Membership makes its holder a member of a team, who then has the team's grants.
	Membership = "team.member"
	// Escalation lets its holder give what they do not hold. It does not imply grant.create.
	Escalation = "grant.escalate"

	// These two are built in from version 2 on.
	createToken = "user.create_token"
	viewAs      = "user.view_as"
)

// Type is a kind of object.
type Type struct {
	Name, Label, Description string
	// Parents are the types that an object's parent may have.
	Parents    []string
	Operations []string
	// Upstream is the role that a grant on an object gives on its organization.
	Upstream string
	// Creator is the role granted to whoever creates an object.
	Creator string
	BuiltIn bool
	// Attributes are in the policy's order.
	Attributes []Attribute
	// Plural is the label for more than one.
	Plural string
	// Changes has the ways in which a viewer may change each attribute. From version 2 on, one with no entry is the system's.
	Changes map[string][]Way
}

// InTree reports whether the type has objects of its own. Permissions on roles, grants, audit entries and the
// register of resources are asked on the object concerned.
func (t Type) InTree() bool {
	return !t.BuiltIn || t.Name == Organization || t.Name == Team || t.Name == User
}

// Profile is a kind of user.
type Profile struct {
	Name, Label, Description string
	// Permissions are all that a role of this profile may hold, sorted. One may have a condition: "job.read if assigned".
	Permissions []string
	// Scope, if set, is that of every role that is made for this profile.
	Scope string
}

// Policy is what the developers fix: types, conditions, profiles and built-in roles. It is immutable; do not change the
// slices that its methods return.
type Policy struct {
	hash         string
	version      int
	request      []Attribute
	types        []Type
	conditions   []Condition
	restrictions []restriction
	profiles     []Profile
	roles        []Role
	operations   map[string]Operation // By permission.
	// These are the keys of the roles that are held with no grant.
	self, everyone, anybody string
	warnings                []string

	permissions []string       // Sorted; a permission's place here is its bit in a set.
	bit         map[string]int // The inverse of permissions.
	scopes      map[string]set // What a role scoped to each type may hold.
	restricted  set            // All that any restriction lists.
	roleGifts   map[string][]gift
	upstream    map[string][]gift // By type.
	// namesTeams says that a condition can ask which teams a subject is in.
	namesTeams bool
	reads      Reads
	literals   []literal
}

func builtInTypes() []Type {
	crud := func(more ...string) []string { return append([]string{"read", "create", "update", "delete"}, more...) }
	types := []Type{
		{Name: Organization, Parents: []string{Organization}, Operations: crud()},
		{Name: Team, Parents: []string{Organization}, Operations: crud("member")},
		{Name: User, Operations: crud("read_email")},
		{Name: "role", Operations: crud()},
		{Name: "resource", Operations: crud()},
		{Name: "grant", Operations: []string{"read", "create", "delete", "escalate"}},
		{Name: "audit", Operations: []string{"read"}},
	}
	for i := range types {
		types[i].BuiltIn, types[i].Label = true, labelFor(types[i].Name)
		types[i].Plural = pluralOf(types[i].Label)
	}
	return types
}

// Hash is the SHA-256 of the policy's file, in hexadecimal, as sha256sum prints it.
func (p *Policy) Hash() string { return p.hash }

// Types lists the built-in types, then the app's in the policy's order.
func (p *Policy) Types() []Type { return p.types }

// Profiles lists the profiles in order of preference.
func (p *Policy) Profiles() []Profile { return p.profiles }

// Roles lists the built-in roles.
func (p *Policy) Roles() []Role { return p.roles }

// Permissions lists every permission, sorted.
func (p *Policy) Permissions() []string { return p.permissions }

// Self is the role that every user holds on their own user, or "".
func (p *Policy) Self() string { return p.self }

// Everyone is the role that every user holds on the site, or "".
func (p *Policy) Everyone() string { return p.everyone }

// Anybody is the role that every user holds on the site, and so does a request with no credentials; or "".
func (p *Policy) Anybody() string { return p.anybody }

// Type finds a type. The error for an unknown name suggests the nearest, as do those of the other look-ups.
func (p *Policy) Type(name string) (Type, error) {
	return find("type", name, p.types, func(t *Type) string { return t.Name })
}

// Profile finds a profile.
func (p *Policy) Profile(name string) (Profile, error) {
	return find("profile", name, p.profiles, func(profile *Profile) string { return profile.Name })
}

// Role finds a built-in role.
func (p *Policy) Role(key string) (Role, error) {
	return find("role", key, p.roles, func(role *Role) string { return role.Key })
}

// IsBuiltIn reports whether the policy has a role with this key.
func (p *Policy) IsBuiltIn(key string) bool {
	_, ok := p.roleGifts[key]
	return ok
}

func find[T any](kind, name string, among []T, nameOf func(*T) string) (T, error) {
	for i := range among {
		if nameOf(&among[i]) == name {
			return among[i], nil
		}
	}
	names := make([]string, len(among))
	for i := range among {
		names[i] = nameOf(&among[i])
	}
	var none T
	return none, unknown(kind, name, names)
}

func unknown(kind, name string, known []string) error {
	return &Error{Code: BadUserInput, Message: source.Unknown(kind, name, known)}
}

// CheckPermissions returns an error for the first of the permissions that the policy lacks, or if there are none.
func (p *Policy) CheckPermissions(permissions ...string) error {
	if len(permissions) == 0 {
		return Errorf(BadUserInput, "name at least one permission")
	}
	for _, permission := range permissions {
		if _, ok := p.bit[permission]; ok {
			continue
		}
		if strings.Contains(permission, ifWord) {
			return Errorf(BadUserInput, "%s: name a plain permission here; only a role or a profile can have one with if", source.Quote(permission))
		}
		return unknown("permission", permission, p.permissions)
	}
	return nil
}

// TreeType is [Policy.Type] for the types that have objects.
func (p *Policy) TreeType(name string) (Type, error) {
	typ, err := p.Type(name)
	if err == nil && !typ.InTree() {
		return Type{}, Errorf(BadUserInput,
			"the type %q has no objects in the tree: its permissions are held on the object concerned", name)
	}
	return typ, err
}

// ParseObject reads the ref of one object of a known type. It does not say that the object exists.
func (p *Policy) ParseObject(text string) (Ref, error) {
	if Ref(text) == Everyone || Ref(text) == Anybody {
		return "", Errorf(BadUserInput, "%q is no object, and nothing is granted to it: the policy's key %s names the role that it holds", text, text)
	}
	typ, id, ok := strings.Cut(text, ":")
	if !ok {
		return "", Errorf(BadUserInput, "%s is not the ref of an object: write it as type:id", source.Quote(text))
	}
	if _, err := p.TreeType(typ); err != nil {
		return "", err
	}
	return NewRef(typ, id)
}

// ParseSubject reads whom a question can be about: an object, [Everyone] or [Anybody].
func (p *Policy) ParseSubject(text string) (Ref, error) {
	if ref := Ref(text); ref == Everyone || ref == Anybody {
		return ref, nil
	}
	return p.ParseObject(text)
}

// ParseTarget reads what a grant can be on: the site, a class or an object.
func (p *Policy) ParseTarget(text string) (Ref, error) {
	switch ref := Ref(text); {
	case ref == Site:
		return Site, nil
	case ref == Anywhere:
		return "", Errorf(BadUserInput, `"anywhere" can be asked about, but is not a place: use site, type:* or type:id`)
	case !strings.Contains(text, ":"):
		return "", Errorf(BadUserInput, "%s is not a target: write site, type:* or type:id", source.Quote(text))
	case ref.IsClass():
		if _, err := p.TreeType(ref.Type()); err != nil {
			return "", err
		}
		return ref, nil
	}
	return p.ParseObject(text)
}

// ParseAsked reads what a question can be about: a target, anywhere, or a role.
func (p *Policy) ParseAsked(text string) (Ref, error) {
	switch ref := Ref(text); {
	case ref == Anywhere:
		return Anywhere, nil
	case ref.Type() == "role":
		if err := checkRoleKey(ref.ID()); err != nil {
			return "", err
		}
		return ref, nil
	}
	return p.ParseTarget(text)
}

// Above lists the types that an ancestor of an object of the type can have.
func (p *Policy) Above(typ string) []string {
	var above []string
	for next := []string{typ}; len(next) > 0; next = next[1:] {
		found, _ := p.Type(next[0])
		for _, parent := range found.Parents {
			if !slices.Contains(above, parent) {
				above = append(above, parent)
				next = append(next, parent)
			}
		}
	}
	return above
}
