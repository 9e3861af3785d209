package access

import (
	"log/slog"
	"maps"
	"slices"
	"time"
)

// Permissions is what one subject may do while acting as one profile. It is immutable and safe to share.
// The nil value stands for nobody, and holds nothing.
type Permissions struct {
	// What Can reads comes first, so that it is together in memory.
	policy *Policy
	// plain is what the grants give with no if, before restrictions.
	plain bitSets
	// conditional has what they give under each condition, in the policy's order.
	conditional []bitSets
	// anywhere is all that is held in any form, and that no condition withholds everywhere.
	anywhere set

	subject Ref
	// teams is kept only if a condition can ask for it.
	teams    []Ref
	profile  string
	profiles []string
	entries  []entry // Under every profile; nil if the profile makes no difference.
	until    time.Time
	// narrowed is set for those of a narrow token.
	narrowed  bool
	variables Variables
}

// bitSets say where permissions are held in one form. Each grant is one entry, however many objects it covers.
type bitSets struct {
	classes   map[string]set
	site      set
	objects   targets
	anywhere  set
	condition string
}

func (h bitSets) equal(other bitSets) bool {
	return h.condition == other.condition && slices.Equal(h.site, other.site) &&
		maps.EqualFunc(h.classes, other.classes, slices.Equal) && h.objects.equal(&other.objects)
}

// Policy is the one under which the permissions were computed; nil for nobody.
func (p *Permissions) Policy() *Policy {
	if p == nil {
		return nil
	}
	return p.policy
}

// Subject is whose permissions these are.
func (p *Permissions) Subject() Ref {
	if p == nil {
		return ""
	}
	return p.subject
}

// Profile is the active profile, or "".
func (p *Permissions) Profile() string {
	if p == nil {
		return ""
	}
	return p.profile
}

// Profiles lists the available profiles in the policy's order.
func (p *Permissions) Profiles() []string {
	if p == nil {
		return nil
	}
	return slices.Clone(p.profiles)
}

// Until is when the first of the grants behind these permissions expires; zero if none does.
func (p *Permissions) Until() time.Time {
	if p == nil {
		return time.Time{}
	}
	return p.until
}

// Equal reports whether both give the same answers under the same policy at the same time, and have the same profiles.
func (p *Permissions) Equal(other *Permissions) bool {
	if p == nil || other == nil || p == other {
		return p == other
	}
	sameValues := func(a, b Attributes) bool { return maps.EqualFunc(a, b, slices.Equal) }
	return sameValues(p.variables.Subject, other.variables.Subject) && sameValues(p.variables.Request, other.variables.Request) &&
		p.profile == other.profile && slices.Equal(p.profiles, other.profiles) && slices.Equal(p.teams, other.teams) &&
		p.plain.equal(other.plain) && slices.EqualFunc(p.conditional, other.conditional, bitSets.equal)
}

// Is reports whether the subject acts as the profile. It does not look at organizations. Use it to choose a screen, and
// Can to protect data.
func (p *Permissions) Is(profile string) bool {
	return p != nil && p.knowsProfile(profile) && p.profile == profile && slices.Contains(p.profiles, profile)
}

func (p *Permissions) knowsProfile(profile string) bool {
	_, err := p.policy.Profile(profile)
	return known(err)
}

// known logs the error about an unknown name, which would otherwise pass for an ordinary denial.
func known(err error) bool {
	if err != nil {
		slog.Warn("canis: denied", "error", err)
	}
	return err == nil
}

// Can reports whether the subject has the permission on the first target of the path. It does not allocate.
//
// A path has no attributes, so this says no wherever they could matter: for a permission that is held only with an if,
// or that a restriction lists. canis.Can reads them.
func (p *Permissions) Can(permission string, path Path) bool {
	if p == nil || len(path) == 0 {
		return false
	}
	bit, exists := p.policy.bit[permission]
	switch {
	case !exists:
		return known(p.policy.CheckPermissions(permission))
	case HeldAnywhereSuffices(permission, path):
		return p.anywhere.has(bit)
	case p.policy.restricted.has(bit):
		return false
	case p.plain.site.has(bit):
		return true
	}
	for _, ref := range path {
		if p.plain.objects.has(ref, bit) || p.plain.classes != nil && p.plain.classes[ref.Type()].has(bit) {
			return true
		}
	}
	return false
}

// HeldAnywhereSuffices reports whether a permission held on any target answers for this path: so it is for
// [Anywhere], and for reading a built-in or site role. It is for Canis's own use, not for apps.
func HeldAnywhereSuffices(permission string, path Path) bool {
	return len(path) > 0 && path[0] == Anywhere ||
		permission == "role.read" && len(path) == 2 && path[1] == Site && path[0].Type() == "role"
}

// CanAny reports whether the subject has at least one of the permissions. One unknown name denies the whole list.
func (p *Permissions) CanAny(anyOf []string, path Path) bool {
	return p != nil && known(p.policy.CheckPermissions(anyOf...)) &&
		slices.ContainsFunc(anyOf, func(permission string) bool { return p.Can(permission, path) })
}

// On lists, sorted, the permissions for which [Permissions.Can] is true. For an object or a class, it keeps those
// that a role scoped to its type could hold.
func (p *Permissions) On(path Path) []string {
	held := []string{}
	if p == nil || len(path) == 0 {
		return held
	}
	relevant, scoped := p.policy.scopes[path[0].Type()]
	for bit, permission := range p.policy.permissions {
		if (!scoped || relevant.has(bit)) && p.Can(permission, path) {
			held = append(held, permission)
		}
	}
	return held
}
