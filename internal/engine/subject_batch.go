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

// subjectBatch answers questions about some subjects whose grants have been read. It is for one goroutine.
type subjectBatch struct {
	engine    *Engine
	live      *LiveGrants
	index     *grantIndex
	evaluator *Evaluator
	// onlyOwn leaves out the everyone and anybody roles.
	onlyOwn bool
	// withoutIfsBelow judges by rule.WithoutIfsBelow.
	withoutIfsBelow bool
	// always has the places that matter to any question.
	always []access.Ref
	// decisions saves deciding again for a subject that has the same grants on another target.
	decisions map[decisionKey]decision
}

func (e *Engine) newSubjectBatch(live *LiveGrants, evaluator *Evaluator) *subjectBatch {
	always := []access.Ref{profilesPlace}
	// To be exempt on a whole class lifts a restriction even from a row whose ancestors are missing.
	for _, condition := range live.policy.Conditions() {
		if condition.Type != "" {
			always = append(always, access.Class(condition.Type))
		}
	}
	return &subjectBatch{engine: e, live: live, index: newGrantIndex(live), evaluator: evaluator, always: model.Distinct(always), decisions: map[decisionKey]decision{}}
}

// batchQuestion is one question, to be asked about any of those subjects.
type batchQuestion struct {
	*subjectBatch
	asked Question
	// variables is the variablesKey of that.
	variables string
	path      access.Path
	// onPath is all that matters until a condition is tested.
	onPath *grantFilter
}

func (b *subjectBatch) ask(ctx context.Context, q Question, path access.Path) (*batchQuestion, error) {
	organizations, err := b.evaluator.OrganizationsReaching(ctx, path, q.AnyOf...)
	if err != nil {
		return nil, err
	}
	places := slices.Concat(rule.Covering(path), b.always, slices.Concat(model.Map(organizations, rule.Covering)...))
	if slices.ContainsFunc(q.AnyOf, func(permission string) bool { return access.HeldAnywhereSuffices(permission, path) }) {
		places = append(places, access.Anywhere)
	}
	return &batchQuestion{b, q, q.variablesKey(), path, newGrantFilter(places, nil)}, nil
}

// can answers under a profile, or for nil under the subject's active one.
func (q *batchQuestion) can(ctx context.Context, subject access.Ref, profile *string) (bool, error) {
	if !q.live.Has(subject) {
		return false, nil
	}
	found, err := q.canWithin(ctx, q.onPath, subject, profile)
	if found.wider != nil && err == nil {
		found, err = q.canWithin(ctx, found.wider, subject, profile)
	}
	if err != nil {
		return false, err
	}
	return found.allowed, ctx.Err()
}

// canWithin answers from the grants that pass a filter, or else returns the wider filter that the answer needs.
func (q *batchQuestion) canWithin(ctx context.Context, filter *grantFilter, subject access.Ref, profile *string) (outcome, error) {
	stored := q.live.stored.Subjects[subject]
	if _, known := filter.ofTeams[stored.Teams]; !known {
		filter.ofTeams[stored.Teams] = filter.selectFor(q.index, stored.Teams.Refs, stored.Teams.Partly)
	}
	own, teams := filter.selectFor(q.index, []access.Ref{subject}, nil), filter.ofTeams[stored.Teams]
	alike := subjectKey{own: own.key, teams: teams.key, isUser: subject.Type() == access.User, profile: *cmp.Or(profile, &stored.Profile), profileAsked: profile != nil}
	if filter.places[subject] {
		alike.self = subject
	}
	if attributes := q.live.attributes[subject]; attributes != nil {
		alike.attributes = model.JSON(attributes)
	}
	if found, known := filter.outcomes[alike]; known {
		return found, nil
	}
	key := decisionKey{subject, alike, strings.Join(q.asked.AnyOf, " "), q.variables}
	if _, known := q.decisions[key]; !known {
		asked := q.asked
		asked.Profile = profile
		r := q.engine.Rule(asked.AsAsked(q.live.decide(access.Holder{
			Subject: subject, Profile: stored.Profile, Grants: slices.Concat(own.grants, teams.grants), Teams: teams.named, OnlyOwn: q.onlyOwn,
		})), asked.AnyOf...)
		if q.withoutIfsBelow {
			r = rule.WithoutIfsBelow(r, q.path)
		}
		q.decisions[key] = decision{r, rule.DependsOnSubject(r)}
	}
	found, err := q.judge(ctx, filter, q.decisions[key])
	if err == nil {
		filter.outcomes[alike] = found
	}
	return found, err
}

// decision is a subject's rule for a question, by the grants that pass a filter.
type decision struct {
	rule             rule.Rule
	dependsOnSubject bool
}

type decisionKey struct {
	subject access.Ref
	subjectKey
	anyOf, variables string
}

func (q *batchQuestion) judge(ctx context.Context, filter *grantFilter, d decision) (outcome, error) {
	if filter == q.onPath && d.dependsOnSubject && d.rule.Judge(q.path, nil) == rule.Unknown {
		leads, err := q.evaluator.leads(ctx, d.rule, q.asked.AnyOf, q.path)
		return outcome{wider: q.widened(leads)}, err
	}
	allowed, err := q.evaluator.Passes(ctx, d.rule, q.path)
	return outcome{allowed: allowed}, err
}

// widened adds the places, the subjects and the teams that the conditions on the path look at.
func (q *batchQuestion) widened(leads rule.Leads) *grantFilter {
	places := slices.Collect(maps.Keys(q.onPath.places))
	for _, lead := range leads.Asked {
		places = append(places, rule.Covering(lead.Path)...)
	}
	return newGrantFilter(places, leads.Named)
}
