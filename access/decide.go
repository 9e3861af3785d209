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
	// Teams are those that it is a member of.
	Teams []Ref
	// OnlyOwn leaves out the policy's everyone and anybody roles.
	OnlyOwn bool
}

// Decide computes what a holder may do at a time, acting as its active profile. An app that opens a site has no need of
// it, nor of [Holder] and [Grant]: Canis loads the grants and calls this itself.
func (p *Policy) Decide(holder Holder, at time.Time) *Permissions {
	var counting []entry
	var until time.Time
	// roles has nil for one that does not count.
	roles := map[*Role][]gift{}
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
			if _, seen := roles[role]; !seen {
				roles[role], _ = p.gives(*role)
			}
			owner := role.Owner()
			if roles[role] == nil || !role.Fits(e.target) || owner != Site && !grant.Target.Within(owner) {
				continue
			}
			e.profile, e.gifts = role.Profile, roles[role]
		} else if _, ok := p.bit[grant.Permission]; ok {
			e.gifts = []gift{{permissions: p.setOf(grant.Permission)}}
		} else {
			continue
		}
		counting = append(counting, e)
		if upstream, ok := p.upstream[e.target.Type()]; ok && grant.Target.Organization() != "" {
			counting = append(counting, entry{grant.Target.Organization(), e.profile, upstream})
		}
	}
	decided := Permissions{policy: p, subject: holder.Subject, entries: append(counting, p.implicitEntries(holder)...), until: until}
	if p.namesTeams {
		decided.teams = slices.Clone(slices.Compact(slices.Sorted(slices.Values(holder.Teams))))
	}
	if holder.Subject.Type() != User {
		return decided.fold("")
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

// implicitEntries lists what a subject holds with no grant.
func (p *Policy) implicitEntries(holder Holder) (entries []entry) {
	add := func(holds bool, role string, target Ref) {
		if holds && role != "" {
			entries = append(entries, entry{target: target, gifts: p.roleGifts[role]})
		}
	}
	isUser := holder.Subject.Type() == User
	signedIn := isUser || holder.Subject == Everyone
	add(isUser, p.self, holder.Subject)
	add(!holder.OnlyOwn && signedIn, p.everyone, Site)
	add(!holder.OnlyOwn && (signedIn || holder.Subject == Anybody), p.anybody, Site)
	return entries
}

// hasTarget is false for a target whose type the policy no longer has.
func (p *Policy) hasTarget(target Ref) bool {
	_, ok := p.scopes[target.Type()]
	return target == Site || ok && target.ID() != ""
}

// entry is a grant that counts, or a role that is held with no grant, reduced to what a check needs.
type entry struct {
	target  Ref
	profile string
	gifts   []gift
}

// As returns the same subject's permissions under another profile, or under none for "". The profile need not be
// available: then only the roles without a profile count, and [Permissions.Is] is false. Under a profile that
// the policy lacks, the subject holds nothing.
func (p *Permissions) As(profile string) *Permissions {
	if p == nil || p.profile == profile {
		return p
	}
	if p.narrowed || profile != "" && !p.knowsProfile(profile) {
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
	as := &Permissions{
		policy: p.policy, subject: p.subject, teams: p.teams, profiles: p.profiles, entries: p.entries, until: p.until, profile: profile,
		variables: p.variables,
	}
	forms := p.foldForms(profile)
	as.plain = forms[""].pack()
	for i := range p.policy.conditions {
		if form := forms[p.policy.conditions[i].Name]; form != nil {
			as.conditional = append(as.conditional, form.pack())
		}
	}
	as.anywhere = as.heldAnywhere()
	if !slices.ContainsFunc(p.entries, func(e entry) bool { return e.profile != "" }) {
		as.entries = nil
	}
	return as
}

// foldForms gathers what they give under each condition, and under none for "".
func (p *Permissions) foldForms(profile string) map[string]*folding {
	forms := map[string]*folding{"": {}}
	for _, e := range p.entries {
		if e.profile != "" && e.profile != profile {
			continue
		}
		for _, g := range e.gifts {
			if forms[g.condition] == nil {
				forms[g.condition] = &folding{bitSets: bitSets{condition: g.condition}}
			}
			forms[g.condition].add(e.target, g.permissions)
		}
	}
	return forms
}

// folding is the bitSets of a form whose objects are not packed yet.
type folding struct {
	bitSets
	unpacked map[Ref]set
}

func (f *folding) add(target Ref, gives set) {
	f.anywhere = f.anywhere.union(gives)
	switch {
	case target == Site:
		f.site = f.site.union(gives)
	case target.IsClass():
		if f.classes == nil {
			f.classes = map[string]set{}
		}
		f.classes[target.Type()] = f.classes[target.Type()].union(gives)
	default:
		if f.unpacked == nil {
			f.unpacked = map[Ref]set{}
		}
		f.unpacked[target] = f.unpacked[target].union(gives)
	}
}

func (f *folding) pack() bitSets {
	if len(f.unpacked) > 0 {
		f.objects = pack(f.unpacked)
	}
	return f.bitSets
}
