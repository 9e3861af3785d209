package access

import (
	"slices"
	"time"
)

// Grant gives one role or one permission on a target.
type Grant struct {
	// Role is nil for a grant of a single permission.
	Role       *Role
	Permission string
	// Target need not be whole, but must show the target's organization and, if it lies above, the role's owner.
	Target Path
	// Expires is zero for never.
	Expires time.Time
}

// Holder is a subject with all that a decision about it rests on. It is what [Policy.Decide] takes.
type Holder struct {
	Subject Ref
	// Profile is a user's last choice.
	Profile string
	// Grants are those to the subject and to every team that it is a member of.
	Grants []Grant
}

// Decide computes what a holder may do at a time, acting as its active profile. An app that opens a site has no need of
// it, nor of [Holder] and [Grant]: Canis loads the grants and calls this itself.
func (p *Policy) Decide(holder Holder, at time.Time) *Permissions {
	var counting []entry
	var until time.Time
	type given struct {
		set    set
		counts bool
	}
	roles := map[*Role]given{}
	for _, grant := range holder.Grants {
		if len(grant.Target) == 0 || !grant.Expires.IsZero() && !grant.Expires.After(at) {
			continue
		}
		if !grant.Expires.IsZero() && (until.IsZero() || grant.Expires.Before(until)) {
			until = grant.Expires
		}
		e := entry{target: grant.Target[0]}
		if !p.hasTarget(e.target) {
			continue
		}
		if role := grant.Role; role != nil {
			g, seen := roles[role]
			if !seen {
				g.set, g.counts = p.gives(*role)
				roles[role] = g
			}
			owner := role.Owner()
			if !g.counts || !role.Fits(e.target) || owner != Site && !grant.Target.Within(owner) {
				continue
			}
			e.profile, e.gives = role.Profile, g.set
		} else if _, ok := p.bit[grant.Permission]; ok {
			e.gives = p.setOf(grant.Permission)
		} else {
			continue
		}
		counting = append(counting, e)
		if upstream, ok := p.upstream[e.target.Type()]; ok && grant.Target.Organization() != "" {
			counting = append(counting, entry{grant.Target.Organization(), e.profile, upstream})
		}
	}
	decided := Permissions{policy: p, subject: holder.Subject, entries: counting, until: until}
	if holder.Subject.Type() != User {
		return decided.fold("")
	}
	if p.self != "" {
		decided.entries = append(decided.entries, entry{target: holder.Subject, gives: p.roleSets[p.self]})
	}
	for _, profile := range p.profiles {
		if slices.ContainsFunc(counting, func(e entry) bool { return e.profile == profile.Name }) {
			decided.profiles = append(decided.profiles, profile.Name)
		}
	}
	switch {
	case slices.Contains(decided.profiles, holder.Profile):
		return decided.fold(holder.Profile)
	case len(decided.profiles) > 0:
		return decided.fold(decided.profiles[0])
	}
	return decided.fold("")
}

// hasTarget is false for a target whose type the policy no longer has.
func (p *Policy) hasTarget(target Ref) bool {
	_, ok := p.scopes[target.Type()]
	return target == Site || ok && target.ID() != ""
}

// entry is a grant that counts, or the upstream or self role, reduced to what a check needs.
type entry struct {
	target  Ref
	profile string
	gives   set
}

// As returns the same subject's permissions under another profile, or under none for "". The profile need not be
// available: then only the roles without a profile count, and [Permissions.Is] is false. Under a profile that
// the policy lacks, the subject holds nothing.
func (p *Permissions) As(profile string) *Permissions {
	if p == nil || p.profile == profile {
		return p
	}
	if profile != "" && !p.knowsProfile(profile) {
		return nil
	}
	if p.entries == nil {
		same := *p
		same.profile = profile
		return &same
	}
	return p.fold(profile)
}

// fold gathers the entries that count under a profile.
func (p *Permissions) fold(profile string) *Permissions {
	objects := map[Ref]set{}
	as := &Permissions{
		policy: p.policy, subject: p.subject, profiles: p.profiles, entries: p.entries, until: p.until, profile: profile,
	}
	for _, e := range p.entries {
		if e.profile != "" && e.profile != profile {
			continue
		}
		as.anywhere = as.anywhere.union(e.gives)
		switch {
		case e.target == Site:
			as.site = as.site.union(e.gives)
		case e.target.IsClass():
			if as.classes == nil {
				as.classes = map[string]set{}
			}
			as.classes[e.target.Type()] = as.classes[e.target.Type()].union(e.gives)
		default:
			objects[e.target] = objects[e.target].union(e.gives)
		}
	}
	as.objects = pack(objects)
	if !slices.ContainsFunc(p.entries, func(e entry) bool { return e.profile != "" }) {
		as.entries = nil
	}
	return as
}
