package rule

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model"
)

// A subject has the grants of every team that it is a member of. It is a member if a live grant, its own or a team's,
// gives it team.member on a target that covers the team. These walks follow that up and down.

// grantKind is how SQL tells what the grant g gives where: its target's type, and its role or permission.
const grantKind = "g.target_type || ' ' || g.gives"

// grantKinds lists the values of grantKind for the grants of some permissions and roles that count on some targets.
func grantKinds(targets []access.Ref, permissions []string, roles []access.Role) (kinds []string) {
	for _, target := range targets {
		for _, permission := range permissions {
			kinds = append(kinds, target.Type()+" "+permission)
		}
		for _, role := range roles {
			if role.Fits(target) {
				kinds = append(kinds, target.Type()+" "+role.Key)
			}
		}
	}
	return kinds
}

// GivesMembership is the condition that the grant g is live, and gives team.member. A stored role's scope never changes
// and was checked when it was granted; a built-in role's is whatever the policy says today.
func (q *Query) GivesMembership() string {
	roles := slices.DeleteFunc(slices.Clone(q.Policy.Roles()), func(role access.Role) bool {
		return !slices.Contains(role.Permissions, access.Membership)
	})
	targets := []access.Ref{access.Site, access.Class(access.Organization), access.Class(access.Team)}
	return database.Format(`${live} AND (${builtIn} OR (SELECT m.membership FROM canis_roles m WHERE m.key = g.stored_role))`, database.Parts{
		"live": q.Live(), "builtIn": q.InTexts(grantKind, grantKinds(targets, []string{access.Membership}, roles)),
	})
}

// WalkToTeams defines the table reached (ref, is_holder), in which each team is walked once for all subjects. A holder is one
// of the subjects, or one of their teams. Any other row is a place, such as an organization, in all of whose teams they are members.
func (q *Query) WalkToTeams(subjects []access.Ref) string {
	seed := "SELECT value, TRUE FROM " + database.Values(q.Statement, subjects) + " subjects"
	return q.Walk("reached", "ref, is_holder", seed, q.stepsToTeams("")...)
}

// LinksToTeams defines the table links (from_ref, from_holder, ref, is_holder): each step that WalkToTeams has taken.
func (q *Query) LinksToTeams() string {
	return "links (from_ref, from_holder, ref, is_holder) AS (" + q.ForEach("reached", q.stepsToTeams("r.ref, r.is_holder, ")...) + ")"
}

// stepsToTeams select, after some other columns, the rows that the row r leads to.
func (q *Query) stepsToTeams(others string) []string {
	// A team that looks missing is reached, but leads nowhere.
	holds := database.AllOf("r.is_holder", q.SubjectPresent("r.ref", access.Team))
	steps := []string{
		`SELECT ${others}g.target, g.target_type = 'team' AND g.target <> 'team:*' FROM canis_grants g
			WHERE ${holds} AND g.subject = r.ref AND ${givesMembership}`,
		`SELECT ${others}o.ref, o.type = 'team' FROM canis_objects o
			WHERE NOT r.is_holder AND o.parent_ref = r.ref AND o.type IN ('organization', 'team')`,
		`SELECT ${others}o.ref, TRUE FROM canis_objects o
			WHERE NOT r.is_holder AND r.ref IN ('site', 'team:*') AND ${isTeam}`,
		`SELECT ${others}o.ref, TRUE FROM canis_objects o
			WHERE NOT r.is_holder AND r.ref = 'organization:*' AND ${isTeam} AND o.parent_ref IS NOT NULL`,
	}
	parts := database.Parts{
		"others":          others,
		"holds":           holds,
		"givesMembership": q.GivesMembership(),
		"isTeam":          database.OfType("o.ref", access.Team),
	}
	inApp := q.EachAppTable(func(g database.GrantRows) string {
		columns := others + g.Target.Ref() + ", " + strconv.FormatBool(g.Target.Type == access.Team)
		return SelectWhere(g, columns, q.AppGivesMembership(g), g.Subject.Is("r.ref"), holds)
	})
	return append(formatEach(steps, parts), inApp...)
}

func formatEach(templates []string, parts database.Parts) []string {
	return model.Map(templates, func(template string) string { return database.Format(template, parts) })
}

