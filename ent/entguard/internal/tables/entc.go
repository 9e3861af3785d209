//go:build ignore

package main

import (
	"log"

	"entgo.io/ent/entc/gen"

	"github.com/canis-graphql/canis/ent/entguard/internal/lean"
)

func main() {
	if err := lean.Generate([]gen.Feature{gen.FeatureModifier, gen.FeatureSchemaConfig}, "Folder", "Seat"); err != nil {
		log.Fatal(err)
	}
}
