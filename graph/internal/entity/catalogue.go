package entity

import (
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
)

// Catalogue is what the policy fixes.
type Catalogue struct{ Policy *access.Policy }

// Permission is an operation on a type.
type Permission struct{ Name, Type, Operation string }

func (c *Catalogue) Types() []access.Type { return c.Policy.Types() }

func (c *Catalogue) Profiles() []access.Profile { return c.Policy.Profiles() }

func (c *Catalogue) Operations() []string {
	var operations []string
	for _, typ := range c.Policy.Types() {
		for _, operation := range typ.Operations {
			if !slices.Contains(operations, operation) {
				operations = append(operations, operation)
			}
		}
	}
	return operations
}

func (c *Catalogue) Permissions() []Permission {
	return pluck(c.Policy.Permissions(), func(name string) Permission {
		typ, operation, _ := strings.Cut(name, ".")
		return Permission{name, typ, operation}
	})
}
