package entity

import (
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// Name reads that of an app's row in place. It is the row's own data, so it takes more than resource.read.
func (r *Resource) Name(ctx context.Context) (*string, error) {
	if t := storeOf(ctx).App().Hosting(r.Type()); t == nil || t.NameColumn == "" {
		return r.Object.Name(), nil
	}
	names, err := follow(ctx, r.siblings, readableNames)
	return model.OrNil(names[r.ID]), err
}

func readableNames(ctx context.Context, objects []*Object) (map[access.Ref]string, error) {
	var readable []access.Ref
	for _, o := range objects {
		if t := storeOf(ctx).App().Hosting(o.Type()); t != nil && t.NameColumn != "" {
			allowed, err := request.ViewerOf(ctx).Can(ctx, t.Permission(), o.path, nil)
			if err != nil {
				return nil, err
			}
			if allowed {
				readable = append(readable, o.ID)
			}
		}
	}
	rows, err := storeOf(ctx).AppRows(ctx, readable)
	names := make(map[access.Ref]string, len(rows))
	for ref, row := range rows {
		names[ref] = row.Name
	}
	return names, err
}

// matching narrows a listing of objects of some types to those that a search finds.
func matching(ctx context.Context, listing store.Listing, types []string, search *string) (store.Listing, error) {
	readable := map[string]rule.Rule{}
	for _, typ := range types {
		if t := storeOf(ctx).App().Hosting(typ); t != nil && t.NameColumn != "" {
			r, err := request.ViewerOf(ctx).Rule(ctx, t.Permission())
			if err != nil {
				return listing, err
			}
			readable[typ] = r
		}
	}
	return listing.MatchingRows(searchText(search), readable), nil
}
