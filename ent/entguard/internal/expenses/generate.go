// Package expenses is an ent client for the tests of entguard, with the types of examples/scenarios/approvals.yaml. Unlike the
// other two, it has entgql's inputs.
package expenses

//go:generate go run entc.go
