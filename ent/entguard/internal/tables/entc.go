//go:build ignore

package main

import (
	"log"

	"entgo.io/ent/entc"
	"entgo.io/ent/entc/gen"

	"github.com/canis-graphql/canis/ent/entguard"
)

func main() {
	config := &gen.Config{Features: []gen.Feature{gen.FeatureUpsert, gen.FeatureModifier, gen.FeatureSchemaConfig}}
	if err := entc.Generate("./schema", config, entc.Extensions(entguard.Extension{})); err != nil {
		log.Fatal(err)
	}
}
