// Package api serves the library by GraphQL. Its resolvers are in the tests.
package api

//go:generate go tool gqlgen generate

import "github.com/canis-graphql/canis/ent/entguard/internal/library"

// UpdateUserInput has the name that entgql would give it, by which the guard knows what it sets.
type UpdateUserInput struct{ Salary *float64 }

// Session is what a sign-in returns.
type Session struct{ User *library.User }
