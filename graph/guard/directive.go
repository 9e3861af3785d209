package guard

import (
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/source/suggest"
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
		known := map[string][]string{can: {"op", "obj", "target"}, is: {"profile"}}[d.Name]
		for _, arg := range d.Arguments {
			if !slices.Contains(known, arg.Name) {
				c.Addf(r.at, "@%s: %s", d.Name, suggest.Unknown("argument", arg.Name, known))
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
		return t, access.Errorf(access.BadUserInput, "the target %s names no argument", suggest.Quote(text))
	}
	if !hasAlternative {
		return t, nil
	}
	otherwise, err := parseTarget(policy, strings.TrimSpace(rest))
	if err == nil && otherwise.argument == nil {
		err = errFixedAlternative
	}
	t.otherwise = &otherwise
	return t, err
}

var errFixedAlternative = access.Errorf(access.BadUserInput, "each side of | in a target must name an argument; with none set, the target is the site")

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
			var names []string
			for _, f := range here {
				names = append(names, f.Name)
			}
			c.Addf(r.at, "the target %q on %s.%s: %s", r.target, owner, def.Name, suggest.Unknown("argument", step, names))
			return
		}
		typ := c.schema.Types[found.Type.Name()]
		here = typ.Fields
		if i == len(r.target.argument)-1 && (typ.Kind != ast.Scalar || typ.Name == "Boolean" || typ.Name == "Float") {
			c.Addf(r.at, "the target %q on %s.%s is a %s, which holds no id", r.target, owner, def.Name, typ.Name)
		}
	}
}
