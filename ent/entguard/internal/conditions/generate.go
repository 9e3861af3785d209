// Package conditions is an ent app whose attributes are bound in every way, for the tests of entguard. It has the types
// of examples/scenarios/conditions.yaml, and is generated from ./schema.
package conditions

//go:generate go run entc.go