// SelectWithMembers selects, as item, the subjects of a type among those that a subquery selects as subject, and among
// the members of its teams. It leaves out suspended users. A row that is no holder is an organization above such a team.
func (q *Query) SelectWithMembers(subquery, typ string) string {
	return q.withMembers(subquery, typ, "", "")
}

// SelectGroupsWithMembers is SelectWithMembers for a subquery that also has the column grp, which it keeps.
func (q *Query) SelectGroupsWithMembers(subquery, typ string) string {
	return q.withMembers(subquery, typ, "grp, ", "r.grp, ")
}

func (q *Query) withMembers(subquery, typ, group, rowGroup string) string {
	isTeam := database.AllOf(database.OfType("r.ref", access.Team), q.SubjectPresent("r.ref", access.Team))
	steps := formatEach([]string{
		`SELECT ${group}g.subject, TRUE FROM canis_grants g
			WHERE r.is_holder AND ${isTeam} AND g.target IN (r.ref, 'team:*', 'site') AND ${givesMembership}`,
		`SELECT ${group}g.subject, TRUE FROM canis_grants g
			WHERE NOT r.is_holder AND g.target IN (r.ref, 'organization:*') AND ${givesMembership}`,
		`SELECT ${group}o.parent_ref, FALSE FROM canis_objects o
			WHERE (NOT r.is_holder OR ${isTeam}) AND o.ref = r.ref AND o.parent_ref IS NOT NULL`,
	}, database.Parts{"group": rowGroup, "isTeam": isTeam, "givesMembership": q.GivesMembership()})
	inApp := q.EachAppTable(func(g database.GrantRows) string {
		isPlace := "NOT r.is_holder"
		if g.Target.Type == access.Team {
			isPlace = isTeam
		}
		return SelectWhere(g, rowGroup+g.Subject.Ref()+", TRUE", q.AppGivesMembership(g), g.Target.Is("r.ref"), isPlace)
	})
	isActive := "TRUE"
	if typ == access.User {
		isActive = "reached.ref NOT IN (SELECT s.ref FROM canis_objects s WHERE s.suspended)"
	}
	reached := q.Walk("reached", group+"ref, is_holder", "SELECT "+group+"subject, TRUE FROM ("+subquery+") subjects", append(steps, inApp...)...)
	return database.Format("WITH RECURSIVE ${reached} SELECT ${group}ref AS item FROM reached WHERE is_holder AND ${hasType}", database.Parts{
		"group": group, "reached": reached, "hasType": database.AllOf(database.OfType("reached.ref", typ), q.SubjectPresent("reached.ref", typ), isActive),
	})
}

// Subjects asks the other way round: who has any of some permissions on one target. There is no subject to make a
// Rule from, so it starts from the grants that cover the target.
type Subjects struct {
	Type  string
	AnyOf []string
	// Path is the target's whole path. It is empty if the target does not exist.
	Path access.Path
	// Profile is the one that the subjects act as, or "" for any.
	Profile string
	// StoredRoles must include every one that such a grant could have.
	StoredRoles []access.Role
	// Everyone is the answer for access.Everyone.
	Everyone bool
	// Leads are further candidates.
	Leads Leads
}

// LooksEverywhere reports whether a grant on any target may count.
func (s Subjects) LooksEverywhere() bool {
	return slices.ContainsFunc(s.AnyOf, func(permission string) bool { return access.HeldAnywhereSuffices(permission, s.Path) })
}

// Select selects the subjects as item. If NeedsJudging, they are only candidates.
func (s Subjects) Select(q *Query) string {
	roles := slices.DeleteFunc(slices.Concat(s.StoredRoles, q.Policy.Roles()), func(role access.Role) bool {
		_, counts := q.Policy.Gives(role)
		return !counts || s.Profile != "" && role.Profile != "" && role.Profile != s.Profile
	})
	var here, anywhere []string
	for _, permission := range s.AnyOf {
		if access.HeldAnywhereSuffices(permission, s.Path) {
			anywhere = append(anywhere, permission)
		} else {
			here = append(here, permission)
		}
	}
	direct := slices.Concat(q.directHolders(here, s.Path, roles), q.directHolders(anywhere, Anywhere, roles))
	if len(s.Leads.Named) > 0 {
		direct = append(direct, "SELECT value AS subject FROM "+database.Values(q.Statement, s.Leads.Named)+" named")
	}
	leads := map[string][]access.Ref{}
	for _, lead := range s.Leads.Holders {
		leads[lead.Permission] = append(leads[lead.Permission], lead.Path...)
	}
	for _, permission := range slices.Sorted(maps.Keys(leads)) {
		// Their paths, end to end, stand for one on which all of those grants count.
		direct = append(direct, q.directHolders([]string{permission}, leads[permission], roles)...)
	}
	return q.SelectWithMembers(strings.Join(direct, " UNION ALL "), s.Type)
}

