package entity

import (
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

type Attribute struct {
	Name   string
	Values []string
}

// Attributes lists the stored ones that the policy declares, unset or not. An app's own are the app's to show.
func (o *Object) Attributes(ctx context.Context) ([]Attribute, error) {
	s := storeOf(ctx)
	typ, _ := s.Policy().Type(o.Type())
	if len(typ.Attributes) == 0 || s.AppKeepsAttributes(typ.Name) {
		return []Attribute{}, nil
	}
	stored, err := follow(ctx, o.siblings, func(ctx context.Context, objects []*Object) (map[access.Ref]model.Attributes, error) {
		return s.StoredAttributes(ctx, idsOf(objects))
	})
	return model.Map(typ.Attributes, func(declared access.Attribute) Attribute {
		return Attribute{declared.Name, append([]string{}, stored[o.ID][declared.Name].Value...)}
	}), err
}
