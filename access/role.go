package access

import (
	"errors"
	"slices"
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
	Scope string
	// Permissions may each have a condition: "job.read if assigned".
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

// ifWord joins a permission and a condition. A form is a permission, with or without one.
const ifWord = " if "

// MayHold lists the permissions that a role with this profile and scope may hold, in the forms that the profile lists.
// Either may be "".
func (p *Policy) MayHold(profile, scope string) ([]string, error) {
	if err := p.checkShape(profile, scope); err != nil {
		return []string{}, err
	}
	if profile == "" {
		return p.names(p.scopes[scope]), nil
	}
	listed, _ := p.Profile(profile)
	return slices.DeleteFunc(append([]string{}, listed.Permissions...), func(form string) bool { return !p.inScope(scope, form) }), nil
}

// checkShape returns an error if the policy lacks a role's profile or scope.
func (p *Policy) checkShape(profile, scope string) error {
	if _, ok := p.scopes[scope]; !ok {
		_, err := p.TreeType(scope)
		return Errorf(BadUserInput, `a scope is "site" or a type: %v`, err)
	}
	if profile == "" {
		return nil
	}
	_, err := p.Profile(profile)
	return err
}

func (p *Policy) inScope(scope, form string) bool {
	permission, _, _ := strings.Cut(form, ifWord)
	bit, exists := p.bit[permission]
	return exists && p.scopes[scope].has(bit)
}

// checkForm returns an error if no role could hold a form.
func (p *Policy) checkForm(form string) error {
	permission, condition, conditional := strings.Cut(form, ifWord)
	if strings.ContainsRune(permission, ' ') || strings.ContainsRune(condition, ' ') {
		return Errorf(BadUserInput, "%s: write PERMISSION, or PERMISSION if CONDITION with one condition and single spaces", source.Quote(form))
	}
	if err := p.CheckPermissions(permission); err != nil || !conditional {
		return err
	}
	if permission == Membership || permission == Escalation {
		return Errorf(BadUserInput, "%s never has an if", permission)
	}
	_, err := p.Condition(condition)
	return err
}

// narrow returns the forms that one form gives in a role of the profile. A plain permission that the profile lists
// only with if gives each of those forms instead.
func (profile Profile) narrow(form string) []string {
	permission, _, conditional := strings.Cut(form, ifWord)
	_, listsForm := slices.BinarySearch(profile.Permissions, form)
	first, listsPlain := slices.BinarySearch(profile.Permissions, permission)
	if listsForm || listsPlain {
		return []string{form}
	}
	end := first
	for !conditional && end < len(profile.Permissions) && strings.HasPrefix(profile.Permissions[end], permission+ifWord) {
		end++
	}
	return profile.Permissions[first:end]
}

// whyNot says why a role may not hold a form, or returns nil if it may.
func (p *Policy) whyNot(role Role, form string) error {
	if err := p.checkForm(form); err != nil {
		return err
	}
	if role.Profile != "" {
		if profile, err := p.Profile(role.Profile); err == nil && len(profile.narrow(form)) == 0 {
			return Errorf(BadUserInput, "a role of the profile %s may not hold %s", role.Profile, form)
		}
	}
	if _, ok := p.scopes[role.Scope]; ok && !p.inScope(role.Scope, form) {
		return Errorf(BadUserInput, "a role with the scope %s may not hold %s, whose objects cannot lie below one", role.Scope, form)
	}
	return nil
}

// CheckRole returns, joined, every reason why the policy does not let this role be stored.
func (p *Policy) CheckRole(role Role) error {
	faults := []error{checkRoleKey(role.Key), p.checkShape(role.Profile, role.Scope)}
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
		if strings.HasSuffix(permission, "*") || strings.Contains(permission, "*"+ifWord) {
			faults = append(faults, Errorf(BadUserInput,
				"%s: wildcards are for the policy file; a stored role lists its permissions", source.Quote(permission)))
		} else {
			faults = append(faults, p.whyNot(role, permission))
		}
	}
	return errors.Join(faults...)
}

// Gives lists what a role gives under this policy: those of its permissions that exist and that it may still hold, in
// the forms that its profile allows. If its profile or scope no longer exists, counts is false, and a grant of it is no
// grant at all.
func (p *Policy) Gives(role Role) (permissions []string, counts bool) {
	gifts, counts := p.gives(role)
	permissions = []string{}
	for _, g := range gifts {
		for _, form := range p.names(g.permissions) {
			if g.condition != "" {
				form += ifWord + g.condition
			}
			permissions = append(permissions, form)
		}
	}
	slices.Sort(permissions)
	return permissions, counts
}

// gift is what a role gives under one condition, or under none for "".
type gift struct {
	condition   string
	permissions set
}

// gives returns the plain gift first, even if it is empty.
func (p *Policy) gives(role Role) ([]gift, bool) {
	if p.checkShape(role.Profile, role.Scope) != nil {
		return nil, false
	}
	forms := role.Permissions
	if role.Profile != "" {
		profile, _ := p.Profile(role.Profile)
		forms = nil
		for _, form := range role.Permissions {
			forms = append(forms, profile.narrow(form)...)
		}
	}
	// A form with an if is no permission's name, so it is left out of the plain set.
	gifts := []gift{{permissions: p.setOf(forms...).intersection(p.scopes[role.Scope])}}
	for _, form := range forms {
		permission, condition, conditional := strings.Cut(form, ifWord)
		if !conditional || !p.inScope(role.Scope, form) || p.checkForm(form) != nil {
			continue
		}
		if i := slices.IndexFunc(gifts, func(g gift) bool { return g.condition == condition }); i >= 0 {
			gifts[i].permissions = gifts[i].permissions.union(p.setOf(permission))
		} else {
			gifts = append(gifts, gift{condition, p.setOf(permission)})
		}
	}
	return gifts, true
}
