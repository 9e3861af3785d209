package engine

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// To decide all that each member of a team may do takes the team's members times its grants. So a question about many
// subjects is decided from only the grants that bear on it, and once for all the subjects that have the same ones.

// crowd answers questions about the subjects of a roster. It is for one goroutine.
type crowd struct {
	engine *Engine
	roster *Roster
	index  *grantIndex
	facts  *Facts
	// onlyOwn leaves out the everyone and anybody roles.
	onlyOwn bool
	// always has the places that matter to any question.
	always []access.Ref
	// decisions saves deciding again for a subject that has the same grants on another target.
	decisions map[decisionKey]decision
}

func (e *Engine) newCrowd(roster *Roster, facts *Facts) *crowd {
	always := []access.Ref{profilesPlace}
	// To be exempt on a whole class lifts a restriction even from a row whose ancestors are missing.
	for _, condition := range roster.policy.Conditions() {
		always = append(always, access.Class(condition.Type))
	}
	return &crowd{engine: e, roster: roster, index: newGrantIndex(roster), facts: facts, always: model.Distinct(always), decisions: map[decisionKey]decision{}}
}

// inquiry is one question, to be asked about any of those subjects.
type inquiry struct {
	*crowd
	anyOf []string
	path  access.Path
	// onPath is all that matters until a condition is tested.
	onPath *scope
}

func (c *crowd) ask(ctx context.Context, anyOf []string, path access.Path) (*inquiry, error) {
	organizations, err := c.facts.organizationsReaching(ctx, path, anyOf...)
	if err != nil {
		return nil, err
	}
	places := slices.Concat(rule.Covering(path), c.always, slices.Concat(model.Map(organizations, rule.Covering)...))
	if slices.ContainsFunc(anyOf, func(permission string) bool { return access.HeldAnywhereSuffices(permission, path) }) {
		places = append(places, access.Anywhere)
	}
	return &inquiry{c, anyOf, path, newScope(places, nil)}, nil
}

// can answers under a profile, or for nil under the subject's active one.
func (q *inquiry) can(ctx context.Context, subject access.Ref, profile *string) (bool, error) {
	if _, exists := q.roster.stored.Subjects[subject]; !exists {
		return false, nil
	}
	found, err := q.within(ctx, q.onPath, subject, profile)
	if found.wider != nil && err == nil {
		found, err = q.within(ctx, found.wider, subject, profile)
	}
	return found.allowed, cmp.Or(err, ctx.Err())
}

func (q *inquiry) within(ctx context.Context, s *scope, subject access.Ref, profile *string) (outcome, error) {
	stored := q.roster.stored.Subjects[subject]
	if _, known := s.ofTeams[stored.Teams]; !known {
		s.ofTeams[stored.Teams] = s.shareOf(q.index, stored.Teams.Refs...)
	}
	own, teams := s.shareOf(q.index, subject), s.ofTeams[stored.Teams]
	like := likeness{own: own.key, teams: teams.key, isUser: subject.Type() == access.User, profile: *cmp.Or(profile, &stored.Profile), profileAsked: profile != nil}
	if s.places[subject] {
		like.self = subject
	}
	if found, known := s.outcomes[like]; known {
		return found, nil
	}
	key := decisionKey{subject, like, strings.Join(q.anyOf, " ")}
	if _, known := q.decisions[key]; !known {
		held := Question{Profile: profile}.as(q.roster.policy.Decide(access.Holder{
			Subject: subject, Profile: stored.Profile, Grants: slices.Concat(own.grants, teams.grants), Teams: teams.named, OnlyOwn: q.onlyOwn,
		}, q.roster.now))
		q.decisions[key] = decision{held, q.engine.rule(held, q.anyOf...), rule.AsksAboutSubject(held, q.anyOf...)}
	}
	found, err := q.judge(ctx, s, q.decisions[key])
	if err == nil {
		s.outcomes[like] = found
	}
	return found, err
}

// decision is a subject's permissions within a scope, and their rule for a question.
type decision struct {
	held             *access.Permissions
	rule             rule.Rule
	asksAboutSubject bool
}

type decisionKey struct {
	subject access.Ref
	likeness
	anyOf string
}

func (q *inquiry) judge(ctx context.Context, s *scope, d decision) (outcome, error) {
	if s == q.onPath && d.asksAboutSubject && d.rule.Judge(q.path, nil) == rule.Unknown {
		leads, err := q.facts.leads(ctx, d.held, q.anyOf, q.path)
		return outcome{wider: q.widened(leads)}, err
	}
	allowed, err := q.facts.Passes(ctx, d.rule, q.path)
	return outcome{allowed: allowed}, err
}

func (q *inquiry) widened(leads rule.Leads) *scope {
	places := slices.Collect(maps.Keys(q.onPath.places))
	for _, lead := range leads.Holders {
		places = append(places, rule.Covering(lead.Path)...)
	}
	return newScope(places, leads.Named)
}
