package graph

import (
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/internal/generated"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/source"
)

func attributesOf(inputs []generated.AttributeInput) (access.Attributes, error) {
	attributes := make(access.Attributes, len(inputs))
	for _, input := range inputs {
		if _, repeated := attributes[input.Name]; repeated {
			return nil, access.Errorf(access.BadUserInput, "attributes: %s is given twice", source.Quote(input.Name))
		}
		attributes[input.Name] = input.Values
	}
	return attributes, nil
}

func withAttributes(input generated.SetAttributesInput) (change.Object, error) {
	attributes, err := attributesOf(input.Attributes)
	return change.Object{ID: access.Ref(input.ID), Details: &change.Details{Attributes: attributes}}, err
}

func (mutation) SetAttributes(ctx context.Context, id string, attributes []generated.AttributeInput) (*generated.Change, error) {
	object, err := withAttributes(generated.SetAttributesInput{ID: id, Attributes: attributes})
	if err != nil {
		return nil, err
	}
	return asViewer(ctx, func(c *change.Change) error { return c.SetAttributes(ctx, change.At[change.Object]{Record: object}) })
}

func (conditionResolver) Request(_ context.Context, c *access.Condition) ([]string, error) {
	return append([]string{}, c.Reads.Request...), nil
}
