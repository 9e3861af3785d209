package guard

import (
	"slices"
	"strconv"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/source"
)

func position(p *ast.Position) source.Position {
	if p == nil || p.Src == nil {
		return source.Position{File: "schema"}
	}
	return source.Position{File: p.Src.Name, Line: p.Line}
}

func isOurs(d *ast.Directive) bool {
	return slices.Contains([]string{can, is, signedIn, public}, d.Name)
}

// read turns our directives into rules, and reports the faults that each has on its own.
func (c *compiler) read(directives ast.DirectiveList) []directive {
	var rules []directive
	for _, d := range directives {
		if !isOurs(d) {
			continue
		}
		r := directive{name: d.Name, at: position(d.Position)}
		known := map[string][]string{can: {"op", "obj", "target", "withDeleted"}, is: {"profile"}}[d.Name]
		for _, arg := range d.Arguments {
			if !slices.Contains(known, arg.Name) {
				c.Addf(r.at, "@%s: %s", d.Name, source.Unknown("argument", arg.Name, known))
			}
		}
		switch d.Name {
		case can:
			c.readCan(d, &r)
		case is:
			c.readIs(d, &r)
		}
		rules = append(rules, r)
	}
	return rules
}

// text reads a literal, which must be a string: the parser does not check the arguments of a schema's directives.
func (c *compiler) text(at source.Position, name string, value *ast.Value) string {
	if value == nil || value.Kind != ast.StringValue && value.Kind != ast.BlockValue {
		c.Addf(at, "%s must be a string", name)
		return ""
	}
	return value.Raw
}

func argument(d *ast.Directive, name string) *ast.Value {
	if arg := d.Arguments.ForName(name); arg != nil {
		return arg.Value
	}
	return nil
}

func (c *compiler) readCan(d *ast.Directive, r *directive) {
	r.permission = c.text(r.at, "obj", argument(d, "obj")) + "." + c.text(r.at, "op", argument(d, "op"))
	r.denial = access.Denied(r.permission)
	c.Check(r.at, c.policy.CheckPermissions(r.permission))
	if value := argument(d, "withDeleted"); value != nil {
		r.withDeleted = value.Raw == "true"
		if value.Kind != ast.BooleanValue {
			c.Addf(r.at, "withDeleted must be true or false")
		}
	}
	if value := argument(d, "target"); value != nil {
		parsed, err := parseTarget(c.policy, c.text(r.at, "target", value))
		r.target = target{fixed: access.Site}
		if c.Check(r.at, err) {
			r.target = parsed
		}
	}
}

func (c *compiler) readIs(d *ast.Directive, r *directive) {
	values := []*ast.Value{argument(d, "profile")}
	if list := values[0]; list != nil && list.Kind == ast.ListValue {
		values = nil
		for _, child := range list.Children {
			values = append(values, child.Value)
		}
	}
	if len(values) == 0 {
		c.Addf(r.at, "@is needs at least one profile")
	}
	for _, value := range values {
		profile := c.text(r.at, "profile", value)
		_, err := c.policy.Profile(profile)
		c.Check(r.at, err)
		r.profiles = append(r.profiles, profile)
	}
	r.denial = &access.Error{
		Code: access.Forbidden, Profile: strings.Join(r.profiles, ","),
		Message: "this needs the profile " + strings.Join(r.profiles, " or "),
	}
}

func parseTarget(policy *access.Policy, text string) (target, error) {
	if first, _, hasAlternative := strings.Cut(text, "|"); strings.TrimSpace(first) == viewerTarget || strings.HasPrefix(first, requestTarget) {
		if hasAlternative {
			return target{}, errFixedAlternative
		}
		return target{ofCaller: text}, checkRequestTarget(policy, text)
	}
	var t target
	path, fromArgument := strings.CutPrefix(text, "$")
	if typ, rest, _ := strings.Cut(text, ":"); !fromArgument && strings.HasPrefix(rest, "$") {
		if _, err := policy.TreeType(typ); err != nil && typ != "role" {
			return t, err
		}
		t.bareType, path, fromArgument = typ, rest[1:], true
	}
	if !fromArgument {
		fixed, err := policy.ParseAsked(text)
		if strings.Contains(text, "|") && strings.Contains(text, "$") {
			err = errFixedAlternative
		}
		return target{fixed: fixed}, err
	}
	path, rest, hasAlternative := strings.Cut(path, "|")
	t.argument = strings.Split(strings.TrimSpace(path), ".")
	if slices.Contains(t.argument, "") {
		return t, access.Errorf(access.BadUserInput, "the target %s names no argument", source.Quote(text))
	}
	if !hasAlternative {
		return t, nil
	}
	otherwise, err := parseTarget(policy, strings.TrimSpace(rest))
	if err == nil && !otherwise.varies() {
		err = errFixedAlternative
	}
	t.otherwise = &otherwise
	return t, err
}

