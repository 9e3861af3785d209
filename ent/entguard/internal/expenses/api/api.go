// Package api is the GraphQL schema of package expenses. The tests have its resolvers.
package api

//go:generate go tool gqlgen generate
