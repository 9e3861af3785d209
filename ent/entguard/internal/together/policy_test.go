package together_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// The types and permissions are the same in every world. The conditions, roles and restrictions are drawn.

// header is the part of the file that comes before the conditions.
func (p policy) header() string {
	first, attributes := "version: 1", "tag: string, size: int, owner: user"
	if p.hasVariables {
		first = "version: 2\nrequest: {tag: string, tags: [string], size: int, owner: user, due: time}"
		attributes = "tag: {one_of: " + bracketed(tags) + "}, size: int, owner: user, due: time"
	}
	return fmt.Sprintf(`%s
objects:
  user:         {operations: [read_size, exempt], attributes: {%[2]s}%[3]s}
  organization: {operations: [read_size], attributes: {%[2]s}%[4]s}
  team:         {operations: [read_size], attributes: {%[2]s}%[5]s}
  folder:
    {parent: [folder, organization], operations: [read, read_size, update, delete], upstream: guest, attributes: {%[2]s, readers: [team]}%[6]s}
  share: {parent: folder, operations: [read]}
self: own
everyone: signed_in
anybody: visitor
`, first, attributes, p.changesOf("user"), p.changesOf("organization"), p.changesOf("team"), p.changesOf("folder"))
}

func (p policy) changesOf(typ string) string {
	var entries []string
	for _, attribute := range slices.Sorted(maps.Keys(p.changes[typ])) {
		entries = append(entries, attribute+": "+bracketed(p.changes[typ][attribute]))
	}
	if entries == nil {
		return ""
	}
	return ",\n      changes: {" + strings.Join(entries, ",\n        ") + "}"
}

var (
	allTypes = []string{"user", "organization", "team", "folder", "share"}
	// sizedTypes have attributes, and a field that TYPE.read_size guards.
	sizedTypes = allTypes[:4]
	// typesAbove has the other types that can lie above each.
	typesAbove = map[string][]string{"team": {"organization"}, "folder": {"organization"}, "share": {"folder", "organization"}}
	profiles   = []string{"worker", "client"}
	// tags are the values of a tag. No row is drawn with the last.
	tags = []string{"red", "green", "blue", "new"}

	// permissions are those that a role may have with an if, and that a restriction may list.
	permissions = []string{
		"user.read", "user.read_email", "user.read_size", "user.update", "user.delete",
		"organization.read", "organization.read_size", "organization.update", "organization.delete",
		"team.read", "team.read_size", "team.update", "team.delete",
		"folder.read", "folder.read_size", "folder.update", "folder.delete",
		"share.read", "resource.read", "grant.read", "grant.create", "grant.delete",
	}
	allPermissions = append([]string{membership, escalation, exemption}, permissions...)
	// heldPermissions also has the one that is never drawn.
	heldPermissions = append(slices.Clone(allPermissions), viewAs)
)

const (
	membership = "team.member"
	escalation = "grant.escalate"
	// exemption is the unless of restrictions.
	exemption = "user.exempt"
	// viewAs is the operator's alone, from version 2 on.
	viewAs = "user.view_as"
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
	// hasVariables makes it version 2.
	hasVariables bool
	// changes has the ways of each type's attributes.
	changes      map[string]map[string][]way
	conditions   []*condition
	roles        map[string]role
	restrictions []restriction
}

// A way is one in which an attribute may change. Its tests are nil where any value will do.
type way struct {
	from, to *test
	creating bool
	needs    string
}

// A condition with no type reads only variables.
type condition struct {
	name, typ string
	inherit   bool
	where     test
}

// A test is one node of a condition. Its kind is all, any or not, which have parts; or is, unset, below, atLeast, subject or can.
type test struct {
	// attribute may be a variable.
	kind, attribute string
	// values are what it is, its bound, or the permission. If there is only one, it may be a variable.
	values []string
	parts  []test
}

type role struct {
	scope, profile string
	forms          []form
	includes       []string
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
	lines := []string{p.header() + "conditions:"}
	for _, c := range p.conditions {
		about := ""
		if c.typ != "" {
			about = fmt.Sprintf("type: %s, inherit: %t, ", c.typ, c.inherit)
		}
		lines = append(lines, fmt.Sprintf("  %s: {%slabel: drawn, where: %s}", c.name, about, c.where))
	}
	lines = append(lines, "profiles:")
	for _, profile := range profiles {
		lines = append(lines, fmt.Sprintf("  %s: {permissions: %s}", profile, bracketed(allPermissions[1:])))
	}
	lines = append(lines, "roles:")
	for _, name := range slices.Sorted(maps.Keys(p.roles)) {
		r := p.roles[name]
		lines = append(lines, fmt.Sprintf("  %s: {permissions: %s%s%s%s}",
			name, bracketed(r.forms), part(", scope:", r.scope), part(", profile:", r.profile), part(", includes:", r.includes)))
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
	}
	return fmt.Sprintf("{%s: %s}", t.attribute, t.ofValue())
}

// ofValue is what follows the attribute's name.
func (t test) ofValue() string {
	switch t.kind {
	case "not":
		return fmt.Sprintf("{not: %s}", t.parts[0].ofValue())
	case "is":
		if isVariable(t.values[0]) {
			return t.values[0]
		}
		return bracketed(t.values)
	case "unset":
		return "null"
	case "below":
		return fmt.Sprintf("{lt: %s}", t.values[0])
	case "atLeast":
		return fmt.Sprintf("{gte: %s}", t.values[0])
	case "subject":
		return "$subject"
	case "can":
		return fmt.Sprintf("{can: %s}", t.values[0])
	}
	panic("no such test: " + t.kind)
}

func isVariable(text string) bool { return strings.HasPrefix(text, "$") }

func (w way) String() string {
	var parts []string
	for key, side := range map[string]*test{"from": w.from, "to": w.to} {
		if side != nil {
			parts = append(parts, key+": "+side.ofValue())
		}
	}
	if w.creating {
		parts = append(parts, "creating: true")
	}
	if w.needs != "" {
		parts = append(parts, "needs: "+w.needs)
	}
	return "{" + strings.Join(slices.Sorted(slices.Values(parts)), ", ") + "}"
}
