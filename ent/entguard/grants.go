package entguard

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"entgo.io/ent/entc/gen"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/source"
)

// addLink describes the ends of an entity's rows, and what they give.
func (e *entity) addLink(a Annotation) error {
	// With RolesFrom alone an object's subjects may be many, and addRoles describes both ends.
	if a.Extras.Ends == nil || a.Type != "" && a.Extras.Gives == nil && a.Extras.RoleField == "" && a.Extras.Roles != nil {
		return nil
	}
	subject, subjectField, subjectFault := keyOf(e.Node, a.Extras.Ends[0], "an end of a link")
	target, targetField, targetFault := keyOf(e.Node, a.Extras.Ends[1], "an end of a link")
	if err := errors.Join(subjectFault, targetFault); err != nil {
		return err
	}
	if subject.Name == target.Name {
		return errors.New("a link needs two different edges")
	}
	if a.Type == "" {
		e.Ends, e.EndFields = []app.Parent{subject, target}, []string{subjectField, targetField}
	}
	if len(a.Extras.Gives) == 0 {
		if a.Type != "" || a.Extras.RoleField != "" {
			return errors.New("its links give nothing: name a role with Role, or at least one with RoleFrom")
		}
		return nil
	}
	grants := app.GrantTable{Name: e.Name, Subject: subject, Target: target, Gives: a.Extras.Gives, Required: a.Extras.Required}
	if grants.Required && (subject.Type != access.User || target.Type != access.Organization) {
		return errors.New("only a link from a user to an organization can be Required")
	}
	if a.Extras.RoleField != "" {
		f, err := fieldOf(e.Node, a.Extras.RoleField)
		if err != nil {
			return err
		}
		if f.IsBool() {
			grants.RoleKind = app.Bool
		}
		if err := checkValues(f, slices.Sorted(maps.Keys(grants.Gives))); err != nil {
			return err
		}
		grants.RoleColumn = f.StorageKey()
	}
	e.Grants = append(e.Grants, grants)
	return nil
}

// checkValues refuses a value that the column cannot have, since no row would ever match it.
func checkValues(f *gen.Field, values []string) error {
	isInteger := f.Type.Type.Integer()
	if f.HasValueScanner() || f.Type.ValueScanner() || !f.IsEnum() && !f.IsString() && !isInteger && !f.IsBool() {
		return fmt.Errorf("the field %s must be a plain enum, string, integer or bool", f.Name)
	}
	for _, value := range values {
		if f.IsEnum() && !slices.Contains(f.EnumValues(), value) {
			return fmt.Errorf("the field %s: %s", f.Name, source.Unknown("value", value, f.EnumValues()))
		}
		if f.IsBool() && value != "true" && value != "false" {
			return fmt.Errorf(`the field %s is a bool, so its values are "true" and "false", and not %s`, f.Name, strconv.Quote(value))
		}
		if isInteger && !app.Int.Holds(value) {
			return fmt.Errorf("the field %s is an integer, and %s is none", f.Name, strconv.Quote(value))
		}
	}
	return nil
}

// addHolders describes an edge whose links are grants on the entity's rows.
func (e *entity) addHolders(from grantEdge) error {
	edge, err := edgeOf(e.Node, from.Edge)
	if err != nil {
		return err
	}
	switch {
	case edge.Bidi:
		return fmt.Errorf("the edge %s is its own inverse, so each link would be a grant both ways", edge.Name)
	case throughOf(edge) != nil:
		return fmt.Errorf("the edge %s goes through an edge schema: annotate that with entguard.Link and a role", edge.Name)
	}
	// The columns are those that an attribute bound to this edge would have.
	holders, err := bindEdge(edge, AttributeSource{})
	if err != nil {
		return err
	}
	target := app.Column{Name: cmp.Or(holders.Key, e.ID.Name), Kind: e.ID.Kind}
	e.Grants = append(e.Grants, app.GrantTable{
		Name: edge.Rel.Table, Gives: map[string]string{"": from.Gives},
		Subject: app.Parent{Column: holders.Column, Type: holders.Type}, Target: app.Parent{Column: target, Type: e.Type},
	})
	return nil
}
