// Package guard enforces @can, @is, @signedIn and @public in a gqlgen server.
//
// It reads the directives from the schema into a table at start-up, and checks that table in a middleware. gqlgen's
// own directive handling misses objects that are reached through an interface or a union, so set skip_runtime for
// all four in gqlgen.yml.
package guard

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
)

// Object is implemented by the Go value of every type that has a rule with no target.
type Object interface {
	// AccessPath names the object and then its parent: access.Path{"invoice:7", "customer:3"}. It may go on to
	// further ancestors; the guard looks up the rest from the last one, unless that is access.Site. A value that is
	// judged on another target, as a role is on its owner, names that target.
	AccessPath() access.Path
}

// Typed is implemented by a Go value that is returned for an interface or a union, if its Go type and its GraphQL
// type have different names.
type Typed interface {
	GraphQLType() string
}

// Guard is a gqlgen extension for one schema.
type Guard struct {
	// TrimIntrospection leaves out of introspection what the caller can use nowhere. Queries still validate against
	// the whole schema. Set it before the guard is used.
	TrimIntrospection bool

	schema *ast.Schema
	policy *access.Policy
	setup  request.Guarding
	types  map[string]*objectType
	// inputs holds the input types that have a rule at any depth.
	inputs map[string]inputType
	// decodesByApp is set if any field has decodedByApp.
	decodesByApp bool
	// federated is set for a subgraph.
	federated bool
	// showsDeleted is set if any field has withDeleted.
	showsDeleted bool
	// softDeletes and hasLinks say whether the rows of an app's schema can be soft-deleted objects, and links.
	softDeletes, hasLinks bool
	described             func() *ast.Schema
}

var _ interface {
	graphql.HandlerExtension
	graphql.OperationInterceptor
} = (*Guard)(nil)

// New compiles a schema's directives. The error lists every fault with its file and line. An app calls Canis.Guard
// instead, which adds the limits on operations.
func New(schema *ast.Schema, policy *access.Policy) (*Guard, error) {
	return NewContext(context.Background(), schema, policy)
}

// NewContext is New for Canis.Guard, which puts the site's settings in the context. It is not for apps.
func NewContext(ctx context.Context, schema *ast.Schema, policy *access.Policy) (*Guard, error) {
	setup := request.GuardingOf(ctx)
	c := compiler{Guard: &Guard{schema: schema, policy: policy, setup: setup}}
	if setup.Tables != nil {
		c.softDeletes = len(app.SoftDeleted(setup.Tables)) > 0
		c.hasLinks = slices.ContainsFunc(setup.Tables.Tables, func(t app.Table) bool { return len(t.Ends) > 0 })
	}
	c.compile()
	if err := c.Err(); err != nil {
		return nil, err
	}
	for _, fault := range lines(c.unguarded) {
		request.Logger(ctx).WarnContext(ctx, "report-only: enforcing will refuse to start", "fault", fault)
	}
	if setup.NoteFields != nil {
		setup.NoteFields(c.guardedFields())
	}
	if setup.NoteDirectives != nil {
		setup.NoteDirectives(c.directives())
	}
	c.described = sync.OnceValue(c.describe)
	return c.Guard, nil
}

// ExtensionName implements graphql.HandlerExtension.
func (*Guard) ExtensionName() string { return "CanisGuard" }

// Validate implements graphql.HandlerExtension.
func (g *Guard) Validate(schema graphql.ExecutableSchema) error {
	if schema.Schema() != g.schema {
		return errors.New("guard: this guard was compiled for another schema")
	}
	return nil
}

// RowFilter returns the filter for the rows that the current field lists, from the rule on their type. The guard
// drops a hidden row whatever a resolver returns, but only a query that applies this filter has full pages, true
// counts, and cursors that reveal nothing.
func RowFilter(ctx context.Context) (access.Filter, error) {
	op := operationOf(ctx)
	if op != nil && op.setup.ReportOnly.Covers("") {
		return access.Filter{All: true}, nil
	}
	permission, err := op.rowPermission(ctx)
	if permission == "" {
		return access.Filter{}, err
	}
	if op.viewer.Unguarded || op.setup.ReportOnly.Covers(typeIn(permission)) {
		return access.Filter{All: true}, nil
	}
	permissions, err := op.viewer.Permissions(ctx)
	return rule.FilterFor(permissions, permission), err
}

// rowRule returns the rule for the rows that the current field lists.
func (op *operation) rowRule(ctx context.Context) (rule.Rule, error) {
	permission, err := op.rowPermission(ctx)
	if permission == "" {
		return rule.Nothing, err
	}
	if op.viewer.Unguarded {
		return rule.Everything, nil
	}
	return op.viewer.Rule(ctx, permission)
}

// rowPermission returns the one that shows those rows, or "" if the viewer may see none of them.
func (op *operation) rowPermission(ctx context.Context) (string, error) {
	fc := graphql.GetFieldContext(ctx)
	if op == nil || fc == nil {
		return "", errors.New("guard: RowFilter needs the context of a guarded resolver")
	}
	var rules []directive
	if f := op.field(fc); f != nil && f.rows != nil {
		rules = f.rows.rules
	}
	permissions := ownPermissions(rules)
	if len(permissions) != 1 {
		return "", fmt.Errorf("guard: the rows of %s.%s have %d rules with no target, and RowFilter needs one",
			fc.Object, fc.Field.Name, len(permissions))
	}
	// The type's other rules hide every row or none.
	err := op.check(op.enforcing(ctx), slices.DeleteFunc(slices.Clone(rules), directive.onObject), nil, nil, nil)
	if err != nil {
		return "", unlessDenial(err)
	}
	return permissions[0], nil
}
