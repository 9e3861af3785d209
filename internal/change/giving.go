package change

import (
	"context"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// Nobody gives, or takes away, what they do not hold. A condition that happens to be met is not enough: an assignee could
// then make their access permanent.

// direction is whether access is given or taken away.
type direction bool

const (
	giving direction = true
	// takingAway is judged before restrictions, so that a grant can be ended while a restriction withholds it.
	takingAway direction = false
)

// giver says which permissions somebody may give, or take away, on one target.
type giver struct {
	*holdings
	direction direction
	path      access.Path
	// expires is when the gift ends; zero for never.
	expires time.Time
	// organization is the target's, if it has one.
	organization model.Object
	// profile is that of the role which is given, if it has one.
	profile string
}

// whyNot applies that rule to one form of a permission, and its one exception. It is "" if they may.
func (g giver) whyNot(ctx context.Context, policy *access.Policy, form string) (string, error) {
	permission, name := model.SplitForm(form)
	applicable := func(name string) bool {
		profile, _ := policy.Profile(name)
		// Wherever a role gives a dormant form, its profile lists it.
		return name == g.profile || slices.Contains(profile.Permissions, form) || slices.Contains(profile.Permissions, permission)
	}
	escalates := rule.Passes(g.rule(access.Escalation), g.path)
	unlimited := len(policy.Profiles()) == 0 || rule.PassesAll(g.rule(access.Escalation)) || form == access.Membership
	if escalates && (unlimited || slices.ContainsFunc(g.organization.Profiles, applicable)) {
		return "", nil
	}
	enough := []string{permission}
	if name != "" {
		if condition, err := policy.Condition(name); err == nil && !rule.IsPersonal(condition) {
			enough = append(enough, form)
		}
	}
	reason := ""
	for _, own := range enough {
		if !rule.Passes(g.covered(own), g.path) {
			continue
		}
		var err error
		reason, err = g.whyNotEnough(ctx, own)
		if err != nil || reason == "" {
			return "", err
		}
	}
	if reason == "" {
		reason = g.whyNotHeld(permission, escalates)
	}
	return reason, nil
}

func (g giver) covered(form string) rule.Rule {
	permission, condition := model.SplitForm(form)
	return g.once("covered "+form, func() rule.Rule { return rule.Covered(g.held, permission, condition) })
}

func (g giver) whyNotHeld(permission string, escalates bool) string {
	reason := "you do not hold it on " + string(g.path[0])
	if rule.Passes(rule.Under(g.rule(permission).Places()...), g.path) {
		reason = "you hold it on " + string(g.path[0]) + " only under a condition"
	}
	if escalates {
		reason += ", and it belongs to none of the applicable profiles there"
	}
	return reason
}

// whyNotEnough takes a form that their grants cover the target with.
func (g giver) whyNotEnough(ctx context.Context, form string) (string, error) {
	if g.direction == giving {
		permission, condition := model.SplitForm(form)
		restricted := g.once("restricted "+form, func() rule.Rule { return rule.Restricted(g.held, permission, condition) })
		if passes, err := g.facts.Passes(ctx, restricted, g.path); err != nil || !passes {
			return "a restriction withholds it from you on " + string(g.path[0]), err
		}
	}
	if !rule.Outlasts(g.expires, g.held.Until()) {
		return "", nil
	}
	expiries, err := g.expiries()
	if err != nil || expiries.Lasts(form, g.path, g.expires) {
		return "", err
	}
	return "your own expires sooner", nil
}

// requireHolding checks that the actor may give, or take away, some forms.
func (c *Change) requireHolding(ctx context.Context, g giver, forms []string) error {
	if err := c.requireEach(ctx, g, forms); err != nil {
		return err
	}
	if g.direction == giving && slices.Contains(forms, access.Membership) {
		return c.requireTeamWithinLimit(ctx, g)
	}
	return nil
}

// requireTeamWithinLimit keeps a narrow token from giving, by a membership, what its limit leaves out. Anybody else who
// may fill a team is trusted with all that it holds.
func (c *Change) requireTeamWithinLimit(ctx context.Context, membership giver) error {
	if !c.actor.Limit.Narrows() {
		return nil
	}
	errBeyond := access.Errorf(access.Forbidden, "a narrow API token can give team.member only on one team, and only if it could give all that the team holds")
	team := membership.path[0]
	if team.Type() != access.Team || !team.IsObject() {
		return errBeyond
	}
	grants, err := c.grantsWithTeams(ctx, team)
	if err != nil {
		return err
	}
	grants, facts, err := c.inForce(ctx, grants)
	if err != nil {
		return err
	}
	for _, g := range grants {
		if rule.Outlasts(g.Expires, membership.expires) {
			g.Expires = membership.expires
		}
		if c.checkKnown(facts, g) != nil {
			return errBeyond
		}
		gift, forms := c.giftOf(giving, facts, g)
		if err := c.requireEach(ctx, gift, forms); isFault(err) {
			return errBeyond
		} else if err != nil {
			return err
		}
	}
	return nil
}

// grantsWithTeams lists a subject's grants, and those of its teams. Those on soft-deleted targets count too, since a
// restore would bring them back.
func (c *Change) grantsWithTeams(ctx context.Context, subject access.Ref) ([]model.Grant, error) {
	teams, err := c.store.TeamsOf([]access.Ref{subject}).Refs(ctx)
	if err != nil {
		return nil, err
	}
	return c.store.AllGrants(ctx, store.GrantScope{Subjects: append(teams, subject)})
}

// inForce keeps those of some grants that are live and whose targets may exist, and loads the facts about them.
func (c *Change) inForce(ctx context.Context, grants []model.Grant) ([]model.Grant, grantFacts, error) {
	facts, err := c.loadFacts(ctx, grants, c.locateAll)
	void := func(g model.Grant) bool {
		// The objects of an unknown type may be in a table that only another server reads.
		_, unknownType := c.policy.Type(g.Target.Type())
		return !rule.Live(g.Expires, c.now) || len(facts.paths[g.Target]) == 0 && unknownType == nil
	}
	return slices.DeleteFunc(slices.Clone(grants), void), facts, err
}

// requireEach fills in the giver's holdings, and judges each form.
func (c *Change) requireEach(ctx context.Context, g giver, forms []string) error {
	if _, err := c.held(ctx); err != nil || c.actor.system {
		return err
	}
	g.holdings = c.holdings
	for _, form := range forms {
		reason, err := g.whyNot(ctx, c.policy, form)
		if err != nil {
			return err
		}
		if reason != "" {
			permission, _ := model.SplitForm(form)
			return &access.Error{Code: access.Forbidden, Permission: permission, Message: "you cannot give or take away " + form + ": " + reason}
		}
	}
	return nil
}

// requireGift is requireHolding for what a grant gives.
func (c *Change) requireGift(ctx context.Context, way direction, facts grantFacts, g model.Grant) error {
	if way == giving && !c.actor.system {
		if err := c.checkKnown(facts, g); err != nil {
			return access.Errorf(access.Forbidden, "nobody can give %s until it is edited, or the policy has all that it names: %v", g.Gives(), err)
		}
	}
	gift, forms := c.giftOf(way, facts, g)
	return c.requireHolding(ctx, gift, forms)
}

func (c *Change) giftOf(way direction, facts grantFacts, g model.Grant) (giver, []string) {
	role := access.Role{Permissions: []string{g.Permission}}
	if g.Role != "" {
		role = facts.roles[g.Role]
	}
	forms, _ := c.policy.Gives(role)
	if way == giving {
		forms = append(forms, dormant(role, forms)...)
	}
	path := facts.paths[g.Target]
	return giver{direction: way, path: path, expires: g.Expires, organization: facts.organizations[path.Organization()], profile: role.Profile}, forms
}
