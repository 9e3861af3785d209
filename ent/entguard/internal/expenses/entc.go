//go:build ignore

package main

import (
	"log"

	"entgo.io/contrib/entgql"
	"entgo.io/ent/entc/gen"

	"github.com/canis-graphql/canis/ent/entguard"
	"github.com/canis-graphql/canis/ent/entguard/internal/lean"
)

func main() {
	gql, err := entgql.NewExtension(
		entgql.WithSchemaGenerator(),
		entgql.WithSchemaPath("api/ent.graphql"),
		entgql.WithRelaySpec(false),
		entgql.WithSchemaHook(entguard.SchemaHook),
	)
	if err != nil {
		log.Fatal(err)
	}
	if err := lean.GenerateWith(gql, entguard.Extension{SchemaPath: "api/canis.graphql"}, []gen.Feature{gen.FeatureModifier}, "Report"); err != nil {
		log.Fatal(err)
	}
}
