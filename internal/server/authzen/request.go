package authzen

import (
	"cmp"
	"context"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/source"
)

// checkObject passes a value that is left out. Two readers could differ on which of two equal keys counts.
func checkObject(n *source.Node, what string) error {
	if n.Empty() {
		return nil
	}
	if n.Kind != source.Map {
		return invalid("%s must be an object", what)
	}
	seen := map[string]bool{}
	for _, entry := range n.Entries {
		if seen[entry.Key] {
			return invalid("%s has the key %s twice", what, source.Quote(entry.Key))
		}
		seen[entry.Key] = true
	}
	return nil
}

// parser reads a request, or an item of a batch, and keeps the first fault in its shape.
type parser struct {
	node *source.Node
	err  error
}

func (p *parser) fail(err error) { p.err = cmp.Or(p.err, err) }

// part returns an object at the top, such as subject.
func (p *parser) part(name string) *source.Node {
	n := p.node.Get(name)
	p.fail(checkObject(n, name))
	p.fail(checkObject(n.Get("properties"), name+".properties"))
	return n
}

func (p *parser) text(n *source.Node, what string) string {
	if n.Empty() {
		return ""
	}
	if !n.Quoted {
		p.fail(invalid("%s must be a string", what))
	}
	return n.Text
}

// required reads a field that a part must have.
func (p *parser) required(part, field string) string {
	text := p.text(p.part(part).Get(field), part+"."+field)
	if text == "" {
		p.fail(invalid("%s.%s is required", part, field))
	}
	return text
}

// inContext reads one of Canis's own settings. It is nil if that is left out.
func (p *parser) inContext(name string) *string {
	n := p.part("context").Get(name)
	if n.Empty() {
		return nil
	}
	return new(p.text(n, "context."+name))
}

// entity is a subject or a resource.
type entity struct {
	Type string `json:"type"`
	ID   string `json:"id"`
}

func (p *parser) entity(part string) entity {
	return entity{p.required(part, "type"), p.required(part, "id")}
}

// ref is as Canis writes it. The site, and the two subjects that are no objects, have no id.
func (e entity) ref() string {
	switch ref := access.Ref(e.Type); ref {
	case access.Site, access.Anywhere, access.Everyone, access.Anybody:
		return e.Type
	}
	// A colon in the type must not pass for the one before the id.
	return strings.ReplaceAll(e.Type, ":", " ") + ":" + e.ID
}

// checkResource refuses the id *. Canis would take it for the type as a whole, where no row's conditions apply.
func checkResource(target string) error {
	if access.Ref(target).IsClass() {
		return invalid("resource.id: one object is needed here, and * stands for all of a type")
	}
	return nil
}

func (p *parser) action() string { return p.required("action", "name") }

// permission is that of an action on a resource of a type.
func permission(action, typ string) string {
	if strings.Contains(action, ".") {
		return action
	}
	return typ + "." + action
}

const readGrants = "grant.read"

// admit readies some questions, and returns the refusals of those that the viewer may not ask.
func admit(ctx context.Context, questions []engine.Question) (refused map[int]error, err error) {
	if err := request.ViewerOf(ctx).ResolveAddresses(ctx, questions...); err != nil {
		return nil, err
	}
	return refusals(ctx, questions)
}

// refusals checks for each question what the directives of can do: the viewer needs grant.read on its target, and on the
// site to describe it or its subject. A target that is missing passes only for somebody from whom nothing is hidden.
func refusals(ctx context.Context, questions []engine.Question) (refused map[int]error, err error) {
	v := request.ViewerOf(ctx)
	r, err := v.Rule(ctx, readGrants)
	if err != nil || rule.PassesAll(r) {
		return nil, err
	}
	targets := make([]access.Ref, len(questions))
	for i, q := range questions {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		// What is no ref stays "", and names nothing. So does anywhere: its answers come from every tenant.
		if target, _ := request.Engine(ctx).Policy.ParseAsked(q.Target); target != access.Anywhere {
			targets[i] = target
		}
	}
	paths, err := v.Locate(ctx, targets)
	if err != nil {
		return nil, err
	}
	refused = map[int]error{}
	for i, q := range questions {
		allowed, err := v.Evaluator().Passes(ctx, r, paths[targets[i]])
		if err != nil {
			return nil, err
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if !allowed || (q.Described != nil || q.SubjectAttributes != nil) && !rule.Passes(r, rule.Site) {
			denial := &access.Error{Code: access.Forbidden, Permission: readGrants, Target: targets[i], Message: "this needs grant.read on the resource, and on the site to describe it"}
			if allowed && q.Described == nil {
				denial.Message = "to give the subject's attributes needs grant.read on the site"
			}
			refused[i] = denial
			v.LogDenial(ctx, "AuthZEN", func() access.Error { return *denial })
			if v.Denied != nil {
				v.Denied(denial)
			}
		}
	}
	return refused, nil
}

func requireReading(ctx context.Context, q engine.Question) error {
	refused, err := admit(ctx, []engine.Question{q})
	return cmp.Or(err, refused[0])
}
