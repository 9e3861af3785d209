package server

import (
	"context"
	"slices"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/handler/lru"
	"github.com/vektah/gqlparser/v2/ast"
)

// Both caches are bounded in entries and in the size of each, as anybody can fill them. A longer query still runs.
const (
	cachedDocuments = 250
	longestDocument = 8 << 10

	persistedQueries = 1000
	longestPersisted = 32 << 10
)

type documentCache struct {
	graphql.Cache[*ast.QueryDocument]
}

func newDocumentCache() documentCache {
	return documentCache{lru.New[*ast.QueryDocument](cachedDocuments)}
}

// Add gets each valid document before anything else can see it.
func (c documentCache) Add(ctx context.Context, query string, doc *ast.QueryDocument) {
	for _, operation := range doc.Operations {
		dropDefer(operation.SelectionSet)
	}
	for _, fragment := range doc.Fragments {
		dropDefer(fragment.SelectionSet)
	}
	if len(query) <= longestDocument {
		c.Cache.Add(ctx, query, doc)
	}
}

// dropDefer ignores @defer, as a server may. gqlgen would leave those fields for a second response, which a plain
// request never gets.
func dropDefer(selections ast.SelectionSet) {
	isDefer := func(d *ast.Directive) bool { return d.Name == "defer" }
	for _, selection := range selections {
		switch s := selection.(type) {
		case *ast.Field:
			dropDefer(s.SelectionSet)
		case *ast.InlineFragment:
			s.Directives = slices.DeleteFunc(s.Directives, isDefer)
			dropDefer(s.SelectionSet)
		case *ast.FragmentSpread:
			s.Directives = slices.DeleteFunc(s.Directives, isDefer)
		}
	}
}

type persistedCache struct{ graphql.Cache[string] }

func newPersistedCache() persistedCache { return persistedCache{lru.New[string](persistedQueries)} }

func (c persistedCache) Add(ctx context.Context, hash, query string) {
	if len(query) <= longestPersisted {
		c.Cache.Add(ctx, hash, query)
	}
}
