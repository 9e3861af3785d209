package engine

import (
	"cmp"
	"context"
	"fmt"
	"maps"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// One judge says whether the policy's changes allow a write: for entguard once the write has been made, and for canSet before.

// Write is what a write does to one row.
type Write struct {
	Object access.Ref
	// Before is nil for a new row.
	Before, After access.Attributes
	// Parent is that of a new row, and the new one of a row that moves. It is access.Site for none, and "" for a row that stays.
	Parent access.Ref
	// Restores says that the row was soft-deleted, and is no longer.
	Restores bool
}

func (w Write) forbidden(format string, args ...any) error {
	return &access.Error{Code: access.Forbidden, Message: fmt.Sprintf(format, args...), Target: w.Object}
}

// WriteJudge judges the writes of one subject to rows of one type. It is for one goroutine.
type WriteJudge struct {
	// ForRestores, if set, sees deleted rows. It is asked what a way needs on a row that is being restored, and nothing else.
	ForRestores *WriteJudge

	evaluator   *Evaluator
	permissions *access.Permissions
	typ         access.Type
	ways        map[string][]rule.Way
	rules       map[string]rule.Rule
}

// NewWriteJudge takes what the subject held before the write, and reads the clock anew: the write may hold the time at which it was made.
func (e *Engine) NewWriteJudge(permissions *access.Permissions, typ access.Type) *WriteJudge {
	return e.newEvaluator().newWriteJudge(AtTime(permissions, e.Now()), typ)
}

// newWriteJudge shares what the evaluator has read.
func (ev *Evaluator) newWriteJudge(permissions *access.Permissions, typ access.Type) *WriteJudge {
	return &WriteJudge{evaluator: ev, permissions: permissions, typ: typ, ways: map[string][]rule.Way{}, rules: map[string]rule.Rule{}}
}

// Undo makes the judge see all rows as they were before some writes, which the database already has. Former has the parents, from
// before, of those that may have moved or been soft-deleted, and those of the new rows.
func (j *WriteJudge) Undo(writes []Write, former map[access.Ref]store.Row) {
	if j.ForRestores != nil {
		j.ForRestores.Undo(writes, former)
	}
	ev := j.evaluator
	ev.former = former
	ev.dropIfStale()
	for _, w := range writes {
		if w.Before != nil {
			ev.attributes[w.Object] = w.Before
		}
		ev.Expect(access.Path{w.Object, w.Parent})
		ev.ExpectNamed(w.Object, w.Before)
		ev.ExpectNamed(w.Object, w.After)
	}
}

// Refusal is nil if each of a write's changes is allowed.
func (j *WriteJudge) Refusal(ctx context.Context, w Write) (refusal, err error) {
	for _, change := range rule.ChangesOf(j.typ, w.Before, w.After) {
		if refusal, err := j.refusalOfChange(ctx, w, change); refusal != nil || err != nil {
			return refusal, err
		}
	}
	return nil, nil
}

// No refusal has a value in it, since the viewer may not be allowed to read that field.
func (j *WriteJudge) refusalOfChange(ctx context.Context, w Write, change rule.Change) (refusal, err error) {
	name := change.Attribute.Name
	if _, listed := j.typ.Changes[name]; !listed {
		return w.forbidden("only the system may set the attribute %s: the policy has no entry for it under objects.%s.changes", name, j.typ.Name), nil
	}
	if change.Attribute.OneOf != nil && change.Attribute.Check(change.To()) != nil {
		return access.Errorf(access.BadUserInput, "the attribute %s can only be one of %q", name, change.Attribute.OneOf), nil
	}
	if w.Before != nil {
		refusal, err = j.refusalUnder(ctx, w, change, "")
	}
	if refusal == nil && err == nil && (w.Parent != "" || w.Before == nil) {
		refusal, err = j.refusalUnder(ctx, w, change, cmp.Or(w.Parent, access.Site))
	}
	return refusal, err
}

// refusalUnder judges a change of a row that lies under a parent, or for "" where it did before the write.
func (j *WriteJudge) refusalUnder(ctx context.Context, w Write, change rule.Change, parent access.Ref) (refusal, err error) {
	name := change.Attribute.Name
	if j.ways[name] == nil {
		j.ways[name] = rule.WaysOf(j.permissions, j.typ, name)
	}
	for _, way := range j.ways[name] {
		matches, facts := rule.No, &loadedFacts{Evaluator: j.evaluator}
		err := facts.read(ctx, func() bool {
			matches = way.Matches(change, facts)
			return matches != rule.Unknown
		})
		if err != nil {
			return nil, err
		}
		if matches < rule.Yes {
			continue
		}
		lacking, err := j.lacking(ctx, w, way, name, parent)
		if lacking == nil || err != nil {
			return nil, err
		}
		refusal = cmp.Or(refusal, fmt.Errorf("to set %s, %w", name, lacking))
	}
	return cmp.Or(refusal, w.forbidden("the policy has no way for you to make this change to the attribute %s of the type %s", name, j.typ.Name)), nil
}

// lacking is the refusal of a subject who does not have what a way needs, or nil.
func (j *WriteJudge) lacking(ctx context.Context, w Write, way rule.Way, attribute string, parent access.Ref) (refusal, err error) {
	if way.Needs == "" {
		return nil, nil
	}
	if w.Restores && j.ForRestores != nil {
		return j.ForRestores.lacking(ctx, w, way, attribute, parent)
	}
	if j.rules[way.Needs] == nil {
		// To be somebody's colleague counts for no change.
		j.rules[way.Needs] = rule.WithoutColleagues(j.evaluator.engine.Rule(j.permissions, way.Needs))
	}
	needed := j.rules[way.Needs]
	if rule.PassesAll(needed) {
		return nil, nil
	}
	location, err := j.locate(ctx, w, parent)
	if err != nil || len(location.Path) == 0 {
		return rule.Denied(w.Object, way.Needs), err
	}
	for _, attributes := range rowsToAsk(w, way, attribute) {
		facts := &loadedFacts{Evaluator: j.evaluator, target: location.Path[0], supplied: attributes, moved: location}
		verdict, err := facts.judge(ctx, needed, location.Path)
		if err != nil {
			return nil, err
		}
		if verdict < rule.Yes {
			missed, err := facts.missed(ctx, needed, location.Path)
			return rule.DeniedOn(access.Path{w.Object}, way.Needs, missed), err
		}
	}
	return nil, nil
}

// rowsToAsk lists the states of a row on which a way's permission is needed.
func rowsToAsk(w Write, way rule.Way, attribute string) []access.Attributes {
	if w.Before == nil {
		return []access.Attributes{w.After}
	}
	if !way.AsksAgain() {
		return []access.Attributes{w.Before}
	}
	withOldValue := maps.Clone(w.After)
	delete(withOldValue, attribute)
	if old, known := w.Before[attribute]; known {
		withOldValue[attribute] = old
	}
	return []access.Attributes{w.Before, withOldValue}
}

// locate puts a row under a parent, or for "" where it was.
func (j *WriteJudge) locate(ctx context.Context, w Write, parent access.Ref) (rule.Location, error) {
	object := w.Object
	if w.Before == nil {
		// No grant names this id, not even one that an earlier row with the real id has left behind.
		object = access.Ref(j.typ.Name + ": new")
	}
	if parent == access.Site {
		return rule.Location{Path: rule.Site.Under(object)}, nil
	}
	var location rule.Location
	facts := &loadedFacts{Evaluator: j.evaluator}
	err := facts.read(ctx, func() (known bool) {
		location, known = facts.Locate(cmp.Or(parent, object))
		return known
	})
	switch {
	case parent == "":
		return location, err
	case len(location.Path) == 0:
		return rule.Location{Path: rule.Site.Under(object), Beyond: parent}, err
	}
	return rule.Location{Path: location.Path.Under(object)}, err
}
