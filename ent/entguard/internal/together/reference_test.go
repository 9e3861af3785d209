package together_test

import (
	"slices"
	"strings"
)

// reference decides as the manual reads, one object at a time. It uses nothing of Canis.
type reference struct {
	*world
	// withDeleted is the view in which soft-deleted rows are there.
	withDeleted bool
	// described stands in for the object with its ref, as the target of a question.
	described *object
	// These remember what storedPath, selves and holdings have worked out.
	paths map[string][]object
	teams map[string][]string
	held  map[asker][]holding
}

func newReference(w *world) *reference {
	return &reference{world: w, paths: map[string][]object{}, teams: map[string][]string{}, held: map[asker][]holding{}}
}

func remembered[K comparable, V any](known map[K]V, key K, compute func() V) V {
	if _, ok := known[key]; !ok {
		known[key] = compute()
	}
	return known[key]
}

func (r *reference) showingDeleted() *reference {
	other := newReference(r.world)
	other.withDeleted = true
	return other
}

func (r *reference) describing(o object) *reference {
	other := *r
	other.described = &o
	return &other
}

// An asker is whom a question is about. With no profile it acts as its active one.
type asker struct {
	caller
	// noProfile makes it act as none.
	noProfile bool
	// onlyOwn leaves out the everyone and anybody roles.
	onlyOwn bool
	// anyRequest makes each test that lacks a request value count in its favour.
	anyRequest bool
	// withoutIfsBelow passes over each if that could be tested only below the target.
	withoutIfsBelow bool
	// attributesOf, if set, is the user whose attributes it has in place of its own.
	attributesOf string
}

func as(subject, profile string) asker {
	return asker{caller: caller{subject: subject, profile: profile}}
}

// A holding is one form of a permission on one target.
type holding struct {
	form
	target string
}

// The tree.

// storedPath is an object followed by its ancestors. It is empty for any other target.
func (r *reference) storedPath(ref string) []object {
	return remembered(r.paths, ref, func() (path []object) {
		for o := r.object(ref); o != nil; o = r.object(o.parent) {
			path = append(path, *o)
		}
		return path
	})
}

func (r *reference) path(ref string) []object {
	if r.described != nil && r.described.ref == ref {
		return append([]object{*r.described}, r.storedPath(r.described.parent)...)
	}
	return r.storedPath(ref)
}

// isDeleted reports whether an object is soft-deleted, or lies below one that is.
func (r *reference) isDeleted(ref string) bool {
	return slices.ContainsFunc(r.storedPath(ref), func(o object) bool { return o.deleted })
}

// exists reports whether a target is there, and does not look missing.
func (r *reference) exists(target string) bool {
	return target == site || idOf(target) == "*" || len(r.path(target)) > 0 && (r.withDeleted || !r.isDeleted(target))
}

func covers(target string, path []object) bool {
	return target == site || slices.ContainsFunc(path, func(o object) bool { return target == o.ref || target == typeOf(o.ref)+":*" })
}

// isWithin reports whether an object is at or below another.
func (r *reference) isWithin(ref, above string) bool { return covers(above, r.storedPath(ref)) }

func (r *reference) organizationOf(ref string) string {
	for _, o := range r.storedPath(ref) {
		if typeOf(o.ref) == "organization" {
			return o.ref
		}
	}
	return ""
}

// Grants.

func (r *reference) counts(g grant) bool {
	return g.gives != "" && !g.expired && !g.deleted && !r.isDeleted(g.subject) && r.exists(g.target) && (g.table == "seats" || r.isSeatedFor(g.subject, g))
}

// isSeatedFor is false if a subject gets nothing from a grant, their own or a team's, for want of a required seat.
func (r *reference) isSeatedFor(subject string, g grant) bool {
	organization := r.organizationOf(g.target)
	return !r.requiresSeats || typeOf(subject) != "user" || organization == "" ||
		slices.ContainsFunc(r.seats(), func(seat grant) bool { return seat.subject == subject && seat.target == organization && r.counts(seat) })
}

// roleOf takes a single permission for a role that has only that.
func (r *reference) roleOf(g grant) role {
	if strings.Contains(g.gives, ".") {
		return role{forms: []form{{permission: g.gives}}}
	}
	given := r.policy.roles[g.gives]
	for _, included := range given.includes {
		given.forms = slices.Concat(given.forms, r.policy.roles[included].forms)
	}
	return given
}

