package canis

import (
	"context"
	"slices"

	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
)

// warnOfPolicy logs what is valid in the policy but is seldom what was meant.
func (c *Canis) warnOfPolicy(ctx context.Context) {
	policy := c.config.Policy
	warnings := slices.Clone(policy.Warnings())
	for _, typ := range policy.Types() {
		table := c.config.Entities.Of(typ.Name)
		if table == nil {
			continue
		}
		for _, b := range app.Bindings(table) {
			if b.Enum != nil {
				warnings = append(warnings, model.EnumWarnings(policy, typ.Name, b.Attribute, b.Enum)...)
			}
		}
	}
	for _, warning := range warnings {
		c.config.Logger.WarnContext(ctx, "the policy may not say what was meant", "what", warning)
	}
}
