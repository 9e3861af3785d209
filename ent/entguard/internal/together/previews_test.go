package together_test

import (
	"fmt"
	"slices"
	"strings"
)

// A proposal is a grant to make or to revoke.
type proposal struct {
	grant
	revokes bool
}

// checkPreviews compares a preview's counts with the difference between two worlds. The reference does not know the rules for
// giving, so Canis may refuse a change that it would pass.
func checkPreviews(v *visit) {
	for range v.rounds(2) {
		p := v.drawProposal()
		verb := "grant"
		if p.revokes {
			verb = "revoke"
		}
		v.ask(fmt.Sprintf("preview(change: {%s: [{subject: %q, %s: %q, target: %q}]}) { truncated effects { subject gains { %[6]s } losses { %[6]s } } }",
			verb, p.subject, p.givesKey(), p.gives, p.target, "permission places { target } objects { count example }"),
			func(a answer) { v.checkPreview(a, p) })
	}
	v.send(canisPath)
}

func (p proposal) needs() string {
	if p.revokes {
		return "grant.delete"
	}
	return "grant.create"
}

// drawProposal prefers one that the caller could make.
func (v *visit) drawProposal() (p proposal) {
	stored := filter(v.world.grants, func(g grant) bool { return g.table == "" && g.subject != operator })
	for range 10 {
		p = proposal{grant: v.drawGrant(v.world)}
		if v.chance(40) {
			p = proposal{grant: pick(v.dice, stored...), revokes: true}
		}
		if v.reference.can(v.me(), p.needs(), p.target) {
			break
		}
	}
	return p
}

func (p proposal) appliedTo(w *world) *reference {
	after := w.copy()
	after.grants = filter(after.grants, func(g grant) bool {
		return g.table != "" || g.subject != p.subject || g.gives != p.gives || g.target != p.target
	})
	if !p.revokes {
		after.grants = append(after.grants, p.grant)
	}
	return newReference(after)
}

func (v *visit) checkPreview(a answer, p proposal) {
	if a.failure != "" {
		if code, _, _ := strings.Cut(a.failure, ":"); !slices.Contains([]string{refused, "NOT_FOUND", "CONFLICT"}, code) {
			v.fail("%s\nfailed with %s", a.question, a.failure)
		}
		return
	}
	if v.me().isViewed {
		v.fail("%s\nwas not refused in a viewing", a.question)
	}
	leaves := p.revokes && p.subject == v.me().subject
	if !leaves && idOf(p.target) != "*" && !v.reference.passesDirective(v.me(), p.needs(), p.target) {
		v.fail("%s\nwas not refused for want of %s", a.question, p.needs())
	}
	for _, place := range append(a.texts("effects.gains.places.target"), a.texts("effects.losses.places.target")...) {
		if !v.reference.can(v.me(), "grant.read", place) {
			v.fail("%s\ntells of %s, whose grants are hidden", a.question, place)
		}
	}
	if a.text("truncated") == "false" {
		v.checkEffects(a, p)
	}
}

func (v *visit) checkEffects(a answer, p proposal) {
	effects := map[string]answer{}
	for _, effect := range a.items("effects") {
		effects[effect.text("subject")] = effect
	}
	for _, subject := range v.world.refs("user", "team") {
		effect, isListed := effects[subject]
		if !v.reference.isToldOf(v.me(), subject, p) {
			if isListed {
				v.fail("%s\nnames %s, of whom it may not tell", a.question, subject)
			}
			continue
		}
		gains, losses := v.countsIn(effect, "gains", gainCounted), v.countsIn(effect, "losses", lossCounted)
		v.want("the effect on "+subject+" in "+a.question, append(gains, losses...), func(r *reference, me asker) any {
			after := p.appliedTo(r.world)
			return append(r.countDifference(me, subject, "gains", after, r), r.countDifference(me, subject, "losses", r, after)...)
		})
	}
}

// isToldOf reports whether a preview lists a subject, if their access changes. It lists the members of a team to those who may
// see them: by the grants on the team, or by asking who has what the team is about to lose.
func (r *reference) isToldOf(me asker, subject string, p proposal) bool {
	isMember := typeOf(subject) == "user" && slices.Contains(r.selves(subject), p.subject)
	return r.can(me, "grant.read", p.target) && (subject == p.subject || isMember && (p.revokes || r.can(me, "grant.read", p.subject)))
}

// isCounted says whose objects are compared. A grant also changes who is a colleague, of which a preview does not tell.
func (w *world) isCounted(permission string) bool {
	isForColleagues := w.colleagues && (permission == "user.read" || permission == "user.read_email")
	return slices.Contains(allTypes, typeAskedBy(permission)) && !isForColleagues
}

func (v *visit) countsIn(effect answer, side string, counted event) (counts []string) {
	for _, ability := range effect.items(side) {
		permission, count := ability.text("permission"), ability.text("objects.count")
		if v.world.isCounted(permission) && count != "" && count != "0" {
			v.seen.add(counted)
			counts = append(counts, fmt.Sprintf("%s %s on %s from %s,", side, permission, count, ability.text("objects.example")))
		}
	}
	return counts
}

// countDifference counts, for each permission, the objects on which a subject has it in one world and not in another.
func (r *reference) countDifference(me asker, subject, side string, has, lacks *reference) (counts []string) {
	for _, permission := range filter(allPermissions, r.isCounted) {
		who, anyOf := asker{caller: caller{subject: subject}, anyRequest: true}, []string{permission}
		objects := filter(r.refs(typeAskedBy(permission)), func(ref string) bool {
			return r.isCountedFor(me, ref) && has.canSomehow(who, anyOf, ref) && !lacks.canSomehow(who, anyOf, ref)
		})
		if len(objects) > 0 {
			counts = append(counts, fmt.Sprintf("%s %s on %d from %s,", side, permission, len(objects), slices.Min(objects)))
		}
	}
	return counts
}

// isCountedFor reports whether a caller may read an object, and its grants.
func (r *reference) isCountedFor(me asker, ref string) bool {
	typ := typeOf(ref)
	readsResource := (typ == "folder" || typ == "share") && r.can(me, "resource.read", ref)
	return r.can(me, "grant.read", ref) && (readsResource || r.canWithoutColleagues(me, typ+".read", ref))
}
