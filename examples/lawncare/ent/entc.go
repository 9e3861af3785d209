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
	guard := entguard.Extension{SchemaPath: "../graph/canis.graphql"}
	if err := entc.Generate("./schema", &gen.Config{}, entc.Extensions(gql, guard)); err != nil {
		log.Fatal(err)
	}
}
