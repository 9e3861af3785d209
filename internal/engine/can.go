package engine

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// Can answers whether each subject has any of its permissions on its target, in the same statements for any number.
func (e *Engine) Can(ctx context.Context, places Locator, questions ...Question) ([]bool, error) {
	answers, faults, err := e.answer(ctx, places, questions, 0)
	if err != nil || len(faults) == 0 {
		return answers, err
	}
	first := slices.Min(slices.Collect(maps.Keys(faults)))
	if len(questions) == 1 {
		return nil, faults[first]
	}
	return nil, fmt.Errorf("questions[%d].%w", first, faults[first])
}

// CanEach is Can, but a question with a fault is a no, and the others are answered. The faults are by index.
func (e *Engine) CanEach(ctx context.Context, places Locator, questions []Question) (answers []bool, faults map[int]error, err error) {
	return e.answer(ctx, places, questions, len(questions))
}

// answer gives up, with no answers, when it has read more than so many questions that have a fault.
func (e *Engine) answer(ctx context.Context, places Locator, questions []Question, maxFaults int) (answers []bool, faults map[int]error, err error) {
	subjects, targets := make([]access.Ref, len(questions)), make([]access.Ref, len(questions))
	descriptions := make([]*described, len(questions))
	faults = map[int]error{}
	for i, q := range questions {
		r := argumentReader{policy: e.Policy}
		subjects[i], targets[i], descriptions[i] = r.readQuestion(q)
		if r.err != nil {
			subjects[i], targets[i], descriptions[i], faults[i] = access.Anybody, access.Site, nil, r.err
		}
		if len(faults) > maxFaults || ctx.Err() != nil {
			return nil, faults, ctx.Err()
		}
	}
	evaluator := e.NewEvaluator()
	can, err := e.prepareCan(ctx, subjects, evaluator)
	if err != nil {
		return nil, nil, err
	}
	paths, err := places.Locate(ctx, targets)
	if err != nil {
		return nil, nil, err
	}
	misplaced, err := e.describe(ctx, places, descriptions)
	if err != nil {
		return nil, nil, err
	}
	maps.Copy(faults, misplaced)
	evaluator.ExpectAll(paths)
	for _, d := range descriptions {
		evaluator.expectDescribed(d)
	}
	answers = make([]bool, len(questions))
	for i, q := range questions {
		if faults[i] != nil {
			continue
		}
		path := paths[targets[i]]
		if descriptions[i] != nil {
			path = descriptions[i].path
		}
		evaluator.assume(descriptions[i])
		answers[i], err = can(subjects[i], q, path)
		if err != nil {
			return nil, nil, err
		}
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
	}
	return answers, faults, nil
}

// fewSubjects is the most whose whole permissions are computed, and cached, for one batch of questions.
const fewSubjects = 8

// canFunc answers a question whose subject and whole path have been read.
type canFunc func(subject access.Ref, q Question, path access.Path) (bool, error)

// prepareCan reads the grants of some subjects, to answer questions about them.
func (e *Engine) prepareCan(ctx context.Context, subjects []access.Ref, evaluator *Evaluator) (canFunc, error) {
	if len(subjects) > fewSubjects {
		objects := slices.DeleteFunc(model.Distinct(subjects), func(subject access.Ref) bool { return !subject.IsObject() })
		if len(objects) > fewSubjects {
			return e.prepareCanInBatch(ctx, objects, evaluator)
		}
	}
	permissions, err := e.PermissionsOf(ctx, subjects...)
	return e.canByPermissions(ctx, permissions, evaluator), err
}

// canByPermissions answers from each subject's whole permissions.
func (e *Engine) canByPermissions(ctx context.Context, permissions map[access.Ref]*access.Permissions, evaluator *Evaluator) canFunc {
	// A rule that reads attributes lists all of its subject's grants, so it is made once.
	type ruleKey struct {
		subject                   access.Ref
		profile, anyOf, variables string
	}
	rules := map[ruleKey]rule.Rule{}
	return func(subject access.Ref, q Question, path access.Path) (bool, error) {
		key := ruleKey{subject, *cmp.Or(q.Profile, new("")), strings.Join(q.AnyOf, " "), q.variablesKey()}
		if rules[key] == nil {
			rules[key] = e.Rule(q.AsAsked(permissions[subject]), q.AnyOf...)
		}
		return evaluator.Passes(ctx, rules[key], path)
	}
}

// prepareCanInBatch answers from only the grants that bear on each question.
func (e *Engine) prepareCanInBatch(ctx context.Context, subjects []access.Ref, evaluator *Evaluator) (canFunc, error) {
	live, err := e.LiveGrants(ctx, subjects)
	if err != nil {
		return nil, err
	}
	batch := e.newSubjectBatch(live, evaluator)
	unstored := e.canByPermissions(ctx, map[access.Ref]*access.Permissions{access.Anybody: e.Anybody(), access.Everyone: e.Everyone()}, evaluator)
	type questionKey struct{ anyOf, target, variables string }
	prepared := map[questionKey]*batchQuestion{}
	return func(subject access.Ref, q Question, path access.Path) (bool, error) {
		if !subject.IsObject() {
			return unstored(subject, q, path)
		}
		// The facts about a described target are that question's own.
		key, shared := questionKey{strings.Join(q.AnyOf, " "), q.Target, q.variablesKey()}, q.Described == nil
		if shared && prepared[key] != nil {
			return prepared[key].can(ctx, subject, q.Profile)
		}
		asked, err := batch.ask(ctx, q, path)
		if err != nil {
			return false, err
		}
		if shared {
			prepared[key] = asked
		}
		return asked.can(ctx, subject, q.Profile)
	}, nil
}
