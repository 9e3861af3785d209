//go:build ignore

package main

import (
	"log"

	"entgo.io/contrib/entgql"
	"entgo.io/ent/entc"
	"entgo.io/ent/entc/gen"

	"github.com/canis-graphql/canis/ent/entguard"
)

func main() {
	gql, err := entgql.NewExtension(
		entgql.WithSchemaGenerator(),
		entgql.WithSchemaPath("../graph/ent.graphql"),
		entgql.WithWhereInputs(true),
		entgql.WithSchemaHook(entguard.SchemaHook),
	)
	if err != nil {
		log.Fatal(err)
	}
	extensions := entc.Extensions(gql, entguard.Extension{SchemaPath: "../graph/canis.graphql", Prefix: "Canis", CheckWrites: true})
	config := &gen.Config{Features: []gen.Feature{gen.FeatureIntercept, gen.FeatureUpsert}}
	if err := entc.Generate("./schema", config, extensions, entc.TemplateFiles("globalid.tmpl")); err != nil {
		log.Fatal(err)
	}
}
