package authority

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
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

// gift says where, and until when, some permissions are given or taken away.
type gift struct {
	direction direction
	path      access.Path
	// expires is when the gift ends; zero for never.
	expires time.Time
	// organization is the target's, if it has one.
	organization model.Object
	// profile is that of the role which is given, if it has one.
	profile string
}

// obstacle is why the actor may not give or take away a form. It is zero if they may.
type obstacle struct {
	reason string
	// restricted says that they hold it, but for a restriction.
	restricted bool
}

// whyNot applies that rule to one form of a permission, and its one exception.
// The authority must have been read.
func (a *Authority) whyNot(ctx context.Context, g gift, form string) (obstacle, error) {
	permission, name := model.SplitForm(form)
	applicable := func(name string) bool {
		profile, _ := a.policy.Profile(name)
		// Wherever a role gives a dormant form, its profile lists it.
		return name == g.profile || slices.Contains(profile.Permissions, form) || slices.Contains(profile.Permissions, permission)
	}
	escalates := rule.Passes(a.rule(access.Escalation), g.path)
	unlimited := len(a.policy.Profiles()) == 0 || rule.PassesAll(a.rule(access.Escalation)) || form == access.Membership
	if escalates && (unlimited || slices.ContainsFunc(g.organization.Profiles, applicable)) {
		return obstacle{}, nil
	}
	enough := []string{permission}
	if name != "" {
		if condition, err := a.policy.Condition(name); err == nil && !rule.IsPersonal(condition) {
			enough = append(enough, form)
		}
	}
	var found obstacle
	for _, own := range enough {
		if !rule.Passes(rule.PlacesOnly(a.form(own)), g.path) {
			continue
		}
		var err error
		found, err = a.whyNotEnough(ctx, g, own)
		if err != nil || found.reason == "" {
			return obstacle{}, err
		}
	}
	if found.reason == "" {
		found.reason = a.whyNotHeld(g, permission, escalates)
	}
	return found, nil
}

// form is the actor's rule for one form of a permission.
func (a *Authority) form(form string) rule.Rule {
	return a.once("form "+form, func() rule.Rule { return a.reader.Engine.Environment().ForForm(a.permissions, form) })
}

func (a *Authority) whyNotHeld(g gift, permission string, escalates bool) string {
	reason := "you do not hold it on " + string(g.path[0])
	if rule.Passes(rule.Under(a.rule(permission).Places()...), g.path) {
		reason = "you hold it on " + string(g.path[0]) + " only under a condition"
	}
	if escalates {
		reason += ", and it belongs to none of the applicable profiles there"
	}
	return reason
}

// whyNotEnough takes a form that their grants cover the target with.
func (a *Authority) whyNotEnough(ctx context.Context, g gift, form string) (obstacle, error) {
	if g.direction == giving {
		if passes, err := a.reader.Evaluator.Passes(ctx, rule.WithoutIfs(a.form(form)), g.path); err != nil || !passes {
			return obstacle{reason: "a restriction withholds it from you on " + string(g.path[0]), restricted: true}, err
		}
	}
	if !rule.Outlasts(g.expires, a.permissions.Until()) {
		return obstacle{}, nil
	}
	expiries, err := a.expiries()
	if err != nil || expiries.Lasts(form, g.path, g.expires) {
		return obstacle{}, err
	}
	return obstacle{reason: "your own expires sooner"}, nil
}

// requireForms checks that the actor may give, or take away, some forms.
func (a *Authority) requireForms(ctx context.Context, g gift, forms []string) error {
	if err := a.requireEach(ctx, g, forms); err != nil {
		return err
	}
	if g.direction == giving && slices.Contains(forms, access.Membership) {
		return a.requireTeamWithinLimit(ctx, g)
	}
	return nil
}

// requireTeamWithinLimit keeps a narrow token from giving, by a membership, what its limit leaves out. Anybody else who
// may fill a team is trusted with all that it holds.
func (a *Authority) requireTeamWithinLimit(ctx context.Context, membership gift) error {
	if !a.actor.Limit.Narrows() {
		return nil
	}
	errBeyond := access.Errorf(access.Forbidden, "a narrow API token can give team.member only on one team, and only if it could give all that the team holds")
	team := membership.path[0]
	if team.Type() != access.Team || !team.IsObject() {
		return errBeyond
	}
	grants, err := a.reader.grantsWithTeams(ctx, team)
	if err != nil {
		return err
	}
	grants, info, err := a.reader.inForce(ctx, grants)
	if err != nil {
		return err
	}
	for _, g := range grants {
		if rule.Outlasts(g.Expires, membership.expires) {
			g.Expires = membership.expires
		}
		if checkKnown(a.policy, info, g) != nil {
			return errBeyond
		}
		offered, forms := giftOf(a.policy, giving, info, g)
		if err := a.requireEach(ctx, offered, forms); input.IsFault(err) {
			return errBeyond
		} else if err != nil {
			return err
		}
	}
	return nil
}

// requireEach judges each form by itself.
func (a *Authority) requireEach(ctx context.Context, g gift, forms []string) error {
	if err := a.Read(ctx); err != nil || a.actor.system {
		return err
	}
	for _, form := range forms {
		found, err := a.whyNot(ctx, g, form)
		if err != nil {
			return err
		}
		if found.reason != "" {
			return a.refusalOfGift(ctx, g, form, found)
		}
	}
	return nil
}

// refusalOfGift names a restriction's condition if that has no type. It is then about the actor alone, who may be able to meet it.
func (a *Authority) refusalOfGift(ctx context.Context, g gift, form string, found obstacle) error {
	permission, _ := model.SplitForm(form)
	refusal := &access.Error{Code: access.Forbidden, Permission: permission, Message: "you cannot give or take away " + form + ": " + found.reason}
	if !found.restricted {
		return refusal
	}
	missed, err := a.reader.Evaluator.Missed(ctx, rule.WithoutIfs(a.rule(permission)), g.path, nil)
	if missed.Name != "" && missed.Type == "" {
		refusal.Condition, refusal.Message = missed.Name, refusal.Message+", since it is only "+missed.Label
	}
	return cmp.Or[error](err, refusal)
}

// requireGift is requireForms for what a grant gives.
func (a *Authority) requireGift(ctx context.Context, way direction, info GrantInfo, g model.Grant) error {
	if way == giving && !a.actor.system {
		if err := checkKnown(a.policy, info, g); err != nil {
			return access.Errorf(access.Forbidden, "nobody can give %s until it is edited, or the policy has all that it names: %v", g.Gives(), err)
		}
	}
	offered, forms := giftOf(a.policy, way, info, g)
	return a.requireForms(ctx, offered, forms)
}

func giftOf(policy *access.Policy, way direction, info GrantInfo, g model.Grant) (gift, []string) {
	role := access.Role{Permissions: []string{g.Permission}}
	if g.Role != "" {
		role = info.Roles[g.Role]
	}
	forms, _ := policy.Gives(role)
	if way == giving {
		forms = append(forms, dormant(role, forms)...)
	}
	path := info.Paths[g.Target]
	return gift{direction: way, path: path, expires: g.Expires, organization: info.organizations[path.Organization()], profile: role.Profile}, forms
}
