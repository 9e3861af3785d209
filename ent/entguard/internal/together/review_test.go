package together_test

import (
	"encoding/csv"
	"fmt"
	"slices"
	"strings"
)

// checkReview compares the lines of an access review, and the addresses in them.
func checkReview(v *visit) {
	organization := pick(v.dice, filter(v.world.refs("organization"), v.reference.exists)...)
	v.ask(fmt.Sprintf("accessReview(organization: %q)", organization), func(a answer) {
		v.want(a.question, a.unlessFailed(v.linesOfReview(a.text(""))), func(r *reference, me asker) any {
			if !r.passesDirective(me, "grant.read", organization) {
				return refused
			}
			return r.review(me, organization)
		})
	})
	v.send(canisPath)
}

func reviewLine(who, email, role, on, team string) string {
	return "\n" + who + part("at", email) + " has " + role + " on " + on + part("through", team)
}

func (v *visit) linesOfReview(text string) (lines []string) {
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	must(v.t, err)
	for _, row := range rows[min(1, len(rows)):] {
		cell := func(name string) string { return row[slices.Index(rows[0], name)] }
		gives := cell("role")
		if gives == "" {
			gives = cell("can")
		}
		v.noteIf(cell("through_team") != "", reviewedByTeam)
		lines = append(lines, reviewLine(cell("who"), cell("email"), gives, cell("on"), cell("through_team")))
	}
	return lines
}

func (r *reference) review(me asker, organization string) (lines []string) {
	for who, key := range map[string]string{everyone: "signed_in", anybody: "visitor"} {
		if len(r.roleOf(grant{gives: key}).forms) > 0 {
			lines = append(lines, reviewLine(who, "", key, site, ""))
		}
	}
	add := func(g grant, role, on string) {
		subject := g.subject
		lines = append(lines, reviewLine(subject, r.addressShownTo(me, subject), role, on, ""))
		for _, user := range r.refs("user") {
			if user != subject && r.isActive(user) && slices.Contains(r.selves(user), subject) && r.isSeatedFor(user, g) {
				lines = append(lines, reviewLine(user, r.addressShownTo(me, user), role, on, subject))
			}
		}
	}
	for _, g := range r.grants {
		reaches := r.isWithin(g.target, organization) || covers(g.target, r.storedPath(organization)) || idOf(g.target) == "*" && g.target != "user:*"
		if !r.counts(g) || !reaches || !r.can(me, "grant.read", g.target) {
			continue
		}
		if len(r.roleOf(g).forms) > 0 {
			add(g, g.gives, g.target)
		}
		if above := r.organizationOf(g.target); typeOf(g.target) == "folder" && above != "" {
			add(g, "guest", above)
		}
	}
	return lines
}

// addressShownTo is "" unless the caller could look it up: on the user's account, or among some organization's members.
func (r *reference) addressShownTo(me asker, user string) string {
	shows := func(permission string) bool {
		asMember := slices.ContainsFunc(r.refs("organization"), func(o string) bool { return r.isMember(user, o) && r.can(me, permission, o) })
		return (asMember || r.isGiven(me, permission, user)) && !r.isWithheld(me, permission, user)
	}
	if typeOf(user) != "user" || !shows("user.read") || !shows("user.read_email") {
		return ""
	}
	return emailOf(user)
}
