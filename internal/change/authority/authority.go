// Package authority has the rules about what an actor must hold to make a change. The system skips these, and only these.
// It reads, and asks for locks, but writes nothing.
//
//   - authority.go: an actor's [Authority], and the check of one permission on one target.
//   - reader.go: what the rules read inside a change's transaction.
//   - granting.go, revoking.go, objects.go, roles.go, tokens.go: what each change needs. The last has viewings too.
//   - giving.go, unknown_names.go: nobody gives or takes away what they do not hold, nor gives what the policy cannot read.
//   - naming.go: whom an actor may name.
//   - acting.go: what it takes to become another user.
//   - owners.go: who may leave an organization with no owner.
//   - app_references.go, app_needs.go, app_placement.go: what an app's write may refer to, the permissions that it needs on
//     rows, and where it may put a new row.
//   - app_rows.go, app_grants.go: what it needs to move, delete and create rows, and to change rows that are grants.
//   - enforcement.go: which of its refusals are only reported.
//   - role_options.go: the rules for giving, as advice for a role editor.
package authority

import (
	"context"
	"strings"
	"sync"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// Authority is what an actor holds at one point of a change. It is read at its first check, or by Read, and stays the same from
// then on. So to judge a write by what the actor held before it, call Read first and keep the value.
//
// It is read inside the change's transaction, so a revocation cannot slip in between a check and its change.
type Authority struct {
	actor  Actor
	reader *Reader
	policy *access.Policy
	// required has the permissions that the change has needed. All of the actor's authorities in one change share it.
	required map[string]bool

	// isRead says that the fields below are set. They never are for the system.
	isRead      bool
	permissions *access.Permissions
	// teams are those that the actor is a member of.
	teams []access.Ref
	// expiries is read on first use, and is needed only if one of their grants expires.
	expiries func() (*engine.Expiries, error)
	// rules has those that have been made, since a batch asks the same for each item.
	rules map[string]rule.Rule
}

// Of returns an actor's authority in the change that a reader belongs to.
func Of(actor Actor, reader *Reader) *Authority {
	return &Authority{actor: actor, reader: reader, policy: reader.Engine.Policy, required: map[string]bool{}}
}

func (a *Authority) Actor() Actor { return a.actor }

// Renewed returns the same actor's authority after a write, which may have changed it.
func (a *Authority) Renewed() *Authority {
	if !a.isRead {
		return a
	}
	return a.unread()
}

func (a *Authority) unread() *Authority {
	return &Authority{actor: a.actor, reader: a.reader, policy: a.policy, required: a.required}
}

// Read reads what the actor holds, and locks what that comes through, unless that has been done.
func (a *Authority) Read(ctx context.Context) error {
	if a.isRead || a.actor.system {
		return nil
	}
	permissions, teams, err := a.reader.permissionsOf(ctx, a.actor.Subject)
	if err != nil {
		return err
	}
	return a.actWith(ctx, permissions, teams)
}

// actWith gives an unread authority some permissions, under the actor's profile and within the limit of their token.
func (a *Authority) actWith(ctx context.Context, permissions *access.Permissions, teams []access.Ref) error {
	acting := engine.Question{Profile: &a.actor.Profile, Request: a.actor.Request, AnyRequest: a.actor.AnyRequest}
	permissions, err := engine.Narrow(ctx, a.reader.Engine, acting.AsAsked(permissions), a.actor.Limit)
	if err != nil {
		return err
	}
	a.set(ctx, permissions, teams)
	return nil
}

func (a *Authority) set(ctx context.Context, permissions *access.Permissions, teams []access.Ref) {
	a.isRead, a.permissions, a.teams, a.rules = true, permissions, teams, map[string]rule.Rule{}
	a.expiries = sync.OnceValues(func() (*engine.Expiries, error) {
		return a.reader.Engine.Expiries(ctx, permissions.Subject(), permissions.Profile())
	})
}

// RequireOn finds the target in an argument, checks a permission on it, and locks it.
func (a *Authority) RequireOn(ctx context.Context, argument, permission string, target access.Ref) (access.Path, error) {
	path, err := a.reader.Engine.Path(ctx, target)
	if err != nil {
		return nil, err
	}
	if err := a.Require(ctx, permission, target, path); err != nil {
		return nil, input.InArgument(argument, err)
	}
	return path, a.reader.Locks.Paths(store.Write, path)
}

// Require checks a permission on a target. Only somebody from whom nothing is hidden is told that it is missing.
func (a *Authority) Require(ctx context.Context, permission string, target access.Ref, path access.Path) error {
	if err := a.requirePermission(ctx, permission, path); err != nil {
		return err
	}
	return requireFound(target, path)
}

// requirePermission gives the same refusal for a target that is missing, and for one that is hidden.
func (a *Authority) requirePermission(ctx context.Context, permission string, path access.Path) error {
	a.required[permission] = true
	if allowed, err := a.can(ctx, path, permission); err != nil || allowed {
		return err
	}
	return a.reader.Evaluator.Refusal(ctx, a.permissions, permission, path, nil)
}

func requireFound(target access.Ref, path access.Path) error {
	if len(path) == 0 {
		return input.NotFound(target)
	}
	return nil
}

func (a *Authority) requireOnSite(ctx context.Context, permission string) error {
	return a.Require(ctx, permission, access.Site, rule.Site)
}

// can reports whether the actor has any of some permissions on the first target of a path, as the system has all.
// On a target that is missing, they must have it everywhere.
func (a *Authority) can(ctx context.Context, path access.Path, anyOf ...string) (bool, error) {
	if a.actor.system {
		return true, nil
	}
	if err := a.Read(ctx); err != nil {
		return false, err
	}
	if len(path) == 0 {
		return rule.PassesAll(a.rule(anyOf...)), nil
	}
	return a.reader.Evaluator.Passes(ctx, a.rule(anyOf...), path)
}

// rule is that of any of some permissions. To be somebody's colleague counts for no change. The authority must have been read.
func (a *Authority) rule(anyOf ...string) rule.Rule {
	return a.once(strings.Join(anyOf, " "), func() rule.Rule { return rule.WithoutColleagues(a.reader.Engine.Rule(a.permissions, anyOf...)) })
}

func (a *Authority) once(key string, build func() rule.Rule) rule.Rule {
	if a.rules[key] == nil {
		a.rules[key] = build()
	}
	return a.rules[key]
}
