package access

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/internal/source"
)

// ParsePolicy reads a policy file; name is for its messages. The error lists every fault with its line.
func ParsePolicy(name string, data []byte) (*Policy, error) {
	return PolicyLimits{}.Parse(name, data)
}

// PolicyLimits bound the work that a policy file can ask for. Each zero stands for its default.
type PolicyLimits struct {
	// Bytes is the size of the file, with its aliases expanded: 4 MiB.
	Bytes int
	// Values counts every value, and again each time that an alias repeats it: 1,000,000.
	Values int
}

// Parse is [ParsePolicy] under these limits.
func (l PolicyLimits) Parse(name string, data []byte) (*Policy, error) {
	defaults := source.DefaultYAMLLimits
	limits := source.YAMLLimits{Bytes: cmp.Or(l.Bytes, defaults.Bytes), Values: cmp.Or(l.Values, defaults.Values)}
	root, warnings, err := source.ParseYAML(name, bytes.NewReader(data), limits)
	if err != nil {
		return nil, err
	}
	r := policyReader{
		Policy:     &Policy{types: builtInTypes(), operations: builtInOperations(), roleGifts: map[string][]gift{}, upstream: map[string][]gift{}},
		spelledOut: []string{Membership, Escalation},
		positions:  map[string]source.Position{},
		doubts:     warnings,
	}
	r.Keys(root, "the policy", "version", "request", "objects", "conditions", "restrictions", "profiles", "roles", "self", "everyone", "anybody")
	r.version = r.Faults.Version(root.Get("version"), "the policy file")
	signInPermissions := r.addSignInPermissions()
	objects := r.Entries(root.Get("objects"), "objects")
	for _, entry := range objects {
		r.readType(entry)
	}
	for _, entry := range objects {
		r.readParents(entry)
		r.readAttributes(entry)
	}
	r.index()
	r.readRequest(root.Get("request"))
	for _, entry := range r.Entries(root.Get("conditions"), "conditions") {
		r.readCondition(entry)
	}
	for _, entry := range objects {
		r.readChanges(entry)
	}
	r.readRestrictions(r.List(root.Get("restrictions"), "restrictions"))
	// A restriction may withhold these, by a wildcard too.
	r.spelledOut = append(r.spelledOut, signInPermissions...)
	r.noteReads()
	for _, entry := range r.Entries(root.Get("profiles"), "profiles") {
		r.readProfile(entry)
	}
	r.readRoles(r.Entries(root.Get("roles"), "roles"))
	for _, entry := range objects {
		r.readTypeRoles(entry)
	}
	r.self = r.implicitRole(root.Get("self"), "self", User)
	r.everyone = r.siteWideRole(root.Get("everyone"), "everyone")
	r.anybody = r.siteWideRole(root.Get("anybody"), "anybody")
	if err := r.Err(); err != nil {
		return nil, err
	}
	r.warnings = r.findWarnings()
	r.hash = fmt.Sprintf("%x", sha256.Sum256(data))
	return r.Policy, nil
}

type policyReader struct {
	*Policy
	source.Faults
	// spelledOut are the permissions that no wildcard stands for.
	spelledOut []string
	// canTests are the permissions that conditions name after can.
	canTests []*source.Node
	// declaresTeams says that the file lists the built-in type team under objects.
	declaresTeams bool
	// doubts are the warnings that have been met while reading.
	doubts source.Faults
	// These say where each condition, role and restriction stands, for the warnings.
	positions            map[string]source.Position
	restrictionPositions []source.Position
	unbounded            []unboundedWay
}

// requireVersion2 reports whether the policy has that version, and records a fault if not.
func (r *policyReader) requireVersion2(at source.Position, what string) bool {
	if r.version < 2 {
		r.Addf(at, "%s needs version: 2 at the top of the policy", what)
	}
	return r.version >= 2
}

// mistake is a fault in version 2. Version 1 has accepted it, so there it is a warning.
func (r *policyReader) mistake(at source.Position, format string, args ...any) {
	if r.version >= 2 {
		r.Addf(at, format, args...)
	} else {
		r.doubts.Addf(at, format, args...)
	}
}

// declared finds a type while it can still be changed.
func (r *policyReader) declared(name string) *Type {
	if i := slices.IndexFunc(r.types, func(t Type) bool { return t.Name == name }); i >= 0 {
		return &r.types[i]
	}
	return nil
}

func (r *policyReader) describe(entry source.Entry) (label, description string) {
	label = r.Text(entry.Value.Get("label"), "label")
	if label == "" {
		label = labelFor(entry.Key)
	}
	return label, r.Text(entry.Value.Get("description"), "description")
}

func (r *policyReader) readType(entry source.Entry) {
	r.Keys(entry.Value, "the type "+entry.Key, "label", "plural", "description", "parent", "operations", "upstream", "creator", "attributes", "changes")
	if !r.Check(entry.Position, checkName("type", entry.Key)) {
		return
	}
	if r.declared(entry.Key) == nil {
		r.types = append(r.types, Type{Name: entry.Key})
	}
	r.declaresTeams = r.declaresTeams || entry.Key == Team
	typ := r.declared(entry.Key)
	typ.Label, typ.Description = r.describe(entry)
	typ.Plural = cmp.Or(r.Text(entry.Value.Get("plural"), "plural"), pluralOf(typ.Label))
	r.readOperations(typ, entry.Value.Get("operations"))
}

// flag reads a key that is true or false.
func (r *policyReader) flag(n *source.Node, key string, ifLeftOut bool) bool {
	value := n.Get(key)
	if value == nil {
		return ifLeftOut
	}
	truth, err := Attribute{Name: key, Kind: KindBool}.Parse(Value{r.Text(value, key)})
	return r.Check(value.Position, err) && truth[0] == "true"
}

func (r *policyReader) readParents(entry source.Entry) {
	typ := r.declared(entry.Key)
	for _, parent := range r.Texts(entry.Value.Get("parent"), "parent") {
		_, err := r.TreeType(parent.Text)
		switch {
		case !r.Check(parent.Position, err), typ == nil, slices.Contains(typ.Parents, parent.Text):
		case typ.BuiltIn:
			r.Addf(parent.Position, "the parent of the built-in type %s cannot be changed", typ.Name)
		default:
			typ.Parents = append(typ.Parents, parent.Text)
		}
	}
}

// index numbers the permissions and works out what each scope may hold.
func (p *Policy) index() {
	of := map[string][]string{}
	for _, typ := range p.types {
		for _, op := range typ.Operations {
			of[typ.Name] = append(of[typ.Name], typ.Name+"."+op)
		}
	}
	p.permissions = slices.Concat(slices.Collect(maps.Values(of))...)
	slices.Sort(p.permissions)
	p.bit = make(map[string]int, len(p.permissions))
	for bit, permission := range p.permissions {
		p.bit[permission] = bit
	}
	all := p.setOf(p.permissions...)
	p.scopes = map[string]set{"": all, string(Site): all}
	for _, typ := range p.types {
		above, own := p.Above(typ.Name), p.setOf(of[typ.Name]...)
		for _, scope := range p.types {
			if scope.InTree() && (scope.Name == typ.Name || len(above) == 0 || slices.Contains(above, scope.Name)) {
				p.scopes[scope.Name] = p.scopes[scope.Name].union(own)
			}
		}
	}
}
