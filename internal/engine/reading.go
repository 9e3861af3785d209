package engine

import (
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/rule"
)

// Reading looks up one object and then judges it. If the object is an app's row, the look-up brings its attributes along.
// They serve that one judgement and are not kept, so no later one is made by older facts than it would have read itself.
type Reading struct {
	evaluator  *Evaluator
	object     access.Ref
	attributes access.Attributes
}

func (ev *Evaluator) NewReading(object access.Ref) *Reading {
	return &Reading{evaluator: ev, object: object}
}

// LocateFrom is Engine.LocateFrom.
func (rd *Reading) LocateFrom(ctx context.Context, settled *rule.Settled, refs []access.Ref) (paths map[access.Ref]access.Path, err error) {
	e := rd.evaluator.engine
	if !slices.Equal(refs, []access.Ref{rd.object}) || !rd.object.IsObject() || !e.Store.Hosted(rd.object.Type()) {
		return e.LocateFrom(ctx, settled, refs)
	}
	paths, rd.attributes, err = e.locateWithAttributes(ctx, settled, rd.object)
	rd.evaluator.ExpectNamed(rd.object, rd.attributes)
	return paths, err
}

// Judge takes the object's path.
func (rd *Reading) Judge(ctx context.Context, r rule.Rule, path access.Path) (rule.Verdict, error) {
	if verdict := r.Judge(path, nil); verdict != rule.Unknown {
		return verdict, nil
	}
	facts := &loadedFacts{Evaluator: rd.evaluator, target: rd.object, supplied: rd.attributes}
	return facts.judge(ctx, r, path)
}