var errFixedAlternative = access.Errorf(access.BadUserInput, "each side of | in a target must name an argument, or the last the viewer or a request value; with none set, the target is the site")

// checkRequestTarget refuses a request value that the policy does not declare as one ref.
func checkRequestTarget(policy *access.Policy, text string) error {
	name, isRequest := strings.CutPrefix(text, requestTarget)
	if !isRequest {
		return nil
	}
	value, err := policy.RequestValue(name)
	if err == nil && value.Kind != access.KindRef {
		return access.Errorf(access.BadUserInput, "the request value %s is no ref, so it cannot be a target", name)
	}
	return err
}

// checkArgumentPath reports a target such as $input.parent that does not lead to an id among the field's arguments.
func (c *compiler) checkArgumentPath(r directive, owner string, def *ast.FieldDefinition) {
	if r.target.otherwise != nil {
		next := r
		next.target = *r.target.otherwise
		c.checkArgumentPath(next, owner, def)
	}
	var here ast.FieldList
	for _, arg := range def.Arguments {
		here = append(here, &ast.FieldDefinition{Name: arg.Name, Type: arg.Type})
	}
	for i, step := range r.target.argument {
		found := here.ForName(step)
		if found == nil {
			names := model.Map(here, func(f *ast.FieldDefinition) string { return f.Name })
			c.Addf(r.at, "the target %q on %s.%s: %s", r.target, owner, def.Name, source.Unknown("argument", step, names))
			return
		}
		typ := c.schema.Types[found.Type.Name()]
		here = typ.Fields
		if i == len(r.target.argument)-1 && (typ.Kind != ast.Scalar || typ.Name == "Boolean" || typ.Name == "Float") {
			c.Addf(r.at, "the target %q on %s.%s is a %s, which holds no id", r.target, owner, def.Name, typ.Name)
		}
	}
}

// The directives.
const (
	can      = "can"
	is       = "is"
	signedIn = "signedIn"
	public   = "public"
)

// directive is one of ours, at the place in the schema where it stands. The manual calls it a rule of its type or field.
type directive struct {
	name       string
	at         source.Position
	permission string
	profiles   []string
	target     target
	// withDeleted says that its field sees soft-deleted rows.
	withDeleted bool
	// alwaysEnforced exempts it from report-only mode.
	alwaysEnforced bool
	// implied is set where a field needs a viewer only because its rows do. It then has their permission.
	implied bool
	// derived is set on a field's rule where it reaches an input that entgql makes from the field.
	derived *derivation
	// denial is made once, so that a field denied on every row costs no allocation.
	denial error
}

// The targets that come from the caller. The second is followed by a name.
const (
	viewerTarget  = "viewer"
	requestTarget = "request."
)

// target is what a @can is judged on. With none of fixed, argument and ofCaller it is the object at hand.
type target struct {
	fixed    access.Ref
	argument []string
	ofCaller string
	// bareType is set when the argument holds an id and not a ref.
	bareType string
	// otherwise is the target if this argument is not set.
	otherwise *target
}

// varies reports whether it comes from the arguments or from the caller.
func (t target) varies() bool { return t.argument != nil || t.ofCaller != "" }

// alternatives lists the target and those that stand in for it.
func (t target) alternatives() []target {
	if t.otherwise == nil {
		return []target{t}
	}
	return append([]target{t}, t.otherwise.alternatives()...)
}

