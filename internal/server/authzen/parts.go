package authzen

import (
	"cmp"
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/source"
)

var partNames = [...]string{"subject", "resource", "context", "action"}

// parts are those of one evaluation. Each is read on its own, so that a batch reads its defaults once.
type parts struct {
	subject, resource entity
	described         *engine.Description
	profile           *string
	action            string
	subjectAttributes access.Attributes
	// ofContext and ofAction are request values.
	ofContext, ofAction suppliedValues
	// faults are in the order of partNames.
	faults [len(partNames)]error
}

func readParts(ctx context.Context, body *source.Node) (all parts) {
	for i, name := range partNames {
		all.faults[i] = all.read(ctx, body, name)
	}
	return all
}

func (ps *parts) read(ctx context.Context, n *source.Node, name string) error {
	p, policy := parser{node: n}, request.Engine(ctx).Policy
	switch name {
	case "subject":
		ps.subject, ps.subjectAttributes = p.entity(name), p.subjectAttributes(policy)
	case "resource":
		ps.resource = p.entity(name)
		ps.described = p.description(ctx, policy, ps.resource.Type)
	case "context":
		ps.profile, ps.ofContext = p.inContext("profile"), requestIn(policy, p.part(name))
	case "action":
		ps.action, ps.ofAction = p.action(), requestIn(policy, p.part(name).Get("properties"))
	}
	return p.err
}

// readItem replaces each default with the item's own part, as a whole. So a client whose look-up has failed, and who sends
// null or {}, does not get the default's yes.
func readItem(ctx context.Context, item *source.Node, defaults parts) (engine.Question, error) {
	if item.Empty() {
		return engine.Question{}, invalid("an evaluation must be an object")
	}
	if err := checkObject(item, "an evaluation"); err != nil {
		return engine.Question{}, err
	}
	own := defaults
	for i, name := range partNames {
		switch n := item.Get(name); {
		case !n.Empty():
			own.faults[i] = own.read(ctx, item, name)
		case n != nil && name != "context":
			own.faults[i] = invalid("%s is null; to take the default, leave it out", name)
		}
	}
	return own.question()
}

func (ps *parts) question() (engine.Question, error) {
	if err := cmp.Or(ps.faults[:]...); err != nil {
		return engine.Question{}, err
	}
	return engine.Question{
		Subject: ps.subject.ref(), AnyOf: []string{permission(ps.action, ps.resource.Type)}, Target: ps.resource.ref(),
		Profile: ps.profile, Described: ps.described, Request: requestOf(ps.ofContext, ps.ofAction), SubjectAttributes: ps.subjectAttributes,
	}, nil
}

// sizeOf is about the bytes that a question takes in JSON.
func sizeOf(q engine.Question) (size int) {
	add := func(texts ...string) {
		for _, text := range texts {
			size += len(text) + len(`"",`)
		}
	}
	add(q.Subject, q.Target, *cmp.Or(q.Profile, new("")))
	add(q.AnyOf...)
	for _, values := range []access.Attributes{q.Request, q.SubjectAttributes} {
		for name, value := range values {
			add(name)
			add(value...)
		}
	}
	if q.Described != nil {
		add(*cmp.Or(q.Described.Parent, new("")))
		for _, property := range q.Described.Attributes {
			add(property.Name)
			add(property.Values...)
		}
	}
	return size
}

// checkSize takes that of all the questions that a request stands for.
func (a API) checkSize(size int) error {
	if size > a.limits.BodyBytes {
		return access.Errorf(access.LimitExceeded, "with what they share counted for each, the questions are larger than the limit of %d bytes", a.limits.BodyBytes)
	}
	return nil
}
