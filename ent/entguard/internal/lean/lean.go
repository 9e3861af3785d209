// Package lean generates the ent clients of entguard's tests, without the larger parts that no test uses.
package lean

import (
	"os"
	"slices"

	"entgo.io/ent/entc"
	"entgo.io/ent/entc/gen"

	"github.com/canis-graphql/canis/ent/entguard"
)

// Generate writes the client of ./schema, with entguard and some of ent's features. Only the entities named get upserts,
// which take some hundred lines for each.
func Generate(features []gen.Feature, withUpserts ...string) error {
	return GenerateWith(entc.DefaultExtension{}, entguard.Extension{}, features, withUpserts...)
}

// GenerateWith is Generate with another extension before entguard.
func GenerateWith(other entc.Extension, guard entguard.Extension, features []gen.Feature, withUpserts ...string) error {
	config := &gen.Config{Features: features, Hooks: []gen.Hook{addUpserts(withUpserts)}}
	if err := entc.Generate("./schema", config, entc.Extensions(other, guard)); err != nil {
		return err
	}
	// ent always writes these packages.
	for _, unused := range []string{"enttest", "hook", "runtime"} {
		if err := os.RemoveAll(unused); err != nil {
			return err
		}
	}
	return nil
}

// addUpserts gives some entities a config of their own, which is where ent's templates look for the feature.
func addUpserts(entities []string) gen.Hook {
	return func(next gen.Generator) gen.Generator {
		return gen.GenerateFunc(func(g *gen.Graph) error {
			config := *g.Config
			config.Features = append(slices.Clone(config.Features), gen.FeatureUpsert)
			for _, entity := range g.Nodes {
				if slices.Contains(entities, entity.Name) {
					entity.Config = &config
				}
			}
			return next.Generate(g)
		})
	}
}
