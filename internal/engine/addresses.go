package engine

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

// A question may name a user by their email address. It must then do so in all of its values: otherwise one person would count
// as two, and pass a test below not. The answer shows who has an address, so this is for callers who read the whole site's grants.

// declaredValues are some values, with the attributes that they are of.
type declaredValues struct {
	declared []access.Attribute
	values   access.Attributes
}

// ResolveAddresses does that, in place, for the variables of some questions.
func (e *Engine) ResolveAddresses(ctx context.Context, questions ...Question) error {
	var all []declaredValues
	for _, q := range questions {
		if q.Request != nil {
			all = append(all, declaredValues{e.Policy.Request(), q.Request})
		}
		if q.SubjectAttributes != nil {
			all = append(all, declaredValues{model.SubjectType(e.Policy).Attributes, q.SubjectAttributes})
		}
	}
	return e.resolveAddresses(ctx, all)
}

// ResolveAddressesIn does it for the new values of a write.
func (e *Engine) ResolveAddressesIn(ctx context.Context, s CheckedSetting) error {
	return e.resolveAddresses(ctx, []declaredValues{{s.typ.Attributes, s.to}})
}

// resolveAddresses replaces user:ana@example.com with the user who has that address, unless a user has it as their id.
func (e *Engine) resolveAddresses(ctx context.Context, all []declaredValues) error {
	mayBeAddress := func(ref access.Ref) bool { return ref.Type() == access.User && strings.Contains(ref.ID(), "@") }
	var refs []access.Ref
	for _, some := range all {
		refs = append(refs, slices.DeleteFunc(Named(some.declared, some.values), func(ref access.Ref) bool { return !mayBeAddress(ref) })...)
	}
	if len(refs) == 0 {
		return nil
	}
	refs = model.Distinct(refs)
	byID, err := e.Store.Objects(ctx, refs...)
	if err != nil {
		return err
	}
	byAddress, err := e.Store.UsersByEmail(ctx, model.Map(refs, access.Ref.ID)...)
	if err != nil {
		return err
	}
	resolve := func(text string) string {
		if ref := access.Ref(text); mayBeAddress(ref) {
			return string(cmp.Or(byID[ref].ID, byAddress[model.EmailKey(ref.ID())], ref))
		}
		return text
	}
	for _, some := range all {
		for _, declared := range some.declared {
			if value := some.values[declared.Name]; len(declared.Types) > 0 && len(value) > 0 {
				some.values[declared.Name] = model.Distinct(model.Map(value, resolve))
			}
		}
	}
	return nil
}
