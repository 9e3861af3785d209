package access

import (
	"slices"
	"strings"

	"github.com/canis-graphql/canis/internal/source"
)

// required returns the value of a key that must be there.
func (r *policyReader) required(n *source.Node, key, what string) *source.Node {
	value := n.Get(key)
	if value.Empty() || value.Kind == source.Text && value.Text == "" {
		r.Addf(n.Position, "%s needs the key %q", what, key)
		return nil
	}
	return value
}

func (r *policyReader) readCondition(entry source.Entry) {
	what := "the condition " + entry.Key
	r.Check(entry.Position, checkName("condition", entry.Key))
	// It is listed even if it is at fault, so that what names it is not reported too.
	r.conditions = append(r.conditions, Condition{Name: entry.Key, Inherit: true})
	condition := &r.conditions[len(r.conditions)-1]
	r.positions[what] = entry.Position
	n := r.FixKeys(entry.Value, what, "type", "label", "inherit", "where")
	if n == nil {
		return
	}
	condition.Label = r.Text(r.required(n, "label", what), "label")
	condition.Inherit = r.flag(n, "inherit", true)
	typ, isRead := r.readConditionType(n, what)
	where := r.required(n, "where", what)
	if !isRead || where == nil {
		return
	}
	tests := testReader{policyReader: r, what: what, typ: typ}
	condition.Type, condition.Where = typ.Name, tests.readMap(where, "where", 1, false)
	if tests.count > maxConditionTests {
		r.Addf(where.Position, "%s has %d tests, and the limit is %d", what, tests.count, maxConditionTests)
	}
}

// readConditionType returns the zero type for a condition that has none.
func (r *policyReader) readConditionType(n *source.Node, what string) (_ Type, ok bool) {
	if n.Get("type") == nil && r.version >= 2 {
		if inherit := n.Get("inherit"); inherit != nil {
			r.Addf(inherit.Position, "%s has no type, so inherit has no place in it", what)
		}
		return Type{}, true
	}
	name := r.required(n, "type", what)
	if name == nil {
		return Type{}, false
	}
	typ, err := r.TreeType(r.Text(name, "type"))
	return typ, r.Check(name.Position, err)
}

// readRestrictions comes before any wildcard is expanded, since none stands for a permission that is an unless.
func (r *policyReader) readRestrictions(items []*source.Node) {
	const what = "a restriction"
	var readable []*source.Node
	for _, item := range items {
		n := r.FixKeys(item, what, "permissions", "only_if", "unless")
		if n == nil {
			continue
		}
		readable = append(readable, n)
		if unless := n.Get("unless"); unless != nil && r.Check(unless.Position, r.CheckPermissions(r.Text(unless, "unless"))) {
			r.spelledOut = append(r.spelledOut, unless.Text)
		}
	}
	for _, n := range readable {
		permissions := r.readRestricted(r.required(n, "permissions", what))
		name := r.required(n, "only_if", what)
		if name == nil {
			continue
		}
		condition, err := r.Condition(r.Text(name, "only_if"))
		if r.Check(name.Position, err) {
			unless := r.Text(n.Get("unless"), "unless")
			r.restrictions = append(r.restrictions, restriction{Restriction{OnlyIf: condition, Unless: unless}, permissions})
			r.restricted = r.restricted.union(permissions)
			r.restrictionPositions = append(r.restrictionPositions, n.Position)
			if fault := r.unrelated(condition, r.names(permissions)); fault != "" {
				r.mistake(n.Position, "%s, so this restricts nothing", fault)
			}
		}
	}
	for _, can := range r.canTests {
		for _, other := range r.restrictions {
			if other.permissions.has(r.bit[can.Text]) && len(other.OnlyIf.Where.ofKind(TestCan)) > 0 {
				r.Addf(can.Position, "can may not name %s, which is restricted by the condition %s, since that uses can", can.Text, other.OnlyIf.Name)
			}
		}
	}
}

func (r *policyReader) readRestricted(list *source.Node) set {
	if list != nil && list.Kind == source.List && len(list.Items) == 0 {
		r.Addf(list.Position, "a restriction lists at least one permission")
	}
	for _, item := range r.Texts(list, "permissions") {
		if slices.Contains(r.spelledOut, item.Text) {
			r.Addf(item.Position, "no restriction lists %s, %s or a permission that is an unless, as %s is", Membership, Escalation, item.Text)
		}
		if strings.Contains(item.Text, ifWord) {
			r.Addf(item.Position, "a restriction lists plain permissions, and holds for all their forms: name its condition under only_if")
		}
	}
	return r.setOf(r.expand(list, Role{})...)
}