// directHolders selects, as subject, those who have any form of some permissions on a path other than through a team:
// by a grant, by the upstream role that comes with a grant, or by the self role.
func (q *Query) directHolders(anyOf []string, path access.Path, roles []access.Role) []string {
	if len(anyOf) == 0 {
		return nil
	}
	isWanted := func(form string) bool {
		permission, _ := model.SplitForm(form)
		return slices.Contains(anyOf, permission)
	}
	var giving []access.Role
	var givingKeys []string
	for _, role := range roles {
		gives, _ := q.Policy.Gives(role)
		if slices.ContainsFunc(gives, isWanted) {
			giving = append(giving, role)
			givingKeys = append(givingKeys, role.Key)
		}
	}
	anywhere := slices.Equal(path, Anywhere)
	onPath := func(column string, refs []access.Ref) string {
		if anywhere {
			return column + " IS NOT NULL"
		}
		return q.In(column, refs)
	}
	covering := Covering(path)
	classes := []access.Ref{access.Site}
	var upstreamClasses []access.Ref
	for _, typ := range q.Policy.Types() {
		if anywhere || slices.Contains(covering, access.Class(typ.Name)) {
			classes = append(classes, access.Class(typ.Name))
		}
		if slices.Contains(givingKeys, typ.Upstream) {
			upstreamClasses = append(upstreamClasses, access.Class(typ.Name))
		}
	}

	const byGrant = "SELECT g.subject FROM canis_grants g WHERE ${covers} AND ${gives} AND ${counts} AND ${live}"
	selects := []string{database.Format(byGrant, database.Parts{
		"covers": onPath("g.target", covering),
		"gives":  q.InTexts("g.gives", slices.Concat(anyOf, givingKeys)),
		"counts": q.InTexts(grantKind, grantKinds(classes, anyOf, giving)),
		"live":   q.Live(),
	})}
	if len(upstreamClasses) > 0 {
		const byUpstream = "SELECT g.subject FROM canis_grants g WHERE ${inOrganization} AND ${counts} AND ${live}"
		selects = append(selects, database.Format(byUpstream, database.Parts{
			"inOrganization": onPath("g.organization", model.ObjectsOf(path, access.Organization)),
			"counts":         q.InTexts(grantKind, grantKinds(upstreamClasses, q.Policy.Permissions(), roles)),
			"live":           q.Live(),
		}))
	}
	isGiven := func(gives string) bool { return slices.Contains(anyOf, gives) || slices.Contains(givingKeys, gives) }
	selects = append(selects, q.EachAppTable(func(g database.GrantRows) string {
		covers := "TRUE"
		if !anywhere {
			covers = g.Target.In(covering)
		}
		return SelectWhere(g, g.Subject.Ref(), g.Giving(isGiven), covers)
	})...)
	selects = append(selects, q.EachAppTable(func(g database.GrantRows) string {
		switch {
		case !slices.Contains(upstreamClasses, access.Class(g.Target.Type)):
			return ""
		case anywhere:
			return SelectWhere(g, g.Subject.Ref(), g.Giving(nil))
		}
		return SelectWhere(g, g.Subject.Ref(), g.Giving(nil), q.TargetUnder(g, model.ObjectsOf(path, access.Organization)))
	})...)
	if slices.Contains(givingKeys, q.Policy.Self()) {
		const bySelf = "SELECT ref AS subject FROM canis_objects WHERE ${isTarget} AND ${isUser}"
		selects = append(selects, database.Format(bySelf, database.Parts{
			"isTarget": onPath("ref", model.ObjectsOf(path, access.User)), "isUser": database.OfType("ref", access.User),
		}))
	}
	return selects
}
