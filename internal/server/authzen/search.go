package authzen

import (
	"cmp"
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/store"
)

// results has its page first, as the specification recommends.
type results[Item any] struct {
	Page    pageInfo       `json:"page"`
	Context *searchContext `json:"context,omitempty"`
	Results []Item         `json:"results"`
}

type searchContext struct {
	// Everyone says that every signed-in user passes, and only those who also would by a grant are listed.
	Everyone bool `json:"everyone"`
	// MissingRequest and OnlyBelow say why somebody has been left out, as in the GraphQL API.
	MissingRequest bool `json:"missing_request,omitempty"`
	OnlyBelow      bool `json:"only_below,omitempty"`
}

// knows reports whether the policy has some types and permissions. A search for any other finds nothing, and is no error.
func knows(policy *access.Policy, permissions []string, types ...string) bool {
	return (len(permissions) == 0 || policy.CheckPermissions(permissions...) == nil) && !slices.ContainsFunc(types, func(typ string) bool {
		_, err := policy.Type(typ)
		return err != nil && (entity{Type: typ}).ref() != typ
	})
}

func searchSubjects(ctx context.Context, body *source.Node) (results[entity], error) {
	e, p := request.Engine(ctx), parser{node: body}
	resource := p.entity("resource")
	q := engine.Question{
		Type: p.required("subject", "type"), AnyOf: []string{permission(p.action(), resource.Type)}, Target: resource.ref(),
		Profile: p.inContext("profile"), Described: p.description(ctx, e.Policy, resource.Type), Request: p.request(e.Policy),
	}
	p.fail(checkResource(q.Target))
	return list(ctx, &p, q, knows(e.Policy, q.AnyOf, q.Type, resource.Type), func() (store.Listing, error) {
		return request.ViewerOf(ctx).Subjects(ctx, q)
	})
}

func searchResources(ctx context.Context, body *source.Node) (results[entity], error) {
	e, p := request.Engine(ctx), parser{node: body}
	subject, typ := p.entity("subject"), p.required("resource", "type")
	q := engine.Question{
		Subject: subject.ref(), Type: typ, AnyOf: []string{permission(p.action(), typ)},
		Target: *cmp.Or(p.inContext("within"), new(string(access.Site))), Profile: p.inContext("profile"),
		Request: p.request(e.Policy), SubjectAttributes: p.subjectAttributes(e.Policy),
	}
	return list(ctx, &p, q, knows(e.Policy, q.AnyOf, q.Type, subject.Type), func() (store.Listing, error) {
		readable, err := request.ViewerOf(ctx).GrantsReadable(ctx)
		if err != nil {
			return store.Listing{}, err
		}
		return e.ReadableObjects(ctx, q, readable)
	})
}

// list answers with a page of a listing, or with nothing if the question names what the policy does not know.
func list(ctx context.Context, p *parser, q engine.Question, known bool, open func() (store.Listing, error)) (answer results[entity], err error) {
	asked := p.page(q)
	if p.err != nil {
		return answer, p.err
	}
	answer.Results = []entity{}
	if err := requireReading(ctx, q); err != nil || !known {
		return answer, err
	}
	listing, err := open()
	if err != nil {
		return answer, err
	}
	pages, err := listing.Pages(ctx, asked.After, asked.Limit+1)
	if err != nil {
		return answer, err
	}
	refs, info := asked.cut(pages[""].Items)
	for _, ref := range refs {
		answer.Results = append(answer.Results, entity{access.Ref(ref).Type(), access.Ref(ref).ID()})
	}
	answer.Page = info
	answer.Context, err = contextOf(ctx, listing, asked.After == "" && request.Engine(ctx).Policy.Version() >= 2)
	return answer, err
}

// contextOf is nil if it has nothing to say. To find who is left out takes further statements, so only a first page does.
func contextOf(ctx context.Context, listing store.Listing, withKeptOut bool) (_ *searchContext, err error) {
	found := searchContext{Everyone: listing.Everyone}
	if withKeptOut {
		found.MissingRequest, err = listing.KeptOut.ByRequest.Ask(ctx)
	}
	if withKeptOut && err == nil {
		found.OnlyBelow, err = listing.KeptOut.ByIfBelow.Ask(ctx)
	}
	if found == (searchContext{}) {
		return nil, err
	}
	return &found, err
}

type action struct {
	Name string `json:"name"`
}

// searchActions lists operations of the resource's own type.
func (a API) searchActions(ctx context.Context, body *source.Node) (answer results[action], err error) {
	e, p := request.Engine(ctx), parser{node: body}
	subject, resource := p.entity("subject"), p.entity("resource")
	q := engine.Question{
		Subject: subject.ref(), Target: resource.ref(), Profile: p.inContext("profile"), Described: p.description(ctx, e.Policy, resource.Type),
		Request: p.request(e.Policy), SubjectAttributes: p.subjectAttributes(e.Policy),
	}
	p.fail(checkResource(q.Target))
	asked := p.page(q)
	if p.err != nil {
		return answer, p.err
	}
	answer.Results = []action{}
	if err := requireReading(ctx, q); err != nil || !knows(e.Policy, nil, subject.Type, resource.Type) {
		return answer, err
	}
	typ, _ := e.Policy.Type(resource.Type)
	operations := slices.DeleteFunc(model.Distinct(typ.Operations), func(operation string) bool { return operation <= asked.After })
	if err := a.checkSize(len(operations) * sizeOf(q)); err != nil {
		return answer, err
	}
	allowed, faults, err := e.CanEach(ctx, request.ViewerOf(ctx), model.Map(operations, func(operation string) engine.Question {
		q.AnyOf = []string{typ.Name + "." + operation}
		return q
	}))
	if err != nil {
		return answer, err
	}
	var names []string
	for i, operation := range operations {
		if faults[i] != nil {
			return answer, faults[i]
		}
		if allowed[i] {
			names = append(names, operation)
		}
	}
	names, answer.Page = asked.cut(names)
	answer.Results = append(answer.Results, model.Map(names, func(name string) action { return action{name} })...)
	return answer, nil
}
