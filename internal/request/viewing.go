package request

import (
	"context"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model/app"
)

// PermissionsForApp is Permissions for an app's own Go code, which may act on a yes by SQL that Canis cannot stop.
//
// So in a viewing, outside a GraphQL query, it has only the permissions that read. In a request such as a POST it fails, since
// a handler may take the subject alone from it.
func (v *Viewer) PermissionsForApp(ctx context.Context) (*access.Permissions, error) {
	permissions, err := v.Permissions(ctx)
	if err != nil || permissions == nil || v.Viewing == nil || v.Guarded {
		return permissions, err
	}
	if v.Unsafe {
		return nil, ErrReadOnly
	}
	reading := readingPermissions(permissions.Policy(), Engine(ctx).Store.App())
	return permissions.Narrow(reading, func(target access.Ref) access.Ref { return target }, true), nil
}

// readingPermissions lists those that are named read or read_something, and those that show an app's rows.
func readingPermissions(policy *access.Policy, tables *app.Schema) []string {
	return slices.DeleteFunc(slices.Clone(policy.Permissions()), func(permission string) bool {
		typ, operation, _ := strings.Cut(permission, ".")
		table := tables.Of(typ)
		return operation != "read" && !strings.HasPrefix(operation, "read_") && (table == nil || table.Permission() != permission)
	})
}
