package access

import "slices"

// Narrow returns the part of the permissions that a narrow API token leaves. It is for Canis's own use.
//
// Only the listed permissions stay, unless the list is nil. Each target on which one is held is replaced with what place
// returns, which must be the same target, one that it covers, or "" for none. With onlyProfile, no other profile is
// available. The result holds nothing under any other profile than the present one.
func (p *Permissions) Narrow(permissions []string, place func(Ref) Ref, onlyProfile bool) *Permissions {
	if p == nil {
		return nil
	}
	if permissions == nil {
		permissions = p.policy.permissions
	}
	kept := p.policy.setOf(permissions...)
	narrow := Permissions{policy: p.policy, subject: p.subject, teams: p.teams, profiles: p.profiles, until: p.until, variables: p.variables}
	if onlyProfile {
		narrow.profiles = slices.DeleteFunc(p.Profiles(), func(profile string) bool { return profile != p.profile })
	}
	for _, form := range append([]bitSets{p.plain}, p.conditional...) {
		add := func(target Ref, held set) {
			if placed := place(target); placed != "" && held.meets(kept) {
				narrow.entries = append(narrow.entries, entry{target: placed, gifts: []gift{{condition: form.condition, permissions: held.intersection(kept)}}})
			}
		}
		add(Site, form.site)
		for typ, held := range form.classes {
			add(Class(typ), held)
		}
		for object, held := range form.objects.all() {
			add(object, held)
		}
	}
	folded := narrow.fold(p.profile)
	folded.narrowed = true
	return folded
}
