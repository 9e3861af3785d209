package server

import (
	"context"
	"encoding/json"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/request/reply"
	"github.com/canis-graphql/canis/internal/source"
)

// PlainNumbers writes each number in a request's variables in plain digits. gqlgen takes a number for a String or an ID as it
// is spelled, so 42.0 would name another user than 42. It is for Canis's own schema, which has no Float.
type PlainNumbers struct{}

func (PlainNumbers) ExtensionName() string { return "PlainNumbers" }

func (PlainNumbers) Validate(graphql.ExecutableSchema) error { return nil }

func (PlainNumbers) MutateOperationParameters(ctx context.Context, params *graphql.RawParams) *gqlerror.Error {
	if _, err := plainNumbers(params.Variables); err != nil {
		return reply.Error(ctx, access.Errorf(access.BadUserInput, "variables: %v", err))
	}
	return nil
}

// plainNumbers changes lists and objects in place.
func plainNumbers(value any) (_ any, err error) {
	switch value := value.(type) {
	case json.Number:
		digits, err := source.NumericID(string(value))
		return json.Number(digits), err
	case []any:
		for i, item := range value {
			value[i], err = plainNumbers(item)
			if err != nil {
				return nil, err
			}
		}
	case map[string]any:
		for key, field := range value {
			value[key], err = plainNumbers(field)
			if err != nil {
				return nil, err
			}
		}
	}
	return value, nil
}
