package engine

import (
	"fmt"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/rule"
)

// Question is as the caller wrote it. Each kind of question reads the fields that it needs.
type Question struct {
	Subject string
	AnyOf   []string
	Target  string
	Type    string
	// Profile is nil to leave the choice to the question.
	Profile *string
	// Described is nil unless the caller describes the target. Only Can and Subjects read it.
	Described *Description
	// Request has the subject's request values, and SubjectAttributes overrides some of a user's own. Both have been checked.
	Request, SubjectAttributes access.Attributes
	// AnyRequest says that there is no request at hand, and that each test of one counts in the subject's favour.
	AnyRequest bool
	// SeesAllUsers says that the caller may be told of any user of the site. Only Subjects reads it.
	SeesAllUsers bool
}

// argumentReader checks the parts of a question and keeps the first fault, under the name of its argument.
type argumentReader struct {
	policy *access.Policy
	err    error
}

func (r *argumentReader) check(argument string, err error) {
	if r.err == nil && err != nil {
		r.err = fmt.Errorf("%s: %w", argument, err)
	}
}

func (r *argumentReader) ref(argument, text string, parse func(string) (access.Ref, error)) access.Ref {
	ref, err := parse(text)
	r.check(argument, err)
	return ref
}

func (r *argumentReader) common(q Question) {
	r.check("anyOf", r.policy.CheckPermissions(q.AnyOf...))
	r.profile(q)
}

func (r *argumentReader) profile(q Question) {
	if q.Profile != nil {
		_, err := r.policy.Profile(*q.Profile)
		r.check("profile", err)
	}
}

func (r *argumentReader) readQuestion(q Question) (subject, target access.Ref, d *described) {
	subject = r.ref("subject", q.Subject, r.policy.ParseSubject)
	target = r.ref("target", q.Target, r.policy.ParseAsked)
	r.common(q)
	return subject, target, r.readDescription(q, target)
}

func (r *argumentReader) listed(q Question) {
	r.common(q)
	_, err := r.policy.TreeType(q.Type)
	r.check("type", err)
}

// Rule is the one by which every question is answered.
func (e *Engine) Rule(permissions *access.Permissions, anyOf ...string) rule.Rule {
	return e.Environment().For(permissions, anyOf...)
}
