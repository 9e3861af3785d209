package access

import (
	"errors"
	"strings"

	"github.com/canis-graphql/canis/internal/source"
)

// Role is a named set of permissions, owned by the policy, the site or an organization.
type Role struct {
	// Key is the name, after "<organization id>/" for an organization's role.
	Key                string
	Label, Description string
	// Profile, if set, limits what the role holds and when it counts.
	Profile string
	// Scope, if set, is "site" or a type. It limits what the role holds and where it is granted.
	Scope       string
	Permissions []string
}

// Name is the key without the organization.
func (r Role) Name() string { return r.Key[strings.LastIndexByte(r.Key, '/')+1:] }

// Owner is the role's organization, or Site for a site role or a built-in one.
func (r Role) Owner() Ref {
	if slash := strings.LastIndexByte(r.Key, '/'); slash >= 0 {
		return Ref(Organization + ":" + r.Key[:slash])
	}
	return Site
}

// Fits reports whether the role's scope lets it be granted on the target.
func (r Role) Fits(target Ref) bool {
	return r.Scope == "" || r.Scope == target.Type() || Ref(r.Scope) == Site && target == Site
}

func checkRoleKey(key string) error {
	role := Role{Key: key}
	if owner := role.Owner(); owner != Site {
		if _, err := NewRef(Organization, owner.ID()); err != nil {
			return Errorf(BadUserInput, "%s is not a valid role key: %v", source.Quote(key), err)
		}
	}
	return checkName("role", role.Name())
}

// MayHold lists the permissions that a role with this profile and scope may hold. Either may be "".
func (p *Policy) MayHold(profile, scope string) ([]string, error) {
	allowed, err := p.mayHold(profile, scope)
	return p.names(allowed), err
}

func (p *Policy) mayHold(profile, scope string) (set, error) {
	allowed, ok := p.scopes[scope]
	if !ok {
		_, err := p.TreeType(scope)
		return nil, Errorf(BadUserInput, `a scope is "site" or a type: %v`, err)
	}
	if profile == "" {
		return allowed, nil
	}
	if _, err := p.Profile(profile); err != nil {
		return nil, err
	}
	return allowed.intersection(p.profileSets[profile]), nil
}

// whyNot says why a role may not hold a permission, or returns nil if it may.
func (p *Policy) whyNot(role Role, permission string) error {
	if err := p.CheckPermissions(permission); err != nil {
		return err
	}
	if allowed, ok := p.profileSets[role.Profile]; ok && !allowed.has(p.bit[permission]) {
		return Errorf(BadUserInput, "a role of the profile %s may not hold %s", role.Profile, permission)
	}
	if allowed, ok := p.scopes[role.Scope]; ok && !allowed.has(p.bit[permission]) {
		return Errorf(BadUserInput, "a role with the scope %s may not hold %s, whose objects cannot lie below one",
			role.Scope, permission)
	}
	return nil
}

// CheckRole returns, joined, every reason why the policy does not let this role be stored.
func (p *Policy) CheckRole(role Role) error {
	_, shape := p.mayHold(role.Profile, role.Scope)
	faults := []error{checkRoleKey(role.Key), shape}
	switch {
	case p.IsBuiltIn(role.Key):
		faults = append(faults, Errorf(Conflict, "%s is a built-in role, which only the policy can change", role.Key))
	case role.Owner() == Site:
	case role.Profile == "" && len(p.profiles) > 0:
		faults = append(faults, Errorf(BadUserInput, "an organization's role must name a profile"))
	case Ref(role.Scope) == Site:
		faults = append(faults, Errorf(BadUserInput, "an organization's role cannot have the scope site"))
	}
	for _, permission := range role.Permissions {
		if strings.HasSuffix(permission, "*") {
			faults = append(faults, Errorf(BadUserInput,
				"%s: wildcards are for the policy file; a stored role lists its permissions", source.Quote(permission)))
		} else {
			faults = append(faults, p.whyNot(role, permission))
		}
	}
	return errors.Join(faults...)
}

// Gives lists what a role gives under this policy: those of its permissions that exist and that it may still hold.
// If its profile or scope no longer exists, counts is false, and a grant of it is no grant at all.
func (p *Policy) Gives(role Role) (permissions []string, counts bool) {
	gives, counts := p.gives(role)
	return p.names(gives), counts
}

func (p *Policy) gives(role Role) (set, bool) {
	allowed, err := p.mayHold(role.Profile, role.Scope)
	return p.setOf(role.Permissions...).intersection(allowed), err == nil
}
