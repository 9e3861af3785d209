package request_test

import (
	"context"
	"slices"
	"testing"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
)

type emptySite struct{ request.Source }

func (emptySite) LocateFrom(context.Context, *rule.Settled, []access.Ref) (map[access.Ref]access.Path, error) {
	return nil, nil
}

func (emptySite) NewEvaluator(...access.Path) *engine.Evaluator { return nil }

func (emptySite) DeletedOn(context.Context, []access.Ref) (map[access.Ref][]access.Ref, error) {
	return nil, nil
}

func TestLoadedRowIsNoLongerMissing(t *testing.T) {
	v, made := request.NewViewer(request.Caller{}, emptySite{}), access.Path{"invoice:1", access.Site}
	if path, err := v.Path(t.Context(), made[0]); len(path) > 0 || err != nil {
		t.Fatalf("before it is made: %v, %v", path, err)
	}
	v.BeginStatement().Unfiltered([]request.Row{&row{made}})
	if path, err := v.Path(t.Context(), made[0]); !slices.Equal(path, made) || err != nil {
		t.Errorf("after it is loaded: %v, %v", path, err)
	}
}

type row struct{ path access.Path }

func (r *row) AccessPath() access.Path { return r.path }
