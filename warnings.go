package canis

import (
	"context"
	"fmt"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
)

// warnOfPolicy logs what is valid in the policy but is seldom what was meant.
func (c *Canis) warnOfPolicy(ctx context.Context) {
	policy := c.config.Policy
	warnings := slices.Clone(policy.Warnings())
	for _, typ := range policy.Types() {
		warnings = append(warnings, c.warningsOfTable(typ)...)
	}
	for _, warning := range warnings {
		c.config.Logger.WarnContext(ctx, "the policy may not say what was meant", "what", warning)
	}
}

// warnOfTokens is for a site on which any user can get round its sign-in for good.
func (c *Canis) warnOfTokens(ctx context.Context) {
	config := c.config
	hasSignIn := config.Authenticate != nil || config.OIDC != OIDC{}
	isBounded := config.DisableTokens || config.MaxTokenLifetime > 0 || config.Admit != nil
	if hasSignIn && !isBounded && config.Policy.Version() < 2 {
		config.Logger.WarnContext(ctx, "any user can make an API token that never ends, and that skips Authenticate and the identity provider: "+
			"it goes on working after they have been deactivated there",
			"hint", "set Config.Admit, DisableTokens (--tokens=false) or MaxTokenLifetime (--max-token-lifetime), or move to version 2 of the policy")
	}
}

// warningsOfTable compares a type with the app's table for it, if there is one.
func (c *Canis) warningsOfTable(typ access.Type) (warnings []string) {
	policy, table := c.config.Policy, c.config.Entities.Of(typ.Name)
	_, isSupplied := c.config.Attributes[typ.Name]
	if table == nil && typ.Changes != nil && (c.config.Entities != nil || isSupplied) {
		return []string{fmt.Sprintf("the type %s has changes, but is no guarded entity, so nothing enforces them: ask canSet before each write", typ.Name)}
	}
	if table == nil {
		return nil
	}
	for _, b := range app.Bindings(table) {
		attribute, _ := typ.Attribute(b.Attribute)
		if b.Enum != nil && policy.Version() < 2 { // Later versions are refused for it.
			warnings = append(warnings, policy.ValuesOutside(b.Enum, typ.Name, b.Attribute)...)
		}
		if lacking := model.Without(b.Enum, attribute.OneOf); attribute.OneOf != nil && len(lacking) > 0 {
			warnings = append(warnings, fmt.Sprintf("the one_of of %s.%s lacks %q of its enum, so only the system can write that", typ.Name, b.Attribute, lacking))
		}
	}
	return warnings
}

// logAttributesOfTheSystem lists the attributes of an app's rows that no viewer can set.
func (c *Canis) logAttributesOfTheSystem(ctx context.Context) {
	var closed []string
	for _, typ := range c.config.Policy.Types() {
		for _, attribute := range typ.Attributes {
			if _, listed := typ.Changes[attribute.Name]; !listed && c.config.Entities.Of(typ.Name) != nil {
				closed = append(closed, typ.Name+"."+attribute.Name)
			}
		}
	}
	if len(closed) > 0 && c.config.Policy.Version() >= 2 {
		c.config.Logger.InfoContext(ctx, "only the system can set the attributes that have no entry under changes", "attributes", closed)
	}
}