func (r directive) onObject() bool {
	return r.name == can && r.target.fixed == "" && !r.target.varies() && r.derived == nil
}

func (r directive) canDeny() bool { return r.name != public }

func (t target) String() string {
	if t.argument == nil {
		return string(t.fixed) + t.ofCaller
	}
	text := "$" + strings.Join(t.argument, ".")
	if t.bareType != "" {
		text = t.bareType + ":" + text
	}
	if t.otherwise != nil {
		text += " | " + t.otherwise.String()
	}
	return text
}

// String writes the rule as a directive, with a root field's target spelled out.
func (r directive) String() string {
	switch r.name {
	case can:
		obj, op, _ := strings.Cut(r.permission, ".")
		text := "@can(op: " + strconv.Quote(op) + ", obj: " + strconv.Quote(obj)
		if r.target.String() != "" {
			text += ", target: " + strconv.Quote(r.target.String())
		}
		if r.withDeleted {
			text += ", withDeleted: true"
		}
		return text + ")"
	case is:
		return `@is(profile: ["` + strings.Join(r.profiles, `", "`) + `"])`
	}
	return "@" + r.name
}

// typeIn returns the type of a permission, or "" for none.
func typeIn(permission string) string {
	typ, _, _ := strings.Cut(permission, ".")
	return typ
}

// ownPermissions lists the permissions that rules ask on the object at hand.
func ownPermissions(rules []directive) []string {
	var permissions []string
	for _, r := range rules {
		if r.onObject() && !slices.Contains(permissions, r.permission) {
			permissions = append(permissions, r.permission)
		}
	}
	return permissions
}

// objectType is a concrete type, with the rules of its interfaces merged in.
type objectType struct {
	def *ast.Definition
	// root is the operation whose root this type is, if any.
	root  ast.Operation
	rules []directive
	// fields holds only those that need the guard.
	fields map[string]*field
	// inOrder has an entry for each of def.Fields, which is nil unless it is in fields.
	inOrder []*field
	// asked is every permission that the type or one of its fields asks on the object.
	asked []string
	// node is set on an edge, which is hidden when its node is.
	node *result
}

// field is a field of a concrete type.
type field struct {
	def   *ast.FieldDefinition
	owner *objectType
	// rules are its own, its interfaces', and those of its result type that need no row.
	rules []directive
	// withDeleted says that soft-deleted rows are there for it, and for all below it.
	withDeleted bool
	// entities marks a subgraph's Query._entities.
	entities bool
	// bits is ownBits.
	bits uint64
	// arguments holds those that have a rule at any depth.
	arguments inputType
	// decodedByApp names the arguments that gqlgen decodes with the app's own code, if this field is below the root
	// and can be denied.
	decodedByApp []string
	// result is nil if nothing that the field returns can be hidden.
	result *result
	// rows is the concrete type that the field returns, through any list or connection.
	rows *objectType
}

// result is what a field can return: one concrete type, or several by name.
type result struct {
	concrete *objectType
	possible map[string]*objectType
}

// inputType holds the guarded fields of an input type, values of an enum, or arguments of a field.
type inputType map[string]*input

type input struct {
	typ *ast.Type
	// fallback is the default of an input field.
	fallback *ast.Value
	rules    []directive
}

func isEdge(def *ast.Definition) bool {
	return def.Kind == ast.Object && strings.HasSuffix(def.Name, "Edge") &&
		def.Fields.ForName("node") != nil && def.Fields.ForName("cursor") != nil
}

// nodeOf returns the type that a connection or an edge carries, and any other type itself.
func nodeOf(schema *ast.Schema, def *ast.Definition) *ast.Definition {
	if def.Kind == ast.Object && strings.HasSuffix(def.Name, "Connection") && def.Fields.ForName("pageInfo") != nil {
		if edges := def.Fields.ForName("edges"); edges != nil && isEdge(schema.Types[edges.Type.Name()]) {
			def = schema.Types[edges.Type.Name()]
		} else if nodes := def.Fields.ForName("nodes"); nodes != nil {
			return schema.Types[nodes.Type.Name()]
		}
	}
	if isEdge(def) {
		return schema.Types[def.Fields.ForName("node").Type.Name()]
	}
	return def
}
