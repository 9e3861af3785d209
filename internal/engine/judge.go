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
	return e.judgeBy(ctx, held, facts), err
}

// judgeBy takes whole permissions.
func (e *Engine) judgeBy(ctx context.Context, held map[access.Ref]*access.Permissions, facts *Facts) judge {
	// A rule that reads attributes lists all of its subject's grants, so it is made once.
	type ruleKey struct {
		subject        access.Ref
		profile, anyOf string
	}
	rules := map[ruleKey]rule.Rule{}
	return func(subject access.Ref, q Question, path access.Path) (bool, error) {
		key := ruleKey{subject, *cmp.Or(q.Profile, new("")), strings.Join(q.AnyOf, " ")}
		if rules[key] == nil {
			rules[key] = e.rule(q.as(held[subject]), q.AnyOf...)
		}
		return facts.Passes(ctx, rules[key], path)
	}
}

func (e *Engine) judgeOfMany(ctx context.Context, subjects []access.Ref, facts *Facts) (judge, error) {
	roster, err := e.Roster(ctx, subjects)
	if err != nil {
		return nil, err
	}
	crowd, unstored := e.newCrowd(roster, facts), e.judgeBy(ctx, e.unstored, facts)
	type inquiryKey struct{ anyOf, target string }
	inquiries := map[inquiryKey]*inquiry{}
	return func(subject access.Ref, q Question, path access.Path) (bool, error) {
		if !subject.IsObject() {
			return unstored(subject, q, path)
		}
		// The facts about a described target are that question's own.
		key, shared := inquiryKey{strings.Join(q.AnyOf, " "), q.Target}, q.Described == nil
		if shared && inquiries[key] != nil {
			return inquiries[key].can(ctx, subject, q.Profile)
		}
		asked, err := crowd.ask(ctx, q.AnyOf, path)
		if err != nil {
			return false, err
		}
		if shared {
			inquiries[key] = asked
		}
		return asked.can(ctx, subject, q.Profile)
	}, nil
}
