// Package stale compares what is stored with a policy that may have changed since. Check finds what must stop a server from
// starting, and Notes what deserves a warning.
package stale

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/store"
)

// Check refuses a policy that would misread what is stored.
func Check(ctx context.Context, e *engine.Engine) error {
	stored, err := e.Store.RolesOwnedBy(ctx, access.Site)
	if err != nil {
		return err
	}
	for _, role := range stored {
		// A grant of it could mean either.
		if e.Policy.IsBuiltIn(role.Key) {
			return fmt.Errorf("the policy's role %q has the name of a stored site role: rename it in the policy", role.Key)
		}
	}
	if err := checkAttributeKinds(ctx, e); err != nil {
		return err
	}
	return checkChoices(ctx, e)
}

// checkChoices refuses a stored value that its one_of has lost. Where that was renamed, the value would pass every test below not.
func checkChoices(ctx context.Context, e *engine.Engine) error {
	for _, typ := range e.Policy.Types() {
		for _, declared := range typ.Attributes {
			if declared.OneOf == nil || e.Store.AppKeepsAttributes(typ.Name) {
				continue
			}
			value, objects, err := e.Store.ValueOutside(ctx, typ.Name, declared)
			if err != nil {
				return err
			}
			if objects > 0 {
				return fmt.Errorf("the attribute %s of the type %s is stored as %s on %s, which its one_of lacks: keep that value in the policy until no object has it",
					declared.Name, typ.Name, source.Quote(value), counted(objects, "object"))
			}
		}
	}
	return nil
}

// checkAttributeKinds refuses stored values of another kind, which would pass no test.
func checkAttributeKinds(ctx context.Context, e *engine.Engine) error {
	if !slices.ContainsFunc(e.Policy.Types(), func(typ access.Type) bool { return len(typ.Attributes) > 0 }) {
		return nil
	}
	counts, err := e.Store.CountAttributes(ctx)
	for _, count := range counts {
		typ, _ := e.Policy.Type(count.Type)
		declared, unknown := typ.Attribute(count.Name)
		fits := slices.Contains(model.StoredKinds(declared), count.Kind)
		if unknown == nil && !fits && !e.Store.AppKeepsAttributes(count.Type) {
			return fmt.Errorf("the attribute %s of the type %s is now of the kind %s, but is stored as %s on %s: "+
				"give it another name in the policy, or unset it under the old policy", count.Name, count.Type, declared.Kind, count.Kind, counted(count.Objects, "object"))
		}
	}
	return err
}

// Notes describes the stored data that names something the policy no longer has. Such data gives nothing.
func Notes(ctx context.Context, e *engine.Engine) (notes []string, err error) {
	roles, err := e.Store.StoredRoles(ctx)
	if err != nil {
		return nil, err
	}
	for _, role := range roles {
		if fault := e.Policy.CheckRole(role); fault != nil {
			notes = append(notes, fmt.Sprintf("the role %q: %s", role.Key, strings.ReplaceAll(fault.Error(), "\n", "; ")))
		}
		if fault := rule.CheckProfileScope(e.Policy, role); fault != nil {
			notes = append(notes, fmt.Sprintf("the role %q keeps its scope %q, though %v", role.Key, role.Scope, fault))
		}
	}
	grants, err := e.Store.CountGrants(ctx)
	if err != nil {
		return nil, err
	}
	for _, count := range grants {
		if fault := grantFault(e.Policy, model.GrantKey{Gives: count.Kind}.Grant(), count.OnType); fault != nil {
			notes = append(notes, fmt.Sprintf("%s: %v", counted(count.Records, "grant"), fault))
		}
	}
	objects, err := e.Store.CountObjects(ctx)
	if err != nil {
		return nil, err
	}
	for _, count := range objects {
		if declared, fault := e.Policy.Type(count.Kind); fault != nil {
			notes = append(notes, fmt.Sprintf("%s: %v", counted(count.Records, "object"), fault))
		} else if count.OnType != "" && !slices.Contains(declared.Parents, count.OnType) {
			notes = append(notes, fmt.Sprintf("%s: the type %s may no longer lie below %s, and inherits nothing from it",
				counted(count.Records, "object"), count.Kind, count.OnType))
		}
	}
	attributes, err := e.Store.CountAttributes(ctx)
	for _, count := range attributes {
		if fault := attributeFault(e, count); fault != nil {
			notes = append(notes, fmt.Sprintf("%s of the type %s: %v", counted(count.Objects, "object"), count.Type, fault))
		}
	}
	return notes, err
}

func attributeFault(e *engine.Engine, count store.AttributeCount) error {
	typ, _ := e.Policy.Type(count.Type)
	switch declared, err := typ.Attribute(count.Name); {
	case err != nil:
		return err
	case e.Store.AppKeepsAttributes(count.Type):
		return fmt.Errorf("the attribute %s is stored, but the app's own is read instead", count.Name)
	case count.Names != "" && !slices.Contains(declared.Types, count.Names):
		return fmt.Errorf("the attribute %s may no longer name a %s, and gives nothing by one", count.Name, count.Names)
	}
	return nil
}

func grantFault(policy *access.Policy, grant model.Grant, targetType string) error {
	target := access.Site
	if targetType != "" {
		if _, err := policy.Type(targetType); err != nil {
			return err
		}
		target = access.Class(targetType)
	}
	if grant.Permission != "" {
		return policy.CheckPermissions(grant.Permission)
	}
	if grant.Role == "" {
		return nil
	}
	role, err := policy.Role(grant.Role)
	if err == nil && !role.Fits(target) {
		return fmt.Errorf("the role %s now has the scope %s, and gives nothing on %s", role.Key, role.Scope, target)
	}
	return err
}

func counted(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}
