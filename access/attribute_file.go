package access

import (
	"slices"
	"strings"

	"github.com/canis-graphql/canis/internal/source"
)

const maxAttributes = 64 // Of one type.

func (r *policyReader) readAttributes(entry source.Entry) {
	typ := r.declared(entry.Key)
	entries := r.Entries(entry.Value.Get("attributes"), "attributes")
	switch {
	case typ == nil, len(entries) == 0:
		return
	case !typ.InTree():
		r.Addf(entries[0].Position, "the type %s has no objects in the tree, so it has no attributes", typ.Name)
	case len(entries) > maxAttributes:
		r.Addf(entries[maxAttributes].Position, "a type has at most %d attributes", maxAttributes)
	}
	for _, declared := range entries {
		r.Check(declared.Position, checkName("attribute", declared.Key))
		if slices.Contains([]TestKind{TestAll, TestAny, TestNot}, TestKind(declared.Key)) {
			r.Addf(declared.Position, "%q is a word of conditions, and cannot be the name of an attribute", declared.Key)
		}
		attribute := r.readKind(declared, "the attribute "+declared.Key)
		if attribute.Kind == KindStrings {
			r.Addf(declared.Position, "the attribute %s: only types can be in a set; [string] is for request values alone", declared.Key)
			attribute.Kind = ""
		}
		for _, value := range attribute.OneOf {
			r.literals = append(r.literals, literal{declared.Position, "the one_of of " + attribute.Name + " has", typ.Name, attribute.Name, value})
		}
		typ.Attributes = append(typ.Attributes, attribute)
	}
}

// plainKinds are those that one word declares.
func (r *policyReader) plainKinds() []string {
	kinds := []string{string(KindString), string(KindInt), string(KindBool)}
	if r.version >= 2 {
		return append(kinds, string(KindTime))
	}
	return kinds
}

// readKind reads the declaration of an attribute or a request value. It leaves the kind empty if that is at fault.
func (r *policyReader) readKind(entry source.Entry, what string) Attribute {
	n, isList := entry.Value, entry.Value.Kind == source.List && len(entry.Value.Items) == 1
	if isList {
		n = n.Items[0]
	}
	switch {
	case n.Kind == source.Map && !isList && (r.version >= 2 || n.Get("one_of") != nil):
		return r.readOneOf(entry, what)
	case n.Kind != source.Text:
		r.Addf(entry.Position, "%s needs a kind: %s, a type as in user | team, or a set as in [user | team]", what, strings.Join(r.plainKinds(), ", "))
		return Attribute{Name: entry.Key}
	case !isList && slices.Contains(r.plainKinds(), n.Text):
		return Attribute{Name: entry.Key, Kind: AttributeKind(n.Text)}
	case isList && n.Text == string(KindString) && r.version >= 2:
		return Attribute{Name: entry.Key, Kind: KindStrings}
	}
	attribute := Attribute{Name: entry.Key, Kind: KindRef, Types: r.readRefTypes(n, what)}
	if attribute.Types == nil {
		attribute.Kind = ""
	} else if isList {
		attribute.Kind = KindSet
	}
	return attribute
}

var fractionalKinds = []string{"float", "float32", "float64", "double", "decimal", "numeric", "number", "money"}

// readRefTypes returns nil after a fault.
func (r *policyReader) readRefTypes(n *source.Node, what string) (types []string) {
	for name := range strings.SplitSeq(n.Text, "|") {
		name = strings.TrimSpace(name)
		_, err := r.TreeType(name)
		switch {
		case err == nil:
			types = append(types, name)
			continue
		case slices.Contains(r.plainKinds(), name):
			r.Addf(n.Position, "%s: only types can be in a set or joined by |, and %s is none", what, name)
		case r.declared(name) != nil:
			r.Check(n.Position, err)
		case name == string(KindTime):
			r.requireVersion2(n.Position, "the kind time")
		case slices.Contains(fractionalKinds, name):
			r.Addf(n.Position, "%s: there is no kind %s, since fractions do not compare exactly; use an int, such as whole cents", what, name)
		default:
			r.Addf(n.Position, "%s: %s", what, source.Unknown("kind or type", name, append(r.plainKinds(), r.treeTypeNames()...)))
		}
		return nil
	}
	return slices.Compact(slices.Sorted(slices.Values(types)))
}

func (r *policyReader) readOneOf(entry source.Entry, what string) Attribute {
	before := len(r.Faults)
	attribute := Attribute{Name: entry.Key, Kind: KindString}
	r.requireVersion2(entry.Position, "the kind one_of")
	list := r.required(r.FixKeys(entry.Value, what, "one_of"), "one_of", what)
	if list != nil && (len(list.Items) == 0 || len(list.Items) > maxValues) {
		r.Addf(list.Position, "%s: one_of must be a list of 1 to %d values", what, maxValues)
	}
	var values []string
	for _, item := range r.Texts(list, "one_of") {
		value := r.unescaped(item.Text)
		switch {
		case r.isVariable(item.Text), item.Text == subjectWord:
			r.Addf(item.Position, "%s: one_of lists texts, and %s looks like a variable; for that very text, write $$ in place of the $", what, source.Quote(item.Text))
		case slices.Contains(values, value):
			r.Addf(item.Position, "%s: one_of has %s twice", what, source.Quote(value))
		}
		r.Check(item.Position, attribute.Check(Value{value}))
		values = append(values, value)
	}
	if len(r.Faults) > before {
		return Attribute{Name: entry.Key}
	}
	attribute.OneOf = values
	return attribute
}

func (r *policyReader) treeTypeNames() (names []string) {
	for _, typ := range r.types {
		if typ.InTree() {
			names = append(names, typ.Name)
		}
	}
	return names
}
