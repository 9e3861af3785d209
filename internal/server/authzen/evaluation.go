package authzen

import (
	"cmp"
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/source"
)

type decision struct {
	Decision bool `json:"decision"`
	// Context is nil unless the question has a fault.
	Context *decisionContext `json:"context,omitempty"`
}

type decisionContext struct {
	Error *failure `json:"error"`
}

func failed(ctx context.Context, fault error) decision {
	return decision{Context: &decisionContext{failureOf(ctx, fault)}}
}

// evaluate refuses a request of the wrong shape. One that names what the policy lacks is a no, which says why.
func evaluate(ctx context.Context, body *source.Node) (decision, error) {
	asked := readParts(ctx, body)
	q, err := asked.question()
	if err != nil {
		return decision{}, err
	}
	if err := requireReading(ctx, q); err != nil {
		return decision{}, err
	}
	decisions, err := decide(ctx, []engine.Question{q})
	if err != nil {
		return decision{}, err
	}
	return decisions[0], nil
}

// decide takes questions that the viewer may ask.
func decide(ctx context.Context, questions []engine.Question) ([]decision, error) {
	answers, faults, err := request.Engine(ctx).CanEach(ctx, request.ViewerOf(ctx), questions)
	if err != nil {
		return nil, err
	}
	decisions := make([]decision, len(questions))
	for i, q := range questions {
		decisions[i].Decision = answers[i]
		if fault := checkResource(q.Target); fault != nil {
			decisions[i] = failed(ctx, fault)
		} else if faults[i] != nil {
			decisions[i] = failed(ctx, faults[i])
		}
	}
	return decisions, nil
}

// batch has either a list, or for a request with none, the one decision.
type batch struct {
	*decision
	Evaluations []decision `json:"evaluations,omitempty"`
}

// stopsAt says, for each semantic, after which decision the answer ends.
var stopsAt = map[string]func(decision) bool{
	"execute_all":            func(decision) bool { return false },
	"deny_on_first_deny":     func(d decision) bool { return !d.Decision },
	"permit_on_first_permit": func(d decision) bool { return d.Decision },
}

func (a API) evaluateAll(ctx context.Context, body *source.Node) (batch, error) {
	p := parser{node: body}
	for _, name := range partNames {
		p.part(name)
	}
	semantic := p.text(p.part("options").Get("evaluations_semantic"), "options.evaluations_semantic")
	stops, items := stopsAt[cmp.Or(semantic, "execute_all")], body.Get("evaluations")
	switch {
	case p.err != nil:
		return batch{}, p.err
	case stops == nil:
		return batch{}, invalid("options.evaluations_semantic must be execute_all, deny_on_first_deny or permit_on_first_permit")
	case !items.Empty() && items.Kind != source.List:
		return batch{}, invalid("evaluations must be a list")
	case items.Empty() || len(items.Items) == 0:
		single, err := evaluate(ctx, body)
		return batch{decision: &single}, err
	case len(items.Items) > a.limits.Batch:
		return batch{}, access.Errorf(access.LimitExceeded, "evaluations has more than the limit of %d items", a.limits.Batch)
	}
	// All are answered together, since that takes no more statements than one does.
	decisions, err := a.decideItems(ctx, items.Items, readParts(ctx, body))
	if last := slices.IndexFunc(decisions, stops); last >= 0 {
		decisions = decisions[:last+1]
	}
	return batch{Evaluations: decisions}, err
}

// decideItems makes a no of each item that has a fault, or that the viewer may not ask.
func (a API) decideItems(ctx context.Context, items []*source.Node, defaults parts) ([]decision, error) {
	questions, faults := make([]engine.Question, len(items)), make([]error, len(items))
	size := 0
	for i, item := range items {
		questions[i], faults[i] = readItem(ctx, item, defaults)
		size += sizeOf(questions[i])
		if faults[i] != nil {
			// It may quote a default, and is sent back.
			size += len(faults[i].Error())
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := a.checkSize(size); err != nil {
			return nil, err
		}
	}
	refused, err := admit(ctx, questions)
	if err != nil {
		return nil, err
	}
	var allowed []engine.Question
	for i, q := range questions {
		faults[i] = cmp.Or(faults[i], refused[i])
		if faults[i] == nil {
			allowed = append(allowed, q)
		}
	}
	answers, err := decide(ctx, allowed)
	if err != nil {
		return nil, err
	}
	decisions := make([]decision, len(items))
	for i, fault := range faults {
		if fault != nil {
			decisions[i] = failed(ctx, fault)
		} else {
			decisions[i], answers = answers[0], answers[1:]
		}
	}
	return decisions, nil
}
