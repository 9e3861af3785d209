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
	// Each grant is one entry, however many objects it covers.
	classes map[string]set
	site    set
	objects targets

	anywhere set
	subject  Ref
	profile  string
	profiles []string
	entries  []entry // Under every profile; nil if the profile makes no difference.
	until    time.Time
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

// Equal reports whether both give the same answers under the same policy, and have the same profiles.
func (p *Permissions) Equal(other *Permissions) bool {
	if p == nil || other == nil || p == other {
		return p == other
	}
	return p.profile == other.profile && slices.Equal(p.profiles, other.profiles) && slices.Equal(p.site, other.site) &&
		maps.EqualFunc(p.classes, other.classes, slices.Equal) && p.objects.equal(&other.objects)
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
func (p *Permissions) Can(permission string, path Path) bool {
	if p == nil || len(path) == 0 {
		return false
	}
	bit, exists := p.policy.bit[permission]
	switch {
	case !exists:
		return known(p.policy.CheckPermissions(permission))
	case p.site.has(bit):
		return true
	case HeldAnywhereSuffices(permission, path):
		return p.anywhere.has(bit)
	}
	for _, ref := range path {
		if p.objects.has(ref, bit) || p.classes != nil && p.classes[ref.Type()].has(bit) {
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

// On lists, sorted, the permissions held on the first target of the path. For an object or a class, it keeps those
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

// Filter says which rows a subject may see, as plain data for a query. A row passes if All is set, or if it or one
// of its ancestors is among Objects or has one of Types. The zero Filter passes nothing.
type Filter struct {
	All     bool
	Types   []string
	Objects []Ref
}

// Passes reports whether the first target of a path passes the filter. The filter's lists must be sorted.
func (f Filter) Passes(path Path) bool {
	return slices.ContainsFunc(path, func(ref Ref) bool {
		_, object := slices.BinarySearch(f.Objects, ref)
		return f.All || object || slices.Contains(f.Types, ref.Type())
	})
}

// Filter returns the filter for the objects on which the subject has any of the permissions. Its lists are sorted.
// With All set they still say where else the permissions are held.
func (p *Permissions) Filter(anyOf ...string) Filter {
	if p == nil || !known(p.policy.CheckPermissions(anyOf...)) {
		return Filter{}
	}
	wanted := p.policy.setOf(anyOf...)
	filter := Filter{All: p.site.meets(wanted)}
	for typ, held := range p.classes {
		if held.meets(wanted) {
			filter.Types = append(filter.Types, typ)
		}
	}
	for ref, held := range p.objects.all() {
		if held.meets(wanted) {
			filter.Objects = append(filter.Objects, ref)
		}
	}
	slices.Sort(filter.Types)
	return filter
}
