package entity

import (
	"context"
	"fmt"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/guard"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

type Node interface{ guard.Object }

// Object is what users, organizations, teams and resources share.
type Object struct {
	guard.WithViewerAccess
	ID       access.Ref
	record   model.Object
	path     access.Path
	siblings *siblings[*Object]
}

// The kinds of object.
type (
	Organization struct{ *Object }
	Team         struct{ *Object }
	User         struct{ *Object }
	Resource     struct{ *Object }
)

// Kind is any of them.
type Kind interface {
	Organization | Team | User | Resource
}

func (o *Object) AccessPath() access.Path { return o.path }

func (o *Object) Name() *string { return model.OrNil(o.record.Name) }

func (o *Object) Type() string { return o.ID.Type() }

func (u *User) Email() *string { return model.OrNil(u.record.Email) }

func (u *User) Suspended() bool { return u.record.Suspended }

func (u *User) Service() bool { return u.record.Service }

func as[T Kind](o *Object) *T {
	if o == nil {
		return nil
	}
	return new(T(struct{ *Object }{o}))
}

func (o *Object) node() Node {
	switch {
	case o == nil:
		return nil
	case o.Type() == access.Organization:
		return as[Organization](o)
	case o.Type() == access.Team:
		return as[Team](o)
	case o.Type() == access.User:
		return as[User](o)
	}
	return as[Resource](o)
}

// fetchObjects passes over the refs that name no object.
func fetchObjects(ctx context.Context, refs []access.Ref) (map[access.Ref]*Object, error) {
	records, err := loadersOf(ctx).objects.load(ctx, refs...)
	if err != nil {
		return nil, err
	}
	paths, err := loadersOf(ctx).paths.load(ctx, refs...)
	if err != nil {
		return nil, err
	}
	objects, together := make(map[access.Ref]*Object, len(paths)), &siblings[*Object]{}
	for ref, path := range paths {
		if ref.IsObject() {
			objects[ref] = &Object{ID: ref, record: records[ref], path: path, siblings: together}
			together.rows = append(together.rows, objects[ref])
		}
	}
	return objects, nil
}

func fetchAs[T Kind](ctx context.Context, keys []string) (map[string]*T, error) {
	objects, err := fetchObjects(ctx, model.Convert[access.Ref](keys))
	found := make(map[string]*T, len(objects))
	for ref, object := range objects {
		found[string(ref)] = as[T](object)
	}
	return found, err
}

// related follows an edge to one object.
func related[T any](ctx context.Context, from *siblings[T], row T, ref func(T) access.Ref) (*Object, error) {
	objects, err := follow(ctx, from, func(ctx context.Context, rows []T) (map[access.Ref]*Object, error) {
		return fetchObjects(ctx, model.Map(rows, ref))
	})
	return objects[ref(row)], err
}

func (o *Object) parent(ctx context.Context) (*Object, error) {
	return related(ctx, o.siblings, o, func(o *Object) access.Ref { return o.path[1] })
}

func (o *Organization) Parent(ctx context.Context) (*Organization, error) {
	parent, err := o.parent(ctx)
	return as[Organization](parent), err
}

func (r *Resource) Parent(ctx context.Context) (Node, error) {
	parent, err := r.parent(ctx)
	return parent.node(), err
}

func (o *Object) Organization(ctx context.Context) (*Organization, error) {
	found, err := related(ctx, o.siblings, o, func(o *Object) access.Ref { return o.path.Organization() })
	return as[Organization](found), err
}

func idsOf(objects []*Object) []access.Ref {
	return model.Map(objects, func(o *Object) access.Ref { return o.ID })
}

// listed follows an edge to a page of rows.
func listed[T any](ctx context.Context, o *Object, first *int, after *string, fetch fetcher[T], list func([]*Object) (store.Listing, error)) (*Connection[T], error) {
	found, err := follow(ctx, o.siblings, func(ctx context.Context, objects []*Object) (map[access.Ref]*Connection[T], error) {
		listing, err := list(objects)
		if err != nil {
			return nil, err
		}
		return connections(ctx, listing, idsOf(objects), first, after, fetch)
	})
	return found[o.ID], err
}

func children[T Kind](ctx context.Context, o *Object, types []string, search *string, first *int, after *string) (*Connection[T], error) {
	return listed(ctx, o, first, after, fetchAs[T], func(parents []*Object) (store.Listing, error) {
		visible, err := rowRule(ctx)
		if err != nil {
			return store.Listing{}, err
		}
		return matching(ctx, storeOf(ctx).Children(model.Map(parents, (*Object).AccessPath), types, visible), types, search)
	})
}

// Resources has Type for the argument type: gqlgen binds by name, ignoring case.
func (o *Object) Resources(ctx context.Context, Type, search *string, first *int, after *string) (*ResourceConnection, error) {
	var types []string
	for _, typ := range storeOf(ctx).Policy().Types() {
		if !typ.BuiltIn {
			types = append(types, typ.Name)
		}
	}
	if Type != nil {
		if err := CheckResourceType(ctx, *Type); err != nil {
			return nil, err
		}
		types = []string{*Type}
	}
	return children[Resource](ctx, o, types, search, first, after)
}

// CheckResourceType refuses a type that is not one of the app's own.
func CheckResourceType(ctx context.Context, name string) error {
	typ, err := storeOf(ctx).Policy().Type(name)
	if err != nil {
		return fmt.Errorf("type: %w", err)
	}
	if typ.BuiltIn {
		return access.Errorf(access.BadUserInput, "type: %s is built in, not a resource", name)
	}
	return nil
}

// Find returns one object of a kind, as change.KindOf names it.
func Find[T Kind](ctx context.Context, kind, id string) (*T, error) {
	if err := change.CheckKind(storeOf(ctx).Policy(), "id", kind, access.Ref(id)); err != nil {
		return nil, err
	}
	found, err := fetchAs[T](ctx, []string{id})
	if err == nil && found[id] == nil {
		return nil, access.Errorf(access.NotFound, "id: %s does not exist", id)
	}
	return found[id], err
}

// List returns a page of the objects of a type, below one object unless within is "".
func List[T Kind](ctx context.Context, typ string, within access.Ref, search *string, first *int, after *string) (*Connection[T], error) {
	visible, err := rowRule(ctx)
	if err != nil {
		return nil, err
	}
	if within != "" {
		visible = rule.All(rule.Under(within), visible)
	}
	listing, err := matching(ctx, storeOf(ctx).Passing(typ, visible), []string{typ}, search)
	if err != nil {
		return nil, err
	}
	return connection(ctx, listing, "", first, after, fetchAs[T])
}

func (o *Organization) Profiles(ctx context.Context) []access.Profile {
	return slices.DeleteFunc(slices.Clone(storeOf(ctx).Policy().Profiles()), func(profile access.Profile) bool {
		return !slices.Contains(o.record.Profiles, profile.Name)
	})
}

func (o *Organization) Organizations(ctx context.Context, search *string, first *int, after *string) (*OrganizationConnection, error) {
	return children[Organization](ctx, o.Object, []string{access.Organization}, search, first, after)
}

func (o *Organization) Teams(ctx context.Context, search *string, first *int, after *string) (*TeamConnection, error) {
	return children[Team](ctx, o.Object, []string{access.Team}, search, first, after)
}

func (o *Organization) Roles(ctx context.Context, first *int, after *string) (*RoleConnection, error) {
	return listed(ctx, o.Object, first, after, fetchRoles, func(owners []*Object) (store.Listing, error) {
		return storeOf(ctx).ListRoles(idsOf(owners)), nil
	})
}

func (o *Organization) Grants(ctx context.Context, role *string, first *int, after *string) (*GrantConnection, error) {
	return listed(ctx, o.Object, first, after, fetchGrants, func(organizations []*Object) (store.Listing, error) {
		readable, err := request.ViewerOf(ctx).GrantsReadable(ctx)
		return storeOf(ctx).ListGrantsBelow(idsOf(organizations), store.GrantQuery{Role: searchText(role)}, readable), err
	})
}

const maxNodes = 1000

var errTooManyIDs = access.Errorf(access.BadUserInput, "ids: at most %d can be looked up at once", maxNodes)

// refsAmong passes over the malformed ids, which are more that name nothing.
func refsAmong(ctx context.Context, ids []string) []access.Ref {
	var refs []access.Ref
	for _, id := range ids {
		if ref, err := storeOf(ctx).Policy().ParseAsked(id); err == nil {
			refs = append(refs, ref)
		}
	}
	return refs
}

// FindNodes returns the objects and roles that some ids name, in their order.
func FindNodes(ctx context.Context, ids []string) ([]Node, error) {
	if len(ids) > maxNodes {
		return nil, errTooManyIDs
	}
	refs := refsAmong(ctx, ids)
	var keys []string
	var others []access.Ref
	for _, ref := range refs {
		if ref.Type() == "role" {
			keys = append(keys, ref.ID())
		} else {
			others = append(others, ref)
		}
	}
	roles, err := fetchRoles(ctx, keys)
	if err != nil {
		return nil, err
	}
	objects, err := fetchObjects(ctx, others)
	if err != nil {
		return nil, err
	}
	nodes := []Node{}
	for _, ref := range refs {
		if object := objects[ref]; object != nil {
			nodes = append(nodes, object.node())
		} else if role := roles[ref.ID()]; role != nil && role.ID == ref {
			nodes = append(nodes, role)
		}
	}
	return nodes, nil
}

// FindNode is FindNodes for one id, which may also be a grant's. It returns nil for an id that names nothing.
func FindNode(ctx context.Context, id string) (Node, error) {
	if key, isGrant := grantKeyIn(id); isGrant {
		grants, err := fetchGrants(ctx, []string{key})
		if grants[key] == nil {
			return nil, err
		}
		return grants[key], err
	}
	nodes, err := FindNodes(ctx, []string{id})
	if len(nodes) == 0 {
		return nil, err
	}
	return nodes[0], err
}
