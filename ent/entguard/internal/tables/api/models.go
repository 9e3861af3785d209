// Package api is a small GraphQL schema over the tables app. The tests have its resolvers.
package api

import "github.com/canis-graphql/canis/ent/entguard/internal/tables"

//go:generate go tool gqlgen generate

// Where is each of the where-inputs.
type Where struct {
	SizeGT         *int
	EmailHasPrefix *string
}

// Rows is the payload of a mutation.
type Rows struct {
	People    []*tables.Person
	Companies []*tables.Company
	Crews     []*tables.Crew
	Folders   []*tables.Folder
}
