package canis

import (
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
)

// AsSystem returns a context for background work. It sees every row, and its changes skip the rules about what a
// caller holds. The only other way to that power is Config.Bypass, so a search for these names finds every use.
func (c *Canis) AsSystem(ctx context.Context) context.Context {
	return c.as(ctx, request.Caller{System: true})
}

// AsSystem is [Canis.AsSystem] for code that has only a context, as a resolver has. A context that belongs to no request serves
// a site's changes, such as [Canis.Sync], and ent, if only one site of the process guards its tables.
func AsSystem(ctx context.Context) context.Context { return request.AsSystem(ctx) }

// AsUser returns a context whose viewer is the user with an id, under a profile or, for "", their active one.
// Outside a request, each check and each ent call reads their permissions anew. If the context is a viewing as that user, it stays one.
func (c *Canis) AsUser(ctx context.Context, id, profile string) context.Context {
	// An id that is not valid leaves nobody signed in.
	user, _ := access.NewRef(access.User, id)
	caller := request.Caller{Subject: user, Profile: profile}
	if v := request.ViewerOf(ctx); v != nil && v.Viewing != nil && v.Subject == user {
		caller.Viewing, caller.Limit, caller.Unsafe = v.Viewing, v.Limit, v.Unsafe
	}
	return c.as(ctx, caller)
}

func (c *Canis) as(ctx context.Context, caller request.Caller) context.Context {
	ctx, caller.Request = c.requests.Join(c.onSite(ctx))
	return request.WithCaller(ctx, request.NewViewer(caller, c.engine))
}

// Permissions returns what the context's viewer may do now. For nobody they are those of the policy's anybody role.
// With no such role, and for the system, they are nil: nothing.
func Permissions(ctx context.Context) (*access.Permissions, error) {
	return request.ViewerOf(ctx).Latest().PermissionsForApp(ctx)
}

// Can reports whether the context's viewer has a permission on a target. Any failure is logged, and gives false.
func Can(ctx context.Context, permission string, target access.Ref) bool {
	can, err := can(ctx, permission, target)
	return orDeny(ctx, can, err)
}

func can(ctx context.Context, permission string, target access.Ref) (bool, error) {
	v := request.ViewerOf(ctx).Latest()
	if v == nil {
		return false, request.ErrSignedOut
	}
	policy := request.Engine(ctx).Policy
	if err := policy.CheckPermissions(permission); err != nil {
		return false, err
	}
	if _, err := policy.ParseAsked(string(target)); err != nil {
		return false, err
	}
	permissions, err := v.PermissionsForApp(ctx)
	if err != nil {
		return false, err
	}
	path, err := v.Path(ctx, target)
	if err == nil && len(path) == 0 {
		// The viewer remembers what was missing, and is not told of each row that the app inserts.
		path, err = request.Engine(ctx).Path(ctx, target)
	}
	if err != nil || v.System {
		return len(path) > 0, err
	}
	// Attributes are read anew, since the handler may just have changed them by its own SQL.
	e := request.Engine(ctx)
	return e.NewEvaluator(path).Passes(ctx, e.Rule(permissions, permission), path)
}

// CanSet reports whether the policy's changes let the context's viewer give an object some values. It judges nothing else, so
// ask [Can] too. Any failure is logged, and gives false. With ent there is no need to ask before a write: entguard does.
func CanSet(ctx context.Context, object access.Ref, to access.Attributes) bool {
	if !object.IsObject() {
		return orDeny(ctx, false, access.Errorf(access.BadUserInput, "CanSet needs an object; for a new one, use CanSetNew"))
	}
	can, err := canSet(ctx, engine.Setting{Target: string(object)}, to)
	return orDeny(ctx, can, err)
}

// CanSetNew is [CanSet] for a new object of a type below a parent, or for "" below none. The attributes that are left out are unset.
func CanSetNew(ctx context.Context, typ string, parent access.Ref, to access.Attributes) bool {
	can, err := canSet(ctx, engine.Setting{Target: string(access.Class(typ)), Parent: model.OrNil(string(parent))}, to)
	return orDeny(ctx, can, err)
}

func canSet(ctx context.Context, setting engine.Setting, to access.Attributes) (bool, error) {
	v, e := request.ViewerOf(ctx).Latest(), request.Engine(ctx)
	if v == nil {
		return false, request.ErrSignedOut
	}
	if v.Viewing != nil && !v.Guarded {
		return false, request.ErrReadOnly
	}
	for name, value := range to {
		setting.To = append(setting.To, engine.Property{Name: name, Values: value})
	}
	checked, err := engine.CheckSetting(e.Policy, setting)
	if err != nil || v.System {
		return err == nil, err
	}
	permissions, err := v.Permissions(ctx)
	if err != nil {
		return false, err
	}
	return e.CanSetWith(ctx, permissions, checked)
}

// WithRequest returns a context whose viewer has some request values, in place of any that they had. It is for work that has no
// HTTP request, after [Canis.AsUser]. One that is not of its kind is logged, and is unknown.
func WithRequest(ctx context.Context, values access.Attributes) context.Context {
	e := request.Engine(ctx)
	if e == nil {
		return ctx
	}
	return request.WithValues(ctx, request.KnownValues(ctx, e.Policy, values))
}

// WithDeleted returns a context in which soft-deleted rows, and all below them, are there for the viewer as they were
// before. In GraphQL, give a field's @can withDeleted: true instead.
func WithDeleted(ctx context.Context) context.Context {
	ctx, _ = request.WithDeleted(ctx)
	return ctx
}

// Is reports whether the context's viewer acts as a profile. It does not look at organizations. Use it to choose a
// screen, and [Can] to protect data.
func Is(ctx context.Context, profile string) bool {
	permissions, err := Permissions(ctx)
	return orDeny(ctx, permissions.Is(profile), err)
}

func orDeny(ctx context.Context, answer bool, err error) bool {
	if err != nil {
		request.Logger(ctx).WarnContext(ctx, "canis: denied", "error", err)
	}
	return answer && err == nil
}