// isActive is false for a subject that is missing, deleted or suspended.
func (r *reference) isActive(subject string) bool {
	o := r.object(subject)
	return subject == anybody || subject == everyone || o != nil && !o.suspended && !r.isDeleted(subject)
}

func (r *reference) signsIn(c caller) bool {
	return r.isActive(c.subject) && (!c.isViewed || r.canBeViewed(c))
}

// selves lists a subject and every team that it is a member of.
func (r *reference) selves(subject string) []string {
	return remembered(r.teams, subject, func() []string { return r.findSelves(subject) })
}

func (r *reference) findSelves(subject string) []string {
	selves := []string{subject}
	for i := 0; i < len(selves); i++ {
		for _, g := range r.grants {
			if g.subject != selves[i] || !r.counts(g) || !r.isSeatedFor(subject, g) || !slices.Contains(r.roleOf(g).forms, form{permission: membership}) {
				continue
			}
			for _, team := range r.refs("team") {
				if covers(g.target, r.storedPath(team)) && !r.isDeleted(team) && !slices.Contains(selves, team) {
					selves = append(selves, team)
				}
			}
		}
	}
	return selves
}

// grantsOf lists those that count, of a subject and of its teams.
func (r *reference) grantsOf(subject string) []grant {
	selves := r.selves(subject)
	return filter(r.grants, func(g grant) bool {
		return r.isActive(subject) && slices.Contains(selves, g.subject) && r.counts(g) && r.isSeatedFor(subject, g)
	})
}

func (r *reference) availableProfiles(user string) []string {
	grants := r.grantsOf(user)
	return filter(profiles, func(profile string) bool {
		return slices.ContainsFunc(grants, func(g grant) bool { return r.roleOf(g).profile == profile })
	})
}

func (r *reference) profileOf(who asker) string {
	if who.profile != "" || who.noProfile || who.isViewed || typeOf(who.subject) != "user" {
		return who.profile
	}
	available := r.availableProfiles(who.subject)
	if len(available) == 0 {
		return ""
	}
	if chosen := r.object(who.subject).profile; slices.Contains(available, chosen) {
		return chosen
	}
	return available[0]
}

// holdings lists all that an asker holds, before any condition is tested.
func (r *reference) holdings(who asker) []holding {
	return remembered(r.held, who, func() []holding { return r.narrow(who.caller, r.ownersHoldings(who)) })
}

func (r *reference) ownersHoldings(who asker) (held []holding) {
	if !r.isActive(who.subject) {
		return nil
	}
	add := func(given role, target string) {
		for _, f := range given.forms {
			held = append(held, holding{f, target})
		}
	}
	acting := r.profileOf(who)
	for _, g := range r.grantsOf(who.subject) {
		if profile := r.roleOf(g).profile; profile != "" && profile != acting {
			continue
		}
		add(r.roleOf(g), g.target)
		if organization := r.organizationOf(g.target); typeOf(g.target) == "folder" && organization != "" {
			add(r.policy.roles["guest"], organization)
		}
	}
	isUser := typeOf(who.subject) == "user"
	if isUser {
		add(r.policy.roles["own"], who.subject)
	}
	if !who.onlyOwn && (isUser || who.subject == everyone) {
		add(r.policy.roles["signed_in"], site)
	}
	if !who.onlyOwn && typeOf(who.subject) != "team" {
		add(r.policy.roles["visitor"], site)
	}
	return held
}

// narrow keeps what a token's limits allow.
func (r *reference) narrow(c caller, held []holding) (kept []holding) {
	for _, h := range held {
		switch {
		case c.permissions != "" && !slices.Contains(strings.Fields(c.permissions), h.permission):
		case c.organization == "":
			kept = append(kept, h)
		case !r.exists(c.organization):
		case covers(h.target, r.storedPath(c.organization)):
			kept = append(kept, holding{h.form, c.organization})
		case r.isWithin(h.target, c.organization):
			kept = append(kept, h)
		}
	}
	return kept
}

// Conditions.

func (r *reference) testedOn(c *condition, target string) []object {
	return filter(r.path(target), func(o object) bool { return typeOf(o.ref) == c.typ && (c.inherit || o.ref == target) })
}

