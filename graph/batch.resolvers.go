package graph

import (
	"cmp"
	"context"
	"fmt"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/internal/generated"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/source"
)

// items reads a list in a batch, naming each item by its index.
func items[In, Out any](name string, inputs []In, read func(In) (Out, error)) ([]change.At[Out], error) {
	list := make([]change.At[Out], len(inputs))
	for i, input := range inputs {
		at := source.Position{File: fmt.Sprintf("%s[%d]", name, i)}
		record, err := read(input)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", at, err)
		}
		list[i] = change.At[Out]{Position: at, Record: record}
	}
	return list, nil
}

func (mutation) ApplyBatch(ctx context.Context, input generated.BatchInput) (*generated.Change, error) {
	resources, resourcesErr := items("createResources", input.CreateResources, func(r generated.ResourceInput) (change.NewObject, error) {
		return newObject(r.ID, r.Parent, r.Creator, change.Details{Name: r.Name})
	})
	grants, grantsErr := items("grant", input.Grant, grantOf)
	revocations, revocationsErr := items("revoke", input.Revoke, grantOf)
	deletions, deletionsErr := items("deleteResources", input.DeleteResources, func(id string) (access.Ref, error) { return access.Ref(id), nil })
	if err := cmp.Or(resourcesErr, grantsErr, revocationsErr, deletionsErr); err != nil {
		return nil, err
	}
	return asViewer(ctx, func(c *change.Change) error {
		if err := c.Create(ctx, change.Resource, resources...); err != nil {
			return err
		}
		if err := c.Grant(ctx, grants...); err != nil {
			return err
		}
		if err := c.Revoke(ctx, revocations...); err != nil {
			return err
		}
		return c.DeleteAll(ctx, change.Resource, deletions, input.Cascade)
	})
}
