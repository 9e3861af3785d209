package review

import (
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// known reads the objects in some lines. Each keeps only what the reader could look up in the API.
func (r reviewer) known(ctx context.Context, lines []Line) (map[access.Ref]model.Object, error) {
	var refs []access.Ref
	for _, line := range lines {
		refs = append(refs, line.Subject, line.Target, line.Team, line.ComesWith)
	}
	refs = slices.DeleteFunc(model.Distinct(refs), func(ref access.Ref) bool { return !ref.IsObject() })
	paths, err := r.engine.Locate(ctx, refs)
	if err != nil {
		return nil, err
	}
	r.evaluator.ExpectAll(paths)
	records, err := r.records(ctx, refs)
	if err != nil {
		return nil, err
	}
	shown := &visibility{reviewer: r, naming: r.engine.Naming(ctx, "", refs, r.evaluator), rules: map[string]rule.Rule{}}
	known := map[access.Ref]model.Object{}
	for _, ref := range refs {
		if readable, err := shown.has(ctx, r.readPermission(ref.Type()), paths[ref]); err != nil {
			return nil, err
		} else if !readable {
			continue
		}
		object := model.Object{ID: ref, Name: records[ref].Name, Suspended: records[ref].Suspended}
		if ref.Type() == access.User {
			if readable, err := shown.has(ctx, "user.read_email", paths[ref]); err != nil {
				return nil, err
			} else if readable {
				object.Email = records[ref].Email
			}
		}
		known[ref] = object
	}
	return known, nil
}

// records has the registered objects, and the rows that only an app has.
func (r reviewer) records(ctx context.Context, refs []access.Ref) (map[access.Ref]model.Object, error) {
	registered := r.engine.Store.Registered(refs)
	records, err := r.engine.Store.Objects(ctx, registered...)
	if err != nil || r.engine.Store.App() == nil {
		return records, err
	}
	rows, err := r.engine.Store.AppRows(ctx, model.Without(refs, registered))
	for ref, row := range rows {
		records[ref] = row
	}
	return records, err
}

// readPermission is the one that shows the name of an object.
func (r reviewer) readPermission(name string) string {
	if table := r.engine.Store.App().Hosting(name); table != nil {
		return table.Permission()
	}
	if typ, _ := r.engine.Policy.Type(name); typ.BuiltIn {
		return name + ".read"
	}
	return "resource.read"
}

type visibility struct {
	reviewer
	naming engine.Naming
	rules  map[string]rule.Rule
}

// has reports whether the reader has a permission on an object or, for a user, on an organization that they are a member of.
func (v *visibility) has(ctx context.Context, permission string, path access.Path) (bool, error) {
	if v.rules[permission] == nil {
		v.rules[permission] = v.rule(permission)
	}
	return v.naming.Shows(ctx, path, v.rules[permission])
}
