package engine

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// fewSubjects is the most whose whole permissions are computed, and cached, for one batch of questions.
const fewSubjects = 8

// judge answers a question whose subject and whole path have been read.
type judge func(subject access.Ref, q Question, path access.Path) (bool, error)

// judgeOf reads the grants of some subjects.
func (e *Engine) judgeOf(ctx context.Context, subjects []access.Ref, facts *Facts) (judge, error) {
	if len(subjects) > fewSubjects {
		objects := slices.DeleteFunc(model.Distinct(subjects), func(subject access.Ref) bool { return !subject.IsObject() })
		if len(objects) > fewSubjects {
			return e.judgeOfMany(ctx, objects, facts)
		}
	}
	held, err := e.PermissionsOf(ctx, subjects...)
	return judgeBy(ctx, held, facts), err
}

// judgeBy takes whole permissions.
func judgeBy(ctx context.Context, held map[access.Ref]*access.Permissions, facts *Facts) judge {
	// A rule that reads attributes lists all of its subject's grants, so it is made once.
	type ruleKey struct {
		subject        access.Ref
		profile, anyOf string
	}
	rules := map[ruleKey]rule.Rule{}
	return func(subject access.Ref, q Question, path access.Path) (bool, error) {
		key := ruleKey{subject, *cmp.Or(q.Profile, new("")), strings.Join(q.AnyOf, " ")}
		if rules[key] == nil {
			rules[key] = rule.For(q.as(held[subject]), q.AnyOf...)
		}
		return facts.Passes(ctx, rules[key], path)
	}
}

func (e *Engine) judgeOfMany(ctx context.Context, subjects []access.Ref, facts *Facts) (judge, error) {
	roster, err := e.Roster(ctx, subjects)
	if err != nil {
		return nil, err
	}
	crowd, unstored := newCrowd(roster, facts), judgeBy(ctx, e.unstored, facts)
	type inquiryKey struct{ anyOf, target string }
	inquiries := map[inquiryKey]*inquiry{}
	return func(subject access.Ref, q Question, path access.Path) (bool, error) {
		if !subject.IsObject() {
			return unstored(subject, q, path)
		}
		if q.Described != nil {
			// The facts about its target are its own.
			return crowd.ask(q.AnyOf, path).can(ctx, subject, q.Profile)
		}
		key := inquiryKey{strings.Join(q.AnyOf, " "), q.Target}
		if inquiries[key] == nil {
			inquiries[key] = crowd.ask(q.AnyOf, path)
		}
		return inquiries[key].can(ctx, subject, q.Profile)
	}, nil
}