func (r *reference) restrictionsOn(permission string) []restriction {
	return filter(r.policy.restrictions, func(l restriction) bool { return slices.Contains(l.permissions, permission) })
}

func (r *reference) isWithheld(who asker, permission, target string) bool {
	for _, l := range r.restrictionsOn(permission) {
		if r.missesEverywhere(who, l.onlyIf) && !r.hasOutright(who, l.unless, target) {
			return true
		}
		for _, tested := range r.testedOn(l.onlyIf, target) {
			if !r.passes(who, l.onlyIf.where, tested) && !r.hasOutright(who, l.unless, tested.ref) {
				return true
			}
		}
	}
	return false
}

// The decision.

// formsOn lists the forms of a permission whose grants reach a target.
func (r *reference) formsOn(who asker, permission, target string) []holding {
	path, exists := r.path(target), r.exists(target)
	return filter(r.holdings(who), func(h holding) bool {
		return h.permission == permission && (target == anywhere || exists && (h.target == target || covers(h.target, path)))
	})
}

func (r *reference) hasOutright(who asker, permission, target string) bool {
	isPlain := func(h holding) bool { return h.when == nil }
	return slices.ContainsFunc(r.formsOn(who, permission, target), isPlain) && !r.isWithheld(who, permission, target)
}

func (r *reference) isGiven(who asker, permission, target string) bool {
	return slices.ContainsFunc(r.formsOn(who, permission, target), func(h holding) bool {
		switch {
		case h.when == nil:
			return true
		case h.when.typ == "":
			return !r.missesEverywhere(who, h.when)
		case target == anywhere, who.withoutIfsBelow && slices.Contains(typesAbove[h.when.typ], typeOf(target)):
			return true
		}
		return slices.ContainsFunc(r.testedOn(h.when, target), func(o object) bool { return r.passes(who, h.when.where, o) })
	})
}

// isMember reports whether a user has a grant on an organization or below it.
func (r *reference) isMember(user, organization string) bool {
	return slices.ContainsFunc(r.grants, func(g grant) bool { return g.subject == user && r.counts(g) && r.isWithin(g.target, organization) })
}

func (r *reference) isGivenAsColleague(who asker, permission, target string) bool {
	if !r.colleagues || typeOf(target) != "user" || permission != "user.read" && permission != "user.read_email" {
		return false
	}
	who.withoutIfsBelow = false
	return slices.ContainsFunc(r.refs("organization"), func(organization string) bool {
		return r.isMember(target, organization) && r.can(who, permission, organization)
	})
}

func (r *reference) can(who asker, permission, target string) bool {
	return (r.isGiven(who, permission, target) || r.isGivenAsColleague(who, permission, target)) && !r.isWithheld(who, permission, target)
}

// canWithoutColleagues is can for the users in Canis's own API, which shows colleagues only as an organization's members.
func (r *reference) canWithoutColleagues(who asker, permission, target string) bool {
	return r.isGiven(who, permission, target) && !r.isWithheld(who, permission, target)
}

func (r *reference) canAny(who asker, anyOf []string, target string) bool {
	return slices.ContainsFunc(anyOf, func(permission string) bool { return r.can(who, permission, target) })
}

// canSomehow reports whether a subject can under any one profile, or under none.
func (r *reference) canSomehow(who asker, anyOf []string, target string) bool {
	return slices.ContainsFunc(append([]string{""}, profiles...), func(profile string) bool {
		who.profile, who.noProfile = profile, profile == ""
		return r.canAny(who, anyOf, target)
	})
}

// passesDirective is can for a target that a @can takes from an argument. One that names nothing, as anywhere does, is
// asked on the site, and is refused to whoever could be refused a restricted row.
func (r *reference) passesDirective(who asker, permission, target string) bool {
	switch {
	case target == "":
		return r.can(who, permission, site)
	case r.exists(target):
		return r.can(who, permission, target)
	}
	binds := func(l restriction) bool {
		return l.onlyIf.typ != "" && !slices.ContainsFunc(r.holdings(who), func(h holding) bool {
			return h.permission == l.unless && h.when == nil && (h.target == site || h.target == l.onlyIf.typ+":*")
		})
	}
	return r.can(who, permission, site) && !slices.ContainsFunc(r.restrictionsOn(permission), binds)
}
