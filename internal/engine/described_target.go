package engine

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/source"
)

// Description is what a caller says of a question's target. It overrides what is stored, for that question alone. An
// attribute that it leaves out is the stored one, or for a target that Canis does not keep, is not known.
type Description struct {
	// Parent is nil to leave it, and "site" for none.
	Parent     *string
	Attributes []Property
}

// Property is an attribute as a caller wrote it. With no values it is unset.
type Property struct {
	Name   string
	Values []string
}

// AttributeLike finds the attribute that a name stands for, without regard to case and underscores.
func AttributeLike(typ access.Type, name string) (found access.Attribute, ok bool) {
	loose, alike := source.LooseName(name), 0
	for _, a := range typ.Attributes {
		if a.Name == name {
			return a, true
		}
		if source.LooseName(a.Name) == loose {
			found, alike = a, alike+1
		}
	}
	return found, alike == 1
}

// described is a Description that has been checked, and then completed with what is stored.
type described struct {
	target access.Ref
	typ    access.Type
	// parent is "" if it was left out.
	parent     access.Ref
	attributes access.Attributes
	// restriction, if set, is one that cannot be judged without the target's parent.
	restriction string
	// path is empty if the parent does not exist, or the target is soft-deleted.
	path access.Path
	// stays says that the target lies where it is stored.
	stays bool
}

// readDescription returns nil for a question with none.
func (r *argumentReader) readDescription(q Question, target access.Ref) *described {
	if q.Described == nil || r.err != nil {
		return nil
	}
	typ, err := r.policy.TreeType(target.Type())
	if err != nil || !target.IsObject() {
		r.check("target", access.Errorf(access.BadUserInput, "only an object can be described, and %s is none", target))
		return nil
	}
	d := &described{target: target, typ: typ, attributes: access.Attributes{}}
	for _, property := range q.Described.Attributes {
		r.check("attributes", d.addAttribute(r.policy, property))
		if r.err != nil {
			return nil
		}
	}
	d.parent = r.readParent(typ, q.Described.Parent)
	for _, permission := range q.AnyOf {
		for _, restriction := range r.policy.RestrictionsOn(permission) {
			if restriction.OnlyIf.Inherit && slices.Contains(r.policy.Above(typ.Name), restriction.OnlyIf.Type) {
				d.restriction = restriction.OnlyIf.Name
			}
		}
	}
	return d
}

// readParent returns "" for one that is left out.
func (r *argumentReader) readParent(typ access.Type, written *string) access.Ref {
	switch {
	case written == nil:
		return ""
	case *written == string(access.Site):
		return access.Site
	case len(typ.Parents) == 0:
		r.check("parent", access.Errorf(access.BadUserInput, "the policy gives the type %s no parent", typ.Name))
		return ""
	}
	parent := access.Ref(asRef(r.policy, typ.Parents, *written))
	r.check("parent", access.Attribute{Name: "it", Kind: access.KindRef, Types: typ.Parents}.Check(access.RefValue(parent)))
	return parent
}

func (d *described) addAttribute(policy *access.Policy, property Property) (err error) {
	declared, found := AttributeLike(d.typ, property.Name)
	if !found {
		_, err = d.typ.Attribute(property.Name)
		return err
	}
	if _, repeated := d.attributes[declared.Name]; repeated {
		return access.Errorf(access.BadUserInput, "%s is given twice, once as %s", declared.Name, source.Quote(property.Name))
	}
	d.attributes[declared.Name], err = ReadValue(policy, declared, property.Values)
	return err
}

// asRef makes a ref of a bare id, if there is only one type that it can have. Text that starts with any type and a colon
// is a ref already.
func asRef(policy *access.Policy, types []string, text string) string {
	typ, _, hasColon := strings.Cut(text, ":")
	if len(types) != 1 || hasColon && slices.ContainsFunc(policy.Types(), func(t access.Type) bool { return t.Name == typ }) {
		return text
	}
	return types[0] + ":" + text
}

// describe completes some descriptions, in the same statements for any number. It skips those that are nil. For each that
// cannot be answered, it returns a fault at the same index.
func (e *Engine) describe(ctx context.Context, places Locator, all []*described) (faults map[int]error, err error) {
	var refs []access.Ref
	var written []declaredValues
	for _, d := range all {
		if d != nil {
			refs = append(refs, d.target, cmp.Or(d.parent, access.Site))
			written = append(written, declaredValues{d.typ.Attributes, d.attributes})
		}
	}
	if len(refs) == 0 {
		return nil, nil
	}
	paths, err := places.Locate(ctx, refs)
	if err != nil {
		return nil, err
	}
	deleted, err := e.DeletedOn(ctx, slices.DeleteFunc(refs, func(ref access.Ref) bool { return len(paths[ref]) > 0 }))
	if err != nil {
		return nil, err
	}
	faults = map[int]error{}
	var stored []*described
	for i, d := range all {
		if d == nil || len(deleted[d.target]) > 0 {
			continue
		}
		if err := d.place(paths); err != nil {
			faults[i] = fmt.Errorf("parent: %w", err)
		}
		if len(paths[d.target]) > 0 && len(d.attributes) < len(d.typ.Attributes) {
			stored = append(stored, d)
		}
	}
	if err := e.resolveAddresses(ctx, written); err != nil {
		return nil, err
	}
	return faults, e.addStoredAttributes(ctx, stored)
}

// place sets the path, from those of the target and of the parent.
func (d *described) place(paths map[access.Ref]access.Path) error {
	above := paths[cmp.Or(d.parent, access.Site)]
	switch {
	case d.parent == "" && len(paths[d.target]) > 0:
		d.path, d.stays = paths[d.target], true
	case d.parent == "" && d.restriction != "":
		return access.Errorf(access.BadUserInput, "it is needed, since the restriction to %s looks at what lies above %s; for none, say site", d.restriction, d.target)
	case above.Within(d.target):
		return access.Errorf(access.BadUserInput, "%s cannot lie below itself", d.target)
	case len(above) > 0:
		d.path = above.Under(d.target)
	}
	return nil
}

func (e *Engine) addStoredAttributes(ctx context.Context, all []*described) error {
	byType := map[string][]*described{}
	for _, d := range all {
		byType[d.typ.Name] = append(byType[d.typ.Name], d)
	}
	for _, alike := range byType {
		stored, err := e.Store.Attributes(ctx, alike[0].typ, model.Distinct(model.Map(alike, func(d *described) access.Ref { return d.target })))
		if err != nil {
			return err
		}
		for _, d := range alike {
			merged := access.Attributes{}
			maps.Copy(merged, stored[d.target])
			maps.Copy(merged, d.attributes)
			d.attributes = merged
		}
	}
	return nil
}

// expectDescribed is Expect for what a description names.
func (ev *Evaluator) expectDescribed(d *described) {
	if d != nil {
		ev.Expect(d.path)
		ev.ExpectNamed(d.target, d.attributes)
	}
}

// assume makes a description, or nil for none, stand in for its target until the next call. So the evaluator must have no other user.
func (ev *Evaluator) assume(d *described) {
	if ev != nil {
		ev.described = d
	}
}
