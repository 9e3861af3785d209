// Package api is a small GraphQL schema over the tables app. The tests have its resolvers.
package api

//go:generate go tool gqlgen generate

// Where is each of the where-inputs.
type Where struct {
	SizeGT         *int
	EmailHasPrefix *string
}
