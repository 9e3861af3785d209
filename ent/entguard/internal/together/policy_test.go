package together_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// The types and permissions are the same in every world. The conditions, roles and restrictions are drawn.

const policyTypes = `version: 1
objects:
  user:         {operations: [read_size, exempt], attributes: {tag: string, size: int, owner: user}}
  organization: {operations: [read_size], attributes: {tag: string, size: int, owner: user}}
  team:         {operations: [read_size], attributes: {tag: string, size: int, owner: user}}
  folder:
    parent: [folder, organization]
    operations: [read, read_size, update, delete]
    attributes: {tag: string, size: int, owner: user, readers: [team]}
    upstream: guest
  share: {parent: folder, operations: [read]}
self: own
everyone: signed_in
anybody: visitor
`

var (
	allTypes = []string{"user", "organization", "team", "folder", "share"}
	// sizedTypes have attributes, and a field that TYPE.read_size guards.
	sizedTypes = allTypes[:4]
	// typesAbove has the other types that can lie above each.
	typesAbove = map[string][]string{"team": {"organization"}, "folder": {"organization"}, "share": {"folder", "organization"}}
	profiles   = []string{"worker", "client"}

	// permissions are those that a role may have with an if, and that a restriction may list.
	permissions = []string{
		"user.read", "user.read_email", "user.read_size", "user.update", "user.delete",
		"organization.read", "organization.read_size", "organization.update", "organization.delete",
		"team.read", "team.read_size", "team.update", "team.delete",
		"folder.read", "folder.read_size", "folder.update", "folder.delete",
		"share.read", "resource.read", "grant.read", "grant.create", "grant.delete",
	}
	allPermissions = append([]string{membership, escalation, exemption}, permissions...)
)

const (
	membership = "team.member"
	escalation = "grant.escalate"
	// exemption is the unless of restrictions.
	exemption = "user.exempt"
)

// fitsScope reports whether a role with a scope may hold a permission: one of that type, of a type that can lie below it,
// or of a type with no parent.
func fitsScope(scope, permission string) bool {
	typ := typeAskedBy(permission)
	return scope == "" || scope == site || typ == scope || slices.Contains(typesAbove[typ], scope) ||
		slices.Contains([]string{"user", "resource", "grant"}, typ)
}

func typeAskedBy(permission string) string {
	typ, _, _ := strings.Cut(permission, ".")
	return typ
}

// permissionsAbout lists those that are usually asked on an object of a type.
func permissionsAbout(typ string) []string {
	return filter(allPermissions, func(p string) bool { return typeAskedBy(p) == typ && p != exemption })
}

type policy struct {
	conditions   []*condition
	roles        map[string]role
	restrictions []restriction
}

type condition struct {
	name, typ string
	inherit   bool
	where     test
}

// A test is one node of a condition. Its kind is all, any or not, which have parts; or is, unset, below, subject or can.
type test struct {
	kind, attribute string
	// values are what it is, the number that it is below, or the permission.
	values []string
	parts  []test
}

type role struct {
	scope, profile string
	forms          []form
}

// A form is a permission with its if, which may be nil.
type form struct {
	permission string
	when       *condition
}

type restriction struct {
	permissions []string
	onlyIf      *condition
	unless      string
}

// String is the policy file.
func (p policy) String() string {
	lines := []string{policyTypes + "conditions:"}
	for _, c := range p.conditions {
		lines = append(lines, fmt.Sprintf("  %s: {type: %s, label: drawn, inherit: %t, where: %s}", c.name, c.typ, c.inherit, c.where))
	}
	lines = append(lines, "profiles:")
	for _, profile := range profiles {
		lines = append(lines, fmt.Sprintf("  %s: {permissions: %s}", profile, bracketed(allPermissions[1:])))
	}
	lines = append(lines, "roles:")
	for _, name := range slices.Sorted(maps.Keys(p.roles)) {
		r := p.roles[name]
		lines = append(lines, fmt.Sprintf("  %s: {permissions: %s%s%s}", name, bracketed(r.forms), part(", scope:", r.scope), part(", profile:", r.profile)))
	}
	lines = append(lines, "restrictions:")
	for _, r := range p.restrictions {
		lines = append(lines, fmt.Sprintf("  - {permissions: %s, only_if: %s%s}", bracketed(r.permissions), r.onlyIf.name, part(", unless:", r.unless)))
	}
	return strings.Join(lines, "\n") + "\n"
}

func bracketed[T any](items []T) string {
	return "[" + strings.Join(each(items, func(item T) string { return fmt.Sprint(item) }), ", ") + "]"
}

func (f form) String() string {
	if f.when == nil {
		return f.permission
	}
	return f.permission + " if " + f.when.name
}

func (t test) String() string {
	switch t.kind {
	case "all", "any":
		return fmt.Sprintf("{%s: %s}", t.kind, bracketed(t.parts))
	case "not":
		return fmt.Sprintf("{not: %s}", t.parts[0])
	case "is":
		return fmt.Sprintf("{%s: %s}", t.attribute, bracketed(t.values))
	case "unset":
		return fmt.Sprintf("{%s: null}", t.attribute)
	case "below":
		return fmt.Sprintf("{%s: {lt: %s}}", t.attribute, t.values[0])
	case "subject":
		return fmt.Sprintf("{%s: $subject}", t.attribute)
	case "can":
		return fmt.Sprintf("{%s: {can: %s}}", t.attribute, t.values[0])
	}
	panic("no such test: " + t.kind)
}
