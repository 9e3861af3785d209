package server

import (
	"bytes"
	"context"
	"io"

	"github.com/99designs/gqlgen/graphql"

	"github.com/canis-graphql/canis/graph/viewerapi"
)

// PlainRefs is an extension that writes a list of refs in one go. gqlgen would start a goroutine for each, which
// takes longer than finding them. It suits a schema in which Ref's own field has no rule.
type PlainRefs struct{}

// ExtensionName implements graphql.HandlerExtension.
func (PlainRefs) ExtensionName() string { return "CanisPlainRefs" }

// Validate implements graphql.HandlerExtension.
func (PlainRefs) Validate(graphql.ExecutableSchema) error { return nil }

// InterceptField implements graphql.FieldInterceptor.
func (PlainRefs) InterceptField(ctx context.Context, next graphql.Resolver) (any, error) {
	value, err := next(ctx)
	refs, ok := value.([]viewerapi.Ref)
	if !ok || err != nil {
		return value, err
	}
	fields := graphql.CollectFieldsCtx(ctx, []string{"Ref"})
	out := bytes.NewBuffer(make([]byte, 0, 32*len(refs)+2))
	out.WriteByte('[')
	for i, ref := range refs {
		if i > 0 {
			out.WriteByte(',')
		}
		out.WriteByte('{')
		for j, field := range fields {
			if j > 0 {
				out.WriteByte(',')
			}
			// An alias is a GraphQL name, so it needs no escape.
			out.WriteString(`"` + field.Alias + `":`)
			switch field.Name {
			case "id":
				graphql.MarshalID(ref.ID).MarshalGQL(out)
			case "__typename":
				out.WriteString(`"Ref"`)
			default:
				return value, nil
			}
		}
		out.WriteByte('}')
	}
	out.WriteByte(']')
	return graphql.WriterFunc(func(w io.Writer) { _, _ = w.Write(out.Bytes()) }), nil
}
