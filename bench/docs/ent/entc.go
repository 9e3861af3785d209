//go:build ignore

package main

import (
	"log"

	"entgo.io/ent/entc"
	"entgo.io/ent/entc/gen"

	"github.com/canis-graphql/canis/ent/entguard"
)

func main() {
	if err := entc.Generate("./ent/schema", &gen.Config{}, entc.Extensions(entguard.Extension{})); err != nil {
		log.Fatal(err)
	}
}
