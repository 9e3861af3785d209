//go:build ignore

package main

import (
	"log"

	"entgo.io/contrib/entgql"
	"entgo.io/ent/entc"
	"entgo.io/ent/entc/gen"
)

func main() {
	gql, err := entgql.NewExtension(entgql.WithSchemaGenerator(), entgql.WithSchemaPath("../api/ent.graphqls"), entgql.WithConfigPath("../api/gqlgen.yaml"))
	if err != nil {
		log.Fatal(err)
	}
	options := []entc.Option{entc.Extensions(gql), entc.FeatureNames("schema/snapshot")}
	if err := entc.Generate("./schema", &gen.Config{}, options...); err != nil {
		log.Fatal(err)
	}
}
