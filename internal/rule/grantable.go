package rule

import (
	"cmp"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

// Obstacles are the reasons why a role cannot be granted on a target, whoever asks. Each is nil if it does not apply.
type Obstacles struct{ Owner, Policy, Scope, Profile error }

// Err returns the first, or nil if the role may be granted there.
func (o Obstacles) Err() error { return cmp.Or(o.Owner, o.Policy, o.Scope, o.Profile) }

// CheckGrantable takes the target's whole path, and the record of its nearest organization if it has one.
func CheckGrantable(policy *access.Policy, role access.Role, path access.Path, organization model.Object) Obstacles {
	o := Obstacles{Owner: CheckOwner(role.Key, path), Profile: CheckApplicable(role, organization)}
	if _, counts := policy.Gives(role); !counts {
		o.Policy = access.Errorf(access.BadUserInput, "the profile or the scope of %s is no longer in the policy", role.Key)
	}
	if !role.Fits(path[0]) {
		o.Scope = access.Errorf(access.BadUserInput, "%s has the scope %s, so it cannot be granted on %s", role.Key, role.Scope, path[0])
	}
	return o
}

// CheckOwner goes by a role's key alone, so its answer says nothing about another organization's roles.
func CheckOwner(key string, path access.Path) error {
	if owner := (access.Role{Key: key}).Owner(); !path.Within(owner) {
		return access.Errorf(access.BadUserInput, "%s can be granted only at or below %s", key, owner)
	}
	return nil
}

// CheckProfileScope refuses a role that has another scope than its profile has. One that was stored before keeps its own.
func CheckProfileScope(policy *access.Policy, role access.Role) error {
	if profile, _ := policy.Profile(role.Profile); profile.Scope != "" && role.Scope != profile.Scope {
		return access.Errorf(access.BadUserInput, "a new role of the profile %s has the scope %s, and no other", profile.Name, profile.Scope)
	}
	return nil
}

// CheckApplicable refuses a role whose profile an organization does not use.
func CheckApplicable(role access.Role, organization model.Object) error {
	if role.Profile == "" || organization.ID == "" || slices.Contains(organization.Profiles, role.Profile) {
		return nil
	}
	return access.Errorf(access.BadUserInput, "the role %s has the profile %s, which is not among the applicable profiles of %s",
		role.Key, role.Profile, organization.ID)
}
