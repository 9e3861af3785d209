//go:build ignore

package main

import (
	"log"

	"entgo.io/ent/entc"
	"entgo.io/ent/entc/gen"

	"github.com/canis-graphql/canis/ent/entguard"
	"github.com/canis-graphql/canis/ent/entguard/internal/lean"
)

func main() {
	guard := entguard.Extension{CheckWrites: true}
	if err := lean.GenerateWith(entc.DefaultExtension{}, guard, []gen.Feature{gen.FeatureModifier}, "Book", "Note", "Role"); err != nil {
		log.Fatal(err)
	}
}
