package ability

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// tallyKey is the same for counts of the same objects.
type tallyKey struct{ typ, has, lacks string }

func (c *Comparison) readable(typ string) rule.Rule {
	return rule.WithoutColleagues(c.env.For(c.reader, rule.ReadPermissions(c.engine.Policy, typ)...))
}

// tally counts the objects that has passes and lacks does not, as far as the reader may see. It is nil if they are not counted.
func (c *Comparison) tally(ctx context.Context, has, lacks PerProfile, permission string) (*Tally, error) {
	typ, operation, _ := strings.Cut(permission, ".")
	// To create is asked on the parent.
	if declared, _ := c.engine.Policy.Type(typ); !declared.InTree() || operation == "create" || c.engine.Store.RequireSeen(typ) != nil {
		return nil, nil //nolint:nilerr // Another process has those objects, so they are not counted.
	}
	key := tallyKey{typ, c.textOf(has, permission), c.textOf(lacks, permission)}
	if tally, known := c.tallies[key]; known {
		return tally, nil
	}
	if len(c.tallies) == mostTallies {
		c.Uncounted = true
		return nil, nil
	}
	counted := rule.All(rule.Except(c.ruleOf(has, permission), c.ruleOf(lacks, permission)), c.visible, c.readable(typ))
	pages, err := c.engine.Store.Passing(typ, counted).Pages(ctx, "", mostCounted)
	if access.CodeOf(err) == access.LimitExceeded { // A count joins many rules, so it can be too large where no list is.
		c.tallies[key], c.Uncounted = nil, true
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	objects := model.Convert[access.Ref](pages[""].Items)
	tally := &Tally{Count: len(objects), More: pages[""].More}
	c.tallies[key] = tally
	if len(objects) == 0 {
		return tally, nil
	}
	tally.Example = objects[0]
	return tally, c.countParents(ctx, objects, tally)
}

func (c *Comparison) countParents(ctx context.Context, objects []access.Ref, tally *Tally) error {
	if err := c.Locate(ctx, objects); err != nil {
		return err
	}
	parents := map[access.Ref]access.Path{}
	for _, object := range objects {
		if path := c.paths[object]; len(path) > 1 {
			parents[path[1]] = path[1:]
		}
	}
	types := model.Distinct(model.Map(slices.Collect(maps.Keys(parents)), access.Ref.Type))
	if len(types) != 1 || parents[access.Site] != nil {
		return nil
	}
	readable := c.readable(types[0])
	for _, path := range parents {
		if seen, err := c.evaluator.Passes(ctx, readable, path); err != nil || !seen {
			return err
		}
	}
	tally.Parents, tally.ParentType = len(parents), types[0]
	return nil
}
