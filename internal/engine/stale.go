package engine

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// CheckStored refuses a policy that would misread what is stored.
func (e *Engine) CheckStored(ctx context.Context) error {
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
	return e.checkAttributeKinds(ctx)
}

// checkAttributeKinds refuses stored values of another kind, which would pass no test.
func (e *Engine) checkAttributeKinds(ctx context.Context) error {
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

// Stale describes the stored data that names something the policy no longer has. Such data gives nothing.
func (e *Engine) Stale(ctx context.Context) (notes []string, err error) {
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
		if fault := e.staleGrant(model.GrantKey{Gives: count.Kind}.Grant(), count.OnType); fault != nil {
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
		if fault := e.staleAttribute(count); fault != nil {
			notes = append(notes, fmt.Sprintf("%s of the type %s: %v", counted(count.Objects, "object"), count.Type, fault))
		}
	}
	return notes, err
}

func (e *Engine) staleAttribute(count store.AttributeCount) error {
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

func counted(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}

func (e *Engine) staleGrant(grant model.Grant, targetType string) error {
	target := access.Site
	if targetType != "" {
		if _, err := e.Policy.Type(targetType); err != nil {
			return err
		}
		target = access.Class(targetType)
	}
	if grant.Permission != "" {
		return e.Policy.CheckPermissions(grant.Permission)
	}
	if grant.Role == "" {
		return nil
	}
	role, err := e.Policy.Role(grant.Role)
	if err == nil && !role.Fits(target) {
		return fmt.Errorf("the role %s now has the scope %s, and gives nothing on %s", role.Key, role.Scope, target)
	}
	return err
}
